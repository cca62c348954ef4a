"""This module holds the colours of figures, which are dark on white.

The window's light theme has the same.
"""

import colorsys

import numpy as np

from mertools_gui.model.values import Array

WHITE = "#ffffff"
INK = "#1f1e1d"
MUTED_INK = "#67635f"
GRID_LINE = "#e8e8e8"
# After Okabe and Ito's colours, which stay apart for colour-blind readers.
SERIES_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#b5589a", "#a87900", "#3f9fd8", "#6b5bd0", "#6c8a1e")
# Apart from the regions' first colours, and from those of the usual colour map.
_PIN_COLOURS = ("#ff5d4f", "#ffb03d", "#c08cff", "#6f8cff", "#ffffff", "#ff9ec4", "#b5d65a", "#d9a679")
# Every 15th of the 256 colours. The window reads all of them from pyqtgraph, which needs Qt.
_VIRIDIS = (
    "440154 481769 472a7a 433d84 3d4e8a 355e8d 2e6d8e 297b8e 23898e "
    "1f978b 21a585 2eb37c 46c06f 65cb5e 89d548 b0dd2f d8e219 fde725"
)


def pin_colour(index: int) -> str:
    """Return the colour of a cube's pin."""
    return _PIN_COLOURS[index % len(_PIN_COLOURS)]


def rgb_of(colour: str) -> tuple[int, ...]:
    """Return the red, green and blue of "#rrggbb", from 0 to 255."""
    return tuple(bytes.fromhex(colour[1:]))


def legible_on_white(colour: str) -> str:
    """Darken a colour that was chosen to stand out on a picture, until it can be read on a page."""
    hue, lightness, saturation = colorsys.rgb_to_hls(*(part / 255 for part in rgb_of(colour)))
    lightness = min(lightness, 0.45 if hue > 0.6 else 0.33)
    return "#" + bytes(round(255 * part) for part in colorsys.hls_to_rgb(hue, lightness, saturation)).hex()


def viridis_table() -> Array:
    """Return the Viridis colour map as 256 colours of 0xAARRGGBB."""
    anchors = np.frombuffer(bytes.fromhex(_VIRIDIS), np.uint8).reshape(-1, 3)
    channels = [np.interp(np.arange(256), np.arange(0, 256, 15), channel) for channel in anchors.T]
    red, green, blue = np.rint(channels).astype(np.uint32)
    return 0xFF000000 | red << 16 | green << 8 | blue
