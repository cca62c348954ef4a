"""An image with its stretch, or a plot, as a picture."""

from pathlib import Path

from mertools_gui.analysis.display import to_rgba
from mertools_gui.base.errors import Refusal
from mertools_gui.export.figures.fonts import text_width
from mertools_gui.export.figures.page import lay_out_plain_plot
from mertools_gui.export.figures.pillow_backend import paint_rgba
from mertools_gui.export.figures.subject_plots import plots_of
from mertools_gui.export.picture_file import save_picture
from mertools_gui.export.rendering import first_display, render_area
from mertools_gui.export.subject import Subject


def write_png(subject: Subject, path: Path) -> None:
    if subject.is_spectrum or subject.table is not None:
        drawing = lay_out_plain_plot(subject.product.name, plots_of(subject)[0], text_width)
        save_picture(subject, path, paint_rgba(drawing))
        return
    display = first_display(subject.image)
    try:
        rgba = to_rgba(render_area(subject.image, display, subject.area, subject.level))
    except Refusal as refusal:
        raise subject.refusal(str(refusal)) from None
    save_picture(subject, path, rgba, subject.geometry, bands=display.settings.bands, limits=display.limits)
