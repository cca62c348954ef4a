"""This module reads a precinct's packet headers (ISO 15444-1, B.10), which say where its code-blocks lie.

A file without precincts has one header for all the code-blocks of a resolution, and none of them can be found
until it has been read to its end. So `_Trees._walk` does for each block only what finds the next.
"""

from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from mertools_gui.base.progress import checkpoint
from mertools_gui.formats.jp2.header_bits import (
    MAX_LENGTH_WIDTH,
    MIN_LENGTH_WIDTH,
    SEVERAL_RUNS,
    BulkEntries,
    DamagedHeader,
    HeaderBits,
    read_passes,
    split_into_runs,
)
from mertools_gui.formats.jp2.rectangle import Rectangle

_MIN_BULK_BLOCKS = 128  # for fewer, numpy's overhead outweighs its speed
_SMALL_PRECINCT = 1024
_BLOCKS_PER_CHECKPOINT = 8192
_UNKNOWN = -1

# A code-block's row, column and subband.
BlockPlace = tuple[int, int, int]


class Block(NamedTuple):
    """A `Block` is what the headers say of one code-block."""

    zero_planes: int
    pieces: list[tuple[int, int, int]]  # the passes, file offset and size of each, in coding order


class Body(NamedTuple):
    """A `Body` lists the pieces of code-blocks in one packet, in their order."""

    blocks: Sequence[int]  # the number of each piece's block
    passes: Sequence[int]
    edges: Sequence[int]  # the offset of each piece in the body, and then the body's size


class _Shape(NamedTuple):
    """A `_Shape` numbers the nodes of the tag trees of a precinct's subbands. Their leaves come first."""

    leaves: list[range]  # of each subband
    roots: list[int]  # likewise
    parents: list[int]  # every root's is the last node, whose value is 0


def _tree_shape(grids: tuple[tuple[int, int], ...]) -> _Shape:
    edges = list(accumulate((rows * columns for rows, columns in grids), initial=0))
    parents = [-1] * edges[-1]
    roots = []
    for first, (rows, columns) in zip(edges, grids, strict=False):
        while rows * columns > 1:
            above = len(parents)
            nodes = np.arange(rows)[:, None] // 2 * ((columns + 1) // 2) + np.arange(columns) // 2
            parents[first : first + nodes.size] = (above + nodes).ravel().tolist()
            first, rows, columns = above, (rows + 1) // 2, (columns + 1) // 2
            parents += [-1] * (rows * columns)
        roots.append(first)
    return _Shape(list(map(range, edges, edges[1:])), roots, [*parents, -1])


# Small precincts come in thousands, and in few shapes.
_small_tree_shape = lru_cache(maxsize=64)(_tree_shape)


