"""This module decodes MMM file names (PICNOs), of the surface mission, cruise and pre-launch tests."""

import re
from dataclasses import dataclass
from typing import ClassVar

from mertools_gui.instruments.mmm.cameras import find_camera

_NAME = re.compile(
    r"(\d{4}|DEV_|TVC_|CAL_|DEL_|ATL_|CRU_)(ML|MR|MH|MD)(\d{6})(\d{3})(\d\d)(\d{5})([A-U])([0-9A-F])([0-9A-Z])"
    r"(?:_([A-Z]{4}))?",
    re.ASCII,
)
_PHASES = {
    "DEV_": "Development, before launch",
    "TVC_": "Thermal vacuum test, before launch",
    "CAL_": "Calibration, before launch",
    "DEL_": "Delivery, before launch",
    "ATL_": "Assembly, test and launch operations",
    "CRU_": "Cruise",
}
PRODUCT_TYPES = {
    "A": "raw 16-bit image",
    "B": "raw 8-bit image",
    "C": "lossless image",
    "D": "grey JPEG image",
    "E": "JPEG 4:2:2 image",
    "F": "JPEG 4:4:4 image",
    "G": "raw thumbnail",
    "H": "grey JPEG thumbnail",
    "I": "JPEG 4:4:4 thumbnail",
    "J": "raw 8-bit video frame",
    "K": "lossless video frame",
    "L": "grey JPEG video",
    "M": "JPEG 4:2:2 video",
    "N": "JPEG 4:4:4 video",
    "O": "raw video thumbnail",
    "P": "grey JPEG video thumbnail",
    "Q": "JPEG 4:4:4 video thumbnail",
    "R": "focus merge",
    "S": "range map",
    "T": "focus merge thumbnail",
    "U": "range map thumbnail",
}
BAYER_TYPES = frozenset("ABCJK")
THUMBNAIL_TYPES = frozenset("GHIOPQTU")
VIDEO_TYPES = frozenset("JKLMNOPQ")
STACK_TYPES = frozenset("RSTU")
RANGE_MAP_TYPES = frozenset("SU")
_PROCESSING = {
    "D": "decompressed",
    "R": "radiometrically corrected",
    "C": "colour corrected",
    "L": "linearised",
}


@dataclass(frozen=True)
class MmmName:
    """An `MmmName` holds the fields of an MMM file name."""

    sol: int | None
    phase: str
    camera: str
    sequence: int
    command: int
    id_reuse: int
    product_id: int
    product_type: str
    frame_in_group: int
    version: int
    processing: str
    spacecraft: ClassVar[str] = "Curiosity (MSL)"

    def facts(self) -> dict[str, object]:
        """Return the fields by their titles in the summary."""
        camera = find_camera(self.camera)
        done = [_PROCESSING[letter] for letter in self.processing if letter in _PROCESSING]
        return {
            "Sol": self.sol,
            "Phase": self.phase,
            "Rover": self.spacecraft,
            "Camera": camera and camera.name,
            "Sequence": self.sequence,
            "Command in sequence": self.command,
            # Before landing, the field was overwritten to keep names unique.
            "Acquisition number" if self.phase else "Camera product id": self.product_id,
            "Uses of that id": None if self.phase else self.id_reuse,
            "Type": f"{self.product_type} ({PRODUCT_TYPES[self.product_type]})",
            "Frame in group": self.frame_in_group if self.product_type in VIDEO_TYPES else None,
            "Version": self.version,
            "Processing": self.processing and f"{self.processing} ({', '.join(done) or 'none'})",
        }


def decode_mmm_name(name: str) -> MmmName | None:
    """Return the fields of a file name or product id, or None if it is not in MMM's form."""
    match = _NAME.match(name.upper())
    if match is None:
        return None
    when, camera, sequence, command, reuse, product_id, product_type, frame, version, processing = (
        match.groups()
    )
    return MmmName(
        int(when) if when.isdigit() else None,
        _PHASES.get(when, ""),
        camera,
        int(sequence),
        int(command),
        int(reuse),
        int(product_id),
        product_type,
        int(frame, 16),
        int(version, 36),
        processing or "",
    )
