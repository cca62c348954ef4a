"""Images computed from others, window by window."""

from collections.abc import Callable, Sequence

import numpy as np

from mertools_gui.model.errors import Refusal
from mertools_gui.model.image import Image, Request
from mertools_gui.model.values import Array, Meaning


class CombinedBands(Image):
    """One band that is a function of some bands of another image, in physical values."""

    def __init__(
        self, source: Image, bands: Sequence[int], combine: Callable[[Array], Array], meaning: Meaning
    ) -> None:
        super().__init__(
            (1, *source.shape[1:]),
            np.float64 if source.dtype.itemsize > 4 else np.float32,
            meaning,
            path=source.path,
        )
        self._source, self._bands, self._combine = source, tuple(bands), combine
        self._cheap_pixels = max(2**14, source._cheap_pixels // len(bands))

    def _read(self, request: Request) -> Array:
        values = self._source.physical(request.window, request.level, bands=self._bands)
        with np.errstate(all="ignore"):
            return self._combine(values).astype(self.dtype, copy=False)[None]


class Difference(Image):
    """The first image less the second, in physical values, over the corner that they share."""

    def __init__(self, first: Image, second: Image) -> None:
        if first.shape[0] != second.shape[0]:
            raise Refusal(f"one has {first.shape[0]} bands and the other {second.shape[0]}")
        bands, lines, samples = map(min, first.shape, second.shape)
        unit = first.meaning.unit if first.meaning.unit == second.meaning.unit else "mixed units"
        super().__init__((bands, lines, samples), np.float64, Meaning("Difference", unit))
        self._images = first, second
        self._cheap_pixels = min(first._cheap_pixels, second._cheap_pixels)

    def _read(self, request: Request) -> Array:
        first, second = (image.physical(*request) for image in self._images)
        with np.errstate(invalid="ignore", over="ignore"):
            return np.subtract(first, second, dtype=float)
