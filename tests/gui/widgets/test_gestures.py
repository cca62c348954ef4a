"""A wheel and a trackpad move pictures and plots by one rule. The events are simulated."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from mertools_gui.export.figures.plot import Curve
from mertools_gui.gui.panels.calibration.editors import editor_for
from mertools_gui.gui.views.plot.widget import PlotWidget
from mertools_gui.gui.views.raster.canvas import Canvas
from mertools_gui.gui.widgets.controls import choice_box, column
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from tests.support import macos

AT = QPoint(210, 90)


@pytest.fixture
def show(qtbot):
    """Show a widget away from its window's corner, where a position of the wrong origin would be seen."""
    windows = []

    def show(widget):
        window = QWidget()
        windows.append(window)
        qtbot.addWidget(window)
        window.setLayout(column(widget, margin=60))
        window.resize(640, 480)
        window.show()
        window.activateWindow()
        QTest.qWaitForWindowActive(window)
        window.grab()
        return widget

    return show


class Picture:
    def __init__(self, show):
        self.view = self.surface = show(Canvas())
        self.view.set_size(400, 500)

    def places(self):
        """Return where two points of the data lie on the screen."""
        return np.array([self.view.view.to_screen(*point).toTuple() for point in ((100, 100), (300, 200))])


class Plot:
    is_reversed = False

    def __init__(self, show):
        self.view = show(PlotWidget())
        self.view.set_axes("x", "y", self.is_reversed)
        self.view.set_curves([Curve("", np.arange(500.0), np.linspace(0, 400, 500))])
        self.view.grab()
        self.surface = self.view.surface.viewport()

    def places(self):
        return np.array([self.view.to_screen(*point).toTuple() for point in ((100, 100), (300, 200))])


class ReversedPlot(Plot):
    is_reversed = True


@pytest.fixture(params=[Picture, Plot, ReversedPlot])
def shown(request, show):
    return request.param(show)


def assert_zooms(shown, act, factor, at=AT):
    before = shown.places()
    act()
    about = np.array(at.toTuple())
    np.testing.assert_allclose(shown.places(), about + (before - about) * factor, atol=0.5)
    assert not shown.view.is_fitted


def test_two_fingers_carry_the_data_with_them(shown):
    before = shown.places()
    macos.two_fingers(shown.surface, 30, -50)
    np.testing.assert_allclose(shown.places(), before + np.array([30, -50]), atol=0.5)
    assert not shown.view.is_fitted


def test_resting_fingers_leave_the_view_fitted(shown):
    macos.two_fingers(shown.surface, 0, 0)
    assert shown.view.is_fitted


def test_a_pinch_zooms_about_the_pointer(shown):
    assert_zooms(shown, lambda: macos.pinch(shown.surface, 1.5, AT), 1.5)


def test_a_pinch_that_drifts_carries_the_data_with_it(shown):
    before = shown.places()
    macos.gesture(shown.surface, Qt.NativeGestureType.PanNativeGesture, delta=(8, -3))
    np.testing.assert_allclose(shown.places(), before + np.array([8, -3]), atol=0.5)


def test_a_wheel_zooms_though_it_has_pixels_and_is_put_down_to_a_touchpad(shown):
    assert_zooms(shown, lambda: macos.wheel(shown.surface, 2, AT), 1.25**2)
    assert_zooms(shown, lambda: macos.wheel(shown.surface, -1, AT), 1 / 1.25)


def test_two_fingers_zoom_with_command_held(shown):
    command = Qt.KeyboardModifier.ControlModifier
    assert_zooms(shown, lambda: macos.two_fingers(shown.surface, 0, 60, AT, command), 1.25)


def test_a_wheel_tilted_sideways_pans(shown):
    before = shown.places()
    macos.scroll(shown.surface, QPoint(), QPoint(-120, 0))
    np.testing.assert_allclose(shown.places(), before - np.array([60, 0]), atol=0.5)


def test_a_double_tap_zooms_in_and_then_fits(shown):
    def tap():
        macos.gesture(shown.surface, Qt.NativeGestureType.SmartZoomNativeGesture, at=AT)

    before = shown.places()
    assert_zooms(shown, tap, 2)
    tap()
    np.testing.assert_allclose(shown.places(), before, atol=0.5)


def test_the_readout_follows_the_data_that_come_under_the_pointer(show):
    canvas, read = Picture(show).view, []
    canvas.hovered.connect(lambda line, sample: read.append(QPointF(sample, line)))
    macos.two_fingers(canvas, 30, 20, AT)
    assert read[-1] == canvas.view.to_image(QPointF(AT)) != read[0]


def test_on_a_plots_axis_only_that_axis_zooms(show):
    plot = Plot(show)
    area = plot.view.area
    for at, factors in (
        (QPoint(int(area.left()) - 9, 90), (1, 1.25)),
        (QPoint(210, int(area.bottom()) + 9), (1.25, 1)),
    ):
        assert_zooms(plot, lambda at=at: macos.wheel(plot.surface, 1, at), np.array(factors), at)


def test_fingers_do_not_spin_a_list_of_choices(show):
    box = show(choice_box("Band", "abcdef", lambda: None))
    macos.two_fingers(box, 0, -40)
    assert box.currentIndex() == 0


def test_a_number_is_nudged_once_a_notch_and_never_by_fingers(show):
    editor = show(editor_for(Parameter("size", ParameterKind.INTEGER, "The size", default=5)))
    editor.show_value(5, None)
    (field,) = editor.fields
    field.setFocus()
    macos.two_fingers(field, 0, 200)
    assert field.text() == "5"
    for _ in range(16):
        macos.scroll(field, QPoint(), QPoint(0, 15))
    assert field.text() == "7"
    macos.wheel(field, -3)
    assert field.text() == "4"