class _Trees:
    """`_Trees` holds what a precinct's headers have said so far, and reads one more.

    Each header is read by a copy of the last, so that a failure or a cancellation spoils nothing.
    """

    def __init__(self, shape: _Shape, style: int, layer: int, text: str, last: "_Trees | None") -> None:
        self.shape = shape
        self._style = style
        self._layer = layer
        self._text = text
        count = shape.leaves[-1].stop
        unknown = [] if last else [_UNKNOWN] * (len(shape.parents) - 1) + [0]
        self.zero_planes: list[int] = (last.zero_planes if last else unknown).copy()
        self._first_layers: list[int] = (last._first_layers if last else unknown).copy()
        self._widths: bytearray = bytearray(last._widths if last else count)  # 0 until a block is included
        self._passes: dict[int, int] = dict(last._passes) if last else {}
        # Empty packets leave the inclusion tree to catch up, from this layer on.
        self._since: int = last._layer + 1 if last else 0
        self._excluded: set[int] = set()
        is_bulk = count >= _MIN_BULK_BLOCKS and not style & SEVERAL_RUNS
        self._bulk = BulkEntries(text) if is_bulk else None
        self._starts = array("q", bytes(8 * count * is_bulk))
        self._pieces: list[tuple[int, int, int]] = []

    def read(self) -> tuple[int, Body]:
        """Return the header's size in bits, and what it lists."""
        at = 1
        for leaves, root in zip(self.shape.leaves, self.shape.roots, strict=True):
            if len(leaves) > 1 and self._first_layers[root] == _UNKNOWN:
                at = self._read_first_layer(root, at)
            if root not in self._excluded:
                for start in range(0, len(leaves), _BLOCKS_PER_CHECKPOINT):
                    at = self._walk(leaves[start : start + _BLOCKS_PER_CHECKPOINT], at)
                    if len(leaves) > _BLOCKS_PER_CHECKPOINT:
                        checkpoint()
        body = self._bulk_body(self._bulk) if self._bulk else self._listed_body()
        # The trees are kept, and these are many times their size.
        del self._text, self._bulk, self._starts, self._pieces, self._excluded
        return at, body

    def _walk(self, leaves: range, at: int) -> int:
        """Read the entries of some code-blocks, from bit `at`, and return the bit that follows them."""
        text, widths, starts, excluded = self._text, self._widths, self._starts, self._excluded
        parents, first_layers, zero_planes = self.shape.parents, self._first_layers, self.zero_planes
        ahead, sizes = (self._bulk.ahead, self._bulk.entry_sizes) if self._bulk else (b"", b"")
        is_behind = self._since < self._layer
        for leaf in leaves:
            if width := widths[leaf]:
                at += 1
                if text[at - 1] == "0":
                    continue
            else:
                parent = parents[leaf]
                if first_layers[parent] < 0:
                    if parent in excluded:
                        continue
                    at = self._read_first_layer(parent, at)
                    if first_layers[parent] < 0:
                        continue
                at = self._read_first_layer(leaf, at) if is_behind else at + 1
                if text[at - 1] == "0":
                    continue
                if zero_planes[parent] < 0:
                    at = self._read_zero_planes(parent, at)
                end = text.index("1", at)
                zero_planes[leaf] = zero_planes[parent] + end - at
                at = end + 1
                width = MIN_LENGTH_WIDTH
            if sizes:
                starts[leaf] = at
                at += width + (sizes[ahead[at]] or self._entry_size(at))
            else:
                at = self._read_entry(leaf, width, at)
        return at

    def _read_first_layer(self, node: int, at: int) -> int:
        """Read whether any block under a node of the inclusion tree has been included by this layer."""
        first_layers = self._first_layers
        parent = self.shape.parents[node]
        if first_layers[parent] < 0 and parent not in self._excluded:
            at = self._read_first_layer(parent, at)
        if (layer := first_layers[parent]) >= 0:
            if layer < self._since:
                layer = self._since
            while layer <= self._layer:
                at += 1
                if self._text[at - 1] == "1":
                    first_layers[node] = layer
                    return at
                layer += 1
        self._excluded.add(node)
        return at

    def _read_zero_planes(self, node: int, at: int) -> int:
        zero_planes = self.zero_planes
        parent = self.shape.parents[node]
        if zero_planes[parent] < 0:
            at = self._read_zero_planes(parent, at)
        end = self._text.index("1", at)
        zero_planes[node] = zero_planes[parent] + end - at
        return end + 1

    def _entry_size(self, at: int) -> int:
        passes, growth, end = read_passes(self._text, at)
        return end - at + growth + passes.bit_length() - 1

    def _read_entry(self, leaf: int, width: int, at: int) -> int:
        passes, growth, at = read_passes(self._text, at)
        if (width := width + growth) > MAX_LENGTH_WIDTH:
            raise DamagedHeader
        self._widths[leaf] = width
        runs = [passes]
        if self._style & SEVERAL_RUNS:
            done = self._passes.get(leaf, 0)
            self._passes[leaf] = done + passes
            runs = split_into_runs(done, passes, self._style)
        for run in runs:
            end = at + width + run.bit_length() - 1
            self._pieces.append((leaf, run, int(self._text[at:end], 2)))
            at = end
        return at

    def _listed_body(self) -> Body:
        blocks, passes, sizes = zip(*self._pieces, strict=True) if self._pieces else ((), (), ())
        return Body(array("i", blocks), bytes(passes), array("q", accumulate(sizes, initial=0)))

    def _bulk_body(self, bulk: BulkEntries) -> Body:
        starts = np.frombuffer(self._starts, np.int64)
        widths = np.frombuffer(self._widths, np.uint8)
        blocks = np.flatnonzero(starts)
        passes, widths[blocks], sizes = bulk.read(
            starts[blocks], np.maximum(widths[blocks], MIN_LENGTH_WIDTH)
        )
        edges = np.concatenate([[0], sizes]).cumsum()
        return Body(blocks.astype(np.int32).data, passes.astype(np.uint8).data, edges.data)


