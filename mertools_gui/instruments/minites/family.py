"""This module defines the Mini-TES family's entry in the registry."""

from mertools_gui.instruments.common.family import Family, lazy_callable

MINITES = Family(
    "Mini-TES",
    lazy_callable("minites.product", "is_minites"),
    lazy_callable("minites.product", "MinitesProduct"),
    lazy_callable("minites.samples", "write_samples"),
)
