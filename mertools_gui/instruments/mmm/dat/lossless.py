"""This module decodes and encodes the cameras' lossless compression.

Each strip of 8 lines is 4 segments, one for each Bayer position. A segment is a sync word, then
2 × width Huffman codes, then zeros to a 32-bit boundary. Each code is the difference from the
value before it, modulo 256. All segments are decoded in lock step, one code of each at a time.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mertools_gui.base.progress import checkpoint
from mertools_gui.instruments.mmm.dat.huffman import LONGEST_CODE, codes, lookup_tables
from mertools_gui.model.values import Array

SYNC = b"\xff\xff\0\0"
# A 64-bit fetch at any 16-bit boundary holds three of the longest codes.
_CODES_PER_FETCH = 3


@dataclass(frozen=True)
class DecodedFrame:
    """A `DecodedFrame` holds a frame's pixels, and a mask of any that were lost."""

    pixels: Array  # (line, sample); zero where missing
    missing: Array | None
    placement_is_estimated: bool = False


def segment_count(height: int) -> int:
    """Return the number of segments in an image of `height` lines."""
    return 4 * -(-height // 8)


def longest_payload(height: int, width: int) -> int:
    """Return an upper bound on the compressed size of an image, in bytes."""
    return segment_count(height) * (8 + width * 4)


def decode_lossless(payload: bytes, height: int, width: int) -> DecodedFrame:
    """Decode a frame of `height` lines and `width` samples, keeping each segment that is whole."""
    expected = segment_count(height)
    # The sync word is also a legal run of codes, so these are only candidates.
    starts = _find_syncs(payload, limit=8 * expected + 64)
    values, end_bits = _decode_segments(payload, starts + len(SYNC), 2 * width)
    ends = starts + -(-(end_bits - 8 * starts) // 32) * 4
    runs = _unbroken_runs(payload, starts.tolist(), ends.tolist(), end_bits.tolist())
    places, is_estimated = _place_runs(runs, starts, ends, values, expected, len(payload))

    kept = [
        (place + step, index)
        for place, run in zip(places, runs, strict=True)
        for step, index in enumerate(run)
    ]
    slots, chosen = np.array([pair for pair in kept if pair[0] < expected], np.intp).reshape(-1, 2).T
    if np.array_equal(chosen, np.arange(expected)):
        return DecodedFrame(_interleave(values[:expected], width)[:height], None)
    segments = np.zeros((expected, 2 * width), np.uint8)
    lost = np.ones((expected, 2 * width), bool)
    segments[slots] = values[chosen]
    lost[slots] = False
    missing = _interleave(lost, width)[:height] if lost.any() else None
    return DecodedFrame(_interleave(segments, width)[:height], missing, is_estimated)


def _find_syncs(payload: bytes, limit: int) -> Array:
    """Return the byte offsets of the first `limit` sync words."""
    starts: list[int] = []
    at = payload.find(SYNC)
    while at >= 0 and len(starts) < limit:
        starts.append(at)
        at = payload.find(SYNC, at + len(SYNC))
    return np.array(starts, np.int64)


def _decode_segments(payload: bytes, starts: Array, count: int) -> tuple[Array, Array]:
    """Return the values from each byte offset, as (segment, count), and the bit at which each one ends."""
    symbols, lengths = lookup_tables()
    lengths = lengths.astype(np.uint64)
    padded = payload + bytes(2 * count + 16)
    fetches = np.ndarray((len(padded) // 2 - 3,), ">u8", padded, strides=(2,)).astype(np.uint64)
    position = starts.astype(np.uint64) * 8
    differences = np.empty((count, len(starts)), np.uint8)
    # Constants as arrays, and signed views for indices, spare numpy a conversion in every call.
    four, fifteen, drop = (np.full(len(starts), value, np.uint64) for value in (4, 15, 64 - LONGEST_CODE))
    scratch = np.empty_like(position)
    index = scratch.view(np.int64)
    for done, row in enumerate(differences):
        if done % _CODES_PER_FETCH == 0:
            if done % 768 == 0:
                checkpoint(done / count)
            np.right_shift(position, four, scratch)
            bits = fetches[index]
            length = position & fifteen
        bits <<= length
        np.right_shift(bits, drop, scratch)
        length = lengths[index]
        position += length
        symbols.take(index, None, row, "wrap")
        if done:
            row += differences[done - 1]
    return differences.T, position.astype(np.int64)


def _unbroken_runs(
    payload: bytes, starts: list[int], ends: list[int], end_bits: list[int]
) -> list[list[int]]:
    """Return runs of whole segments, each of which ends where the next begins. Damage lies between runs."""
    at_offset = {start: index for index, start in enumerate(starts)}
    runs: list[list[int]] = []
    reached = -1
    for index, (start, end, end_bit) in enumerate(zip(starts, ends, end_bits, strict=True)):
        if start < reached or end_bit > 8 * len(payload):
            continue
        padding = int.from_bytes(payload[end_bit // 8 : end].ljust(end - end_bit // 8, b"\0"))
        is_padded = padding & (1 << 8 * end - end_bit) - 1 == 0
        swallows_a_sync = index + 1 < len(starts) and starts[index + 1] < end
        # With no sync word after it, a segment is believed only if nothing in it looks like lost data.
        is_last = (
            not swallows_a_sync and bytes(32) not in payload[start:end] and _is_tail(payload[end : end + 4])
        )
        if is_padded and (end in at_offset or is_last):
            if start != reached:
                runs.append([])
            runs[-1].append(index)
            reached = end
    return runs


def _is_tail(following: bytes) -> bool:
    """Return whether the bytes after a segment are nothing, the start of a sync word, or padding."""
    return SYNC.startswith(following) or len(set(following)) == 1


def _place_runs(
    runs: list[list[int]], starts: Array, ends: Array, values: Array, expected: int, size: int
) -> tuple[list[int], bool]:
    """Return the number of each run's first segment, and whether any of them had to be estimated."""
    if not runs or (len(runs) == 1 and starts[runs[0][0]] == 0):
        return [0] * len(runs), False
    whole = [index for run in runs for index in run]
    typical = float(np.mean(ends[whole] - starts[whole]))
    edges = [(0, int(starts[runs[0][0]]))]
    for before, after in pairwise(runs):
        edges.append((int(ends[before[-1]]), int(starts[after[0]])))
    gaps = []
    for start, stop in edges:
        if stop > start:
            # A gap held at least one segment, and at least as many as it has sync words left.
            syncs_left = int(np.sum((starts >= start) & (starts < stop)))
            gaps.append(max(1, round((stop - start) / typical), syncs_left))
        else:
            gaps.append(0)
    lost = expected - len(whole)
    # The stump of another segment shows that the file was cut, however little of that is left.
    ends_cleanly = size - ends[whole[-1]] < typical / 4 and starts[-1] < ends[whole[-1]]
    is_certain = ends_cleanly and lost >= 0 and (sum(gaps) == lost or np.count_nonzero(gaps) == 1)
    if ends_cleanly and lost >= sum(gaps):
        # The last run ends the image, so what is unaccounted for was in the last gap.
        gaps[-1] += lost - sum(gaps)
    elif is_certain:
        gaps = [lost if gap else 0 for gap in gaps]
    places = [gaps[0]]
    for number in range(1, len(runs)):
        place = places[-1] + len(runs[number - 1]) + gaps[number]
        if ends_cleanly and number == len(runs) - 1:
            place = max(expected - len(runs[number]), places[-1] + len(runs[number - 1]))
        elif not is_certain:
            place += _colour_shift(
                values[runs[number - 1][-4:]], place - gaps[number], values[runs[number][:4]], place
            )
        places.append(place)
    return places, not is_certain


def _colour_shift(before: Array, before_end: int, after: Array, place: int) -> int:
    """Return how many more segments must have been lost for the Bayer colours to line up across a gap."""
    if len(before) < 4 or len(after) < 4:
        return 0
    by_colour = np.roll(before.astype(float), before_end % 4, axis=0)
    mismatches = [
        np.abs(np.roll(after, (place + shift) % 4, axis=0) - by_colour).mean() for shift in range(4)
    ]
    return int(np.argmin(mismatches))


def _interleave(segments: Array, width: int) -> Array:
    """Return the (line, sample) array that the segments make, four Bayer positions to a strip."""
    strips = len(segments) // 4
    lines = np.empty((strips, 8, width), segments.dtype)
    for position, (row, column) in enumerate(np.ndindex(2, 2)):
        lines[:, row::2, column::2] = segments[position::4].reshape(strips, 4, width // 2)
    return lines.reshape(-1, width)


def encode_lossless(pixels: Array) -> bytes:
    """Compress (line, sample) 8-bit pixels, for synthetic samples. It is the inverse of `decode_lossless`."""
    bits, lengths = codes()
    places = np.arange(LONGEST_CODE - 1, -1, -1)
    code_bits = (bits[:, None] >> places & 1).astype(np.uint8)
    is_used = places < lengths[:, None]
    segments = []
    for top in range(0, len(pixels), 8):
        for row, column in np.ndindex(2, 2):
            differences = np.diff(pixels[top + row : top + 8 : 2, column::2].ravel(), prepend=np.uint8(0))
            packed = np.packbits(code_bits[differences][is_used[differences]]).tobytes()
            segments.append(SYNC + packed + bytes(-len(packed) % 4))
    return b"".join(segments)