class PrecinctHeaders:
    """`PrecinctHeaders` reads the headers of one precinct, layer by layer, and then finds its code-blocks."""

    def __init__(self, grids: list[Rectangle], style: int) -> None:
        """Take the rows and columns of code-blocks in each subband, and their style flags."""
        self._grids = grids
        self._shapes = tuple(grid.shape for grid in grids)
        self._style = style
        self._trees: _Trees | None = None
        self._bodies: list[tuple[int, Body]] = []
        self.block_count = sum(rows * columns for rows, columns in self._shapes)
        self.layers = 0
        self.kept_layers = 0

    @property
    def likely_size(self) -> int:
        """Return a number of bytes that few headers exceed."""
        entry = 3 if self.layers else 4
        return 64 + self.block_count * entry * (6 if self._style & SEVERAL_RUNS else 1)

    def read_next(self, first_bytes: Callable[[int], bytes]) -> tuple[int, Body]:
        """Return the size of the next header, with any markers around it, and what it lists.

        `first_bytes` gives up to so many bytes from the header's start.
        """
        wanted = self.likely_size
        while True:
            data = first_bytes(wanted)
            is_all = len(data) < wanted
            try:
                size, body, trees = self._parse(data)
                if size + 2 <= len(data) or (is_all and size <= len(data)):
                    break
            except (IndexError, ValueError):
                pass
            if is_all or wanted > 64 * self.likely_size:
                raise DamagedHeader
            wanted *= 4
        self._trees = trees
        self.layers += 1
        return size + 2 * data.startswith(b"\xff\x92", size), body

    def keep(self, body: Body, offset: int) -> None:
        """Remember a packet's body, which begins at this offset in the file."""
        self.kept_layers += 1
        if len(body.blocks):
            self._bodies.append((offset, body))

    def blocks(self, cells: Rectangle) -> dict[BlockPlace, Block]:
        """Return the code-blocks in these rows and columns that the kept bodies hold."""
        found: dict[BlockPlace, Block] = {}
        if self._trees is None:
            return found
        for band, row, origin, leaves in self._rows(cells):
            for offset, (blocks, passes, edges) in self._bodies:
                for at in range(bisect_left(blocks, leaves.start), bisect_left(blocks, leaves.stop)):
                    place = row, blocks[at] - origin, band
                    if place not in found:
                        found[place] = Block(self._trees.zero_planes[blocks[at]], [])
                    found[place].pieces.append((passes[at], offset + edges[at], edges[at + 1] - edges[at]))
        return found

    def _rows(self, cells: Rectangle) -> Iterator[tuple[int, int, int, range]]:
        """Yield each subband and row, the number that column 0 would have there, and the wanted numbers."""
        first = 0
        for band, (grid, (rows, columns)) in enumerate(zip(self._grids, self._shapes, strict=True)):
            top, left, bottom, right = cells.within(grid)
            for row in range(top, bottom):
                origin = first + (row - grid.top) * columns - grid.left
                yield band, row, origin, range(origin + left, origin + right)
            first += rows * columns

    def _parse(self, data: bytes) -> tuple[int, Body, _Trees | None]:
        start = 6 if data.startswith(b"\xff\x91") else 0
        if data[start] < 128:
            return start + 1, Body((), (), (0,)), self._trees
        bits = HeaderBits(data[start:])
        make_shape = _small_tree_shape if self.block_count <= _SMALL_PRECINCT else _tree_shape
        shape = self._trees.shape if self._trees else make_shape(self._shapes)
        trees = _Trees(shape, self._style, self.layers, bits.text, self._trees)
        size, body = trees.read()
        return start + bits.byte_count(size), body, trees
