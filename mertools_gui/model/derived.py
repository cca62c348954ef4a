"""This module defines images that are computed from others, window by window."""

from collections.abc import Callable, Sequence

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.model.image import Image, Pixels, ReadRequest, Window
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.values import Array, ValueInfo


class BandMathImage(Image):
    """A `BandMathImage` is one band that is a function of some bands of another image, in physical values."""

    def __init__(
        self, source: Image, bands: Sequence[int], combine: Callable[[Array], Array], value_info: ValueInfo
    ) -> None:
        super().__init__(
            (1, *source.shape[1:]),
            np.float64 if source.dtype.itemsize > 4 else np.float32,
            value_info,
            path=source.path,
        )
        self._source = source
        self._bands = tuple(bands)
        self._combine = combine
        self._cheap_pixels = max(2**14, source._cheap_pixels // len(bands))

    def _read(self, request: ReadRequest) -> Array:
        values = self._source.physical(request.window, request.level, bands=self._bands)
        with np.errstate(all="ignore"):
            return self._combine(values).astype(self.dtype, copy=False)[None]


class OrientedImage(Image):
    """An `OrientedImage` is mirrored or turned, so that its lines and samples run as its label asks."""

    def __init__(self, source: Image, directions: tuple[str, str]) -> None:
        bands, lines, samples = source.shape
        self._source = source
        self._is_turned = directions[0] in ("LEFT", "RIGHT")
        self._is_reversed = [direction in ("UP", "LEFT") for direction in directions]
        shape = (bands, samples, lines) if self._is_turned else source.shape
        super().__init__(
            shape, source.dtype, source.value_info, band_names=source.band_names, path=source.path
        )
        self._cheap_pixels = source._cheap_pixels
        self.suggested_limits = source.suggested_limits

    def to_stored(self, line: float, sample: float, level: int = 0) -> tuple[float, float]:
        """Return where a 0-based position of this image lies in the source."""
        return self._mirrored((sample, line) if self._is_turned else (line, sample), level)

    def _mirrored(self, places: tuple[float, float], level: int) -> tuple[float, float]:
        """Mirror a 0-based (line, sample) position of the source along each reversed axis."""
        line, sample = places
        lines, samples = self._source.level_shape(level)
        if self._is_reversed[0]:
            line = lines - 1 - line
        if self._is_reversed[1]:
            sample = samples - 1 - sample
        return line, sample

    def from_stored(self, line: float, sample: float) -> tuple[float, float]:
        """Return where a 0-based position of the source lies in this image."""
        line, sample = self._mirrored((line, sample), 0)
        return (sample, line) if self._is_turned else (line, sample)

    def orient_array(self, stored: Array) -> Array:
        """Return a (band, line, sample) array of the source, mirrored and turned as this image is."""
        mirrored = np.flip(stored, tuple(axis for axis in (1, 2) if self._is_reversed[axis - 1]))
        return mirrored.transpose(0, 2, 1) if self._is_turned else mirrored

    def _read(self, request: ReadRequest) -> Array:
        return self.pixels(*request).stored

    def pixels(
        self,
        window: Sequence[int] | None = None,
        level: int = 0,
        frame: int = 0,
        bands: Sequence[int] | None = None,
    ) -> Pixels:
        top, left, height, width = self.request(window, level, frame, bands).window
        corners = np.array(
            [self.to_stored(top, left, level), self.to_stored(top + height - 1, left + width - 1, level)]
        )
        stored_window = Window(*corners.min(axis=0), *np.ptp(corners, axis=0) + 1)
        part = self._source.pixels(stored_window, level, frame, bands)
        flags = None if part.flags is None else self.orient_array(part.flags)
        saturated = None if part.saturated is None else self.orient_array(part.saturated)
        return Pixels(self.orient_array(part.stored), flags, saturated)


class DifferenceImage(Image):
    """A `DifferenceImage` is one image less another, in physical values, over the corner they share."""

    def __init__(self, first: Image, second: Image) -> None:
        if first.shape[0] != second.shape[0]:
            raise Refusal(f"one has {first.shape[0]} bands and the other {second.shape[0]}")
        bands, lines, samples = map(min, first.shape, second.shape)
        kinds = {(image.value_info.quantity, image.value_info.unit) for image in (first, second)}
        unit = first.value_info.unit if len(kinds) == 1 else "of unlike quantities"
        super().__init__((bands, lines, samples), np.float64, ValueInfo(Quantity("Difference"), unit))
        self._images = first, second
        self._cheap_pixels = min(first._cheap_pixels, second._cheap_pixels)

    def _read(self, request: ReadRequest) -> Array:
        first, second = (image.physical(*request) for image in self._images)
        with np.errstate(invalid="ignore", over="ignore"):
            return np.subtract(first, second, dtype=float)
