"""The APXS family's entry in the registry."""

from mertools_gui.instruments.apxs.product import ApxsProduct, is_apxs
from mertools_gui.instruments.apxs.samples import write_samples
from mertools_gui.instruments.common.family import Family

APXS = Family("APXS", is_apxs, ApxsProduct, write_samples)
