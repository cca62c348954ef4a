"""The rover cameras' entry in the registry."""

import re

from mertools_gui.formats.source import Source
from mertools_gui.instruments.common.family import Family
from mertools_gui.instruments.rover_cameras.product import RoverCameraProduct
from mertools_gui.instruments.rover_cameras.samples import write_samples

_INSTRUMENT_IDS = re.compile(r"PANCAM|NAVCAM|HAZCAM|^MI$|^NAV_|HAZ_")


def _recognises(source: Source) -> bool:
    return bool(_INSTRUMENT_IDS.search(source.root.text("INSTRUMENT_ID").upper()))


ROVER_CAMERAS = Family("Rover cameras", _recognises, RoverCameraProduct, write_samples, reads_any_format=True)
