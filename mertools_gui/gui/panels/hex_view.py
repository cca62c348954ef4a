"""This module holds the hex dump widget."""

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea

from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import fixed_font

_PADDING = 6


class HexView(QAbstractScrollArea):
    """A `HexView` shows bytes in hexadecimal and as text, some of them highlighted."""

    byte_clicked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.highlighted = range(0)
        self._data = b""
        self._offset = 0
        self.setFont(fixed_font(self.font()))
        self.setAccessibleName("Bytes")
        self.setFrameShape(QAbstractScrollArea.Shape.NoFrame)

    def show_bytes(self, data: bytes, offset: int) -> None:
        """Show these bytes, numbered from `offset`."""
        self._data = data
        self._offset = offset
        self.highlighted = range(0)
        self._update_scroll_range()
        self.verticalScrollBar().setValue(0)

    def highlight(self, start: int, size: int, scrolls: bool = True) -> None:
        """Highlight `size` bytes from the 0-based index `start` in the data, and scroll to them if asked."""
        self.highlighted = range(start, start + size)
        bar = self.verticalScrollBar()
        line = start // self._bytes_per_line
        if scrolls and not bar.value() <= line < bar.value() + bar.pageStep():
            bar.setValue(line - bar.pageStep() // 3)
        self.viewport().update()

    @property
    def _character_width(self) -> int:
        return self.fontMetrics().horizontalAdvance("0")

    @property
    def _digits(self) -> int:
        return len(str(self._offset + len(self._data)))

    @property
    def _bytes_per_line(self) -> int:
        room = (self.width() - 2 * _PADDING - 16) // self._character_width - self._digits - 3
        if room >= 64:
            return 16
        return 8 if room >= 32 else 4

    def cell(self, byte: int, as_text: bool = False) -> QRect:
        """Return the rectangle of a byte in the viewport, in the hexadecimal or the text column."""
        (line, place) = divmod(byte, self._bytes_per_line)
        height = self.fontMetrics().height()
        start = self._digits + 1 + (3 * self._bytes_per_line + 1 + place if as_text else 3 * place)
        top = _PADDING // 2 + (line - self.verticalScrollBar().value()) * height
        return QRect(
            _PADDING + start * self._character_width,
            top,
            self._character_width * (1 if as_text else 3),
            height,
        )

    def _visible(self) -> range:
        bar = self.verticalScrollBar()
        return range(
            bar.value() * self._bytes_per_line,
            min(len(self._data), (bar.value() + bar.pageStep() + 1) * self._bytes_per_line),
        )

    def _update_scroll_range(self) -> None:
        page = max(1, (self.viewport().height() - _PADDING) // self.fontMetrics().height())
        self.verticalScrollBar().setPageStep(page)
        self.verticalScrollBar().setRange(0, max(0, -(-len(self._data) // self._bytes_per_line) - page))
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._update_scroll_range()

    def paintEvent(self, event: QPaintEvent) -> None:
        palette = self.palette()
        muted = QColor(theme.colours().muted)
        centred = Qt.AlignmentFlag.AlignCenter
        with QPainter(self.viewport()) as painter:
            for byte in self._visible():
                value = self._data[byte]
                cell = self.cell(byte)
                is_highlighted = byte in self.highlighted
                if byte % self._bytes_per_line == 0:
                    painter.setPen(muted)
                    painter.drawText(
                        QRect(_PADDING, cell.top(), self._digits * self._character_width, cell.height()),
                        centred,
                        f"{self._offset + byte:{self._digits}}",
                    )
                if is_highlighted:
                    painter.setPen(palette.highlightedText().color())
                elif value:
                    painter.setPen(palette.text().color())
                else:
                    painter.setPen(muted)
                for box, text in (
                    (cell, f"{value:02X}"),
                    (self.cell(byte, as_text=True), chr(value) if 32 <= value < 127 else "·"),
                ):
                    if is_highlighted:
                        painter.fillRect(box, palette.highlight())
                    painter.drawText(box, centred, text)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        for byte in self._visible():
            if self.cell(byte).contains(point) or self.cell(byte, as_text=True).contains(point):
                self.byte_clicked.emit(byte)
