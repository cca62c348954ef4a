"""This module measures a frame in the job that made it, which saves a trip through the GUI thread."""

from contextlib import suppress
from weakref import WeakKeyDictionary

from mertools_gui.analysis.display.histogram import Distribution
from mertools_gui.analysis.display.mapping import FULL_SAMPLE, DisplayMapping, DisplaySettings, choose_display
from mertools_gui.base.errors import ProductError
from mertools_gui.model.image import Image
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.result import Result

_precomputed: WeakKeyDictionary[Image, tuple[DisplayMapping, Distribution]] = WeakKeyDictionary()


def precompute_display(result: Result) -> None:
    """Compute and cache a frame's display mapping and histogram for the default settings.

    A fault in the file is left for the view to meet and report.
    """
    if not isinstance(result, ImageResult) or isinstance(result, CubeResult):
        return
    image = result.image
    if image not in _precomputed and image.shape[1] * image.shape[2] <= FULL_SAMPLE:
        with suppress(ProductError):
            display = choose_display(image, DisplaySettings())
            _precomputed[image] = display, Distribution.of(display)


def precomputed_display(
    image: Image, settings: DisplaySettings
) -> tuple[DisplayMapping, Distribution] | None:
    """Return what `precompute_display` cached for an image, if these are the default settings."""
    return _precomputed.get(image) if settings == DisplaySettings() else None
