"""This module decodes HiRISE product names, such as ESP_011677_1655_RED."""

import re
from dataclasses import dataclass
from typing import ClassVar

_NAME = re.compile(
    r"([A-Z][A-Z0-9]{2})_(\d{6})_(\d{4})"
    r"(?!_[A-Z]{2}_\d\d[NS])"  # CTX and MARCI names begin alike, and go on to a mode and a place
    r"(?:_(RED\d?|COLOR|IR1\d|BG1\d)(?:_([01]))?)?",
    re.ASCII,
)
_PHASES = {
    "AEB": "aerobraking",
    "TRA": "transition orbit",
    "PSP": "primary science",
    "ESP": "extended science",
    "REL": "relay",
}
_PRODUCTS = {"RED": "red-filter mosaic", "COLOR": "near-infrared, red and blue-green mosaic"}


@dataclass(frozen=True)
class HiriseName:
    """A `HiriseName` holds the fields of a HiRISE product name."""

    phase: str
    orbit: int
    target_code: int
    product: str
    channel: int | None
    spacecraft: ClassVar[str] = ""  # other orbiters' names begin alike
    sol: ClassVar[None] = None

    @property
    def latitude(self) -> float | None:
        """Return the latitude in degrees that the target code gives, or None if it gives none.

        The target code is ten times the angle along the orbit from the night-side equator. That holds only
        for the science orbit: AEB_000002_0000 lies at 33.6° S.
        """
        angle = self.target_code / 10
        if angle >= 360 or self.phase == "AEB":
            return None
        if angle <= 90:
            return -angle
        if angle <= 270:
            return angle - 180
        return 360 - angle

    def facts(self) -> dict[str, object]:
        """Return the fields in plain words, for the product's summary."""
        latitude = self.latitude
        if self.phase == "AEB":
            place = "gives no place during aerobraking"
        elif latitude is None:
            place = "off the planet"
        else:
            place = f"near {abs(latitude):g}° {'S' if latitude < 0 else 'N'}"
        phase = _PHASES.get(self.phase, "extended mission" if self.phase[0] == "E" else "unknown")
        return {
            "Mission phase": f"{self.phase} ({phase})",
            "Sequence number" if self.phase == "AEB" else "Orbit": self.orbit,
            "Target code": f"{self.target_code:04d} ({place})",
            "Product": self.product and f"{self.product} ({_PRODUCTS.get(self.product, 'one CCD')})",
            "Channel": self.channel,
        }


def decode_hirise_name(name: str) -> HiriseName | None:
    """Return the fields of a file name or product id, or None if it is not a HiRISE name."""
    match = _NAME.match(name.upper())
    if match is None:
        return None
    phase, orbit, target, product, channel = match.groups()
    return HiriseName(phase, int(orbit), int(target), product or "", int(channel) if channel else None)


def archive_url(product_id: str) -> str:
    """Return the URL of an RDR's label in the team's archive, or "" if the id is not an RDR's.

    A bare observation id gives the red mosaic.
    """
    match = re.fullmatch(r"((PSP|ESP|TRA|AEB)_(\d{4})\d\d_\d{4})(_RED|_COLOR)?", product_id.upper(), re.ASCII)
    if match is None:
        return ""
    observation, phase, hundreds, product = match.groups()
    folder = f"{phase}/ORB_{hundreds}00_{hundreds}99/{observation}"
    return f"https://hirise-pds.lpl.arizona.edu/PDS/RDR/{folder}/{observation}{product or '_RED'}.LBL"
