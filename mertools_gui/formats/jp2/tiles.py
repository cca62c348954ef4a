"""This module reads a window of a JPEG 2000 image from the tiles that it touches.

Most are read by window. Small ones, and those with a feature that forbids it, are decoded whole.
"""

from collections.abc import Callable, Iterator, Sequence
from math import prod
from threading import Lock

import numpy as np

from mertools_gui.base.progress import stage
from mertools_gui.formats.jp2.codestream import Codestream
from mertools_gui.formats.jp2.rectangle import Rectangle
from mertools_gui.formats.jp2.tile_coding import TileCoding
from mertools_gui.formats.jp2.whole_tiles import WholeTiles
from mertools_gui.formats.jp2.windows import WindowReader, why_decoded_whole
from mertools_gui.model.values import Array

# Among several tiles, one with no more pixels at the level read is quicker to decode whole.
_SMALL_TILE = 2**18


class TileReader:
    """A `TileReader` reads windows of a whole image, choosing for each tile how to decode it."""

    def __init__(self, stream: Codestream, note: Callable[[str], None]) -> None:
        self._stream = stream
        self._note = note
        self._whole = WholeTiles(stream, note)
        self._windows: dict[int, WindowReader | None] = {}
        self._lock = Lock()

    def read(self, area: Rectangle, level: int, bands: Sequence[int], out: Array) -> None:
        """Fill `out` with the (band, line, sample) values of an area on the grid of one level."""
        pieces = list(self._pieces(area, level))
        for done, (tile, share) in enumerate(pieces):
            with stage(done, len(pieces)):
                target = out[:, *share.slices(area)]
                if reader := self._window_reader(tile, share, level):
                    reader.read(share, level, bands, target)
                else:
                    self._whole.read(tile, share, level, bands, target)

    def absent(self, area: Rectangle, level: int, bands: Sequence[int]) -> Array | None:
        """Return a mask of the pixels that could not be decoded in an area that has been read, or None."""
        mask = None
        for tile, share in self._pieces(area, level):
            reader = self._window_reader(tile, share, level)
            lost = reader.absent(share, level, bands) if reader else self._whole.absent(tile, level)
            if lost is not None:
                if mask is None:
                    mask = np.zeros(area.shape, bool)
                mask[share.slices(area)] = lost
        return mask

    def _window_reader(self, tile: int, share: Rectangle, level: int) -> WindowReader | None:
        """Return the reader for this share of a tile, or None if the tile is to be decoded whole."""
        stream = self._stream
        if tile not in stream.parts or self._is_quicker_whole(tile, share, level):
            return None
        with self._lock:
            if tile not in self._windows:
                suits = not why_decoded_whole(stream, tile)
                self._windows[tile] = WindowReader(TileCoding(stream, tile), self._note) if suits else None
            return self._windows[tile]

    def _is_quicker_whole(self, tile: int, share: Rectangle, level: int) -> bool:
        stream = self._stream
        if stream.tile_grid == (1, 1) or not (stream.is_whole and stream.has_regular_packets(tile)):
            return False
        # The two routes may round a lossy pixel differently, and its value must not depend on the window.
        is_all_wanted = stream.coding.reversible and share == stream.tile_area(tile).reduced(level)
        pixels = prod(stream.first_tile.reduced(level).shape)
        return pixels <= _SMALL_TILE * (16 if is_all_wanted else 1)

    def _pieces(self, area: Rectangle, level: int) -> Iterator[tuple[int, Rectangle]]:
        """Yield each tile under the area, with its share of the area."""
        first = self._stream.first_tile
        rows, columns = self._stream.tile_grid
        height, width = first.shape

        def span(start: int, stop: int, origin: int, size: int, count: int) -> range:
            return range(
                ((start << level) - origin) // size, min(count, (((stop - 1) << level) - origin) // size + 1)
            )

        for row in span(area.top, area.bottom, first.top, height, rows):
            for column in span(area.left, area.right, first.left, width, columns):
                tile = row * columns + column
                share = self._stream.tile_area(tile).reduced(level).within(area)
                if not share.is_empty:
                    yield tile, share
