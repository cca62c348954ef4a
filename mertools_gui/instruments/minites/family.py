"""The Mini-TES family's entry in the registry."""

from mertools_gui.instruments.common.family import Family, on_first_use

MINITES = Family(
    "Mini-TES",
    on_first_use("minites.product", "is_minites"),
    on_first_use("minites.product", "MinitesProduct"),
    on_first_use("minites.samples", "write_samples"),
)
