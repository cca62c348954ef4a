"""This module wraps some precincts or code-blocks of one resolution as a tiny codestream.

That has an empty low band and declares the reversible wavelet, whatever the file's is. So a forward 5/3
transform of what it decodes to gives back exactly the integers that the code-blocks hold.
"""

from dataclasses import replace
from itertools import accumulate

from mertools_gui.formats.jp2.codestream import QCD, Coding, write_codestream, write_segment
from mertools_gui.formats.jp2.header_bits import MIN_LENGTH_WIDTH, PASS_CODES, SEVERAL_RUNS, split_into_runs
from mertools_gui.formats.jp2.packet_headers import Block, BlockPlace
from mertools_gui.formats.jp2.packets import Span
from mertools_gui.formats.jp2.rectangle import Rectangle
from mertools_gui.formats.jp2.tile_coding import Component

_ONE_GUARD_BIT = b"\x20"
_LARGEST_PRECINCT = 15


def fraction_bits(component: Component) -> int:
    """Return how many bits of the decoded integers lie below the point.

    A decoder puts a coefficient in the middle of its last coded step, and on the reversible path drops that
    half. Declaring one more bit plane than there is keeps it.
    """
    return int(not component.coding.reversible or component.region_shift > 0)


class CodestreamWrapper:
    """A `CodestreamWrapper` makes decodable codestreams from parts of one component and resolution."""

    def __init__(self, component: Component, resolution: int, bits: int) -> None:
        """Declare signed samples of `bits` bits.

        With enough, the decoder neither shifts nor clips the coefficients.
        """
        self._component = component
        self._resolution = resolution
        self._precision = bytes([0x80 | bits - 1])
        subbands = component.subbands[resolution]
        exponents = bytes(subband.planes + fraction_bits(component) << 3 for subband in subbands)
        low_band = exponents[:1] if resolution else b""
        quantisation = write_segment(QCD, _ONE_GUARD_BIT + low_band + exponents)

        def header(coding: Coding, precinct: tuple[int, int]) -> tuple[bytes, bytes]:
            wrapped = replace(
                coding,
                progression="RLCP",
                component_transform=False,
                reversible=True,
                levels=min(resolution, 1),
                precincts=((_LARGEST_PRECINCT,) * 2, precinct) if resolution else (precinct,),
            )
            return wrapped.segment() + quantisation, coding.empty_packet * coding.layers * wrapped.levels

        coding = component.coding
        self._for_packets = header(coding, coding.precincts[resolution])
        self._for_blocks = header(replace(coding, flags=0, layers=1), coding.cell(resolution))

    def packets(self, area: Rectangle, packets: bytes) -> bytes:
        """Return a codestream of an area of whole precincts, given their packets layer by layer."""
        return self._wrap(area, *self._for_packets, packets)

    def blocks(self, area: Rectangle, blocks: dict[BlockPlace, Block], data: dict[Span, bytes]) -> bytes:
        """Return a codestream of one layer, in which each cell of an area is a precinct of its own.

        A code-block that is not given decodes as zeros.
        """
        coding = self._component.coding
        grids = list(enumerate(self._component.blocks(self._resolution, area)))
        packets = []
        for row, column in area.cells(*coding.cell(self._resolution)).places():
            cell = [blocks.get((row, column, band)) for band, grid in grids if grid.holds(row, column)]
            entries = [_entry(block, coding.block_style) if block else "0" for block in cell]
            packets.append(_stuffed("1" + "".join(entries)))
            packets += [data[piece[1:]] for block in cell if block for piece in block.pieces]
        return self._wrap(area, *self._for_blocks, b"".join(packets))

    def _wrap(self, area: Rectangle, header: bytes, low_band: bytes, packets: bytes) -> bytes:
        # A shift by whole precincts of the largest size changes no code-block.
        top, left = (edge % (1 << _LARGEST_PRECINCT) for edge in area[:2])
        near = Rectangle(top, left, top + area.shape[0], left + area.shape[1])
        return write_codestream(near, self._precision, header, low_band + packets)


def _stuffed(bits: str) -> bytes:
    """Return a header's bytes. The one after FF carries only seven bits, and must be there."""
    header = bytearray()
    at = 0
    while at < len(bits) or header[-1] == 255:
        count = 7 if header and header[-1] == 255 else 8
        header.append(int(bits[at : at + count].ljust(count, "0"), 2))
        at += count
    return bytes(header)


def _entry(block: Block, style: int) -> str:
    """Return a code-block's header bits. With one block in a subband, its tag trees have one node each."""
    counts, _, sizes = zip(*block.pieces, strict=True)
    passes = sum(counts)
    if style & SEVERAL_RUNS:
        # A run may have come in several layers, but no piece is in two runs.
        bytes_after = dict(zip(accumulate(counts), accumulate(sizes), strict=True))
        runs = split_into_runs(0, passes, style)
        edges = [0, *(bytes_after[end] for end in accumulate(runs))]
        lengths = [(edges[at + 1] - edges[at], run.bit_length() - 1) for at, run in enumerate(runs)]
    else:
        lengths = [(sum(sizes), passes.bit_length() - 1)]
    width = max(MIN_LENGTH_WIDTH, *[size.bit_length() - more for size, more in lengths])
    fields = "".join([f"{size:0{width + more}b}" for size, more in lengths])
    return f"1{'0' * block.zero_planes}1{PASS_CODES[passes]}{'1' * (width - MIN_LENGTH_WIDTH)}0{fields}"
