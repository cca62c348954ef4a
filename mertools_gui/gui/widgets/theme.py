"""This module defines the light and dark palettes, and the colours that views take from them."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from mertools_gui.base.choice import Choice

_Role = QPalette.ColorRole


class Theme(Choice):
    """A `Theme` says which palette the window takes."""

    SYSTEM = "System"
    LIGHT = "Light"
    DARK = "Dark"


class Colours(NamedTuple):
    """`Colours` holds one theme's colours, each as #rrggbb."""

    window: str
    base: str
    alternate: str
    button: str
    text: str
    muted: str
    line: str
    accent: str
    warning: str
    warning_base: str
    canvas: str
    missing: str  # shows through where an image has no value
    series: tuple[str, ...]


LIGHT = Colours(
    "#f3f2f0",
    "#ffffff",
    "#f7f6f4",
    "#fafaf9",
    "#1f1e1d",
    "#67635f",
    "#d6d3cf",
    "#b8481c",
    "#7d5200",
    "#fdf1d3",
    "#e3e1de",
    "#b9cbe0",
    ("#0072b2", "#d55e00", "#009e73", "#b5589a", "#a87900", "#3f9fd8", "#6b5bd0", "#6c8a1e"),
)
DARK = Colours(
    "#2a2928",
    "#1d1c1b",
    "#242322",
    "#383634",
    "#eae7e3",
    "#a8a39d",
    "#474441",
    "#e07a4b",
    "#f0c674",
    "#43381c",
    "#141413",
    "#25364c",
    ("#56b4e9", "#ff9350", "#3fd0a4", "#e79bc8", "#f0d542", "#9fd4f5", "#ab9dff", "#b5d65a"),
)


def colours() -> Colours:
    """Return the colours of the theme in use."""
    return DARK if QGuiApplication.palette().color(_Role.Window).lightness() < 128 else LIGHT


def legible(colour: str, palette: Colours) -> str:
    """Lighten or darken a colour that was chosen for a picture, until it can be read on a page."""
    given = QColor(colour)
    hue = given.hslHueF()
    lightness = given.lightnessF()
    if palette is DARK:
        lightness = max(lightness, 0.6)
    else:
        lightest = 0.45 if hue > 0.6 else 0.33
        lightness = min(lightness, lightest)
    return QColor.fromHslF(hue, given.hslSaturationF(), lightness).name()


def apply_theme(name: str) -> None:
    """Set the application's palette to the named theme. An unknown name follows the system."""
    follows_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    chosen = Theme.parse(name, Theme.SYSTEM)
    scheme = DARK if chosen is Theme.DARK or (chosen is Theme.SYSTEM and follows_dark) else LIGHT
    palette = QPalette(QColor(scheme.button), QColor(scheme.window))
    for roles, colour in (
        ((_Role.Base, _Role.ToolTipBase, _Role.HighlightedText), scheme.base),
        ((_Role.AlternateBase,), scheme.alternate),
        ((_Role.Text, _Role.WindowText, _Role.ButtonText, _Role.ToolTipText), scheme.text),
        ((_Role.PlaceholderText,), scheme.muted),
        ((_Role.Mid,), scheme.line),
        ((_Role.Highlight, _Role.Accent, _Role.Link), scheme.accent),
        ((_Role.BrightText,), scheme.warning),
        ((_Role.LinkVisited,), scheme.warning_base),
    ):
        for role in roles:
            palette.setColor(role, QColor(colour))
    faded = QColor(scheme.muted)
    faded.setAlpha(170)
    for role in (_Role.Text, _Role.WindowText, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, faded)
    QApplication.setPalette(palette)
    # Fusion outlines a box in a darker shade of the window, which a dark theme would lose.
    palette.setColor(_Role.Base, QColor(scheme.line if scheme is DARK else scheme.base))
    QApplication.setPalette(palette, "QCheckBox")  # type: ignore[arg-type]


# Two roles that the application has no other use for carry its warning colours, so they follow the theme.
WARNING = _Role.BrightText
WARNING_BASE = _Role.LinkVisited
ERROR = _Role.HighlightedText
ERROR_BASE = _Role.Link
MUTED = _Role.PlaceholderText
