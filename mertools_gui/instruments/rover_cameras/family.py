"""The rover cameras' entry in the registry."""

import re

from mertools_gui.formats.source import Source
from mertools_gui.instruments.common.family import Family, on_first_use

_INSTRUMENT_IDS = re.compile(r"PANCAM|NAVCAM|HAZCAM|^MI$|^NAV_|HAZ_")


def _recognises(source: Source) -> bool:
    return bool(_INSTRUMENT_IDS.search(source.root.text("INSTRUMENT_ID").upper()))


ROVER_CAMERAS = Family(
    "Rover cameras",
    _recognises,
    on_first_use("rover_cameras.product", "RoverCameraProduct"),
    on_first_use("rover_cameras.samples", "write_samples"),
    reads_any_format=True,
)
