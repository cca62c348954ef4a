"""This module reads the pixels of a .DAT file, in any encoding. What survives of a damaged file is kept."""

from abc import abstractmethod
from collections import Counter

import numpy as np

from mertools_gui.base.cache import DecodeCache
from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import format_ranges
from mertools_gui.base.notes import Notes, TruncationNote
from mertools_gui.instruments.mmm.cameras import SENSOR_LINES, SENSOR_SAMPLES, THUMBNAIL_SCALE
from mertools_gui.instruments.mmm.dat import jpeg, lossless
from mertools_gui.instruments.mmm.dat.mini_header import Encoding, MiniHeader
from mertools_gui.instruments.mmm.dat.payload import Payload
from mertools_gui.model import quantity as quantities
from mertools_gui.model.identity import RGB_BANDS
from mertools_gui.model.image import Image, ReadRequest, slice_array
from mertools_gui.model.values import Array, ValueInfo

_MAX_PAYLOAD_BYTES = 512 * 2**20
_MAX_FRAMES = 2**20
_THUMBNAIL_SPARE_BYTES = (32, 56)

Frame = tuple[Array, Array | None]  # (band, line, sample) pixels, and a (line, sample) mask of those missing


class DatImage(Image):
    """A `DatImage` decodes the frames of a .DAT file on demand, and caches them."""

    def __init__(
        self, payload: Payload, shape: tuple[int, int, int], dtype: str, notes: Notes, frames: int = 1
    ) -> None:
        super().__init__(
            shape,
            dtype,
            ValueInfo(quantities.STORED_VALUE, "DN"),
            frames=frames,
            band_names=RGB_BANDS,
            path=payload.path,
        )
        self._payload = payload
        self._notes = notes
        self._cache = DecodeCache()

    @abstractmethod
    def _decode(self, frame: int) -> Frame: ...

    def _frame(self, frame: int) -> Frame:
        """Return a 0-based frame, decoding it and noting any missing lines if it is not cached."""

        def decode() -> Frame:
            pixels, missing = self._decode(frame)
            if missing is not None:
                pixels[:, missing] = 0
                lines = format_ranges((np.flatnonzero(missing.any(axis=1)) + 1).tolist())
                which = f" of frame {frame + 1}" if self.frames > 1 else ""
                loss = f"lines {lines}{which} are missing"
                self._notes.add(TruncationNote(f"{self._payload.path.name} is cut short or damaged: {loss}."))
            return pixels, missing

        def cost(decoded: Frame) -> int:
            pixels, missing = decoded
            return pixels.nbytes * (1 if missing is None else 2)

        return self._cache.fetch(frame, decode, cost)

    def _read(self, request: ReadRequest) -> Array:
        return slice_array(self._frame(request.frame)[0], request)

    def _absent(self, request: ReadRequest) -> Array | None:
        missing = self._frame(request.frame)[1]
        return None if missing is None else missing[request.window.slices(request.level)]


