"""MER Tools opens, inspects and calibrates Mars data in NASA's PDS3 format."""

from importlib import import_module
from typing import TYPE_CHECKING

from mertools_gui.base.errors import ProductError
from mertools_gui.base.version import __version__

if TYPE_CHECKING:
    from mertools_gui.combine.apxs_fits import fit_apxs
    from mertools_gui.combine.panorama.product import mosaic
    from mertools_gui.combine.stack.product import stack_filters
    from mertools_gui.combine.stereo.product import stereo
    from mertools_gui.export.measurements import measure_regions
    from mertools_gui.instruments.opening import open_product
    from mertools_gui.model.pipeline import calibrate
    from mertools_gui.model.steps.recipe import Recipe

__all__ = [
    "ProductError",
    "Recipe",
    "__version__",
    "calibrate",
    "fit_apxs",
    "measure_regions",
    "mosaic",
    "open_product",
    "stack_filters",
    "stereo",
]

# Imported on first use, so that `mertools --help` need not load the instruments.
_LAZY_MODULES = {
    "Recipe": "model.steps.recipe",
    "calibrate": "model.pipeline",
    "measure_regions": "export.measurements",
    "open_product": "instruments.opening",
    "stack_filters": "combine.stack.product",
    "fit_apxs": "combine.apxs_fits",
    "mosaic": "combine.panorama.product",
    "stereo": "combine.stereo.product",
}


def __getattr__(name: str) -> object:
    if name not in _LAZY_MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_LAZY_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
