"""This module defines what tabs tell each other, and ask of the window."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, Signal

from mertools_gui.analysis.cubes.band_maps import MapChoice
from mertools_gui.analysis.display.mapping import DisplayMapping
from mertools_gui.base.location import Location
from mertools_gui.catalog.entry import Entry
from mertools_gui.model.cube import Cube
from mertools_gui.model.identity import Eye


@dataclass(frozen=True, eq=False)
class SharedMap:
    """A `SharedMap` is a cube's map as its tab shows it, for a picture to colour its footprints by."""

    cube: Cube
    choice: MapChoice
    display: DisplayMapping | None


@dataclass(frozen=True, eq=False)
class PinnedSpectra:
    """`PinnedSpectra` are a cube's marked spectra, for other cubes of the same quantity to plot too."""

    eyes: tuple[Eye, ...]
    curves: Sequence[Any]


class TabSignals(QObject):
    """`TabSignals` carries signals and look-ups between the tabs and the window."""

    recipe_wanted = Signal(object, object)  # a product, to be opened with these steps
    map_changed = Signal(object)
    pointed = Signal(object, int, int)  # at a cube's line and sample
    open_wanted = Signal(object, object)  # and the 0-based line and sample to go to, or None
    context_wanted = Signal()  # a picture of what the current cube looked at
    members_wanted = Signal()  # the list of the current product's files

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.listed: Callable[[], Sequence[Entry]] = tuple  # the open folder's products
        self.map_of: Callable[[Location], SharedMap | None] = lambda path: None
        self.kept_spectra: Callable[[], list[tuple[str, PinnedSpectra]]] = list  # with their tabs' titles
