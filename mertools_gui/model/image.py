"""This module defines images, which are always read by window and level."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import floor, prod
from operator import index
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from mertools_gui.base.errors import ProductError
from mertools_gui.base.location import Location
from mertools_gui.model.axis import Axis
from mertools_gui.model.values import Array, PixelFlag, ValueInfo, as_float

_DEEPEST_LEVEL = 32
USUAL_DIRECTIONS = ("DOWN", "RIGHT")


def nearest_pixel(position: float) -> int:
    """Return the index of the pixel that holds a 0-based position."""
    return floor(position + 0.5)


class Window(NamedTuple):
    """A `Window` is a rectangle of pixels of one level, with a 0-based corner."""

    line: int
    sample: int
    height: int
    width: int

    def slices(self, level: int = 0) -> tuple[slice, slice]:
        """Return the full-resolution rows and columns that stand for this window of `level`."""
        step = 1 << level
        return (
            slice(self.line * step, (self.line + self.height - 1) * step + 1, step),
            slice(self.sample * step, (self.sample + self.width - 1) * step + 1, step),
        )

    def reduced(self, level: int) -> "Window":
        """Return the pixels of `level` that cover this full-resolution window."""
        top = self.line >> level
        left = self.sample >> level
        bottom = (self.line + self.height - 1) >> level
        right = (self.sample + self.width - 1) >> level
        return Window(top, left, bottom - top + 1, right - left + 1)


class ReadRequest(NamedTuple):
    """A `ReadRequest` is a read that has been checked against the image."""

    window: Window
    level: int
    frame: int
    bands: tuple[int, ...]


@dataclass(frozen=True)
class Pixels:
    """`Pixels` holds stored values as (band, line, sample), with a PixelFlag where one is no measurement."""

    stored: Array
    flags: Array | None = None
    saturated: Array | None = None  # true where a value is only a lower limit

    def values(self) -> Array:
        """Return the stored values as floats, with NaN where they are flagged."""
        return as_float(self.stored, self.flags)

    def band(self, index: int) -> "Pixels":
        return self._part(np.s_[index : index + 1])

    def decimated(self, step: int) -> "Pixels":
        """Return every `step`-th line and sample."""
        return self._part(np.s_[:, ::step, ::step])

    def _part(self, index: slice | tuple[slice, ...]) -> "Pixels":
        flags = None if self.flags is None else self.flags[index]
        saturated = None if self.saturated is None else self.saturated[index]
        return Pixels(self.stored[index], flags, saturated)


class Image(ABC):
    """An `Image` is a (band, line, sample) raster that is read by window and level.

    Level n has ceil(size / 2ⁿ) pixels each way: every 2ⁿ-th one, or the file's own reduced image.
    """

    def __init__(
        self,
        shape: tuple[int, int, int],
        dtype: DTypeLike,
        value_info: ValueInfo | None = None,
        *,
        frames: int = 1,
        band_names: Sequence[str] = (),
        path: Location | None = None,
    ) -> None:
        self.shape = shape
        self.dtype = np.dtype(dtype)
        self.value_info = value_info or ValueInfo()
        self.frames = frames
        self.band_names = tuple(band_names) if len(band_names) == shape[0] else ()
        self.path = path
        # Display limits that the product's makers suggest: (low, high) for each band.
        self.suggested_limits: tuple[tuple[float, float], ...] = ()
        # The ways that the label wants lines and samples to run on a screen.
        self.directions = USUAL_DIRECTIONS
        self.spectral_axis: Axis | None = None  # where the label gives each band's centre

    @property
    def band_centers(self) -> Array:
        """Return the label's band centres, or band numbers from 1 where it gives none."""
        return self.spectral_axis.values if self.spectral_axis else np.arange(1.0, self.shape[0] + 1)

    def level_shape(self, level: int) -> tuple[int, int]:
        """Return the numbers of lines and samples at a level."""
        return -(-self.shape[1] >> level), -(-self.shape[2] >> level)

    def level_within(self, pixels: int) -> int:
        """Return the finest level that has at most this many pixels."""
        level = 0
        while prod(self.level_shape(level)) > max(pixels, 1):
            level += 1
        return level

    def read(
        self,
        window: Sequence[int] | None = None,
        level: int = 0,
        frame: int = 0,
        bands: Sequence[int] | None = None,
    ) -> Array:
        """Return the stored values as (band, line, sample). A window is (line, sample, height, width)."""
        stored = self._read_checking_memory(self.request(window, level, frame, bands))
        return stored if stored.flags.writeable else stored.copy()

    def _read_checking_memory(self, request: ReadRequest) -> Array:
        try:
            return self._read(request)
        except MemoryError as error:
            raise ProductError(
                self.path, "does not fit in memory; read a window or a coarser level"
            ) from error

    def pixels(
        self,
        window: Sequence[int] | None = None,
        level: int = 0,
        frame: int = 0,
        bands: Sequence[int] | None = None,
    ) -> Pixels:
        """Return the stored values with their flags. The arrays may be shared, so are not to be changed."""
        request = self.request(window, level, frame, bands)
        stored = self._read_checking_memory(request)
        flags = self.value_info.flags(stored)
        for absent in (self._absent(request), self._missing_in_all_bands(request, stored)):
            if absent is not None and absent.any():
                if flags is None:
                    flags = np.zeros(stored.shape, np.uint8)
                flags[np.broadcast_to(absent, stored.shape)] = PixelFlag.MISSING
        return Pixels(stored, flags, self._saturated(request, stored))

    def _missing_in_all_bands(self, request: ReadRequest, stored: Array) -> Array | None:
        """Return a (line, sample) mask of the pixels that match a missing constant in every band."""
        if not self.value_info.missing_pixels:
            return None
        every_band = tuple(range(self.shape[0]))
        whole = stored if request.bands == every_band else self._read(request._replace(bands=every_band))
        matches = []
        with np.errstate(over="ignore"):
            for constants in self.value_info.missing_pixels:
                by_band = [band == value for band, value in zip(whole, constants, strict=True)]
                matches.append(np.all(by_band, axis=0))
        return np.any(matches, axis=0)

    def _saturated(self, request: ReadRequest, stored: Array) -> Array | None:
        """Return a mask of the saturated values, or None if there are none."""
        level = self.value_info.saturation
        return stored >= level if level is not None and stored.max() >= level else None

    def physical_unsaturated(
        self, window: Sequence[int], level: int, bands: Sequence[int] | None
    ) -> tuple[Array, Array]:
        """Return the physical values with NaN for saturated ones too, and a mask of where those were."""
        pixels = self.pixels(window, level, bands=bands)
        values = self.value_info.scale(pixels.values(), bands)
        if pixels.saturated is None:
            return values, np.zeros(values.shape, bool)
        return np.where(pixels.saturated, np.nan, values), pixels.saturated & ~np.isnan(values)

    def physical(
        self,
        window: Sequence[int] | None = None,
        level: int = 0,
        frame: int = 0,
        bands: Sequence[int] | None = None,
    ) -> Array:
        """Return the values scaled as the label says, with NaN where there is none."""
        return self.value_info.scale(self.pixels(window, level, frame, bands).values(), bands)

    def sample(self, count: int, frame: int = 0, bands: Sequence[int] | None = None) -> Pixels:
        """Return about `count` pixels from all over the image."""
        level = self.level_within(max(count, self._cheap_pixels))
        pixels = self.pixels(level=level, frame=frame, bands=bands)
        # An odd step meets every colour of a Bayer mosaic.
        return pixels.decimated(int(np.sqrt(pixels.stored[0].size / count)) | 1)

    def request(
        self, window: Sequence[int] | None, level: int = 0, frame: int = 0, bands: Sequence[int] | None = None
    ) -> ReadRequest:
        """Check a read against the image, and fill in its defaults. One out of range is a ProductError."""
        if not 0 <= level <= _DEEPEST_LEVEL:
            raise ProductError(self.path, f"has no level {level}; levels run from 0 to {_DEEPEST_LEVEL}")
        if not 0 <= frame < self.frames:
            raise ProductError(self.path, f"has no frame {frame}; its frames run from 0 to {self.frames - 1}")
        chosen = tuple(range(self.shape[0]) if bands is None else map(index, bands))
        if not chosen or min(chosen) < 0 or max(chosen) >= self.shape[0]:
            raise ProductError(
                self.path, f"has no bands {chosen}; its bands run from 0 to {self.shape[0] - 1}"
            )
        lines, samples = self.level_shape(level)
        area = Window(0, 0, lines, samples) if window is None else Window(*map(index, window))
        if not (
            0 <= area.line < area.line + area.height <= lines
            and 0 <= area.sample < area.sample + area.width <= samples
        ):
            raise ProductError(
                self.path,
                f"the window {tuple(area)} (line, sample, height, width) does not lie inside "
                f"the {lines} lines and {samples} samples of level {level}",
            )
        return ReadRequest(area, level, frame, chosen)

    has_own_levels = False  # the file holds reduced images
    # How many pixels can be read in the blink of an eye.
    _cheap_pixels = 2**22

    @abstractmethod
    def _read(self, request: ReadRequest) -> Array:
        """Return the stored values. An array that is kept for later reads must be read-only."""

    def _absent(self, request: ReadRequest) -> Array | None:
        """Return a mask of where the file lacks data, in a shape that broadcasts to the values', or None."""
        return None