class RawImage(DatImage):
    """A `RawImage` holds uncompressed 8-bit or big-endian 16-bit pixels."""

    def __init__(self, payload: Payload, size: tuple[int, int], dtype: str, notes: Notes) -> None:
        super().__init__(payload, (1, *size), dtype, notes)
        self._bytes = size[0] * size[1] * self.dtype.itemsize
        if payload.size < self._bytes:
            self._frame(0)
        elif (spare := payload.size - self._bytes) >= max(self._bytes, 1024):
            notes.add(f"{payload.path.name} holds {spare:,} more bytes than its image, which were not read.")

    def _decode(self, frame: int) -> Frame:
        data = self._payload.read(0, self._bytes)
        big_endian = self.dtype.newbyteorder(">")
        pixels = np.frombuffer(data.ljust(self._bytes, b"\0"), big_endian).astype(self.dtype)
        missing = None
        if len(data) < self._bytes:
            missing = (np.arange(pixels.size) >= len(data) // self.dtype.itemsize).reshape(self.shape[1:])
        return pixels.reshape(self.shape), missing


class LosslessImage(DatImage):
    """A `LosslessImage` holds pixels in the cameras' lossless compression."""

    def __init__(self, payload: Payload, size: tuple[int, int], notes: Notes) -> None:
        super().__init__(payload, (1, *size), "u1", notes)
        if self._segments().count(lossless.SYNC) != lossless.segment_count(size[0]):
            self._frame(0)

    def _segments(self) -> bytes:
        return self._payload.read(0, 2 * lossless.longest_payload(*self.shape[1:]))

    def _decode(self, frame: int) -> Frame:
        decoded = lossless.decode_lossless(self._segments(), *self.shape[1:])
        if decoded.placement_is_estimated:
            self._notes.add(
                "The size of a gap had to be estimated, so the lines below it may be out of place."
            )
        return decoded.pixels[None], decoded.missing


class JpegImage(DatImage):
    """A `JpegImage` holds one JPEG still, or the JPEG frames of a video."""

    def __init__(self, payload: Payload, notes: Notes, is_video: bool) -> None:
        found = jpeg.find_frames(payload.read(0, _MAX_PAYLOAD_BYTES), _MAX_FRAMES)
        shapes = Counter(frame.shape for frame in found if frame.shape)
        if not shapes:
            raise Refusal("its JPEG headers are missing or damaged; download it again")
        if len(found) >= _MAX_FRAMES or payload.size > _MAX_PAYLOAD_BYTES:
            notes.add(
                f"{payload.path.name} is larger than any video; "
                f"only its first {len(found):,} frames are read."
            )
        # The padding after a still can hold anything, even an end-of-image marker.
        self._frames = found if is_video else [frame for frame in found if frame.shape]
        super().__init__(payload, shapes.most_common(1)[0][0], "u1", notes, len(self._frames))
        damaged = [number for number, frame in enumerate(self._frames) if not frame.is_whole]
        for number in damaged[:16]:
            self._frame(number)

    def _decode(self, frame: int) -> Frame:
        span = self._frames[frame]
        data = self._payload.read(span.start, span.stop - span.start)
        decoded = jpeg.decode_frame(data, span.is_whole) if span.shape == self.shape else None
        if decoded is None or decoded[0].shape != self.shape:
            return np.zeros(self.shape, np.uint8), np.ones(self.shape[1:], bool)
        pixels, lines = decoded
        if lines == self.shape[1]:
            return pixels, None
        if span.is_whole:
            self._notes.add(
                "Bytes were lost inside a JPEG, which does not show where: lines below that are out of place."
            )
        return pixels, np.broadcast_to(np.arange(self.shape[1])[:, None] >= lines, self.shape[1:])


def open_dat_image(
    payload: Payload,
    header: MiniHeader,
    encoding: Encoding,
    label_size: tuple[int, int] | None,
    is_video: bool,
    notes: Notes,
) -> DatImage:
    """Return the image of a .DAT file. `label_size` is the label's (lines, samples), if it gives them."""
    if payload.size <= 0:
        raise Refusal(f"{payload.path.name} ends with its mini-header; download it again")
    size = header.height, header.width
    image: DatImage
    if encoding == Encoding.JPEG:
        image = JpegImage(payload, notes, is_video)
    elif encoding == Encoding.LOSSLESS:
        image = LosslessImage(payload, size, notes)
    elif header.thumbnail:
        image = RawImage(payload, _raw_thumbnail_size(payload, header, label_size, notes), "u1", notes)
    else:
        image = RawImage(payload, size, "u2" if encoding == Encoding.RAW_16 else "u1", notes)
    if label_size and label_size != image.shape[1:]:
        notes.add(
            "The label says {} × {} pixels, but the data are {} × {}.".format(*label_size, *image.shape[1:])
        )
    return image


def _fills(size: tuple[int, int], payload_size: int) -> bool:
    """Return whether 8-bit pixels of this size leave no more of a payload than padding does."""
    return min(size) > 0 and 0 <= payload_size - size[0] * size[1] < 64


def _raw_thumbnail_size(
    payload: Payload, header: MiniHeader, label_size: tuple[int, int] | None, notes: Notes
) -> tuple[int, int]:
    """Return a raw thumbnail's (lines, samples), from a label that fits, or else from the data.

    The mini-header rounds both down to a multiple of 8.
    """
    largest = SENSOR_LINES // THUMBNAIL_SCALE, SENSOR_SAMPLES // THUMBNAIL_SCALE
    # A side under 8 pixels is written as 0, which elsewhere means the whole sensor.
    floor = header.height % SENSOR_LINES, header.width % SENSOR_SAMPLES
    sizes = [(floor[0] + down, floor[1] + across) for down, across in np.ndindex(8, 8)]
    sizes = [
        (lines, samples) for lines, samples in sizes if 0 < lines <= largest[0] and 0 < samples <= largest[1]
    ]
    if label_size and (label_size in sizes or _fills(label_size, payload.size)):
        return label_size
    fitting = [size for size in sizes if payload.size - size[0] * size[1] in _THUMBNAIL_SPARE_BYTES]
    fitting = fitting or [size for size in sizes if _fills(size, payload.size)]
    if not sizes:
        raise Refusal(
            f"its mini-header gives a thumbnail of {header.height} × "
            f"{header.width} pixels, which is too large"
        )
    pixels = np.frombuffer(payload.read(0, largest[0] * largest[1]), np.uint8).astype(int)

    def roughness(size: tuple[int, int]) -> tuple[float, int]:
        """Rank a size by the mean difference between lines, which is least at the true width."""
        height, width = size
        total = float(np.abs(pixels[width:] - pixels[:-width]).sum())
        return total / max(len(pixels) - width, 1), -height

    lines, samples = min(fitting or sizes, key=roughness)
    cause = (
        "The label's size fits neither the file nor its mini-header, so" if label_size else "With no label,"
    )
    notes.add(
        f"{cause} the thumbnail's size was worked out from the file: {lines} lines × {samples} samples."
    )
    return lines, samples
