"""This module decodes the file names of the Mars Exploration Rovers, which all their instruments share."""

import re
from dataclasses import dataclass
from typing import ClassVar

from mertools_gui.model.identity import WITHOUT_FILTER_WHEEL, Eye, Instrument, MerRover, ProductIdentity
from mertools_gui.model.label import Block

_NAME = re.compile(
    r"([1-4])([A-Z])(\d{9})([A-Z]{3})([0-9A-Z_#]{2})([0-9A-Z_#]{2})([A-Z]\d{4})([A-Z])(\d)([A-Z])([0-9A-Z])(?![0-9A-Z])",
    re.ASCII,
)
_ROVERS = {
    "1": MerRover.OPPORTUNITY,
    "2": MerRover.SPIRIT,
    "3": MerRover.TEST_BED_1,
    "4": MerRover.TEST_BED_2,
}
_INSTRUMENTS = {
    "A": Instrument.APXS,
    "B": Instrument.MOSSBAUER,
    "D": Instrument.ROCK_ABRASION_TOOL,
    "E": Instrument.DESCENT_CAMERA,
    "F": Instrument.FRONT_HAZCAM,
    "M": Instrument.MICROSCOPIC_IMAGER,
    "N": Instrument.NAVCAM,
    "P": Instrument.PANCAM,
    "R": Instrument.REAR_HAZCAM,
    "T": Instrument.MINI_TES,
}
_TYPES = {
    "EDR": "raw data",
    "RDR": "calibrated data",
    "BTR": "brightness temperature",
    "EMR": "emissivity",
    "EFF": "raw full frame",
    "ESF": "raw sub-frame",
    "EDN": "raw downsampled frame",
    "ETH": "raw thumbnail",
    "ERP": "raw reference pixels",
    "THN": "linearised thumbnail",
    "RAD": "radiance",
}
_THUMBNAIL_TYPES = ("ETH", "THN")
_EYES = {"L": Eye.LEFT, "R": Eye.RIGHT}
_NOT_ONE_EYE = {"B": "both", "M": "monoscopic"}
_PRODUCERS = {
    "A": "Arizona State University",
    "C": "Cornell University",
    "F": "USGS Flagstaff",
    "J": "Johannes Gutenberg University",
    "M": "MIPL at JPL",
    "N": "NASA Ames",
    "P": "Max Planck Institute",
    "S": "SOAS at JPL",
    "U": "University of Arizona",
    "V": "SSV team at JPL",
    "X": "other",
}


@dataclass(frozen=True)
class MerName:
    """A `MerName` holds the fields of a MER file name."""

    rover: MerRover
    instrument_code: str
    sclk: int
    product_type: str
    site: int | None  # None past 1295, which a name cannot hold
    position: int | None
    sequence: str
    eye_code: str
    filter: int
    producer: str
    version: int
    sol: ClassVar[None] = None  # the name gives only the clock

    @property
    def spacecraft(self) -> str:
        return self.rover.display_name

    @property
    def instrument(self) -> Instrument | None:
        return _INSTRUMENTS.get(self.instrument_code)

    @property
    def instrument_name(self) -> str:
        return self.instrument.display_name if self.instrument else f"instrument {self.instrument_code}"

    @property
    def eye(self) -> Eye | None:
        return _EYES.get(self.eye_code)

    @property
    def filter_number(self) -> int | None:
        return None if self.instrument in WITHOUT_FILTER_WHEEL else self.filter or None

    @property
    def identity(self) -> ProductIdentity:
        is_thumbnail = self.product_type in _THUMBNAIL_TYPES
        return ProductIdentity(self.instrument, self.eye, self.filter_number, self.product_type, is_thumbnail)

    def facts(self) -> dict[str, object]:
        """Return the fields by their titles in the summary."""
        description = _TYPES.get(self.product_type)
        return {
            "Rover": self.spacecraft,
            "Instrument": self.instrument_name,
            "Spacecraft clock": self.sclk,
            "Type": f"{self.product_type} ({description})" if description else self.product_type,
            "Site": "over 1295" if self.site is None else self.site,
            "Position": "over 1295" if self.position is None else self.position,
            "Sequence": self.sequence,
            "Eye": self.eye.display_name if self.eye else _NOT_ONE_EYE.get(self.eye_code),
            "Filter": self.filter_number,
            "Producer": self.producer,
            "Version": self.version,
        }


def decode_mer_name(name: str) -> MerName | None:
    """Return the fields of a file name or product id, or None if it is not in MER's form."""
    match = _NAME.match(name.upper())
    if match is None:
        return None
    rover, instrument, sclk, product_type, site, position, sequence, eye, filter_, producer, version = (
        match.groups()
    )
    return MerName(
        _ROVERS[rover],
        instrument,
        int(sclk),
        product_type,
        _decode_counter(site),
        _decode_counter(position),
        sequence,
        eye,
        int(filter_),
        _PRODUCERS.get(producer, producer),
        int(version, 36),
    )


def rover_of(root: Block, name: MerName | None) -> MerRover | None:
    """Return the rover that the label names, or else the file's name; None where neither does."""
    return MerRover.from_host(root.text("INSTRUMENT_HOST_ID")) or (name.rover if name else None)


def _decode_counter(code: str) -> int | None:
    """Decode a site or position counter: 00–99, then A0–ZZ for 100–1035, then 0A–9Z for 1036–1295."""
    if not code.isalnum():
        return None
    if code.isdigit():
        return int(code)
    first, second = int(code[0], 36), int(code[1], 36)
    return 100 + (first - 10) * 36 + second if first >= 10 else 1036 + first * 26 + second - 10
