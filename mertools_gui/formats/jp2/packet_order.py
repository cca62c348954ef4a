"""This module puts the packets of a tile in the order in which the file holds them (ISO 15444-1, B.12)."""

from math import prod
from typing import NamedTuple

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.base.progress import checkpoint
from mertools_gui.formats.jp2.rectangle import Rectangle
from mertools_gui.formats.jp2.tile_coding import TileCoding
from mertools_gui.model.values import Array

_MAX_PACKETS = 2**22


class Precinct(NamedTuple):
    """A `Precinct` identifies one precinct. Rows and columns count from the reference grid's origin."""

    component: int
    resolution: int
    row: int
    column: int


class PacketOrder:
    """A `PacketOrder` numbers a tile's `count` packets as they come in the file.

    A packet that no progression sends has the number `count`.
    """

    def __init__(self, tile: TileCoding) -> None:
        self._layers = tile.layers
        self._grids: dict[tuple[int, int], tuple[int, Rectangle]] = {}
        rows = []
        total = 0
        for number, component in enumerate(tile.components):
            for resolution, sizes in enumerate(component.coding.precincts):
                grid = component.precincts(resolution)
                height, width = (size + component.coding.levels - resolution for size in sizes)
                self._grids[number, resolution] = total, grid
                rows.append((number, resolution, total, grid.top, grid.left, grid.shape[1], height, width))
                total += prod(grid.shape)
        if total * tile.layers > _MAX_PACKETS:
            raise Refusal(f"a tile has more than the {_MAX_PACKETS:,} packets allowed")
        table = np.array(rows, np.int64).T
        counts = np.diff(table[2], append=total)
        components, resolutions, first, top, left, columns, heights, widths = np.repeat(table, counts, 1)
        row, column = np.divmod(np.arange(total) - first, columns)
        row += top
        column += left
        self._precincts = np.stack([components, resolutions, row, column], 1).astype(np.uint32)
        # The position orders meet a precinct at its corner on the reference grid, or at the tile's edge.
        position = [np.maximum(row << heights, tile.area.top), np.maximum(column << widths, tile.area.left)]
        self._sent = _sort(tile, components, resolutions, position)
        self.count = len(self._sent)
        self._numbers = np.full(total * tile.layers, self.count, np.int32)
        self._numbers[self._sent] = np.arange(self.count)

    def numbers(self, component: int, resolution: int, precincts: Rectangle) -> Array:
        """Return the (row, column, layer) numbers of the packets of some rows and columns of precincts."""
        first, grid = self._grids[component, resolution]
        numbers = self._numbers[first * self._layers : (first + prod(grid.shape)) * self._layers]
        return numbers.reshape(*grid.shape, self._layers)[precincts.slices(grid)]

    def precinct(self, number: int) -> Precinct:
        """Return the precinct to which a packet belongs."""
        return Precinct(*self._precincts[self._sent.item(number) // self._layers].tolist())


def _sort(tile: TileCoding, components: Array, resolutions: Array, position: list[Array]) -> Array:
    """Return `precinct * layers + layer` for each packet, in file order, given each precinct's keys."""
    layers_sent = np.zeros(len(components), np.int64)
    sent = []
    for order, resolution_range, component_range, layers in tile.progressions:
        checkpoint()
        is_chosen = (resolution_range.start <= resolutions) & (resolutions < resolution_range.stop)
        is_chosen &= (component_range.start <= components) & (components < component_range.stop)
        is_due = is_chosen[:, None] & (np.arange(min(layers, tile.layers)) >= layers_sent[:, None])
        precinct, layer = np.nonzero(is_due)
        layers_sent += is_due.sum(1)
        keys = {
            "L": [layer],
            "R": [resolutions[precinct]],
            "C": [components[precinct]],
            "P": [axis[precinct] for axis in position],
        }
        ranks = np.lexsort([key for letter in order for key in keys[letter]][::-1])
        sent.append((precinct * tile.layers + layer)[ranks].astype(np.int32))
    return np.concatenate(sent)
