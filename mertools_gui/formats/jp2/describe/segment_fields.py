"""This module puts the marker segments that glymur has parsed into words.

A field's bytes are counted from its segment's marker, as laid out in annex A of ISO/IEC 15444-1.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from mertools_gui.base.formatting import format_bytes, format_count
from mertools_gui.formats.jp2.codestream import PROGRESSIONS
from mertools_gui.model.header import HeaderField

Fields = Iterator[HeaderField]
# glymur has the drafts' names for these two, and none for the third.
_STANDARD_NAMES = {"CME": "COM", "POD": "POC", "0xff57": "PLM"}
_MEANINGS = {
    "SOC": "Start of the codestream",
    "SIZ": "Sizes of the image and its tiles",
    "CAP": "Extensions that a decoder needs",
    "COD": "How the bands are coded",
    "COC": "How one band is coded",
    "QCD": "How the bands are quantised",
    "QCC": "How one band is quantised",
    "RGN": "A region coded ahead of the rest",
    "POC": "Changes of progression order",
    "TLM": "Lengths of the tile-parts",
    "PLM": "Lengths of all the packets",
    "PLT": "Lengths of this part's packets",
    "PPM": "Headers of all the packets",
    "PPT": "Headers of this part's packets",
    "CRG": "Offsets between the bands",
    "COM": "A comment",
    "SOT": "Start of a tile-part",
    "SOD": "Start of the packets",
    "EOC": "End of the codestream",
}
_PROFILES = {
    0: "None: all of Part 1 may be used",
    1: "Profile 0",
    2: "Profile 1",
    3: "Cinema 2K",
    4: "Cinema 4K",
}
_ORDER_WORDS = {"L": "layer", "R": "resolution", "C": "component", "P": "position"}
_CODING_BITS = ("Precinct sizes given", "Marker before each packet (SOP)", "Marker after its header (EPH)")
_BLOCK_BITS = (
    "Arithmetic coder bypassed",
    "Contexts reset each pass",
    "Each pass terminated",
    "Vertically causal contexts",
    "Predictable termination",
    "Segmentation symbols",
    "High-throughput coding",
)
_WAVELETS = {0: "Irreversible 9/7 (lossy)", 1: "Reversible 5/3"}
_QUANTISATIONS = {
    0: "None: every step is 1",
    1: "Scalar, all derived from one step",
    2: "Scalar, a step each",
}
_MOST_LISTED = 16
_MOST_SUBBANDS = 97  # of 32 decompositions


def segment_heading(segment: Any) -> HeaderField:
    """Return the field that stands for a whole segment."""
    name = _STANDARD_NAMES.get(segment.marker_id, segment.marker_id)
    size = segment.length + 2
    value = f"tile {segment.isot}, part {segment.tpsot}" if name == "SOT" else format_bytes(size)
    return HeaderField(name, segment.offset, size, value, _MEANINGS.get(name, "Not a known marker"))


def segment_fields(segment: Any) -> Fields:
    """Yield the fields of a segment, at their offsets in the file. A COD or COC has its bytes as `data`."""
    describe = _DESCRIBERS.get(segment.marker_id)
    for field in describe(segment) if describe else ():
        yield replace(field, start=segment.offset + field.start)


def _field(name: str, start: int, size: int, value: object, meaning: str = "", depth: int = 0) -> HeaderField:
    return HeaderField(name, start, size, str(value), meaning, depth)


def _rest(segment: Any, start: int) -> int:
    return segment.length + 2 - start


def _listed(values: Iterable[object]) -> str:
    items = list(map(str, values))
    return ", ".join(items[:_MOST_LISTED]) + ", …" * (len(items) > _MOST_LISTED)


def _profile(code: int) -> str:
    if code & 0x8000:
        return "With extensions from Part 2"
    return "High-throughput (Part 15)" if code & 0x4000 else _PROFILES.get(code, "Another profile")


def _size(siz: Any) -> Fields:
    tiles = -((siz.xtosiz - siz.xsiz) // siz.xtsiz) * -((siz.ytosiz - siz.ysiz) // siz.ytsiz)
    yield _field("Profile", 4, 2, siz.rsiz, _profile(siz.rsiz))
    yield _field("Size", 6, 8, f"{siz.ysiz} × {siz.xsiz}", "Lines × samples of the reference grid")
    yield _field("Origin", 14, 8, f"{siz.yosiz}, {siz.xosiz}", "Where the image begins on that grid")
    yield _field("Tile size", 22, 8, f"{siz.ytsiz} × {siz.xtsiz}", format_count(tiles, "tile"))
    yield _field("Tile origin", 30, 8, f"{siz.ytosiz}, {siz.xtosiz}")
    yield _field("Bands", 38, 2, len(siz.bitdepth))
    for band, bits in enumerate(siz.bitdepth[:_MOST_LISTED]):
        steps = siz.yrsiz[band], siz.xrsiz[band]
        effect = "Every pixel is kept" if steps == (1, 1) else "Lines × samples to each value"
        yield _field(
            f"Band {band + 1} bits", 40 + 3 * band, 1, bits, "Signed" if siz.signed[band] else "Unsigned"
        )
        yield _field(f"Band {band + 1} subsampling", 41 + 3 * band, 2, "{} × {}".format(*steps), effect)


def _bits(name: str, start: int, value: int, titles: tuple[str, ...]) -> Fields:
    """Yield a byte of switches, and below it each switch."""
    switched_on = [title for bit, title in enumerate(titles) if value >> bit & 1]
    yield HeaderField(name, start, 1, f"0x{value:02X}", "; ".join(switched_on) or "All off", is_folded=True)
    for bit, title in enumerate(titles):
        yield _field(title, start, 1, value >> bit & 1, "On" if value >> bit & 1 else "Off", depth=1)


def _progression(start: int, code: int) -> HeaderField:
    if code >= len(PROGRESSIONS):
        return _field("Progression", start, 1, code, "Not defined")
    order = PROGRESSIONS[code]
    return _field("Progression", start, 1, order, "By " + ", ".join(_ORDER_WORDS[letter] for letter in order))


def _coding(cod: Any) -> Fields:
    yield from _bits("Coding style", 4, cod.scod, _CODING_BITS)
    yield _progression(5, cod.prog_order)
    yield _field("Quality layers", 6, 2, cod.layers)
    yield _field("Component transform", 8, 1, cod.mct, "Used" if cod.mct else "Not used")
    yield from _band_coding(cod, 9, cod.num_res, cod.code_block_size, cod.cstyle, cod.xform)


def _coding_of_band(coc: Any) -> Fields:
    start = coc.length + 2 - len(coc.spcoc)
    levels, width, height, style, wavelet = map(int, coc.spcoc[:5])
    yield _field("Band", 4, start - 5, coc.ccoc + 1)
    yield from _bits("Coding style", start - 1, coc.scoc, _CODING_BITS[:1])
    yield from _band_coding(coc, start, levels, (4 << height, 4 << width), style, wavelet)


def _band_coding(segment: Any, start: int, levels: int, block: Any, style: int, wavelet: int) -> Fields:
    yield _field("Decompositions", start, 1, levels, format_count(levels + 1, "resolution"))
    yield _field("Code-blocks", start + 1, 2, f"{int(block[0])} × {int(block[1])}", "Lines × samples")
    yield from _bits("Code-block style", start + 3, style, _BLOCK_BITS)
    yield _field("Wavelet", start + 4, 1, wavelet, _WAVELETS.get(wavelet, "Not one of Part 1"))
    if size := _rest(segment, start + 5):
        # From the bytes, since under numpy 2 glymur gives 0 for a side of 256 or more.
        sizes = [f"{1 << (byte >> 4)} × {1 << (byte & 15)}" for byte in segment.data[start + 5 :]]
        if len(set(sizes)) == 1:
            yield _field("Precincts", start + 5, size, sizes[0], "At every resolution")
        else:
            yield _field("Precincts", start + 5, size, _listed(sizes), "From the coarsest resolution")


def _quantisation(segment: Any, start: int, style: int) -> Fields:
    width = 2 if style else 1
    steps = list(zip(segment.exponent, segment.mantissa, strict=True))[:_MOST_SUBBANDS]
    yield _field("Quantisation", start, 1, style, _QUANTISATIONS.get(style, "Not defined"))
    yield _field("Guard bits", start, 1, segment.guard_bits, "Room against overflow")
    about = "As shares of each sub-band's range" if style else "Only exponents, which set the bits coded"
    count = format_count(len(steps), "sub-band")
    yield HeaderField("Step sizes", start + 1, _rest(segment, start + 1), count, about, is_folded=True)
    for index, (exponent, mantissa) in enumerate(steps):
        level = (len(steps) - 1) // 3 - (index - 1) // 3
        name = f"{('HH', 'HL', 'LH')[index % 3]} {level}" if index else "LL"
        step = f"{(1 + mantissa / 2048) / 2**exponent:.6g}" if style else 1
        parts = f"Exponent {exponent}" + f", mantissa {mantissa}" * bool(style)
        yield _field(name, start + 1 + width * index, width, step, parts, depth=1)


def _quantisation_of_band(qcc: Any) -> Fields:
    start = qcc.length + 1 - len(qcc.spqcc)
    yield _field("Band", 4, start - 4, qcc.cqcc + 1)
    yield from _quantisation(qcc, start, qcc.sqcc & 31)


def _tile_part(sot: Any) -> Fields:
    yield _field("Tile", 4, 2, sot.isot, "Counted from 0")
    yield _field("Length", 6, 4, sot.psot, "Bytes, with this header" if sot.psot else "It runs to the end")
    yield _field("Part", 10, 1, sot.tpsot, "Counted from 0")
    yield _field("Parts", 11, 1, sot.tnsot, "In this tile" if sot.tnsot else "Not stated")


def _comment(com: Any) -> Fields:
    text = com.ccme[:300].decode("latin-1") if com.rcme == 1 else com.ccme[:32].hex(" ")
    yield _field("Text" if com.rcme == 1 else "Data", 6, _rest(com, 6), text)


def _order_changes(poc: Any) -> Fields:
    for index, code in enumerate(poc.ppod[:_MOST_LISTED]):
        yield _progression(3 + (poc.length - 2) // len(poc.ppod) * (index + 1), code)


def _region(rgn: Any) -> Fields:
    yield _field("Band", 4, rgn.length - 4, rgn.crgn + 1)
    yield _field("Shift", rgn.length + 1, 1, rgn.sprgn, "Bit-planes by which the region is raised")


_DESCRIBERS: dict[str, Callable[[Any], Iterable[HeaderField]]] = {
    "SIZ": _size,
    "COD": _coding,
    "COC": _coding_of_band,
    "QCD": lambda qcd: _quantisation(qcd, 4, qcd.sqcd & 31),
    "QCC": _quantisation_of_band,
    "SOT": _tile_part,
    "CME": _comment,
    "POD": _order_changes,
    "RGN": _region,
    "TLM": lambda tlm: [_field("Lengths", 6, _rest(tlm, 6), _listed(tlm.ptlm), "Bytes of each tile-part")],
    # Only their number is shown, since glymur's lengths wrap at 256 under numpy 2.
    "PLT": lambda plt: [_field("Packets", 5, _rest(plt, 5), len(plt.iplt), "Whose lengths it lists")],
    "CRG": lambda crg: [_field("Offsets", 4, _rest(crg, 4), _listed(zip(crg.ycrg, crg.xcrg, strict=True)))],
}
