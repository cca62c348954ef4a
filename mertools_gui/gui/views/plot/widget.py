"""This module builds a line plot on pyqtgraph, with named axes, a legend and the theme's colours."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFontMetrics, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QWidget

from mertools_gui.export.figures.plot import MUTED, TEXT, Curve, PlotContent, fitted_ranges, heights_of
from mertools_gui.export.figures.ticks import reciprocal_ticks, side_ticks, tick_text
from mertools_gui.gui.views.plot.colours import colour_of
from mertools_gui.gui.views.plot.curve_layer import CurveLayer
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import column, plain_label
from mertools_gui.gui.widgets.gestures import navigate
from mertools_gui.model.values import Array

_MOST_IN_LEGEND = 14


class _Axis(pg.AxisItem):
    """This axis has as many round ticks as fit. `reciprocal` makes the top axis 10⁴ / the bottom one."""

    is_log = False
    reciprocal = False

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((low, high))
        most = max(4, int(size / (70 if self.orientation in ("top", "bottom") else 30)))
        if self.reciprocal:
            return [(1, reciprocal_ticks(low, high, size))]
        if self.orientation == "bottom":
            most = max(3, min(most, int(size / (self.widest_label(low, high) + 24))))
        return [(1, side_ticks(low, high, most, self.is_log))]

    def widest_label(self, low: float, high: float) -> int:
        """Return the width of the widest tick label, since a label with no room is not drawn at all."""
        texts = (tick_text(tick, self.is_log) for tick in side_ticks(low, high, 10, self.is_log))
        return max(map(QFontMetrics(self.font()).horizontalAdvance, texts), default=0)

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.reciprocal:
            return [f"{1e4 / value:.5g}" for value in values]
        return [tick_text(value, self.is_log) for value in values]


class _Surface(pg.GraphicsLayoutWidget):
    """This graphics view lets callbacks paint over the plot."""

    def __init__(self) -> None:
        super().__init__()
        self.decorations: list[Callable[[QPainter], None]] = []

    def paintEvent(self, event: QPaintEvent) -> None:
        # An axis gets a new width only by a posted event, and until then would leave out its wider numbers.
        self.ci.layout.activate()
        super().paintEvent(event)

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        for decorate in self.decorations:
            painter.save()
            decorate(painter)
            painter.restore()


class PlotWidget(QWidget):
    """A `PlotWidget` plots curves, and keeps them fitted until the user pans or zooms."""

    hovered = Signal(float)
    clicked = Signal(float)

    def __init__(self, name: str = "Plot") -> None:
        super().__init__()
        self.surface = _Surface()
        self.box = pg.ViewBox(enableMenu=False)
        self.box.disableAutoRange()
        self.legend: QLabel = plain_label(wraps=True)
        self.legend.setTextFormat(Qt.TextFormat.RichText)
        self.legend.setContentsMargins(10, 3, 4, 0)
        self.legend.hide()
        self.curves: list[Curve] = []
        self.is_log = False
        self.is_fitted = True
        self.least_range: tuple[float, float] | None = None  # up the side, so that it holds still
        self.headroom = 0  # pixels kept free above the curves, for labels
        self._axes = {
            side: _Axis(side, linkView=self.box, maxTickLength=4) for side in ("left", "bottom", "top")
        }
        self._titles = ("", "", "")
        self._layer = CurveLayer(self.box)
        layout = self.surface.ci
        layout.setContentsMargins(4, 4, 12, 2)
        layout.setSpacing(0)
        for item, place in (
            (self._axes["top"], (0, 1)),
            (self._axes["left"], (1, 0)),
            (self.box, (1, 1)),
            (self._axes["bottom"], (2, 1)),
        ):
            layout.addItem(item, *place)
        self.surface.decorations.append(self._paint_titles)
        for side in ("top", "bottom"):
            self._axes[side].setHeight(self.fontMetrics().height() + 4)
            self._axes[side].setStyle(hideOverlappingLabels=12)  # a label may reach into the margin
        self._axes["top"].reciprocal = True
        self._axes["top"].hide()
        self._fit_side()
        self.box.sigYRangeChanged.connect(self._fit_side)
        self.box.sigRangeChanged.connect(self._move_curves)
        self.box.sigResized.connect(self._move_curves)
        self.box.sigResized.connect(self._keep_headroom)
        self.box.sigRangeChangedManually.connect(self._unfit)
        self.surface.scene().sigMouseMoved.connect(self._hover)
        self.surface.scene().sigMouseClicked.connect(self._click)
        self.surface.setAccessibleName(name)
        self.surface.installEventFilter(self)
        self.surface.viewport().installEventFilter(self)
        self.setBackgroundRole(self.palette().ColorRole.Base)
        self.setAutoFillBackground(True)
        self.setLayout(column(self.legend, self.surface, grow=self.surface))
        self.setMinimumHeight(80)
        self._apply_theme()

    def set_axes(
        self, x_title: str, y_title: str, is_reversed: bool = False, is_log: bool = False, top_title: str = ""
    ) -> None:
        """Set the titles and scales. Other titles mean other values, so the plot is then fitted again."""
        if (x_title, y_title, top_title) != self._titles or is_log != self.is_log:
            self._titles = (x_title, y_title, top_title)
            self.is_log = is_log
            self.is_fitted = True
            self._axes["left"].is_log = is_log
            self._axes["left"].picture = None
            self._axes["top"].setVisible(bool(top_title))
            self.box.invertX(is_reversed)
            line = self.fontMetrics().height()
            self.surface.ci.setContentsMargins(
                line + 4, 6 + line * bool(top_title), 12, 2 + line * bool(x_title)
            )
            # The titles are no items of the scene, so nothing else would repaint them.
            self.surface.viewport().update()

    @property
    def titles(self) -> tuple[str, str]:
        """Return the titles of the bottom and left axes."""
        return self._titles[:2]

    def set_curves(self, curves: Sequence[Curve]) -> None:
        self.curves = list(curves)
        self._layer.show_curves(curves, self.is_log)
        named = [curve for curve in curves if curve.name][:_MOST_IN_LEGEND]
        keys = (
            f'<span style="color:{colour_of(curve.colour).name()}">■</span>&nbsp;'
            + escape(curve.name).replace(" ", "&nbsp;")
            for curve in named
        )
        self.legend.setText(" &nbsp; ".join(keys))
        self.legend.setVisible(bool(named))
        if self.is_fitted:
            self.fit()

    def heights(self, values: Array) -> Array:
        return heights_of(values, self.is_log)

    def figure_content(self, **changes: Any) -> PlotContent:
        (left, right), (bottom, top) = self.box.viewRange()
        across = (right, left) if self.box.xInverted() else (left, right)
        return replace(
            PlotContent(list(self.curves), self._titles, across, (bottom, top), self.is_log), **changes
        )

    def _keep_headroom(self) -> None:
        if self.is_fitted and self.headroom:
            self.fit()

    def _move_curves(self) -> None:
        self._layer.follow_box()

    def fit(self) -> None:
        self.is_fitted = True
        headroom = self.headroom / max(self.area.height() - self.headroom, 50)
        wanted = list(map(list, fitted_ranges(self.curves, self.is_log, self.least_range or (), headroom)))
        if wanted != self.box.viewRange():
            self.box.setRange(xRange=wanted[0], yRange=wanted[1], padding=0)
            self.box.updateMatrix()  # left until the painting, it would call for another

    def text_at(self, x: float, most: int = 4) -> str:
        """Return as text the values of the first few curves at their points nearest to x."""
        parts: list[str] = []
        for curve in [curve for curve in self.curves if np.isfinite(curve.x).any()][:most]:
            index = int(np.nanargmin(np.abs(curve.x - x)))
            spread = "" if curve.spread is None else f" ± {curve.spread[index]:.3g}"
            if not parts:
                parts.append(f"{self._titles[0]} {curve.x[index]:.7g}")
            parts.append(f"{curve.name or self._titles[1]}: {curve.y[index]:.6g}{spread}")
        return "     ".join(parts)

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        """Zoom about a screen point, along one axis alone if it lies on that axis. With none, zoom across."""
        self._unfit()
        if about is None:
            self.box.scaleBy(x=1 / factor)
            return
        area = self.area
        across = 1 if about.x() < area.left() else 1 / factor
        up = 1 / factor if area.top() <= about.y() <= area.bottom() else 1
        self.box.scaleBy((across, up), self.box.mapSceneToView(about))

    def pan(self, by: QPointF) -> None:
        """Move the curves by a distance on the screen."""
        self._unfit()
        self.box.translateBy(self.box.mapSceneToView(QPointF()) - self.box.mapSceneToView(by))

    @property
    def area(self) -> QRectF:
        """Return where the curves are drawn, in the coordinates that decorations paint in."""
        return self.box.sceneBoundingRect()

    def to_screen(self, x: float, height: float = 0.0) -> QPointF:
        return self.box.mapViewToScene(QPointF(x, height))

    def values_to_screen(self, x: Array, y: Array) -> tuple[Array, Array]:
        origin = self.to_screen(0, 0)
        unit = self.to_screen(1, 1) - origin
        return origin.x() + x * unit.x(), origin.y() + self.heights(y) * unit.y()

    def _fit_side(self) -> None:
        side = self._axes["left"]
        usual = self.fontMetrics().horizontalAdvance("-8.88e-8") + 6
        width = max(usual, side.widest_label(*self.box.viewRange()[1]) + 10)
        if width != side.fixedWidth:
            side.setWidth(width)
            self.surface.ci.layout.activate()  # older Qt would paint once more at the old width

    def _unfit(self) -> None:
        self.is_fitted = False

    def _hover(self, point: QPointF) -> None:
        if self.area.contains(point):
            self.hovered.emit(self.box.mapSceneToView(point).x())

    def _click(self, event: Any) -> None:
        if event.double():
            self.fit()
        elif event.button() == Qt.MouseButton.LeftButton and self.area.contains(event.scenePos()):
            self.clicked.emit(self.box.mapSceneToView(event.scenePos()).x())

    def eventFilter(self, watched: Any, event: QEvent) -> bool:
        if (pointer := navigate(self, self.surface, event)) is not None:
            self._hover(pointer)
            return True
        if (
            event.type() == QEvent.Type.KeyPress
            and isinstance(event, QKeyEvent)
            and event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right)
        ):
            low, high = self.box.viewRange()[0]
            is_rising = (event.key() == Qt.Key.Key_Right) != self.box.xInverted()
            step = (high - low) / 16 * (1 if is_rising else -1)
            self._unfit()
            self.box.translateBy(x=step)
            self.hovered.emit((low + high) / 2 + step)
            return True
        return False

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._apply_theme()
            self.set_curves(self.curves)

    def _apply_theme(self) -> None:
        self.surface.setBackground(theme.colours().base)
        for axis in self._axes.values():
            axis.setPen(colour_of(MUTED))
            axis.setTextPen(colour_of(TEXT))

    def _paint_titles(self, painter: QPainter) -> None:
        """Paint the titles. The axes do not, so that the titles are plain text and are elided when long."""
        area = self.area
        metrics = painter.fontMetrics()
        line = painter.fontMetrics().height()
        width, height = self.surface.width(), self.surface.height()
        painter.setPen(colour_of(TEXT))

        def write(text: str, middle: float, top: float, room: int) -> None:
            text = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, room - 4)
            size = metrics.horizontalAdvance(text)
            painter.drawText(
                QPointF(min(max(middle - size / 2, 2), room - size - 2), top + metrics.ascent()), text
            )

        bottom, side, top = self._titles
        write(bottom, area.center().x(), height - line - 2, width)
        write(top, area.center().x(), 1, width)
        painter.translate(0, height)
        painter.rotate(-90)
        write(side, height - area.center().y(), 3, height)
