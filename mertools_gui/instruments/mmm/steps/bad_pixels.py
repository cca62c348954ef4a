"""This step replaces hot and cold pixels, each judged among its neighbours of the same Bayer colour."""

import numpy as np

from mertools_gui.base.formatting import format_count
from mertools_gui.base.parallel import map_on_cores
from mertools_gui.instruments.mmm.steps.common import (
    BAYER,
    CameraProduct,
    is_mosaic,
    one_dn,
    range_map_obstacle,
    require_sensor_grid,
)
from mertools_gui.model.steps.effects import Repair
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.step import Step
from mertools_gui.model.values import Array

_MAD_TO_SIGMA = 1.4826


def bad_pixels(product: CameraProduct, result: ImageResult, threshold: float) -> ImageResult:
    """Replace each outlying pixel by the median of its neighbours.

    An outlier lies more than `threshold` standard deviations outside their range.
    """
    require_sensor_grid(result)
    values = result.data.copy()
    if is_mosaic(product, result):
        planes = [values[0, row::2, column::2] for row, column in BAYER.values()]
    else:
        planes = list(values)
    min_noise = one_dn(result)
    replaced = sum(map_on_cores(lambda plane: _replace_outliers(plane, threshold, min_noise), planes))
    remark = f"{format_count(replaced, 'pixel')} replaced by the median of their neighbours"
    saturated = None if result.saturated is None else result.saturated & (values == result.data)
    return result.then(values, Repair(), remark, saturation_mask=saturated)


def _replace_outliers(plane: Array, threshold: float, min_noise: float) -> int:
    """Replace, in place, each pixel far outside the range of its eight neighbours, and return how many."""
    lines, samples = plane.shape
    if min(lines, samples) < 3:
        return 0
    padded = np.pad(plane, 1, mode="reflect")
    neighbours = [padded[r : r + lines, c : c + samples] for r, c in np.ndindex(3, 3) if (r, c) != (1, 1)]
    low, high = neighbours[0].copy(), neighbours[0].copy()
    for neighbour in neighbours[1:]:
        np.fmin(low, neighbour, out=low)
        np.fmax(high, neighbour, out=high)
    differences = np.abs(np.diff(plane[::3], axis=1))
    differences = differences[np.isfinite(differences)]
    # Values are whole DN, so the noise is never taken as less than one.
    estimate = _MAD_TO_SIGMA * float(np.median(differences)) / 2**0.5 if differences.size else 0.0
    noise = max(min_noise, estimate)
    # Eight samples span about three standard deviations, so texture raises the bar where it is rough.
    spread = np.fmax((high - low) / 3, noise)
    bad = np.nonzero(np.fmax(plane - high, low - plane) > threshold * spread)
    if len(bad[0]):
        plane[bad] = np.nanmedian([neighbour[bad] for neighbour in neighbours], axis=0)
    return len(bad[0])


BAD_PIXELS = Step(
    "bad_pixels",
    "Bad pixels",
    "Replace single hot and cold pixels from their neighbours of the same Bayer colour.",
    bad_pixels,
    (
        Parameter(
            "threshold",
            ParameterKind.NUMBER,
            "How far outside its neighbours' range a pixel must lie.",
            5.0,
            "σ",
            0.5,
            1000,
        ),
    ),
    range_map_obstacle,
)
