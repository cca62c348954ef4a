"""This module finds the JPEG frames of a .DAT file, and decodes what survives of each."""

import re
import struct
from dataclasses import dataclass

import numpy as np

from mertools_gui.model.values import Array

START = b"\xff\xd8\xff"
END = b"\xff\xd9"
_SCAN_END = re.compile(rb"\xff[^\x00\xd0-\xd7\xff]")
_FRAME_HEADERS = (0xC0, 0xC1, 0xC2)
_START_OF_SCAN = 0xDA
_LARGEST_SIDE = 4096
_BLOCK = 8
# With the standard Huffman tables, which the cameras use, no picture gives a long run of zero bytes.
_STANDARD_TABLE = bytes.fromhex("0002010303020403050504040000017d")
_ZERO_FILL = bytes(64)


@dataclass(frozen=True)
class JpegFrame:
    """A `JpegFrame` holds where a frame lies, in 0-based bytes, and its (band, line, sample) shape."""

    start: int
    scan: int  # where its entropy-coded data begin
    stop: int  # and where the trustworthy ones end
    shape: tuple[int, int, int] | None  # None if its headers are lost
    is_whole: bool


def find_frames(payload: bytes, most: int) -> list[JpegFrame]:
    """Find up to `most` frames, by walking the markers to each end of image and seeking the next start."""
    frames: list[JpegFrame] = []
    offset = 0
    while len(frames) < most:
        start = payload.find(START, offset)
        # An end of image with no start before it is the remnant of a frame whose headers were lost.
        remnants = payload.count(END, offset, len(payload) if start < 0 else start)
        frames += [JpegFrame(offset, offset, offset, None, False)] * min(remnants, most - len(frames))
        if start < 0:
            break
        frame, offset = _walk_markers(payload, start)
        frames.append(frame)
    return frames


def _walk_markers(payload: bytes, start: int) -> tuple[JpegFrame, int]:
    """Walk a frame's markers, and return the frame with the offset at which to seek the next."""
    offset = start + 2
    shape = None
    while (
        offset + 4 <= len(payload) and payload[offset] == 0xFF and payload[offset + 1] not in (0xD8, 0xD9, 0)
    ):
        marker, length = struct.unpack_from(">xBH", payload, offset)
        if marker == 0xFF:
            offset += 1
            continue
        if marker in _FRAME_HEADERS and offset + 10 <= len(payload):
            bits, lines, samples, bands = struct.unpack_from(">BHHB", payload, offset + 4)
            is_possible = (
                bits == 8
                and bands in (1, 3)
                and 0 < min(lines, samples) <= max(lines, samples) <= _LARGEST_SIDE
            )
            shape = (bands, lines, samples) if is_possible else None
        offset += 2 + length
        if marker == _START_OF_SCAN:
            return _scan(payload, start, min(offset, len(payload)), shape)
    return JpegFrame(start, start, start, None, False), _past_remnant(payload, start + 2)


def _scan(payload: bytes, start: int, scan: int, shape: tuple[int, int, int] | None) -> tuple[JpegFrame, int]:
    """Find where a frame's trustworthy data end, and return the frame with the offset after it."""
    marker = _SCAN_END.search(payload, scan)
    stop = marker.start() if marker else len(payload)
    is_whole = payload.startswith(END, stop)
    following = _past_remnant(payload, stop)
    if _STANDARD_TABLE in payload[start:scan] and (gap := payload.find(_ZERO_FILL, scan, stop)) >= 0:
        stop = gap
        is_whole = False
    return JpegFrame(start, scan, stop, shape, is_whole), following


def _past_remnant(payload: bytes, offset: int) -> int:
    """Return the offset after the next end of image, or of the next start if that comes first."""
    start = payload.find(START, offset)
    limit = len(payload) if start < 0 else start
    end = payload.find(END, offset, limit)
    return limit if end < 0 else end + 2


def decode_frame(data: bytes, is_whole: bool) -> tuple[Array, int] | None:
    """Decode a frame's bytes up to its `stop`, or return None if they cannot be decoded.

    The result is the (band, line, sample) pixels, and how many lines the data reach.
    """
    pixels = _decode(data + END)
    if pixels is None:
        return None
    # The decoder paints what it never received in mid-grey.
    if is_whole and (pixels[:, -1, -1] != 128).any():
        return pixels, pixels.shape[1]
    # Lines that change when other bytes follow the data are lines that the data do not settle.
    other = _decode(data.rstrip(b"\xff") + b"\x55" * 512 + END)
    if other is None:
        return pixels, 0
    changed = np.flatnonzero((pixels != other).any(axis=(0, 2)))
    if not len(changed):
        return pixels, pixels.shape[1]
    return pixels, int(changed[0]) // _BLOCK * _BLOCK


def _decode(data: bytes) -> Array | None:
    from imagecodecs import JpegError, jpeg_decode

    try:
        pixels = jpeg_decode(data)
    except (JpegError, ValueError):
        return None
    if not pixels.size:
        # Older versions of the library try a lossless decoder on a damaged frame, which gives no pixels.
        return None
    return np.ascontiguousarray(np.atleast_3d(pixels).transpose(2, 0, 1))
