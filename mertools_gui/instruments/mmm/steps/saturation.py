"""This module follows saturated pixels through the steps that mix neighbours."""

import numpy as np

from mertools_gui.model.values import Array


def dilate_mask(mask: Array, reach: int) -> Array:
    """Return a (line, sample) mask dilated by `reach` pixels each way."""
    for _ in range(reach):
        tall = mask.copy()
        tall[1:] |= mask[:-1]
        tall[:-1] |= mask[1:]
        mask = tall.copy()
        mask[:, 1:] |= tall[:, :-1]
        mask[:, :-1] |= tall[:, 1:]
    return mask


def broadcast_to_bands(mask: Array, bands: int) -> Array:
    """Return a read-only (band, line, sample) view of a (line, sample) mask."""
    return np.broadcast_to(mask, (bands, *mask.shape))
