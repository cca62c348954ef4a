"""This module provides colour tables, mostly pyqtgraph's perceptually uniform ones."""

from functools import cache

import numpy as np

from mertools_gui.analysis.display.hillshade import TERRAIN_COLOURS
from mertools_gui.analysis.display.mapping import GREYS, ColourMap
from mertools_gui.model.values import Array

_SOURCES = {
    ColourMap.VIRIDIS: "viridis",
    ColourMap.INFERNO: "inferno",
    ColourMap.CIVIDIS: "cividis",
    ColourMap.BLUE_RED: "CET-D1",
}


@cache
def colour_table(name: ColourMap) -> Array:
    """Return 256 colours as 0xAARRGGBB. Call it only on the GUI thread, since it may import pyqtgraph."""
    if name == ColourMap.TERRAIN:
        return TERRAIN_COLOURS
    if name not in _SOURCES:
        return GREYS[::-1].copy() if name == ColourMap.INVERTED_GREY else GREYS
    from pyqtgraph import colormap

    red, green, blue = colormap.get(_SOURCES[name]).getLookupTable(nPts=256, alpha=False).astype(np.uint32).T
    return 0xFF000000 | red << 16 | green << 8 | blue
