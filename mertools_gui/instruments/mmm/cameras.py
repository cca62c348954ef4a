"""This module describes the four cameras and their common sensor, from the MMM specification."""

from dataclasses import dataclass
from typing import Literal

from mertools_gui.model.identity import Eye, Instrument

SENSOR_LINES, SENSOR_SAMPLES = 1200, 1648
SENSOR_WHITE = 4095
THUMBNAIL_SCALE = 8
# Full well ÷ gain (Malin et al. 2017), above which the Mastcams' response bends.
FULL_WELL_DN = {"ML": 26150 / 16.0, "MR": 23308 / 15.8}
# 0-based runs of sensor columns that are masked from light, and the run that RDR processing averages.
MASKED_COLUMNS = (range(23), range(1631, 1648))
DARK_COLUMNS = range(8, 16)
PIXEL_PITCH_MM = 0.0074

PassedColour = Literal["all", "red", "green", "blue", ""]


@dataclass(frozen=True)
class Lens:
    """A `Lens` holds a camera's distortion model, from tables 5.1-1 and 5.1-2.

    x runs with the line number and y with the sample number, in millimetres.
    """

    center: tuple[float, float]
    radial: tuple[float, float, float]
    principal_point: tuple[float, float]  # line and sample, from the sensor's outer corner
    affine: tuple[float, float, float] = (135.154157, -0.038589, 135.135135)  # a11, a12, a22


@dataclass(frozen=True)
class MmmCamera:
    """An `MmmCamera` holds the names, lens and filters of one of the four cameras."""

    code: str
    instrument: Instrument
    eye: Eye | None
    instrument_id: str
    serial_number: int
    lens: Lens
    wavelengths: tuple[int, ...] = ()  # of each filter, in nm (table 2.1-2)
    # Appendix D: the Bayer colour that carries each filter's light; "" where all of them do equally.
    passed_colours: tuple[PassedColour, ...] = ()

    @property
    def is_mastcam(self) -> bool:
        return self.instrument is Instrument.MASTCAM

    @property
    def name(self) -> str:
        name = self.instrument.display_name
        return f"{name} {self.eye.display_name}" if self.eye else name


CAMERAS = (
    MmmCamera(
        "ML",
        Instrument.MASTCAM,
        Eye.LEFT,
        "MAST_LEFT",
        3003,
        Lens((-0.113876, 0.152029), (-1.118977e-04, -1.023513e-06, 0.0), (588.405, 834.620)),
        (590, 527, 445, 751, 676, 867, 1012, 880),
        ("all", "green", "blue", "red", "red", "", "", ""),
    ),
    MmmCamera(
        "MR",
        Instrument.MASTCAM,
        Eye.RIGHT,
        "MAST_RIGHT",
        3004,
        Lens((0.262451, -0.250667), (1.513695e-04, 0.0, 0.0), (608.811, 836.113)),
        (575, 527, 447, 805, 908, 937, 1013, 440),
        ("all", "green", "blue", "red", "", "", "", "blue"),
    ),
    MmmCamera(
        "MH",
        Instrument.MAHLI,
        None,
        "MAHLI",
        3002,
        Lens((0.0, 0.0), (9.045561e-05, 0.0, 0.0), (604.910, 840.487)),
    ),
    MmmCamera(
        "MD",
        Instrument.MARDI,
        None,
        "MARDI",
        3001,
        Lens((0.0, 0.0), (-3.589522e-03, 1.828246e-05, -5.040188e-08), (588.381, 819.047)),
    ),
)


def find_camera(*clues: object) -> MmmCamera | None:
    """Return the camera of the first clue that is a file-name code, an INSTRUMENT_ID or a serial number."""
    for clue in clues:
        for camera in CAMERAS:
            if clue in (camera.code, camera.instrument_id, camera.serial_number):
                return camera
    return None
