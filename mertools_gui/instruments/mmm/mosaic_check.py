"""This module tells from the pixels whether a one-band image is still in its Bayer pattern."""

from contextlib import suppress

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.model.image import Image

_STRIPS = 6
_STRIP_LINES = 8
_MIN_CONTRAST = 0.02  # of the mean brightness
_SIGNIFICANCE = 8.0  # standard errors


def shows_bayer_pattern(image: Image) -> bool:
    """Return whether a one-band image shows a Bayer pattern, judging by a few strips of it.

    In a mosaic every other pixel of a line stands above its neighbours; no landscape does that throughout.
    """
    _, lines, samples = image.shape
    height = min(_STRIP_LINES, lines // 2 * 2)
    if height < 2 or samples < 8:
        return False
    tops = sorted({int(top) // 2 * 2 for top in np.linspace(0, lines - height, _STRIPS)})
    with suppress(ProductError):
        rows = np.concatenate([image.pixels((top, 0, height, samples)).values()[0] for top in tops])
        alternation = rows[:, 1:-1] - (rows[:, :-2] + rows[:, 2:]) / 2
        alternation[:, 1::2] *= -1
        for part in (alternation[0::2], alternation[1::2]):
            finite = part[np.isfinite(part)]
            if finite.size <= 8:
                continue
            contrast = abs(finite.mean())
            is_significant = contrast > _SIGNIFICANCE * finite.std() / finite.size**0.5
            if is_significant and contrast > _MIN_CONTRAST * np.nanmean(np.abs(rows)):
                return True
    return False
