"""Perceptually uniform colour maps, from pyqtgraph's collection."""

from functools import cache

import numpy as np

from mertools_gui.analysis.display import GREYS
from mertools_gui.analysis.relief import TERRAIN, TERRAIN_COLOURS
from mertools_gui.model.values import Array

_SOURCES = {"Viridis": "viridis", "Inferno": "inferno", "Cividis": "cividis", "Blue–red": "CET-D1"}
COLOUR_MAPS = ("Grey", "Inverted grey", *_SOURCES, TERRAIN)


@cache
def colour_table(name: str) -> Array:
    """256 colours as 0xAARRGGBB. For the GUI thread only, since it may import pyqtgraph."""
    if name == TERRAIN:
        return TERRAIN_COLOURS
    if name not in _SOURCES:
        return GREYS[::-1].copy() if name == "Inverted grey" else GREYS
    from pyqtgraph import colormap

    red, green, blue = colormap.get(_SOURCES[name]).getLookupTable(nPts=256, alpha=False).astype(np.uint32).T
    return 0xFF000000 | red << 16 | green << 8 | blue
