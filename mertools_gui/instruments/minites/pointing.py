"""From the mast's angles, which a cube's back-planes hold, to directions from the rover."""

from dataclasses import dataclass
from math import degrees
from typing import Any

from mertools_gui.model.cube import OtherFrame, ReferenceFrame
from mertools_gui.model.geometry.from_label import read_station
from mertools_gui.model.geometry.station import MER_MAST_AZIMUTH, Station
from mertools_gui.model.geometry.vectors import angles_of, towards
from mertools_gui.model.identity import MerRover
from mertools_gui.model.label import Block
from mertools_gui.model.values import Array

UNCHECKED = "Mini-TES placement has not been checked on flight data"
WIDEST_VIEW_MRAD = 20.0


@dataclass(frozen=True)
class Mast:
    station: Station

    @classmethod
    def of(cls, root: Block) -> "Mast":
        return cls(read_station(root))

    @property
    def _zero(self) -> float:
        return degrees(MER_MAST_AZIMUTH[self.station.mer_rover or MerRover.SPIRIT])

    def direction(self, azimuth: Any, elevation: Any) -> Array:
        """In the rover frame."""
        return towards(azimuth - self._zero, elevation)

    def angles(self, directions: Array) -> tuple[Any, Any]:
        azimuth, elevation = angles_of(directions)
        return (azimuth + self._zero) % 360, elevation

    def other_frames(self) -> tuple[OtherFrame, ...]:
        def frame(name: ReferenceFrame, station: Station) -> OtherFrame:
            return OtherFrame(
                name,
                lambda azimuth, elevation: station.angles(self.direction(azimuth, elevation)),
                lambda azimuth, elevation: self.angles(station.towards(azimuth, elevation)),
                is_site=station.attitude is not None,
            )

        rover = frame(ReferenceFrame.ROVER, Station())
        return (
            (rover,) if self.station.attitude is None else (rover, frame(ReferenceFrame.SITE, self.station))
        )
