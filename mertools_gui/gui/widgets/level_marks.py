"""This module gives each level of a finding a mark and a colour, so that neither has to tell alone."""

from mertools_gui.gui.widgets import theme
from mertools_gui.model.findings import Level

MARKS = {Level.ERROR: "✕", Level.WARNING: "!", Level.PASSED: "✓"}


def level_colour(level: Level) -> str:
    """Return the colour of a level's mark in the theme in use."""
    colours = theme.colours()
    return {Level.ERROR: colours.accent, Level.WARNING: colours.warning, Level.PASSED: colours.series[2]}[
        level
    ]
