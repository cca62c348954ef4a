"""This module draws line icons in the theme's text colour, at whatever size is asked for."""

from importlib.resources import files

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QGuiApplication, QIcon, QIconEngine, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer

# SVG paths on a grid of 24.
_PATHS = {
    "open": "M6 3h8l5 5v13H6z M14 3v5h5",
    "folder": "M3 6h6l2 2h10v11H3z",
    "fit": "M4 9V4h5 M15 4h5v5 M20 15v5h-5 M9 20H4v-5",
    "actual": "M4 9l3-2v10 M16 9l3-2v10 M12 10v.5 M12 14.5v.5",
    "Rectangle": "M4 6h16v12H4z",
    "Ellipse": "M3 12a9 6.5 0 1 0 18 0a9 6.5 0 1 0-18 0",
    "Polygon": "M5 8l8-4 7 6-3 10-10-2z",
    "Line": "M5 19L19 5 M3 17l4 4 M17 3l4 4",
    "compare": "M3 5h18v14H3z M12 3v18",
    "panorama": "M2 6q10 3 20 0v12q-10-3-20 0z",
    "stereo": "M3 12a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0 M10 12a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0",
    "stack": "M3 8l9-4 9 4-9 4z M3 12l9 4 9-4 M3 16l9 4 9-4",
    "export": "M12 15V3 M8 7l4-4 4 4 M5 12v8h14v-8",
    "undo": "M9 5L4 10l5 5 M4 10h10a5 5 0 0 1 0 10h-3",
    "redo": "M15 5l5 5-5 5 M20 10H10a5 5 0 0 0 0 10h3",
    "play": "M7 4l13 8-13 8z",
    "pause": "M8 5v14 M16 5v14",
    "close": "M7 7l10 10 M17 7L7 17",
    "list": "M4 6h16 M4 12h16 M4 18h16",
    "sheet": "M4 4h7v7H4z M13 4h7v7h-7z M4 13h7v7H4z M13 13h7v7h-7z",
    "more": "M5 12h.5 M12 12h.5 M19 12h.5",
    "closed": "M9 6l6 6-6 6",
    "opened": "M6 9l6 6 6-6",
}


class _LineIcon(QIconEngine):
    """A `_LineIcon` renders its SVG path at each painting, so that it follows the theme."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        colour = QGuiApplication.palette().color(QPalette.ColorRole.WindowText).name()
        style = (
            f'fill="none" stroke="{colour}" stroke-width="1.7" stroke-linecap="round" stroke-linejoin="round"'
        )
        opacity = 0.35 if mode == QIcon.Mode.Disabled else 0.85
        svg = f'<svg viewBox="0 0 24 24"><path d="{_PATHS[self._name]}" {style} opacity="{opacity}"/></svg>'
        QSvgRenderer(svg.encode()).render(painter, QRectF(rect))

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            self.paint(painter, pixmap.rect(), mode, state)
        return pixmap

    def clone(self) -> QIconEngine:
        return _LineIcon(self._name)


_icons: dict[str, QIcon] = {}


def icon(name: str) -> QIcon:
    """Return the line icon of this name."""
    if name not in _icons:
        _icons[name] = QIcon(_LineIcon(name))
    return _icons[name]


def application_icon() -> QIcon:
    """Return the program's own icon."""
    return QIcon(str(files(__package__) / "mertools.svg"))
