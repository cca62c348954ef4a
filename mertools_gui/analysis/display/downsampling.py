"""This module reduces pictures for display."""

from collections.abc import Sequence

import numpy as np

from mertools_gui.model.image import Image, Pixels, Window

_LARGEST_FRAME = 2**22


def pixels_to_draw(image: Image, window: Window, level: int, bands: Sequence[int]) -> Pixels:
    """Return the pixels to draw for a window of a level.

    Those of a grey frame are means of 2 × 2 pixels, since every 2ⁿ-th pixel of a Bayer mosaic is one
    colour.
    """
    count, lines, samples = image.shape
    if level == 0 or count > 1 or lines * samples > _LARGEST_FRAME or image.has_own_levels:
        return image.pixels(window, level, bands=bands)
    rows, columns = (np.arange(part.start, part.stop, part.step) for part in window.slices(level))
    height = min(rows[-1] + 2, lines) - rows[0]
    width = min(columns[-1] + 2, samples) - columns[0]
    whole = image.pixels((rows[0], columns[0], height, width), bands=bands)
    corner = whole.decimated(1 << level)
    values = np.pad(whole.values(), ((0, 0), (0, 1), (0, 1)), "edge")
    step = 1 << level
    (_, down, across) = corner.stored.shape
    cells = [values[:, row::step, column::step][:, :down, :across] for row, column in np.ndindex(2, 2)]
    with np.errstate(invalid="ignore"):
        mean = sum(cell / 4 for cell in cells)
    return Pixels(np.where(np.isnan(mean), cells[0], mean), corner.flags, corner.saturated)
