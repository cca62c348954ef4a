"""A new HiRISE window against OpenJPEG on a file of just those pixels, and where the difference goes."""

import os
from collections import Counter
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from time import perf_counter, process_time, thread_time
from typing import Any
from unittest.mock import patch

import imagecodecs

from benchmarks import inputs
from benchmarks.deciding import surely_in_ratio
from benchmarks.measuring import Figure, at_most, seconds
from mertools_gui import open_product
from mertools_gui.formats.jp2 import precincts

_HEIGHT, _WIDTH = 1080, 1920


def _in_code_blocks(line: int, sample: int, levels: int, block: int) -> int:
    """The coefficients in the code-blocks under a window, which is the least that any decoder unpacks."""

    def span(start: int, length: int, level: int) -> int:
        first, last = start >> level, (start + length - 1) >> level
        return (last // block - first // block + 1) * block

    return sum(3 * span(line, _HEIGHT, at) * span(sample, _WIDTH, at) for at in range(1, levels + 1))


def run(data: Path) -> Iterator[Figure]:
    path, turns, decode = inputs.hirise(data, "full"), count(), precincts.decode_codestream
    calls: list[tuple[float, int, int]] = []
    totals: Counter[str] = Counter()

    def watched(stream: bytes, shape: tuple[int, int, int]) -> Any:
        start = thread_time()
        values = decode(stream, shape)
        calls.append((thread_time() - start, len(stream), shape[1] * shape[2]))
        return values

    def take() -> tuple[float, float]:
        image, turn = open_product(path).objects["IMAGE"], next(turns)
        image.read((0, 0, 1, 1))  # reads the packet index
        line, sample, coding = 5003 + 1409 * turn, 9001 + 307 * turn, image.stream.coding
        with patch.object(precincts, "decode_codestream", watched):
            start, used = perf_counter(), process_time()
            pixels = image.read((line, sample, _HEIGHT, _WIDTH))
            ours, used = perf_counter() - start, process_time() - used
        alone = imagecodecs.jpeg2k_encode(pixels[0], reversible=True, codecformat="j2k", bitspersample=10)
        theirs = seconds(lambda: imagecodecs.jpeg2k_decode(alone, numthreads=os.cpu_count()), 1)
        least = _in_code_blocks(line, sample, coding.levels, 1 << coding.block[0])
        totals.update(ours=ours, theirs=theirs, used=used, alone=len(alone), least=least, pixels=pixels.size)
        return ours, theirs

    yield surely_in_ratio("HiRISE: a new 1920 × 1080 window", take, "OpenJPEG on those pixels alone", 1.3)
    inside, read, unpacked = map(sum, zip(*calls, strict=True))
    yield at_most(
        "HiRISE: that time, for each compressed byte",
        f"{inside / totals['used']:.0%} is in OpenJPEG; {read / totals['alone']:.2f}× the bytes, "
        f"{unpacked / totals['pixels']:.2f}× the coefficients",
        f"whole code-blocks hold {totals['least'] / totals['pixels']:.2f}×",
        totals["ours"] / read / (totals["theirs"] / totals["alone"]),
        1.3,
    )
