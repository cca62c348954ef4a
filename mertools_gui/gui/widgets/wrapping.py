"""This module wraps the text of cells, so that nothing in them needs a hover to be read."""

import re

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QFont, QFontMetrics, QPainter, QTextLayout, QTextOption
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTableView, QTreeView

from mertools_gui.gui.widgets.fact_table import Index, Role

_PAD = 3


def _breakable(text: str) -> str:
    """Insert zero-width spaces, so that a keyword may break at underscores and a list at commas."""
    return re.sub(r"(?<=[_:,])(?=[^\s\d])|(?<=,)(?=\d+\.)", "\u200b", text)


def _option() -> QTextOption:
    option = QTextOption()
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    return option


def lines_needed(text: str, font: QFont, width: int) -> int:
    """Count the lines that a text takes when it is wrapped to `width` pixels."""
    if QFontMetrics(font).horizontalAdvance(text) < width:
        return 1
    layout = QTextLayout(_breakable(text), font)
    layout.setTextOption(_option())
    layout.beginLayout()
    while (line := layout.createLine()).isValid():
        line.setLineWidth(width)
    layout.endLayout()
    return max(layout.lineCount(), 1)


class WordWrapDelegate(QStyledItemDelegate):
    """A `WordWrapDelegate` wraps each cell's text, and makes its row tall enough."""

    def __init__(self, view: QTreeView | QTableView) -> None:
        super().__init__(view)
        self._view = view

    def _width(self, index: Index) -> int:
        view = self._view
        width = view.columnWidth(index.column())
        if isinstance(view, QTreeView) and index.column() == 0:
            if view.isFirstColumnSpanned(index.row(), index.parent()):
                width = view.viewport().width()
            while index.isValid():
                width -= view.indentation()
                index = index.parent()
        return max(width - 2 * _PAD, 20)

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        font = index.data(Role.FontRole) or self._view.font()
        text = index.data()
        lines = lines_needed(text, font, self._width(index)) if text else 1
        return QSize(40, lines * (self._view.fontMetrics().lineSpacing() + 1) + 3)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        palette = option.palette
        colour = index.data(Role.ForegroundRole)
        if is_selected := option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, palette.highlight())
        painter.setFont(index.data(Role.FontRole) or self._view.font())
        painter.setPen(palette.highlightedText().color() if is_selected else colour or palette.text().color())
        painter.drawText(
            QRectF(option.rect).adjusted(_PAD, 2, -_PAD, 0), _breakable(index.data() or ""), _option()
        )
