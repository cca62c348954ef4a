"""The Mini-TES family's entry in the registry."""

from mertools_gui.instruments.common.family import Family
from mertools_gui.instruments.minites.product import MinitesProduct, is_minites
from mertools_gui.instruments.minites.samples import write_samples

MINITES = Family("Mini-TES", is_minites, MinitesProduct, write_samples)
