"""This module renders a synthetic plain with relief, as any camera would see it."""

from functools import cached_property

import numpy as np

from mertools_gui.analysis.numerics.resampling import interpolate_mesh, make_mesh, resample
from mertools_gui.instruments.common import synthetic_place as place
from mertools_gui.instruments.common.synthetic import fractal
from mertools_gui.model.geometry.camera import CameraModel
from mertools_gui.model.geometry.label_frames import MER_GROUND
from mertools_gui.model.geometry.rover_pose import MER_MAST_AZIMUTH, MER_MAST_HEAD
from mertools_gui.model.geometry.vectors import angles_from_direction, direction_from_angles
from mertools_gui.model.identity import MerRover
from mertools_gui.model.values import Array

_SIZE = 1024  # cells, after which the ground repeats
_CELL = 0.008  # metres
_ROCK_HEIGHT = 0.06
_HAZE_METRES = 14.0
_MESH = 8
_WAVELENGTHS = (430, 530, 600, 750, 900, 1010)
_REFLECTANCES = np.array(
    [
        (0.06, 0.12, 0.24, 0.33, 0.32, 0.33),  # soil
        (0.06, 0.09, 0.12, 0.14, 0.11, 0.10),  # rock
        (0.25, 0.38, 0.50, 0.58, 0.57, 0.50),  # silica
        (0.22, 0.33, 0.42, 0.46, 0.45, 0.44),  # sky
    ]
)


def aimed_camera(
    azimuth: float, elevation: float, pixel_angle: float, shape: tuple[int, int], side: float = 0
) -> CameraModel:
    """Return a CAHV camera on the mast, `side` metres to the right of its axis.

    `azimuth` and `elevation` are in degrees, and `pixel_angle` is in radians.
    """
    axis = direction_from_angles(azimuth, elevation)
    right = direction_from_angles(azimuth + 90, 0)
    down = np.cross(axis, right)
    centre = MER_MAST_HEAD + side * right
    return CameraModel(
        centre,
        axis,
        right / pixel_angle + (shape[1] - 1) / 2 * axis,
        down / pixel_angle + (shape[0] - 1) / 2 * axis,
    )


class Scenery:
    """A `Scenery` is a repeating patch of ground that can be rendered through a camera model."""

    @cached_property
    def _maps(self) -> Array:
        """Return maps of height, light, rock and silica. Where Mini-TES looks, the cover is what it sees."""
        rng = np.random.default_rng(1)
        grain = fractal(rng, (_SIZE, _SIZE), 0.9)
        lumps = fractal(rng, (_SIZE, _SIZE), 1.35)
        x, y = (np.indices((_SIZE, _SIZE), np.float32) - _SIZE / 2) * _CELL
        azimuth, elevation = np.radians(
            angles_from_direction(np.dstack([x, y, np.full_like(x, MER_GROUND.depth)]) - MER_MAST_HEAD)
        )
        mast_azimuth = (azimuth + MER_MAST_AZIMUTH[MerRover.SPIRIT]) % (2 * np.pi)
        column = (mast_azimuth - place.MAST_AZIMUTH) / place.SPACING + place.COLUMNS // 2
        row = (place.ELEVATION - elevation) / place.SPACING + place.ROWS // 2
        cover = place.cover(np.random.default_rng(place.SEED), place.ROWS, place.COLUMNS)
        sampled = resample(np.array(cover), row, column)
        rock = np.where(np.isnan(sampled[0]), 0.9 * lumps - 0.8, sampled[0] * (1 - sampled[1]))
        rock = (3 * (rock + 0.08 * grain) - 1).clip(0, 1)
        height = _ROCK_HEIGHT * rock * (0.5 + 0.15 * lumps).clip(0)
        light = (1 + 0.1 * grain + 0.2 * np.gradient(height + 0.003 * grain, axis=0) / _CELL).clip(0.4, 1.6)
        return np.pad(
            np.array([height, light, rock, np.nan_to_num(sampled[1])], np.float32),
            ((0, 0), (0, 2), (0, 2)),
            "wrap",
        )

    def view(self, camera: CameraModel, shape: tuple[int, int]) -> tuple[Array, Array]:
        """Return the shares of soil, rock, silica and sky in each pixel's light, and its range in metres.

        The shares are (4, line, sample), and the range is (line, sample).
        """
        lines, samples = make_mesh(shape, _MESH)
        direction = interpolate_mesh(np.moveaxis(camera.ray(lines + 1, samples + 1)[1], -1, 0), _MESH, shape)
        dip = np.maximum(direction[2], np.float32(1e-4))
        height = np.zeros(shape, np.float32)
        for maps in (self._maps[:1], self._maps[:1], self._maps):
            distance = (MER_GROUND.depth - height - float(camera.centre[2])) / dip
            x = float(camera.centre[0]) + distance * direction[0]
            y = float(camera.centre[1]) + distance * direction[1]
            sampled = resample(maps, (x / _CELL + _SIZE / 2) % _SIZE, (y / _CELL + _SIZE / 2) % _SIZE)
            height = (height + sampled[0]) / 2 if height.any() else sampled[0]
        _, light, rock, silica = sampled
        clear = np.exp(-((distance / _HAZE_METRES) ** 2))
        ground = np.array([(1 - rock) * (1 - silica), rock * (1 - silica), silica]) * light * clear
        sky = (direction[2] < 0) * (1 + direction[2])
        ground[0] += (1 - clear) * (1 - sky)
        return np.concatenate([ground, sky[None]]), distance


def reflectance(shares: Array, wavelength: float) -> Array:
    """Return each pixel's reflectance at a wavelength in nm, from the shares that `Scenery.view` gives."""
    return np.tensordot(
        [np.interp(wavelength, _WAVELENGTHS, spectrum) for spectrum in _REFLECTANCES], shares, 1
    )
