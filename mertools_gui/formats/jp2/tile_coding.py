"""This module works out how one tile is coded, from the main header and the tile's own (ISO 15444-1, A.6)."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from mertools_gui.base.errors import Refusal
from mertools_gui.formats.jp2 import codestream as markers
from mertools_gui.formats.jp2.codestream import PROGRESSIONS, Codestream, Coding, Segment, parse_cod
from mertools_gui.formats.jp2.rectangle import Rectangle

_UNQUANTISED = 0
_DERIVED = 1
_MAX_PROGRESSIONS = 256


class Subband(NamedTuple):
    """A `Subband` says whether a subband is high-pass in each direction, and how it is quantised."""

    high_down: int
    high_across: int
    planes: int  # bits of a coded magnitude
    step: float


class Progression(NamedTuple):
    """A `Progression` is a range of packets, and the order in which those not yet sent are sent."""

    order: str
    resolutions: range
    components: range
    layers: int


@dataclass(frozen=True)
class Component:
    """A `Component` is one band of a tile, with the parameters that apply to it there."""

    area: Rectangle
    coding: Coding
    bits: int
    signed: bool
    subbands: tuple[tuple[Subband, ...], ...]  # of each resolution, from the coarsest
    region_shift: int  # bit planes by which a region of interest is raised

    def extent(self, resolution: int) -> Rectangle:
        """Return the tile's area on the grid of a resolution."""
        return self.area.reduced(self.coding.levels - resolution)

    def precincts(self, resolution: int) -> Rectangle:
        """Return the rows and columns of precincts that a resolution has."""
        extent = self.extent(resolution)
        return Rectangle(0, 0, 0, 0) if extent.is_empty else extent.cells(*self.coding.precincts[resolution])

    def blocks(self, resolution: int, area: Rectangle) -> list[Rectangle]:
        """Return, for each subband, the rows and columns of the code-blocks in an area of a resolution."""
        halved = int(resolution > 0)
        height, width = self.coding.cell(resolution)
        top, left, bottom, right = area
        grids = []
        for down, across, _, _ in self.subbands[resolution]:
            part = Rectangle(top - down, left - across, bottom - down, right - across).reduced(halved)
            grids.append(
                Rectangle(0, 0, 0, 0) if part.is_empty else part.cells(height - halved, width - halved)
            )
        return grids


class TileCoding:
    """A `TileCoding` holds the parameters of one tile. Damaged ones are a Refusal."""

    def __init__(self, stream: Codestream, tile: int) -> None:
        self.stream = stream
        self.area = stream.tile_area(tile)
        self.parts = stream.parts.get(tile, [])
        self._own = [segment for part in self.parts for segment in part.segments]
        self._index_bytes = 1 if len(stream.components) < 257 else 2
        try:
            self.components = list(self._components())
            self.layers = self.components[0].coding.layers
            self.progressions = self._progressions()
        except (struct.error, IndexError):
            raise Refusal("its codestream's coding or quantisation parameters are damaged") from None

    def packed_headers(self) -> bytes | None:
        """Return the tile's packet headers if PPT or PPM segments hold them, or None if its packets do."""
        if not self.stream.has(markers.PPM):
            bodies = [body[1:] for body in _bodies(self._own, markers.PPT)]
            return b"".join(bodies) if bodies else None
        packed = b"".join(body[1:] for body in sorted(_bodies(self.stream.segments, markers.PPM)))
        own = {part.offset for part in self.parts}
        headers = []
        at = 0
        for offset in sorted(part.offset for parts in self.stream.parts.values() for part in parts):
            end = at + 4 + int.from_bytes(packed[at : at + 4])
            if offset in own:
                headers.append(packed[at + 4 : end])
            at = end
        return b"".join(headers)

    def _components(self) -> Iterator[Component]:
        cod = (_bodies(self._own, markers.COD) or _bodies(self.stream.segments, markers.COD))[-1]
        styles = self._by_component(markers.COC, markers.COD)
        quantisations = self._by_component(markers.QCC, markers.QCD)
        regions = self._by_component(markers.RGN)
        for number, (precision, _, _) in enumerate(self.stream.components):
            marker, style = styles[number]
            if marker == markers.COC:
                # A COC has only the flag for precincts, and what follows the component transform.
                style = bytes([cod[0] & ~1 | style[0] & 1]) + cod[1:5] + style[1:]
            coding = parse_cod(style)
            bits = (precision & 0x7F) + 1
            shift = regions[number][1][1] if number in regions else 0
            subbands = _subbands(quantisations[number][1], coding.levels, bits, shift)
            yield Component(self.area, coding, bits, precision > 127, subbands, shift)

    def _by_component(self, of_one: int, of_all: int | None = None) -> dict[int, tuple[int, bytes]]:
        """Return the marker and parameters that apply to each component.

        The tile's header overrides the main one, and within each a component's segment the general one.
        """
        found: dict[int, tuple[int, bytes]] = {}
        for segments in (self.stream.segments, self._own):
            if of_all and (bodies := _bodies(segments, of_all)):
                found = dict.fromkeys(range(len(self.stream.components)), (of_all, bodies[-1]))
            for body in _bodies(segments, of_one):
                found[int.from_bytes(body[: self._index_bytes])] = of_one, body[self._index_bytes :]
        return found

    def _progressions(self) -> list[Progression]:
        changes = b"".join(_bodies(self._own, markers.POC) or _bodies(self.stream.segments, markers.POC))
        if not changes:
            order = self.components[0].coding.progression
            return [Progression(order, range(33), range(len(self.components)), self.layers)]
        rows = list(struct.iter_unpack(">BBHBBB" if self._index_bytes == 1 else ">BHHBHB", changes))
        if len(rows) > _MAX_PROGRESSIONS:
            raise Refusal(f"a tile changes its progression more than the {_MAX_PROGRESSIONS} times allowed")
        return [
            Progression(PROGRESSIONS[order], range(coarsest, finest), range(first, last or 256), layers)
            for coarsest, first, layers, finest, last, order in rows
        ]


def _bodies(segments: list[Segment], marker: int) -> list[bytes]:
    return [segment.body for segment in segments if segment.marker == marker]


def _subbands(body: bytes, levels: int, bits: int, shift: int) -> tuple[tuple[Subband, ...], ...]:
    """Parse the parameters of a QCD or QCC segment into each resolution's subbands (E.1)."""
    guard_bits, style = divmod(body[0], 32)

    def subband(resolution: int, down: int, across: int) -> Subband:
        number = 3 * (resolution - 1) + 2 * down + across if resolution else 0
        if style == _UNQUANTISED:
            exponent, mantissa = body[1 + number] >> 3, 0
        elif style == _DERIVED:
            exponent, mantissa = divmod(struct.unpack_from(">H", body, 1)[0], 2048)
            exponent = max(0, exponent - max(0, resolution - 1))
        else:
            exponent, mantissa = divmod(struct.unpack_from(">H", body, 1 + 2 * number)[0], 2048)
        step = 2.0 ** (bits + down + across - exponent) * (1 + mantissa / 2048)
        return Subband(down, across, max(0, guard_bits + exponent - 1 + shift), step)

    details = [(subband(at, 0, 1), subband(at, 1, 0), subband(at, 1, 1)) for at in range(1, levels + 1)]
    return ((subband(0, 0, 0),), *details)
