"""This module finds the radiance of the sky, which the ground reflects."""

from typing import Any

import numpy as np

from mertools_gui.analysis.numerics.statistics import mean_of_valid
from mertools_gui.analysis.spectra.planck import brightness_temperature, planck
from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Location
from mertools_gui.instruments.minites.instrument import ProcessingLevel, co2_channels
from mertools_gui.instruments.minites.quality.flags import flagged
from mertools_gui.instruments.minites.sign.candidates import bin_weights
from mertools_gui.instruments.minites.sign.horizon import is_above_horizon
from mertools_gui.instruments.minites.steps.common import (
    SpectrometerProduct,
    level_of,
    scaled_values,
    wavenumbers,
)
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.values import Array

_GREY_SPAN = (400.0, 1300.0)  # cm⁻¹
# An emissivity of 0.8 lowers the brightness temperature by about this much. The sky's varies by more.
_GROUND_KELVIN = 15.0


def sky_radiance(product: SpectrometerProduct, path: Location, channels: Array) -> tuple[Array, list[str]]:
    """Return the mean radiance of an observation's spectra above the horizon, and notes.

    The radiance is in W/cm²/sr/cm⁻¹. It is interpolated linearly to `channels` (cm⁻¹), whose shape it takes,
    and is NaN where the observation does not cover them.
    """
    other: Any = product.open_other(path)
    pipeline = Pipeline(other)
    result = pipeline.run(pipeline.calibration.preferred).final.as_kind(CubeResult)
    level = level_of(other, result)
    if level not in (ProcessingLevel.RADIANCE, ProcessingLevel.TEMPERATURE):
        raise Refusal(f"{path.name} holds {level.value}; choose the sky's EDR, RDR or BTR")
    values = scaled_values(result)
    if level is ProcessingLevel.TEMPERATURE:
        values = planck(wavenumbers(result), values)
    looks_up = is_above_horizon(result.planes, other.document.root, values.shape[1:])
    is_sky = looks_up & np.isfinite(values).any(axis=0)
    if not is_sky.any():
        raise Refusal(f"{path.name} has no spectrum that looks above the horizon")
    sky_channels = wavenumbers(result).ravel()
    is_sky, doubts = _soundest(path, is_sky, result, _is_like_ground(sky_channels, values))
    order = np.argsort(sky_channels)
    mean = mean_of_valid(values[:, is_sky], 1)
    is_covered = np.abs(channels - channels.clip(sky_channels.min(), sky_channels.max())) < 1
    count = format_count(int(is_sky.sum()), "spectrum", "spectra")
    notes = [f"The mean of {count} of {path.name} stands for the whole sky, at the time of this observation."]
    if result.is_approximate:
        notes.append("The sky's radiance is approximate, as it has no archived RDR beside it.")
    notes += [*doubts, *_occasion_notes(product, other)]
    return np.where(is_covered, np.interp(channels, sky_channels[order], mean[order]), np.nan), notes


def _is_like_ground(channels: Array, radiance: Array) -> Array:
    """Return which spectra have one brightness temperature outside the CO₂ band, as a hill has and no sky."""
    usable = (channels > _GREY_SPAN[0]) & (channels < _GREY_SPAN[1]) & ~co2_channels(channels)
    bins = bin_weights(usable)
    if len(bins) < 2:
        return np.zeros(radiance.shape[1:], bool)
    means = np.array([mean_of_valid(radiance[row > 0], 0) for row in bins])
    kelvin = brightness_temperature((bins @ channels)[:, None, None], means)
    return np.ptp(kelvin, axis=0) < _GROUND_KELVIN


def _soundest(path: Location, is_sky: Array, result: CubeResult, is_ground: Array) -> tuple[Array, list[str]]:
    """Leave out the spectra that may not be the sky's, unless no others are left. Return notes too."""
    roles = result.planes.roles
    suspects = {
        "shaped like the ground's": is_ground,
        "flagged": flagged(result.planes, roles.flags, is_sky.shape),
        "undecided in sign": flagged(result.planes, [roles.doubt], is_sky.shape),
    }
    notes = []
    for words, is_suspect in suspects.items():
        if not (is_sky & ~is_suspect).any():
            notes.append(f"Warning: the spectra of {path.name} that stand for the sky are all {words}.")
        elif count := int(np.sum(is_sky & is_suspect)):
            notes.append(f"Left out of the sky, as {words}: {format_count(count, 'spectrum', 'spectra')}.")
            is_sky = is_sky & ~is_suspect
    return is_sky, notes


def _occasion_notes(product: SpectrometerProduct, sky: SpectrometerProduct) -> list[str]:
    """Return a warning if the sky is another rover's or another sol's, or if that cannot be told."""
    rovers = {each.settings.rover for each in (product, sky)}
    ours, theirs = (each.document.root.integer("PLANET_DAY_NUMBER") for each in (product, sky))
    if len(rovers - {None}) > 1:
        return [f"Warning: {sky.path.name} is the sky over {sky.settings.rover}, and not over this rover."]
    if ours is None or theirs is None:
        return [f"The labels do not say whether {sky.path.name} is of the same sol."]
    return [] if ours == theirs else [f"The sky is that of sol {theirs}, and this observation of sol {ours}."]