def slice_array(array: Array, request: ReadRequest) -> Array:
    """Return the part of a whole (band, line, sample) array that a request asks for.

    It is a read-only view if all bands are asked for in order, and otherwise a copy.
    """
    part = array[(slice(None), *request.window.slices(request.level))]
    if request.bands != tuple(range(len(array))):
        return part[list(request.bands)]
    part.flags.writeable = False
    return part


class ArrayImage(Image):
    """An `ArrayImage` is an image held in memory."""

    def __init__(
        self,
        array: Array,
        value_info: ValueInfo | None = None,
        band_names: Sequence[str] = (),
        saturated: Array | None = None,
    ) -> None:
        bands, lines, samples = array.shape
        super().__init__((bands, lines, samples), array.dtype, value_info, band_names=band_names)
        self._array = array
        self._saturation_mask = saturated

    def _read(self, request: ReadRequest) -> Array:
        return slice_array(self._array, request)

    def _saturated(self, request: ReadRequest, stored: Array) -> Array | None:
        return None if self._saturation_mask is None else slice_array(self._saturation_mask, request)

    def sample(self, count: int, frame: int = 0, bands: Sequence[int] | None = None) -> Pixels:
        step = int(np.sqrt(self._array[0].size / count)) | 1
        whole = Pixels(self._array, None, self._saturation_mask).decimated(step)
        return ArrayImage(whole.stored, self.value_info, saturated=whole.saturated).pixels(bands=bands)


