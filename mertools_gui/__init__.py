"""Open, inspect and calibrate Mars data in NASA's PDS3 format."""

from mertools_gui.base.errors import ProductError
from mertools_gui.base.version import __version__
from mertools_gui.combine.stack import stack_filters
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.pipeline import calibrate
from mertools_gui.model.steps.recipe import Recipe

__all__ = ["ProductError", "Recipe", "__version__", "calibrate", "open_product", "stack_filters"]
