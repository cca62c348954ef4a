"""This module writes a plot as SVG."""

from pathlib import Path

from mertools_gui.export.figures.default_plots import default_plots
from mertools_gui.export.figures.fonts import text_width
from mertools_gui.export.figures.page import lay_out_plain_plot
from mertools_gui.export.figures.svg_backend import encode_svg
from mertools_gui.export.outputs import guarded_outputs
from mertools_gui.export.request import ExportRequest


def write_svg(request: ExportRequest, path: Path) -> None:
    """Write the default plot of a spectrum, a cube or a table as SVG."""
    drawing = lay_out_plain_plot(request.product.name, default_plots(request)[0], text_width)
    with guarded_outputs(request, path) as (scratch,):
        scratch.write_bytes(encode_svg(drawing, request.provenance_text()))
