"""This module lays out a bar of controls that wraps."""

from PySide6.QtCore import QPoint, QRect, QSize, Qt
from PySide6.QtWidgets import QLayout, QLayoutItem, QWidget

from mertools_gui.gui.widgets.controls import button

_MARGIN = 4
_GAP = 6
_MORE_WIDTH = 26
_SHORT_WINDOW = 700


class _FlowLayout(QLayout):
    """A `_FlowLayout` wraps its items like words, and folds to one line when they take too many."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._items: list[QLayoutItem] = []
        self._shown: list[tuple[QLayoutItem, QSize]] | None = None
        self.is_open = False
        self.more = button("More controls", self._switch, icon_name="more")
        self.more.setParent(parent)
        self.more.setCheckable(True)
        self.more.move(0, -100)

    def _switch(self) -> None:
        self.is_open = self.more.isChecked()
        self.invalidate()

    def invalidate(self) -> None:
        self._shown = None
        super().invalidate()

    def _is_crowded(self, width: int) -> bool:
        lines = sum(place.left() == _MARGIN for _, place in self._wrapped(width))
        return lines > (1 if self.more.window().height() < _SHORT_WINDOW else 2)

    def _places(self, width: int) -> list[tuple[QLayoutItem, QRect]]:
        return self._wrapped(width - _MORE_WIDTH if self._is_crowded(width) else width)

    def addItem(self, item: QLayoutItem) -> None:
        self._items.append(item)
        self._shown = None

    def count(self) -> int:
        return len(self._items)

    def itemAt(self, index: int) -> QLayoutItem | None:
        return self._items[index] if 0 <= index < len(self._items) else None

    def takeAt(self, index: int) -> QLayoutItem | None:
        self._shown = None
        return self._items.pop(index) if 0 <= index < len(self._items) else None

    def expandingDirections(self) -> Qt.Orientation:
        return Qt.Orientation(0)

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        places = [place for _, place in self._places(width)]
        if places and self._is_crowded(width) and not self.is_open:
            places = [place for place in places if place.top() < places[0].bottom()]
        return max((place.bottom() + 1 + _MARGIN for place in places), default=0)

    def setGeometry(self, rect: QRect) -> None:
        super().setGeometry(rect)
        # Moved out of sight, since hiding it would ask for another layout.
        is_crowded = self._is_crowded(rect.width())
        self.more.setGeometry(rect.right() - _MORE_WIDTH, _MARGIN if is_crowded else -100, _MORE_WIDTH, 24)
        self.more.setFocusPolicy(Qt.FocusPolicy.TabFocus if is_crowded else Qt.FocusPolicy.NoFocus)
        for item, place in self._places(rect.width()):
            item.setGeometry(place.translated(rect.topLeft()))

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def minimumSize(self) -> QSize:
        return QSize(max((item.sizeHint().width() for item in self._items), default=0) + 2 * _MARGIN, 0)

    def _wrapped(self, width: int) -> list[tuple[QLayoutItem, QRect]]:
        shown = self._shown
        if shown is None:
            shown = [(item, item.sizeHint()) for item in self._items if not item.isEmpty()]
            self._shown = shown
        height = max((size.height() for _, size in shown), default=0)
        places = []
        x = _MARGIN
        y = _MARGIN
        for item, size in shown:
            if x > _MARGIN and x + size.width() > width - _MARGIN:
                x, y = _MARGIN, y + height + _MARGIN
            places.append((item, QRect(x, y + (height - size.height()) // 2, size.width(), size.height())))
            x += size.width() + _GAP
        return places


class FlowBar(QWidget):
    """A `FlowBar` wraps its controls when narrow, and folds to one line where the data need the room."""

    def __init__(self, *controls: QWidget) -> None:
        super().__init__()
        self._layout = _FlowLayout(self)
        self.add(*controls)

    def focusNextPrevChild(self, is_next: bool) -> bool:
        """Move the focus, and unfold the bar when it reaches a control that is folded away."""
        moved = super().focusNextPrevChild(is_next)
        focused = self.window().focusWidget()
        if focused and self.isAncestorOf(focused) and focused.mapTo(self, QPoint()).y() >= self.height():
            self._layout.more.click()
        return moved

    def add(self, *controls: QWidget) -> None:
        for control in controls:
            self._layout.addWidget(control)
