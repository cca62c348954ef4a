"""This module defines the priorities of background work, and what each means for its threads."""

from dataclasses import dataclass
from enum import Enum, auto

from mertools_gui.base.parallel import CORES


class Priority(Enum):
    """A `Priority` says how urgent a job is.

    Each has threads of its own, so that a long export never holds up a redraw.
    """

    VIEW = auto()  # what a view or a panel is about to show
    FRAME_TILES = auto()  # the tiles of a picture that is small enough to hold whole
    MAP_TILES = auto()  # the tiles of a larger one, which are decoded while the user pans
    OPENING = auto()  # opening products, one after another
    BACKGROUND = auto()  # long work, such as a scan, an export or reading ahead
    IDLE = auto()  # what nobody waits for, such as thumbnails


@dataclass(frozen=True)
class Lane:
    """A `Lane` describes the threads of one priority, and what they give way to at each checkpoint."""

    threads: int
    draws: bool = False  # a picture is not drawn while such a job runs for it
    waits_for_gui_thread: bool = False
    waits_for_picture: bool = False
    may_use_helpers: bool = True  # false where the lane's own jobs fill the cores


LANES = {
    Priority.VIEW: Lane(4, draws=True),
    Priority.FRAME_TILES: Lane(CORES, draws=True, may_use_helpers=False),
    Priority.MAP_TILES: Lane(CORES, draws=True, waits_for_gui_thread=True, may_use_helpers=False),
    Priority.OPENING: Lane(1),
    Priority.BACKGROUND: Lane(3, waits_for_gui_thread=True, waits_for_picture=True),
    Priority.IDLE: Lane(1, waits_for_gui_thread=True, waits_for_picture=True),
}
