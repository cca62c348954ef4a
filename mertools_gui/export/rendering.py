"""This module renders the colours of an image's pixels, for pictures, figures and thumbnails."""

from dataclasses import replace

import numpy as np

from mertools_gui.analysis.cubes.band_maps import MapChoice
from mertools_gui.analysis.display.downsampling import pixels_to_draw
from mertools_gui.analysis.display.hillshade import TERRAIN_COLOURS
from mertools_gui.analysis.display.mapping import GREYS, DisplayMapping, DisplaySettings, choose_display
from mertools_gui.base.errors import Refusal
from mertools_gui.base.progress import stage
from mertools_gui.model.cube import Cube
from mertools_gui.model.image import Image, Window
from mertools_gui.model.values import Array

MOST_PIXELS = 2**27
_STRIP = 512


def first_display(image: Image) -> DisplayMapping:
    """Return the display mapping with which the window first shows an image."""
    bands = MapChoice().suited_to(image).bands if isinstance(image, Cube) else ()
    settings = replace(DisplaySettings.first_for(image), bands=bands)
    return choose_display(image, settings, TERRAIN_COLOURS if settings.is_shaded else GREYS)


def render_area(image: Image, display: DisplayMapping, area: Window, level: int) -> Array:
    """Return the (line, sample) colours of `area`, which is in the level's pixels, as 0xAARRGGBB."""
    if area.height * area.width > MOST_PIXELS:
        raise Refusal(
            f"{area.height:,} × {area.width:,} pixels are too many for a picture; "
            "choose a window or a level, or export the data as TIFF"
        )
    colours = np.empty((area.height, area.width), np.uint32)
    tops = range(0, area.height, _STRIP)
    for done, top in enumerate(tops):
        strip = area._replace(line=area.line + top, height=min(_STRIP, area.height - top))
        with stage(done, len(tops)):
            pixels = pixels_to_draw(image, strip, level, display.settings.bands)
            colours[top : top + _STRIP] = display.render(pixels, level)
    return colours
