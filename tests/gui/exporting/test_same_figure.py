"""The window and the command line give the same drawing for the same data."""

from dataclasses import fields, replace

import numpy as np
import pytest
from PIL import Image
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from mertools_gui.analysis.display.mapping import to_rgba
from mertools_gui.analysis.regions.region import REGION_COLOURS
from mertools_gui.cli.main import main
from mertools_gui.export.figures import colours, saving
from mertools_gui.export.figures.drawing import Bitmap, ClipGroup
from mertools_gui.export.figures.fonts import text_width
from mertools_gui.gui.exporting.qt_backend import QtBackend
from mertools_gui.gui.views.raster.colour_maps import colour_table
from mertools_gui.gui.widgets import theme


@pytest.fixture
def saved(monkeypatch):
    """The figures that were saved, in order."""
    figures, save = [], saving.save_figure

    def spy(figure, *arguments, **options):
        figures.append(figure)
        return save(figure, *arguments, **options)

    monkeypatch.setattr(saving, "save_figure", spy)
    return figures


def primitives_of(figure):
    """Without the marks on pictures, which the window paints itself."""
    pictures = tuple(replace(each, marks=(), scale_bar=None) for each in figure.figure_content.pictures)
    drawing = replace(figure, figure_content=figure.figure_content._replace(pictures=pictures)).lay_out(
        text_width
    )
    groups = (each.primitives if isinstance(each, ClipGroup) else [each] for each in drawing.primitives)
    return [each for group in groups for each in group]


def assert_same(ours, theirs):
    assert [type(each) for each in ours] == [type(each) for each in theirs]
    for one, other in zip(ours, theirs, strict=True):
        for field in fields(one):
            value, expected = getattr(one, field.name), getattr(other, field.name)
            if isinstance(one, Bitmap) and field.name == "pixels":
                np.testing.assert_allclose(to_rgba(value).astype(int), to_rgba(expected), atol=5)
            elif isinstance(value, np.ndarray | float | tuple):
                np.testing.assert_allclose(value, expected, atol=0.01)
            else:
                assert value == expected


def paper(dialog):
    dialog.size_name.setCurrentText("Paper, two columns")


@pytest.mark.parametrize(
    ("sample", "shape"),
    [("apxs", ""), ("raster", "Ctrl+Shift+E"), ("frame", "Ctrl+Shift+R"), ("map", "Ctrl+Shift+L")],
)
def test_the_window_and_the_command_draw_alike(user, samples, tmp_path, saved, sample, shape):
    view, options = user.drop(samples[sample]), []
    if sample == "raster":
        user.click(view.canvas, (0.6, 0.55))
    if shape:
        user.draw(shape, (0.45, 0.35), (0.55, 0.6))
        view.region_set().save(tmp_path / "regions.json")
        options = ["--regions", str(tmp_path / "regions.json")]
    else:
        user.document.switch("fit", True)
        user.wait()
        options = ["--step", "sum", "--step", "energy", "--step", "fit"]
    user.export("Figure as SVG", tmp_path / "window.svg", paper)
    assert main(["export", str(samples[sample]), str(tmp_path / "a.svg"), "--size", "paper", *options]) == 0
    window, command = saved
    # On the screen, the ranges also allow for the view's size and the cursor's spectra.
    plots = []
    for ours, theirs in zip(command.figure_content.plots, window.figure_content.plots, strict=True):
        assert ours.y_range == pytest.approx(theirs.y_range, abs=0.2 * np.ptp(theirs.y_range))
        assert ours.x_range == pytest.approx(theirs.x_range, abs=0.03 * np.ptp(theirs.x_range))
        plots.append(replace(ours, x_range=theirs.x_range, y_range=theirs.y_range))
    command = replace(command, figure_content=command.figure_content._replace(plots=tuple(plots)))
    assert plots
    assert_same(primitives_of(command), primitives_of(window))


def test_qt_and_pillow_paint_alike_and_qt_reads_our_svg(user, samples, tmp_path, saved):

    for name in ("a.svg", "a.png"):
        assert main(["export", str(samples["rdr"]), str(tmp_path / name), "--size", "paper"]) == 0
    saving.save_figure(saved[0], tmp_path / "qt.png", QtBackend())
    page = QImage(2126, 1181, QImage.Format.Format_RGB32)
    with QPainter(page) as painter:
        QSvgRenderer(str(tmp_path / "a.svg")).render(painter)
    page.save(str(tmp_path / "svg.png"))
    pillow, *others = (
        np.asarray(Image.open(tmp_path / name).convert("RGB").reduce(16), float)
        for name in ("a.png", "qt.png", "svg.png")
    )
    assert (255 - pillow).mean() > 15
    for other in others:
        assert np.abs(other - pillow).mean() < 5


def test_figures_have_the_colours_of_the_light_theme(qapp):
    light = theme.LIGHT
    assert (light.text, light.muted, light.series) == (colours.INK, colours.MUTED_INK, colours.SERIES_COLOURS)
    for colour in REGION_COLOURS:
        expected = colours.rgb_of(theme.legible(colour, light))
        assert colours.rgb_of(colours.legible_on_white(colour)) == pytest.approx(expected, abs=1)
    np.testing.assert_allclose(
        to_rgba(colours.viridis_table()[None]).astype(int), to_rgba(colour_table("Viridis")[None]), atol=5
    )
