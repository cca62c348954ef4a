"""This module defines the Mini-TES family's entry in the registry."""

from mertools_gui.formats.source import ProductSource
from mertools_gui.instruments.common.family import ROVER_TERMS, Family, lazy_callable


def is_minites(source: ProductSource) -> bool:
    """Return whether the label's INSTRUMENT_ID names Mini-TES."""
    return source.root.text("INSTRUMENT_ID").upper().replace("-", "").replace("_", "") in ("MINITES", "MTES")


MINITES = Family(
    "Mini-TES",
    is_minites,
    lazy_callable("minites.product", "MinitesProduct"),
    lazy_callable("minites.samples", "write_samples"),
    check=lazy_callable("minites.checks", "check"),
    reports=lazy_callable("minites.reports", "history_reports"),
    glossary=("instruments/minites/glossary.toml", ROVER_TERMS),
)
