"""This module defines the APXS family's entry in the registry."""

from mertools_gui.instruments.common.family import ROVER_TERMS, Family, lazy_callable

APXS = Family(
    "APXS",
    lazy_callable("apxs.recognition", "is_apxs"),
    lazy_callable("apxs.product", "ApxsProduct"),
    lazy_callable("apxs.samples", "write_samples"),
    check=lazy_callable("apxs.checks", "check"),
    glossary=("instruments/apxs/glossary.toml", ROVER_TERMS),
)
