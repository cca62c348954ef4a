"""This module tells whether two pictures from one detector show the same scene."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from mertools_gui.analysis.numerics.correlation import parabola_vertex
from mertools_gui.analysis.numerics.resampling import downsample_by_two
from mertools_gui.model.values import Array

# These three are in binned pixels.
_BLUR = 2
_MARGIN = 4
_BLOCK = 12
# As a share of the brightness. Real sky has 0.2%, from dust on the optics, and real ground about 2%.
_LEAST_CONTRAST = 0.005
_LEAST_SHARED = 0.4  # of a block's variance, for it to be more than noise
_LEAST_AREA = 0.1  # of the picture, which is more than its specks of dust cover
# Real frames of one scene correlate at 0.12 or more, even from 432 to 753 nm; of two, at 0.04.
_LEAST_CORRELATION = 0.1
_WEAK_MATCH = 0.25
_SIGNIFICANCE = 7  # standard deviations of the correlation by chance


class Verdict(Enum):
    """A `Verdict` is what a piece of evidence says of a guess."""

    AGREES = auto()
    DIFFERS = auto()
    UNDECIDED = auto()


class Likeness(NamedTuple):
    """A `Likeness` gives the best correlation of two pictures' detail, and the shift that it is found at."""

    correlation: float = 0.0
    chance: float = np.inf  # the standard deviation of the correlation at other shifts
    shift: tuple[float, float] = (0.0, 0.0)  # in lines and samples, from the first picture to the second

    @property
    def verdict(self) -> Verdict:
        """Return AGREES for a match beyond chance, and DIFFERS only where a weak one would have shown."""
        if self.correlation > max(_LEAST_CORRELATION, _SIGNIFICANCE * self.chance):
            return Verdict.AGREES
        return Verdict.DIFFERS if _SIGNIFICANCE * self.chance < _WEAK_MATCH else Verdict.UNDECIDED


def compare_pictures(first: Array, second: Array) -> Likeness:
    """Compare two (line, sample) pictures of one shape.

    A detector's fixed pattern makes any two of its frames correlate. So each picture is split like a
    chessboard, and the one's black squares are compared with the other's white ones, which share only the
    scene. Only blocks whose own two halves are alike take part, which leaves out noise and empty sky.
    """
    binning = 4 if min(first.shape) >= 256 else 2
    if min(first.shape) < binning * (2 * _BLOCK + 2 * _MARGIN):
        return Likeness()
    black, _ = _detail(first, binning)
    _, white = _detail(second, binning)
    area = int(np.count_nonzero((black != 0) & (white != 0)))
    if area < _LEAST_AREA * black.size:
        return Likeness()
    # Between distant filters a rock can turn from darker than the soil to brighter, but its edges stay.
    by_sign = _correlate(black, white, area, binning)
    if by_sign.verdict is Verdict.AGREES:
        return by_sign
    by_size = _correlate(_magnitude(black), _magnitude(white), area, binning)
    return by_size if by_size.verdict is not Verdict.DIFFERS else by_sign


def _magnitude(detail: Array) -> Array:
    """Return the size of the detail whatever its sign, as standard scores within each block."""
    blocks = np.abs(detail).reshape(-1, _BLOCK, detail.shape[1] // _BLOCK, _BLOCK)
    blocks = blocks - blocks.mean(axis=(1, 3), keepdims=True)
    return (blocks / blocks.std(axis=(1, 3), keepdims=True).clip(1e-6)).reshape(detail.shape)


def _correlate(black: Array, white: Array, area: int, binning: int) -> Likeness:
    """Find the peak of two details' cross-correlation. `area` counts the pixels that both have."""
    from scipy import fft

    surface = fft.irfft2(fft.rfft2(white) * fft.rfft2(black).conj(), black.shape) / area
    peak = np.array(np.unravel_index(surface.argmax(), surface.shape))
    around = np.roll(surface, 1 - peak, (0, 1))
    fraction = parabola_vertex(*around[:3, 1]), parabola_vertex(*around[1, :3])
    size = np.array(black.shape)
    down, across = (binning * ((peak + fraction + size / 2) % size - size / 2)).tolist()
    chance = np.median(np.abs(surface)) / 0.6745
    return Likeness(min(float(surface.max()), 1.0), float(chance), (down, across))


def _detail(picture: Array, binning: int) -> tuple[Array, Array]:
    """Return the black and the white squares' detail, with unit variance in each block that has any."""
    halves = np.array(_chessboard_halves(picture, binning))
    _, lines, samples = (size // _BLOCK for size in halves.shape)
    blocks = halves[:, : lines * _BLOCK, : samples * _BLOCK].reshape(2, lines, _BLOCK, samples, _BLOCK)
    blocks = blocks - blocks.mean(axis=(2, 4), keepdims=True)
    shared = (blocks[0] * blocks[1]).mean(axis=(1, 3), keepdims=True)
    variance = np.square(blocks).mean(axis=(0, 2, 4), keepdims=True)
    has_detail = (shared > _LEAST_SHARED * variance) & (shared > _LEAST_CONTRAST**2)
    with np.errstate(all="ignore"):
        black, white = np.where(has_detail, blocks / np.sqrt(variance), 0).reshape(2, lines * _BLOCK, -1)
    return black, white


def _chessboard_halves(picture: Array, binning: int) -> list[Array]:
    """Return two reductions of a picture that have the same pixel centres, and no pixel in common.

    Each is divided by its local brightness, which takes out the shading of the sky and of the lens.
    """
    from scipy.ndimage import gaussian_filter

    values = picture.astype(np.float32, copy=False)[None]
    squares = (downsample_by_two(values) if binning == 4 else values)[0]
    squares = squares[: len(squares) // 2 * 2, : squares.shape[1] // 2 * 2]
    halves = squares[::2, ::2] + squares[1::2, 1::2], squares[::2, 1::2] + squares[1::2, ::2]
    with np.errstate(all="ignore"):
        details = [(half / gaussian_filter(half, _BLUR) - 1).clip(-1, 1) for half in halves]
    # The blur is one-sided at the edges, which would look alike in any two frames.
    return [detail[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN] for detail in details]
