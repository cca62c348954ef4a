"""This module lists the instrument families. A new one is a folder beside this file and a line here."""

from mertools_gui.instruments.apxs.family import APXS
from mertools_gui.instruments.hirise.family import HIRISE
from mertools_gui.instruments.minites.family import MINITES
from mertools_gui.instruments.mmm.family import MMM
from mertools_gui.instruments.rover_cameras.family import ROVER_CAMERAS

FAMILIES = (
    MMM,
    MINITES,
    APXS,
    HIRISE,
    ROVER_CAMERAS,
)
