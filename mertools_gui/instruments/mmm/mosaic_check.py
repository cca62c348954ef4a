"""This module tells from the pixels whether a one-band image is still in its Bayer pattern."""

from contextlib import suppress

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.model.image import Image

_STRIPS = 6
_STRIP_LINES = 8
_LEAST_SHARE = 0.02  # of the mean brightness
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
        swing = (rows[:, 1:-1] - (rows[:, :-2] + rows[:, 2:]) / 2) * (-1) ** np.arange(samples - 2)
        for part in (swing[0::2], swing[1::2]):
            if (known := part[np.isfinite(part)]).size > 8:
                least = max(
                    _LEAST_SHARE * np.nanmean(np.abs(rows)), _SIGNIFICANCE * known.std() / known.size**0.5
                )
                if abs(known.mean()) > least:
                    return True
    return False
