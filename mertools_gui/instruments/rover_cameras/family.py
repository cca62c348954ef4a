"""This module defines the rover cameras' entry in the registry."""

import re

from mertools_gui.formats.source import ProductSource
from mertools_gui.instruments.common.family import MSL_TERMS, ROVER_TERMS, Family, lazy_callable

_INSTRUMENT_IDS = re.compile(r"PANCAM|NAVCAM|HAZCAM|^MI$|^NAV_|HAZ_")


def _recognises(source: ProductSource) -> bool:
    return bool(_INSTRUMENT_IDS.search(source.root.text("INSTRUMENT_ID").upper()))


ROVER_CAMERAS = Family(
    "Rover cameras",
    _recognises,
    lazy_callable("rover_cameras.product", "RoverCameraProduct"),
    lazy_callable("rover_cameras.samples", "write_samples"),
    reads_any_format=True,
    check=lazy_callable("rover_cameras.checks", "check"),
    glossary=("instruments/rover_cameras/glossary.toml", MSL_TERMS, ROVER_TERMS),
)
