"""This module writes a drawing as a PDF of one page, with its fonts embedded and its provenance attached."""

import re
import zlib
from collections.abc import Iterator, Sequence

import numpy as np

from mertools_gui.analysis.display.mapping import to_rgba
from mertools_gui.export.figures.colours import rgb_of
from mertools_gui.export.figures.drawing import (
    DASH_PATTERN,
    Bitmap,
    ClipGroup,
    Drawing,
    FilledPolygon,
    PointMarkers,
    Polyline,
    Primitive,
    TextLine,
)
from mertools_gui.export.figures.fonts import EM, TrueTypeFont, figure_font
from mertools_gui.export.request import PROGRAM
from mertools_gui.model.values import Array

_POINTS_AN_INCH = 72


class _PdfFile:
    """A `_PdfFile` collects the numbered objects of a PDF file."""

    def __init__(self) -> None:
        self._objects: list[bytes] = []

    def reference(self, ahead: int = 0) -> str:
        """Refer to the last object, or to one that is yet to be added."""
        return f"{len(self._objects) + ahead} 0 R"

    def add(self, entries: str, stream: bytes | None = None) -> str:
        """Add a dictionary, with a stream if there is one, and return the reference to it."""
        if stream is None:
            self._objects.append(f"<< {entries} >>".encode())
        else:
            packed = zlib.compress(stream)
            head = f"<< {entries} /Filter /FlateDecode /Length {len(packed)} >>\nstream\n"
            self._objects.append(head.encode() + packed + b"\nendstream")
        return self.reference()

    def encode(self, trailer: str) -> bytes:
        data = bytearray(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")
        size = len(self._objects) + 1
        index = f"xref\n0 {size}\n0000000000 65535 f \n"
        for number, body in enumerate(self._objects, start=1):
            index += f"{len(data):010} 00000 n \n"
            data += b"%d 0 obj\n%b\nendobj\n" % (number, body)
        index += f"trailer\n<< /Size {size} {trailer} >>\nstartxref\n{len(data)}\n%%EOF\n"
        return bytes(data) + index.encode()


def encode_pdf(drawing: Drawing, record: str, title: str) -> bytes:
    """Return a PDF file, with `record` attached as provenance.json."""
    file = _PdfFile()
    painter = _PdfPainter(file, drawing.scale)
    width, height = (side / drawing.dots_an_inch * _POINTS_AN_INCH for side in drawing.dots)
    unit = drawing.scale / drawing.dots_an_inch * _POINTS_AN_INCH
    operators = [
        f"{_colour(drawing.background)} rg 0 0 {width:.3f} {height:.3f} re f",
        f"{unit:.6f} 0 0 {-unit:.6f} 0 {height:.3f} cm 1 j",
        *painter.operators(drawing.primitives),
    ]
    contents = file.add("", "\n".join(operators).encode())
    resources = painter.resources()
    page = file.add(
        f"/Type /Page /Parent {file.reference(2)} /MediaBox [0 0 {width:.3f} {height:.3f}] "
        f"/Contents {contents} /Resources << {resources} >>"
    )
    pages = file.add(f"/Type /Pages /Kids [{page}] /Count 1")
    attached = file.add("/Type /EmbeddedFile /Subtype /application#2Fjson", record.encode())
    attachment = file.add(f"/Type /Filespec /F (provenance.json) /EF << /F {attached} >>")
    names = f"/EmbeddedFiles << /Names [(provenance.json) {attachment}] >>"
    root = file.add(f"/Type /Catalog /Pages {pages} /Names << {names} >>")
    info = file.add(f"/Creator ({PROGRAM}) /Title <feff{title.encode('utf-16-be', 'replace').hex()}>")
    return file.encode(f"/Root {root} /Info {info}")


class _PdfPainter:
    """A `_PdfPainter` turns primitives into page operators, and gathers the resources that they use."""

    def __init__(self, file: _PdfFile, scale: float) -> None:
        self._file = file
        self._scale = scale
        self._images: list[str] = []
        self._percentages: set[int] = set()
        self._characters: dict[bool, set[str]] = {}  # by whether they are bold

    def operators(self, primitives: Sequence[Primitive]) -> Iterator[str]:
        for primitive in primitives:
            yield "q"
            match primitive:
                case Polyline():
                    if primitive.is_dashed:
                        yield "[{:g} {:g}] 0 d".format(*(primitive.width * part for part in DASH_PATTERN))
                    opacity = self._opacity(primitive.opacity)
                    yield f"{opacity} {_colour(primitive.colour)} RG {primitive.width:g} w"
                    yield _path(primitive.points) + (" s" if primitive.is_closed else " S")
                case FilledPolygon():
                    opacity = self._opacity(primitive.opacity)
                    yield f"{opacity} {_colour(primitive.colour)} rg {_path(primitive.points)} f"
                case PointMarkers():
                    # A line of next to no length, with round caps, is a disc.
                    discs = " ".join(
                        f"{x:.2f} {y:.2f} m {x + 0.01:.2f} {y:.2f} l" for x, y in primitive.points.tolist()
                    )
                    if discs:
                        for colour, edge in ((primitive.colour, 1), (primitive.fill, -1)):
                            yield f"1 J {_colour(colour)} RG {2 * primitive.radius + edge:g} w {discs} S"
                case TextLine():
                    yield self._text(primitive)
                case Bitmap():
                    yield self._bitmap(primitive)
                case ClipGroup():
                    yield "{:.2f} {:.2f} {:.2f} {:.2f} re W n".format(*primitive.area)
                    yield from self.operators(primitive.primitives)
                case _:
                    raise TypeError(f"only the window can paint {primitive}")
            yield "Q"

    def resources(self) -> str:
        """Embed the fonts, and return the entries of the page's resources."""
        images = " ".join(f"/I{number} {image}" for number, image in enumerate(self._images))
        states = " ".join(
            f"/A{percentage} << /CA {percentage / 100} /ca {percentage / 100} >>"
            for percentage in sorted(self._percentages)
        )
        fonts = " ".join(
            f"/F{is_bold:d} {_embed_font(self._file, figure_font(is_bold), sorted(characters))}"
            for is_bold, characters in self._characters.items()
        )
        return f"/XObject << {images} >> /ExtGState << {states} >> /Font << {fonts} >>"

    def _opacity(self, opacity: float) -> str:
        percentage = round(100 * opacity)
        self._percentages.add(percentage)
        return f"/A{percentage} gs"

    def _text(self, line: TextLine) -> str:
        size, is_bold = line.style
        font = figure_font(is_bold)
        text = font.printable(line.text)
        self._characters.setdefault(is_bold, set()).update(text)
        start = -line.anchor.value * font.measured.getlength(text) * size / EM
        matrix = "0 -1 -1 0" if line.is_rotated else "1 0 0 -1"
        glyphs = "".join(f"{font.glyphs.get(ord(character), 0):04x}" for character in text)
        return (
            f"{_colour(line.colour)} rg BT /F{is_bold:d} {size} Tf {matrix} {line.x:.2f} {line.y:.2f} Tm "
            f"{start:.2f} {-line.baseline:.2f} Td <{glyphs}> Tj ET"
        )

    def _bitmap(self, bitmap: Bitmap) -> str:
        rgba = to_rgba(bitmap.enlarged(self._scale))
        entries = f"/Subtype /Image /Width {rgba.shape[1]} /Height {rgba.shape[0]} /BitsPerComponent 8"
        if np.any(rgba[..., 3] < 255):
            mask = self._file.add(f"{entries} /ColorSpace /DeviceGray", rgba[..., 3].tobytes())
            entries += f" /SMask {mask}"
        self._images.append(self._file.add(f"{entries} /ColorSpace /DeviceRGB", rgba[..., :3].tobytes()))
        area = bitmap.area
        place = f"{area.width:.3f} 0 0 {-area.height:.3f} {area.left:.3f} {area.bottom:.3f} cm"
        return f"{place} /I{len(self._images) - 1} Do"


def _colour(colour: str) -> str:
    return " ".join(f"{part / 255:.3f}" for part in rgb_of(colour))


def _path(points: Array) -> str:
    return " ".join(f"{x:.2f} {y:.2f} {'l' if at else 'm'}" for at, (x, y) in enumerate(points.tolist()))


def _embed_font(file: _PdfFile, font: TrueTypeFont, characters: Sequence[str]) -> str:
    """Add a composite font that is addressed by glyph, with the map back to text for searching."""
    name = re.sub(r"[^A-Za-z0-9-]", "", "-".join(filter(None, font.measured.getname())))
    glyphs = {font.glyphs.get(ord(character), 0): character for character in characters}
    ascent, descent = font.measured.getmetrics()
    program = file.add(f"/Length1 {len(font.data)}", font.data)
    descriptor = file.add(
        f"/Type /FontDescriptor /FontName /{name} /Flags 4 /FontBBox [{-EM} {-descent} {2 * EM} {ascent}] "
        f"/ItalicAngle 0 /Ascent {ascent} /Descent {-descent} /CapHeight 700 /StemV 80 /FontFile2 {program}"
    )
    widths = " ".join(
        f"{glyph} [{font.measured.getlength(character):g}]" for glyph, character in glyphs.items()
    )
    descendant = file.add(
        f"/Type /Font /Subtype /CIDFontType2 /BaseFont /{name} /FontDescriptor {descriptor} /W [{widths}] "
        "/CIDToGIDMap /Identity /CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >>"
    )
    to_unicode = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        "1 begincodespacerange <0000> <ffff> endcodespacerange",
        *(
            f"1 beginbfchar <{glyph:04x}> <{ord(character):04x}> endbfchar"
            for glyph, character in glyphs.items()
        ),
        "endcmap CMapName currentdict /CMap defineresource pop end end",
    ]
    mapping = file.add("", "\n".join(to_unicode).encode())
    return file.add(
        f"/Type /Font /Subtype /Type0 /BaseFont /{name} /Encoding /Identity-H "
        f"/DescendantFonts [{descendant}] /ToUnicode {mapping}"
    )