class FrameImage(Image):
    """A `FrameImage` is one frame of a video, as a still."""

    def __init__(self, video: Image, frame: int) -> None:
        video.request(None, frame=frame)
        super().__init__(
            video.shape, video.dtype, video.value_info, band_names=video.band_names, path=video.path
        )
        self._video = video
        self._frame = frame

    def _read(self, request: ReadRequest) -> Array:
        return self._video._read(request._replace(frame=self._frame))

    def _absent(self, request: ReadRequest) -> Array | None:
        return self._video._absent(request._replace(frame=self._frame))


PixelFunction = Callable[[Array, Sequence[int]], Array]


class MappedImage(Image):
    """A `MappedImage` is a function of each pixel of another image, computed only for the window read.

    The function takes floats with NaN where there is no value, and the bands that they belong to.
    """

    def __init__(self, source: Image, function: PixelFunction, value_info: ValueInfo) -> None:
        dtype = as_float(np.empty(0, source.dtype)).dtype
        super().__init__(source.shape, dtype, value_info, band_names=source.band_names, path=source.path)
        self.source = source
        self.function = function
        self._cheap_pixels = source._cheap_pixels
        self.has_own_levels = source.has_own_levels
        if source.suggested_limits:
            limits = function(np.array(source.suggested_limits, dtype)[:, None], range(source.shape[0]))
            self.suggested_limits = tuple((float(min(pair)), float(max(pair))) for pair in limits[:, 0])

    def _read(self, request: ReadRequest) -> Array:
        return self.function(self.source.pixels(*request).values(), request.bands)

    def pixels(
        self,
        window: Sequence[int] | None = None,
        level: int = 0,
        frame: int = 0,
        bands: Sequence[int] | None = None,
    ) -> Pixels:
        return self.map(self.source.pixels(window, level, frame, bands), bands)

    def sample(self, count: int, frame: int = 0, bands: Sequence[int] | None = None) -> Pixels:
        return self.map(self.source.sample(count, frame, bands), bands)

    def map(self, pixels: Pixels, bands: Sequence[int] | None) -> Pixels:
        """Return this image's pixels from the source's.

        Flags carry over, so saturation still shows as such.
        """
        chosen = range(self.shape[0]) if bands is None else bands
        return Pixels(self.function(pixels.values(), chosen), pixels.flags, pixels.saturated)
