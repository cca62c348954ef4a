"""The file names of the Mars Exploration Rovers, which all their instruments share."""

import re
from dataclasses import dataclass

from mertools_gui.model.label import Block

_NAME = re.compile(
    r"([1-4])([A-Z])(\d{9})([A-Z]{3})([0-9A-Z_#]{2})([0-9A-Z_#]{2})([A-Z]\d{4})([A-Z])(\d)([A-Z])([0-9A-Z])(?![0-9A-Z])",
    re.ASCII,
)
_ROVERS = {"1": "Opportunity (MER-1)", "2": "Spirit (MER-2)", "3": "Test bed SIM-1", "4": "Test bed SIM-2"}
_INSTRUMENTS = {
    "A": "APXS",
    "B": "Mössbauer spectrometer",
    "D": "Rock Abrasion Tool",
    "E": "Descent camera",
    "F": "Front Hazcam",
    "M": "Microscopic Imager",
    "N": "Navcam",
    "P": "Pancam",
    "R": "Rear Hazcam",
    "T": "Mini-TES",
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
_EYES = {"L": "left", "R": "right", "B": "both", "M": "monoscopic"}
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
    rover: str
    instrument: str
    sclk: int
    product_type: str
    site: int | None  # None past 1295, which a name cannot hold
    position: int | None
    sequence: str
    eye: str
    filter: int
    producer: str
    version: int

    def facts(self) -> dict[str, object]:
        meaning = _TYPES.get(self.product_type)
        return {
            "Rover": self.rover,
            "Instrument": self.instrument,
            "Spacecraft clock": self.sclk,
            "Type": f"{self.product_type} ({meaning})" if meaning else self.product_type,
            "Site": "over 1295" if self.site is None else self.site,
            "Position": "over 1295" if self.position is None else self.position,
            "Sequence": self.sequence,
            "Eye": self.eye,
            "Filter": self.filter or None,
            "Producer": self.producer,
            "Version": self.version,
        }


def decode_mer_name(name: str) -> MerName | None:
    match = _NAME.match(name.upper())
    if match is None:
        return None
    rover, instrument, sclk, product_type, site, position, sequence, eye, filter_, producer, version = (
        match.groups()
    )
    return MerName(
        _ROVERS[rover],
        _INSTRUMENTS.get(instrument, f"instrument {instrument}"),
        int(sclk),
        product_type,
        _count(site),
        _count(position),
        sequence,
        _EYES.get(eye, ""),
        int(filter_),
        _PRODUCERS.get(producer, producer),
        int(version, 36),
    )


def rover_of(root: Block, name: MerName | None) -> str:
    """By the label, or else by the file's name; empty where neither says."""
    host = re.fullmatch(r"MER[-_ ]?([12])", root.text("INSTRUMENT_HOST_ID").upper())
    if host:
        return _ROVERS[host[1]]
    return name.rover if name else ""


def _count(code: str) -> int | None:
    """00–99, then A0–ZZ for 100–1035, then 0A–9Z for 1036–1295."""
    if not code.isalnum():
        return None
    if code.isdigit():
        return int(code)
    first, second = int(code[0], 36), int(code[1], 36)
    return 100 + (first - 10) * 36 + second if first >= 10 else 1036 + first * 26 + second - 10
