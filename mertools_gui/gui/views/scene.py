"""The types in which a view says what it shows. Figures share them, so they are defined in `export`."""

from mertools_gui.export.figures.page import Scene
from mertools_gui.export.figures.plot import MUTED, TEXT, Curve, PlotScene

__all__ = ["MUTED", "TEXT", "Curve", "PlotScene", "Scene"]
