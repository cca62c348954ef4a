"""This module writes synthetic frames of one place.

They are a Navcam panorama with a stereo partner, and a set of Pancam's filters.
"""

from pathlib import Path

import numpy as np

from mertools_gui.instruments.common.synthetic import synthetic_label, write_sample
from mertools_gui.instruments.common.synthetic_place import POSITION
from mertools_gui.instruments.rover_cameras.synthetic_terrain import Scenery, aimed_camera, reflectance
from mertools_gui.model.geometry.camera import CameraModel
from mertools_gui.model.geometry.vectors import rotation_from_quaternion
from mertools_gui.model.values import Array

_LABEL_BYTES = 4096
_NAVCAM = (512, 512)
_PANCAM = (256, 256)
_FILTERS = {"L2": 753, "L4": 601, "L5": 535, "L7": 432, "R1": 436, "R2": 754, "R5": 904, "R7": 1009}
_POINTING_ERROR = 0.002  # radians, as a mast's backlash leaves in a label


def write_samples(folder: Path) -> list[Path]:
    """Write the Navcam and Pancam frames, and return the one file to open."""
    scenery = Scenery()
    rng = np.random.default_rng(706)
    paths = []
    for number, (azimuth, eye) in enumerate(((270, "L"), (270, "R"), (234, "L"), (306, "L"))):
        camera = aimed_camera(azimuth, -17, 0.00164, _NAVCAM, 0.1 if eye == "R" else -0.1)
        down, across = np.indices(_NAVCAM) / _NAVCAM[0] - 0.5
        light = reflectance(scenery.view(camera, _NAVCAM)[0], 650) * (1 - 0.5 * (down**2 + across**2))
        labelled = camera.turned(
            rotation_from_quaternion([1, *rng.normal(0, _POINTING_ERROR / 2, 3) * (number > 1)])
        )
        exposure = 300 + 40 * number
        counts = 16 * exposure * light + rng.normal(0, 4, _NAVCAM)
        name = f"2N{135323000 + 60 * max(number, 1)}EDN2800P0706{eye}0X1"
        paths.append(write_frame(folder, name, counts, labelled, exposure))
    cameras = {
        eye: aimed_camera(273 - 10 * side, -24, 0.00112, _PANCAM, side)
        for eye, side in (("L", -0.15), ("R", 0.15))
    }
    views = {eye: scenery.view(camera, _PANCAM)[0] for eye, camera in cameras.items()}
    for number, (name, wavelength) in enumerate(_FILTERS.items()):
        counts = 10 * 500 * reflectance(views[name[0]], wavelength) + rng.normal(0, 3, _PANCAM)
        frame = f"2P{135324000 + 20 * number}EDN2800P2582{name}X1"
        write_frame(folder, frame, counts, cameras[name[0]], 500, f"PANCAM_{name}_{wavelength}NM")
    return paths[:1]


def write_frame(
    folder: Path, name: str, counts: Array, camera: CameraModel, exposure: float, filter_name: str = "NONE"
) -> Path:
    """Write a synthetic frame of (line, sample) `counts` with an attached label, and return its path.

    `name` is in MER's form, and gives the camera, the sequence, the eye and the filter. `exposure` is in
    milliseconds.
    """
    vectors = (camera.centre, camera.axis, camera.horizontal, camera.vertical)
    components = "\n".join(
        "  MODEL_COMPONENT_{} = ({:.7f}, {:.7f}, {:.7f})".format(number, *vector)
        for number, vector in enumerate(vectors, 1)
    )
    label = f"""^IMAGE = {_LABEL_BYTES + 1} <BYTES>
PRODUCT_ID = "{name}"
INSTRUMENT_HOST_ID = MER2
INSTRUMENT_ID = {"PANCAM" if name[1] == "P" else "NAVCAM"}_{"LEFT" if name[23] == "L" else "RIGHT"}
TARGET_NAME = MARS
PLANET_DAY_NUMBER = 101
SEQUENCE_ID = {name[18:23].lower()}{POSITION}
GROUP = GEOMETRIC_CAMERA_MODEL
  MODEL_TYPE = CAHV
{components}
  REFERENCE_COORD_SYSTEM_NAME = ROVER_FRAME
END_GROUP = GEOMETRIC_CAMERA_MODEL
GROUP = INSTRUMENT_STATE_PARMS
  EXPOSURE_DURATION = {exposure} <ms>
  FILTER_NAME = {filter_name}
  FILTER_NUMBER = {name[24]}
END_GROUP = INSTRUMENT_STATE_PARMS
OBJECT = IMAGE
  LINES = {counts.shape[0]}
  LINE_SAMPLES = {counts.shape[1]}
  SAMPLE_TYPE = MSB_INTEGER
  SAMPLE_BITS = 16
END_OBJECT = IMAGE"""
    pixels = np.rint(counts).clip(0, 4095).astype(">i2").tobytes()
    return write_sample(folder / f"{name}.IMG", synthetic_label(label).ljust(_LABEL_BYTES) + pixels)
