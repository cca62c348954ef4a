"""This module paints the names of peaks on the screen."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from mertools_gui.export.figures.drawing import Rect
from mertools_gui.export.figures.peak_labels import place_labels
from mertools_gui.export.figures.plot import MUTED, TEXT
from mertools_gui.gui.views.plot.colours import colour_of
from mertools_gui.gui.views.plot.widget import PlotWidget
from mertools_gui.model.steps.spectrum_result import NamedPeak


def paint_labels(painter: QPainter, chart: PlotWidget, marks: Sequence[NamedPeak]) -> None:
    """Name the peaks for which a plot has room."""
    metrics = QFontMetricsF(chart.font())
    area = Rect(chart.area.left(), chart.area.top(), chart.area.width(), chart.area.height())
    for label in place_labels(
        area, chart.values_to_screen, chart.curves, marks, metrics.horizontalAdvance, metrics.height()
    ):
        painter.setPen(colour_of(MUTED))
        painter.drawLine(QLineF(*label.stem))
        painter.setPen(colour_of(TEXT))
        painter.drawText(QRectF(*label.box), Qt.AlignmentFlag.AlignCenter, label.mark.label)
