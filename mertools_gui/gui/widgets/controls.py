"""This module makes small widgets and layouts.

Text from files goes through these, so that Qt never takes it for markup.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from html import escape
from typing import TypeVar

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QFont, QFontDatabase, QFontMetrics, QPainter, QPaintEvent, QPalette, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QSizePolicy,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from mertools_gui.base.choice import Choice
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.gestures import is_finger_scroll
from mertools_gui.gui.widgets.icons import icon

_NUMBER = re.compile(r"[-−]?\b\d[\d,]*\.?\d*(?:e[-+]?\d+)?")

QObjectT = TypeVar("QObjectT", bound=QObject)
Box = TypeVar("Box", bound=QBoxLayout)


def with_properties(target: QObjectT, **properties: object) -> QObjectT:
    """Set Qt properties by name. Constructors take them too, but their type stubs omit the inherited ones."""
    for name, value in properties.items():
        getattr(target, f"set{name[0].upper()}{name[1:]}")(value)
    return target


def plain_tooltip(text: str) -> str:
    """Return a tooltip that shows exactly this text."""
    return f"<qt>{escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def no_mnemonic(text: str) -> str:
    """Escape ampersands, which Qt would take to mark a mnemonic."""
    return text.replace("&", "&&")


def plain_label(text: str = "", role: QPalette.ColorRole | None = None, wraps: bool = False) -> QLabel:
    """Make a label that never reads its text as markup."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    if role is not None:
        label.setForegroundRole(role)
    if wraps:
        label.setWordWrap(True)
        # A long word, such as a file's name, must not widen the window.
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        label.setSizePolicy(policy)
    return label


def elide(text: str, metrics: QFontMetrics, room: int) -> str:
    """Cut the end off a text to fit `room` pixels, but never within a number, whose start can mislead."""
    short = metrics.elidedText(text, Qt.TextElideMode.ElideRight, room)
    if short == text or not short:
        return short
    end = len(short) - 1
    cut = next(
        (number.start() for number in _NUMBER.finditer(text) if number.start() < end < number.end()), end
    )
    return f"{text[:cut].rstrip()}…"


class ElidedLabel(QLabel):
    """An `ElidedLabel` is one line of text, whose end is cut off when there is no room."""

    def __init__(self, role: QPalette.ColorRole | None = None) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        if role is not None:
            self.setForegroundRole(role)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            text = elide(self.text(), self.fontMetrics(), self.width())
            painter.drawText(self.rect(), self.alignment(), text)


def button(
    text: str, action: Callable[[], object] | None = None, help_: str = "", icon_name: str = ""
) -> QToolButton:
    """Make a tool button. With an icon, the text is its accessible name and its default tooltip."""
    tool_button = QToolButton()
    tool_button.setText(no_mnemonic(text))
    tool_button.setToolTip(plain_tooltip(help_ or (text if icon_name else "")))
    tool_button.setAccessibleName(text)
    if icon_name:
        tool_button.setIcon(icon(icon_name))
        tool_button.setAutoRaise(True)
    if action:
        tool_button.clicked.connect(lambda: action())
    return tool_button


def check_box(
    text: str, action: Callable[[], object], help_: str = "", is_checked: bool = False
) -> QCheckBox:
    """Make a check box that calls `action` whenever it is toggled."""
    box = QCheckBox(no_mnemonic(text))
    box.setChecked(is_checked)
    box.setToolTip(plain_tooltip(help_))
    box.toggled.connect(lambda: action())
    return box


