"""This module writes an image with its stretch, or a plot, as a picture."""

from pathlib import Path

from mertools_gui.analysis.display.mapping import to_rgba
from mertools_gui.base.errors import Refusal
from mertools_gui.export.figures.default_plots import default_plots
from mertools_gui.export.figures.fonts import text_width
from mertools_gui.export.figures.page import lay_out_plain_plot
from mertools_gui.export.figures.pillow_backend import paint_rgba
from mertools_gui.export.picture_file import save_picture
from mertools_gui.export.rendering import first_display, render_area
from mertools_gui.export.request import ExportRequest


def write_png(request: ExportRequest, path: Path) -> None:
    """Write an image or a cube as a picture, or a spectrum or a table as a plot, in PNG or JPEG."""
    if request.is_spectrum or request.table is not None:
        drawing = lay_out_plain_plot(request.product.name, default_plots(request)[0], text_width)
        save_picture(request, path, paint_rgba(drawing))
        return
    display = first_display(request.image)
    try:
        rgba = to_rgba(render_area(request.image, display, request.area, request.level))
    except Refusal as refusal:
        raise request.refusal(str(refusal)) from None
    save_picture(request, path, rgba, request.geometry, bands=display.settings.bands, limits=display.limits)
