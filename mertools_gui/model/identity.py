"""This module names the rovers, instruments, eyes and filters that products come from."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from mertools_gui.base.choice import Choice


class MerRover(Choice):
    """A `MerRover` is one of the Mars Exploration Rovers, or of their test beds."""

    OPPORTUNITY = "Opportunity (MER-1)"
    SPIRIT = "Spirit (MER-2)"
    TEST_BED_1 = "Test bed SIM-1"
    TEST_BED_2 = "Test bed SIM-2"

    @classmethod
    def from_host(cls, host: str) -> "MerRover | None":
        """Return the rover that a label's INSTRUMENT_HOST_ID names, or None for any other spacecraft."""
        match = re.match(r"MER[-_ ]?([12AB])\b", host.upper())
        if match is None:
            return None
        return cls.OPPORTUNITY if match[1] in ("1", "B") else cls.SPIRIT


class Instrument(Choice):
    """An `Instrument` is one that MER Tools knows by name. The two eyes of a camera are one instrument."""

    APXS = "APXS"
    DESCENT_CAMERA = "Descent camera"
    FRONT_HAZCAM = "Front Hazcam"
    HIRISE = "HiRISE"
    MAHLI = "MAHLI"
    MARDI = "MARDI"
    MASTCAM = "Mastcam"
    MICROSCOPIC_IMAGER = "Microscopic Imager"
    MINI_TES = "Mini-TES"
    MOSSBAUER = "Mössbauer spectrometer"
    NAVCAM = "Navcam"
    PANCAM = "Pancam"
    REAR_HAZCAM = "Rear Hazcam"
    ROCK_ABRASION_TOOL = "Rock Abrasion Tool"


WITHOUT_FILTER_WHEEL = frozenset(
    {
        Instrument.DESCENT_CAMERA,
        Instrument.FRONT_HAZCAM,
        Instrument.MICROSCOPIC_IMAGER,
        Instrument.NAVCAM,
        Instrument.REAR_HAZCAM,
    }
)


class Eye(Choice):
    """An `Eye` is one side of a stereo camera. Its value is the letter in the names of files and filters."""

    LEFT = "L"
    RIGHT = "R"

    @property
    def display_name(self) -> str:
        return "left" if self is Eye.LEFT else "right"


class BandColour(Choice):
    """A `BandColour` is the name of a band that holds one of the three colours of a photograph."""

    RED = "Red"
    GREEN = "Green"
    BLUE = "Blue"


RGB_BANDS = tuple(BandColour)
_COLOUR_LETTERS = {None: "", BandColour.RED: "R", BandColour.GREEN: "G", BandColour.BLUE: "B"}


class Filter(NamedTuple):
    """A `Filter` is a position of one eye's filter wheel.

    Through a clear filter, each Bayer colour is one of its own.
    """

    eye: Eye
    number: int | None = None  # None where there is no wheel, or the position is not known
    colour: BandColour | None = None

    @property
    def name(self) -> str:
        """Return the team's name for it, such as L2, R0G or L."""
        number = "" if self.number is None else str(self.number)
        return f"{self.eye.value}{number}{_COLOUR_LETTERS[self.colour]}"


@dataclass(frozen=True)
class CameraMode:
    """A `CameraMode` is one eye of a camera at one size of pixel.

    Frames of equal modes lie on the same grid.
    """

    instrument: Instrument | None
    eye: Eye
    binning: int  # sensor pixels to a stored one, each way
    name: str = field(compare=False)  # for people


class ProductIdentity(NamedTuple):
    """A `ProductIdentity` is what a product's name or label says it is, without its data being read."""

    instrument: Instrument | None = None
    eye: Eye | None = None
    filter_number: int | None = None
    product_type: str = ""  # the archive's own code, such as EDR or RAD
    is_thumbnail: bool = False

    @property
    def filter(self) -> Filter | None:
        return None if self.eye is None else Filter(self.eye, self.filter_number)
