"""This module gives curves their colours on the screen."""

from PySide6.QtGui import QColor

from mertools_gui.export.figures.plot import MUTED, TEXT
from mertools_gui.gui.widgets import theme


def colour_of(colour: int | str, palette: theme.Colours | None = None) -> QColor:
    """Return the colour of a series number, or a legible form of a named colour, in the theme."""
    colours = palette or theme.colours()
    if isinstance(colour, str):
        return QColor(theme.legible(colour, colours))
    return QColor(
        {TEXT: colours.text, MUTED: colours.muted}.get(colour) or colours.series[colour % len(colours.series)]
    )
