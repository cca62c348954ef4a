"""Synthetic scenes, as a detector with a strong fixed pattern sees them."""

import numpy as np
from scipy import ndimage

from mertools_gui.instruments.rover_cameras.samples import write_frame
from mertools_gui.instruments.rover_cameras.synthetic_terrain import aimed_camera
from tests.support import pds3

SHAPE = (256, 256)
PANCAM = {"L2": 753, "L5": 535, "L7": 432, "R1": 436, "R2": 754, "R7": 1009}


def exposure(scene, seed=0, contrast=0.1, shift=(0, 0), shape=SHAPE):
    """Counts of scene number `scene`. Every exposure has the same pixel gains, dust and vignetting."""
    ground = ndimage.gaussian_filter(np.random.default_rng(scene).normal(size=shape), 3, mode="wrap")
    light = 1 + contrast * np.roll(ground / ground.std(), shift, (0, 1))
    detector = np.random.default_rng(999)
    dust = ndimage.gaussian_filter(detector.normal(size=shape), 4)
    down, across = np.indices(shape) / np.reshape(shape, (2, 1, 1)) - 0.5
    gains = (1 + detector.normal(0, 0.05, shape) + 0.003 * dust / dust.std()) * (1 - down**2 - across**2)
    return 1500 * light * gains + np.random.default_rng([scene, seed]).normal(0, 5, shape)


def pancam(folder, name, counts, azimuth=270, clock=0, edit=(b"", b"")):
    """A Pancam frame with a camera model. `edit` replaces some of its label."""
    camera = aimed_camera(azimuth, -30, 0.001, counts.shape, 0.15 if name[0] == "R" else -0.15)
    product_id = f"2P{135324000 + clock}EDN2800P2582{name}X1"
    path = write_frame(folder, product_id, counts, camera, 500, f"PANCAM_{name}_{PANCAM[name]}NM")
    edit_label(path, *edit)
    return path


def edit_label(path, old, new):
    data = path.read_bytes()
    assert old in data[:4096]
    path.write_bytes(data[:4096].replace(old, new).ljust(4096)[:4096] + data[4096:])


def mastcam(folder, number, filter_number, counts):
    """A decoded Mastcam frame whose label, like some real ones, has no camera model or position."""
    head = pds3.keywords(INSTRUMENT_ID="MAST_RIGHT", START_TIME=f"2013-02-27T13:{number:02d}:00")
    head += pds3.block("INSTRUMENT_STATE_PARMS", EXPOSURE_DURATION="20 <ms>", FILTER_NUMBER=filter_number)
    name = f"0200MR00004700002028{number:02d}A01_DXXX"
    return pds3.image(folder, counts[None].astype(">u2"), name, head)
