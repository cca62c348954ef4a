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
from mertools_gui.formats.jp2 import coefficients
from mertools_gui.formats.jp2.packet_order import Precinct
from mertools_gui.formats.jp2.packets import PacketIndex
from mertools_gui.formats.jp2.rectangle import Rectangle
from mertools_gui.formats.jp2.tile_coding import TileCoding

_HEIGHT, _WIDTH, _GOAL = 1080, 1920, 1.3


def _bytes_under(tile: TileCoding, index: PacketIndex, window: Rectangle) -> int:
    """Of the code-blocks under a window, even without the wavelet's margins. No decoder unpacks less."""
    coding, total = tile.stream.coding, 0
    for resolution, precinct in enumerate(coding.precincts):
        level = coding.levels - resolution
        area = window.cells(level, level)
        for place in area.cells(*precinct).places():
            headers, _ = index.headers(Precinct(0, resolution, *place))
            blocks = headers.blocks(area.cells(*coding.cell(resolution))).values()
            total += sum(size for block in blocks for _, _, size in block.pieces)
    return total


def run(data: Path) -> Iterator[Figure]:
    path, turns, decode = inputs.hirise(data, "full"), count(), coefficients.decode_codestream
    calls: list[tuple[float, int]] = []
    totals: Counter[str] = Counter()
    tile = TileCoding(open_product(path).objects["IMAGE"].stream, 0)
    index = PacketIndex(tile)

    def watched(stream: bytes, shape: tuple[int, int, int]) -> Any:
        start = thread_time()
        values = decode(stream, shape)
        calls.append((thread_time() - start, len(stream)))
        return values

    def take() -> tuple[float, float]:
        image, turn = open_product(path).objects["IMAGE"], next(turns)
        image.read((0, 0, 1, 1))  # reads the packet index
        line, sample = 5003 + 1409 * turn, 9001 + 307 * turn
        with patch.object(coefficients, "decode_codestream", watched):
            start, used = perf_counter(), process_time()
            pixels = image.read((line, sample, _HEIGHT, _WIDTH))
            ours, used = perf_counter() - start, process_time() - used
        alone = imagecodecs.jpeg2k_encode(pixels[0], reversible=True, codecformat="j2k", bitspersample=10)
        theirs = seconds(lambda: imagecodecs.jpeg2k_decode(alone, numthreads=os.cpu_count()), 1)
        least = _bytes_under(tile, index, Rectangle(line, sample, line + _HEIGHT, sample + _WIDTH))
        totals.update(ours=ours, theirs=theirs, used=used, alone=len(alone), least=least)
        return ours, theirs

    what = "HiRISE: a new 1920 × 1080 window"
    figure = surely_in_ratio(what, take, "OpenJPEG on those pixels alone", _GOAL)
    yield figure._replace(is_explained=True)
    inside, read = map(sum, zip(*calls, strict=True))
    yield at_most(
        f"{what}, for each byte that must be decoded",
        f"{inside / totals['used']:.0%} is in OpenJPEG, on {read / totals['alone']:.2f}× the peer's bytes",
        f"the code-blocks under it hold {totals['least'] / totals['alone']:.2f}×",
        totals["ours"] / totals["least"] / (totals["theirs"] / totals["alone"]),
        _GOAL,
    )
