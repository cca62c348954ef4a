"""This module wraps a precinct, or some of its code-blocks, as a tiny codestream with an empty low band."""

from dataclasses import replace

from mertools_gui.formats.jp2.codestream import (
    QCD,
    Codestream,
    Coding,
    Rectangle,
    write_codestream,
    write_segment,
)
from mertools_gui.formats.jp2.packet_headers import (
    MIN_LENGTH_WIDTH,
    PASS_COUNT_WIDTHS,
    Contribution,
)


def cell_exponents(coding: Coding, resolution: int) -> tuple[int, int]:
    """Return the height and width that one code-block of each subband covers, as powers of two."""
    height, width = (
        min(block + (resolution > 0), precinct)
        for block, precinct in zip(coding.block, coding.precincts[resolution], strict=True)
    )
    return height, width


class CodestreamWrapper:
    """A `CodestreamWrapper` makes decodable codestreams from packets of one component and resolution."""

    def __init__(self, stream: Codestream, component: int, resolution: int, bits: int) -> None:
        """Declare signed samples of `bits` bits.

        With enough, the decoder neither shifts nor clips the coefficients.
        """
        self._coding = stream.coding
        self._resolution = resolution
        self._precision = bytes([0x80 | bits - 1])
        quantisation = stream.quantisation(component)
        details = quantisation[3 * resolution - 1 : 3 * resolution + 2] if resolution else b""
        self._exponents = write_segment(QCD, quantisation[:2] + details)

    def whole(self, shape: tuple[int, int], packet: bytes) -> bytes:
        """Return a codestream of one whole precinct."""
        return self._wrap(shape, self._coding.flags, self._coding.precincts[self._resolution], packet)

    def cells(self, shape: tuple[int, int], cells: list[list[tuple[Contribution | None, bytes]]]) -> bytes:
        """Return a codestream in which each cell, in reading order, is a precinct of its own.

        A cell with no blocks decodes as zeros.
        """
        packets = b"".join(_header(cell) + b"".join(body for _, body in cell) for cell in cells)
        return self._wrap(shape, 0, cell_exponents(self._coding, self._resolution), packets)

    def _wrap(self, shape: tuple[int, int], flags: int, precinct: tuple[int, int], packets: bytes) -> bytes:
        coding = replace(
            self._coding,
            flags=flags,
            progression="LRCP",
            component_transform=False,
            levels=min(self._resolution, 1),
            precincts=((15, 15), precinct) if self._resolution else (precinct,),
        )
        return write_codestream(
            Rectangle(0, 0, *shape),
            self._precision,
            coding.segment() + self._exponents,
            coding.empty_packet + packets if self._resolution else packets,
        )


def _header(cell: list[tuple[Contribution | None, bytes]]) -> bytes:
    """Encode the packet header of one cell."""
    bits = "1" + "".join(_bits(block) if block else "0" for block, _ in cell) if cell else "0"
    header = bytearray()
    at = 0
    # The byte after FF carries only seven bits, and must be there.
    while at < len(bits) or header[-1:] == b"\xff":
        count = 7 if header[-1:] == b"\xff" else 8
        header.append(int(bits[at : at + count].ljust(count, "0"), 2))
        at += count
    return bytes(header)


def _bits(block: Contribution) -> str:
    """Return a code-block's header bits. With one block in a subband, its tag trees have one node each."""
    bits = "1" + "0" * block.zero_planes + "1"
    passes = block.passes - 1
    for width in PASS_COUNT_WIDTHS:
        most = (1 << width) - 1
        bits += f"{min(passes, most):0{width}b}"
        passes -= most
        if passes < 0:
            break
    bits += "1" * (block.width - MIN_LENGTH_WIDTH) + "0"
    return bits + "".join(f"{length:0{width}b}" for length, width in block.lengths)
