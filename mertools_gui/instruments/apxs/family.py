"""The APXS family's entry in the registry."""

from mertools_gui.instruments.common.family import Family, on_first_use

APXS = Family(
    "APXS",
    on_first_use("apxs.product", "is_apxs"),
    on_first_use("apxs.product", "ApxsProduct"),
    on_first_use("apxs.samples", "write_samples"),
)
