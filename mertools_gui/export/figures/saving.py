"""This module saves a figure as a picture, SVG or PDF, with its provenance and under the overwrite guard."""

from pathlib import Path
from typing import Any

from mertools_gui.export.figures import fonts
from mertools_gui.export.figures.drawing import Drawing, TextStyle
from mertools_gui.export.figures.page import Figure
from mertools_gui.export.figures.pdf_backend import encode_pdf
from mertools_gui.export.figures.pillow_backend import paint_rgba
from mertools_gui.export.figures.svg_backend import encode_svg
from mertools_gui.export.formats import check_figure_suffix
from mertools_gui.export.outputs import guarded_outputs
from mertools_gui.export.picture_file import PICTURE_SUFFIXES, save_picture
from mertools_gui.export.request import ExportReport
from mertools_gui.model.values import Array


class FigureBackend:
    """A `FigureBackend` measures text and paints drawings without Qt.

    The window has a subclass that uses Qt.
    """

    def text_width(self, text: str, style: TextStyle) -> float:
        return fonts.text_width(text, style)

    def rgba(self, drawing: Drawing) -> Array:
        return paint_rgba(drawing)

    def svg(self, drawing: Drawing, record: str, figure: Figure) -> bytes:
        return encode_svg(drawing, record, figure.millimetres)

    def pdf(self, drawing: Drawing, record: str, figure: Figure) -> bytes:
        return encode_pdf(drawing, record, figure.title or figure.request.product.name)


def save_figure(
    figure: Figure, path: Path, backend: FigureBackend | None = None, **display: Any
) -> ExportReport:
    """Write a figure in the format of the path's ending. `display` is added to its record."""
    check_figure_suffix(path)
    backend = backend or FigureBackend()
    request = figure.request
    suffix = path.suffix.lower()
    drawing = figure.lay_out(backend.text_width)
    if suffix in PICTURE_SUFFIXES:
        save_picture(request, path, backend.rgba(drawing), dots_an_inch=figure.dots_an_inch, **display)
        return request.report
    encode = backend.svg if suffix == ".svg" else backend.pdf
    data = encode(drawing, request.provenance_text(display=display), figure)
    with guarded_outputs(request, path) as (scratch,):
        scratch.write_bytes(data)
    return request.report
