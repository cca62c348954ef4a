"""A plot as SVG."""

from pathlib import Path

from mertools_gui.export.figures.fonts import text_width
from mertools_gui.export.figures.page import lay_out_plain_plot
from mertools_gui.export.figures.subject_plots import plots_of
from mertools_gui.export.figures.svg_backend import encode_svg
from mertools_gui.export.outputs import outputs
from mertools_gui.export.subject import Subject


def write_svg(subject: Subject, path: Path) -> None:
    drawing = lay_out_plain_plot(subject.product.name, plots_of(subject)[0], text_width)
    with outputs(subject, path) as (scratch,):
        scratch.write_bytes(encode_svg(drawing, subject.provenance_text()))
