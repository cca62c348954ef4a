"""A bar of controls that wraps onto more lines when it is narrow."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtWidgets import QLayout, QLayoutItem, QWidget

_MARGIN, _GAP = 4, 6


class _FlowLayout(QLayout):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._items: list[QLayoutItem] = []

    def addItem(self, item: QLayoutItem) -> None:
        self._items.append(item)

    def count(self) -> int:
        return len(self._items)

    def itemAt(self, index: int) -> QLayoutItem | None:
        return self._items[index] if 0 <= index < len(self._items) else None

    def takeAt(self, index: int) -> QLayoutItem | None:
        return self._items.pop(index) if 0 <= index < len(self._items) else None

    def expandingDirections(self) -> Qt.Orientation:
        return Qt.Orientation(0)

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        return max((place.bottom() + 1 + _MARGIN for _, place in self._places(width)), default=0)

    def setGeometry(self, rect: QRect) -> None:
        super().setGeometry(rect)
        for item, place in self._places(rect.width()):
            item.setGeometry(place.translated(rect.topLeft()))

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def minimumSize(self) -> QSize:
        return QSize(max((item.sizeHint().width() for item in self._items), default=0) + 2 * _MARGIN, 0)

    def _places(self, width: int) -> list[tuple[QLayoutItem, QRect]]:
        shown = [(item, item.sizeHint()) for item in self._items if not item.isEmpty()]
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
    def __init__(self, *controls: QWidget) -> None:
        super().__init__()
        self._layout = _FlowLayout(self)
        self.add(*controls)

    def add(self, *controls: QWidget) -> None:
        for control in controls:
            self._layout.addWidget(control)
