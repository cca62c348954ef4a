"""This module draws the histogram under a picture, with limits to drag and the colour scale between them."""

from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QWidget

from mertools_gui.analysis.display.histogram import Distribution
from mertools_gui.analysis.display.mapping import DisplayMapping
from mertools_gui.analysis.display.stretch import Stretch
from mertools_gui.base.formatting import round_ticks
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import elide, plain_tooltip

_HELP = (
    "Drag a limit, or between the two to move both.\nIn the picture, special values stand apart: "
    "slate for missing, blue for too low, red for too high or saturated. "
    "A pixel that lacks one of its colours is a bluish grey."
)
_BAND_COLOURS = ("#e5484d", "#30a46c", "#3e8bff")
_MARGIN = 12
_SCALE_HEIGHT = 7
_GRIP = 8


class Histogram(QWidget):
    """This widget shows the distribution of a picture's values, and lets the user drag its limits."""

    dragged = Signal(float, float)

    def __init__(self) -> None:
        super().__init__()
        self._pixmap = QPixmap()
        self._pixmap_key: object = None
        self.title = ""
        self.band = 0  # whose limits are shown
        self._display: DisplayMapping | None = None
        self._distribution: Distribution | None = None
        self._held: list[int] = []
        self._grab = (0.0, 0.0, 0.0)
        self.setMouseTracking(True)
        self.setAccessibleName("Histogram")
        self.setToolTip(plain_tooltip(_HELP))
        self.setFixedHeight(2 * self.fontMetrics().height() + 48)

    @property
    def text(self) -> str:
        return self._distribution.text if self._distribution else ""

    def show_display(self, display: DisplayMapping | None, distribution: Distribution | None = None) -> None:
        self._display = display
        self._distribution = distribution or self._distribution
        self.update()

    def x_of(self, value: Any) -> Any:
        """Return the x position in the widget of a value or an array of values."""
        low, high = self._distribution.span if self._distribution else (0.0, 1.0)
        return _MARGIN + np.clip((value - low) / (high - low), 0, 1) * (self.width() - 2 * _MARGIN)

    def _value_at(self, x: Any) -> Any:
        low, high = self._distribution.span if self._distribution else (0.0, 1.0)
        return low + (x - _MARGIN) / (self.width() - 2 * _MARGIN) * (high - low)

    def _limits(self) -> tuple[float, float]:
        if not self._display:
            return 0.0, 1.0
        return self._display.limits[min(self.band, len(self._display.limits) - 1)]

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint from a cached pixmap, since Qt repaints this whenever the widgets beside it change."""
        cache_key = (
            self._display,
            self._distribution,
            self.title,
            self.band,
            self.size(),
            self.hasFocus(),
            theme.colours(),
        )
        if cache_key != self._pixmap_key:
            self._pixmap_key = cache_key
            self._pixmap = QPixmap(self.size() * self.devicePixelRatioF())
            self._pixmap.setDevicePixelRatio(self.devicePixelRatioF())
            self._draw()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._pixmap)

    def update(self) -> None:  # type: ignore[override]
        self._pixmap_key = None
        super().update()

    def _draw(self) -> None:
        with QPainter(self._pixmap) as painter:
            painter.setFont(self.font())
            painter.fillRect(self.rect(), self.palette().base())
            if self._display and self._distribution:
                line = self.fontMetrics().height()
                plot = QRectF(
                    _MARGIN,
                    line + 3,
                    self.width() - 2 * _MARGIN,
                    self.height() - 2 * line - _SCALE_HEIGHT - 4,
                )
                self._paint_curves(painter, plot, self._distribution)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                self._paint_limits(painter, plot, self._display)
                self._paint_text(painter, plot, self._distribution)

    def _paint_curves(self, painter: QPainter, plot: QRectF, distribution: Distribution) -> None:
        # Square roots keep a spike, such as a black border, from flattening the rest.
        tallest = max(float(np.sqrt(counts.max())) for _, counts in distribution.curves) or 1.0
        painter.setPen(Qt.PenStyle.NoPen)
        for band, (edges, counts) in enumerate(distribution.curves):
            colour = QColor(_BAND_COLOURS[band] if len(distribution.curves) == 3 else theme.colours().muted)
            colour.setAlpha(130)
            heights = np.rint(np.sqrt(counts) / tallest * plot.height())
            lefts = np.rint(self.x_of(edges))
            bars = np.column_stack([lefts[:-1], plot.bottom() - heights, np.diff(lefts), heights])
            painter.setBrush(colour)
            # Several times quicker than one polygon.
            painter.drawRects(
                [QRect(*bar) for bar in bars[(bars[:, 2:] > 0).all(axis=1)].astype(int).tolist()]
            )

    def _paint_limits(self, painter: QPainter, plot: QRectF, display: DisplayMapping) -> None:
        band = min(self.band, len(display.limits) - 1)
        values = self._value_at(np.linspace(plot.left(), plot.right(), 256))
        levels = Stretch(*self._limits(), display.settings.curve, display.statistics[band]).apply(values)
        if len(display.limits) == 1:
            scale = display.colours[levels]
        else:
            scale = levels * np.uint32(0x010101) | 0xFF000000
        painter.drawImage(
            QRectF(plot.left(), plot.bottom(), plot.width(), _SCALE_HEIGHT),
            QImage(scale.data, 256, 1, QImage.Format.Format_RGB32),
        )
        accent = self.palette().highlight().color()
        painter.setBrush(accent)
        for limit in self._limits():
            x = self.x_of(limit)
            painter.setPen(QPen(accent, 1.5))
            painter.drawLine(QPointF(x, plot.top()), QPointF(x, plot.bottom() + _SCALE_HEIGHT))
            painter.drawRoundedRect(QRectF(x - 2.5, plot.center().y() - 7, 5, 14), 2, 2)

    def _paint_text(self, painter: QPainter, plot: QRectF, distribution: Distribution) -> None:
        metrics = self.fontMetrics()
        title = metrics.elidedText(self.title, Qt.TextElideMode.ElideMiddle, int(plot.width()))
        top = QRectF(plot.left(), 1, plot.width(), metrics.height())
        painter.setPen(self.palette().text().color())
        painter.drawText(top, Qt.AlignmentFlag.AlignLeft, title)
        painter.setPen(QColor(theme.colours().muted))
        room = int(plot.width()) - metrics.horizontalAdvance(title) - 16
        painter.drawText(
            top,
            Qt.AlignmentFlag.AlignRight,
            elide(distribution.text, metrics, room) if room > 90 else "",
        )
        for tick in round_ticks(*distribution.span, max(3, self.width() // 110)):
            text = f"{tick:.6g}"
            width = metrics.horizontalAdvance(text)
            x = min(max(self.x_of(tick) - width / 2, 0), self.width() - width)
            painter.drawText(QPointF(x, self.height() - metrics.descent() - 1), text)

    def _limits_near(self, x: float) -> list[int]:
        """Return the limits that a press at x would drag: 0 is the low one and 1 the high one."""
        low, high = (self.x_of(limit) for limit in self._limits())
        if low + _GRIP < x < high - _GRIP:
            return [0, 1]
        return [0] if abs(x - low) < abs(x - high) or x < low else [1]

    def mousePressEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        self._held = self._limits_near(x) if self._display else []
        self._grab = (self._value_at(x), *self._limits())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if not self._held:
            moves_both = len(self._limits_near(x)) == 2
            self.setCursor(Qt.CursorShape.OpenHandCursor if moves_both else Qt.CursorShape.SizeHorCursor)
            return
        value = self._value_at(x)
        start, low, high = self._grab
        least = (self._value_at(1) - self._value_at(0)) / 2
        if len(self._held) == 2:
            self.dragged.emit(low + value - start, high + value - start)
        elif self._held == [0]:
            self.dragged.emit(min(value, high - least), high)
        else:
            self.dragged.emit(low, max(value, low + least))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held = []