class _ComboBox(QComboBox):
    """This combo box ignores scrolling fingers, each of whose many small events would choose another item."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        if is_finger_scroll(event):
            event.ignore()
        else:
            super().wheelEvent(event)


def choice_box(
    name: str, items: Iterable[str], action: Callable[[], object], characters: int = 0
) -> QComboBox:
    """Make a combo box that calls `action` at each change.

    `characters` fixes the width, for items that may be long.
    """
    box = _ComboBox()
    _add_items(box, list(items))
    box.setAccessibleName(name)
    box.setToolTip(plain_tooltip(name))
    box.setMaxVisibleItems(20)
    policies = QComboBox.SizeAdjustPolicy
    box.setSizeAdjustPolicy(
        policies.AdjustToMinimumContentsLengthWithIcon if characters else policies.AdjustToContents
    )
    box.setMinimumContentsLength(characters)
    box.setIconSize(QSize(0, 0))
    box.currentIndexChanged.connect(lambda: action())
    return box


def refill(box: QComboBox, items: Iterable[str], current: int | str = 0) -> None:
    """Change the items and the choice without a signal."""
    items = list(items)
    with signals_blocked(box):
        if items != _keys_of(box):
            box.clear()
            _add_items(box, items)
            widest = max(map(box.fontMetrics().horizontalAdvance, items[:400]), default=0)
            box.view().setMinimumWidth(min(500, widest + 40))
        if isinstance(current, str):
            current = items.index(current) if current in items else 0
        box.setCurrentIndex(current)


def explain_items(box: QComboBox, meanings: Iterable[str]) -> None:
    """Give each item of a box a tooltip."""
    for index, meaning in enumerate(meanings):
        box.setItemData(index, plain_tooltip(meaning), Qt.ItemDataRole.ToolTipRole)


def _add_items(box: QComboBox, items: list[str]) -> None:
    """Fill an empty box. A `Choice` shows its display name, and keeps its stored word as its key."""
    box.addItems([item.display_name if isinstance(item, Choice) else item for item in items])
    for index, item in enumerate(items):
        if isinstance(item, Choice):
            box.setItemData(index, item.value)


def _key_at(box: QComboBox, index: int) -> str:
    return str(box.itemData(index) or box.itemText(index))


def _keys_of(box: QComboBox) -> list[str]:
    return [_key_at(box, index) for index in range(box.count())]


def current_key(box: QComboBox) -> str:
    """Return the chosen item as it was given: a choice's stored word, or a name from the data."""
    return _key_at(box, box.currentIndex())


def select_key(box: QComboBox, key: str) -> None:
    """Choose the item that was given as `key`, if the box has it."""
    keys = _keys_of(box)
    if key in keys:
        box.setCurrentIndex(keys.index(key))


@contextmanager
def signals_blocked(*senders: QObject) -> Iterator[None]:
    """Block the signals of these objects within a `with` statement."""
    before = [sender.blockSignals(True) for sender in senders]
    try:
        yield
    finally:
        for sender, was_blocked in zip(senders, before, strict=True):
            sender.blockSignals(was_blocked)


def _fill_layout(
    box: Box, items: tuple[QWidget | QLayout | None, ...], grow: QWidget | None, margin: int, spacing: int
) -> Box:
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(spacing)
    for item in items:
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item)
        else:
            box.addWidget(item, int(item is grow))
    return box


def row(
    *items: QWidget | QLayout | None, grow: QWidget | None = None, margin: int = 0, spacing: int = 6
) -> QHBoxLayout:
    """Lay items out from left to right. None is a stretch, and `grow` takes the spare room."""
    return _fill_layout(QHBoxLayout(), items, grow, margin, spacing)


def column(
    *items: QWidget | QLayout | None, grow: QWidget | None = None, margin: int = 0, spacing: int = 0
) -> QVBoxLayout:
    """Lay items out from top to bottom. None is a stretch, and `grow` takes the spare room."""
    return _fill_layout(QVBoxLayout(), items, grow, margin, spacing)


def widget_for_layout(layout: QLayout) -> QWidget:
    """Wrap a layout in a widget."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def splitter(orientation: Qt.Orientation, *parts: tuple[QWidget, int]) -> QSplitter:
    """Make a splitter. Each part is a widget and its share of the room."""
    split = QSplitter(orientation)
    split.setChildrenCollapsible(False)
    for index, (widget, share) in enumerate(parts):
        split.addWidget(widget)
        split.setStretchFactor(index, share)
    split.setSizes([1000 * share for _, share in parts])
    return split


def fixed_font(like: QFont) -> QFont:
    """Return the system's monospaced font, at the size of another font."""
    font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
    font.setPointSizeF(like.pointSizeF())
    return font


def emphasised(font: QFont, scale: float = 1.0) -> QFont:
    """Return a bold copy of a font, with its size multiplied by `scale`."""
    font = QFont(font)
    font.setBold(True)
    font.setPointSizeF(font.pointSizeF() * scale)
    return font


class Banner(QWidget):
    """A `Banner` shows a problem in place until it is dismissed or solved."""

    def __init__(self, is_error: bool = False) -> None:
        super().__init__()
        self.label = plain_label(role=theme.ERROR if is_error else theme.WARNING, wraps=True)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setBackgroundRole(theme.ERROR_BASE if is_error else theme.WARNING_BASE)
        self.setAutoFillBackground(True)
        layout = row(self.label, button("Dismiss", self.hide, icon_name="close"), grow=self.label)
        layout.setContentsMargins(8, 2, 2, 2)
        self.setLayout(layout)
        self.hide()

    def say(self, text: str) -> None:
        """Show a text. An empty one hides the banner, and the same text again does not undo a dismissal."""
        if text != self.label.text():
            self.label.setText(text)
            self.setVisible(bool(text))
