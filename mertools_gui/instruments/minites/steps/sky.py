"""This module finds the radiance of the sky, which the ground reflects."""

from typing import Any

import numpy as np

from mertools_gui.analysis.numerics.statistics import mean_of_valid
from mertools_gui.analysis.spectra.planck import planck
from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Location
from mertools_gui.instruments.minites.instrument import ProcessingLevel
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
    order = np.argsort(sky_channels)
    mean = mean_of_valid(values[:, is_sky], 1)
    is_covered = np.abs(channels - channels.clip(sky_channels.min(), sky_channels.max())) < 1
    count = format_count(int(is_sky.sum()), "spectrum", "spectra")
    notes = [f"The mean of {count} of {path.name} stands for the whole sky, at the time of this observation."]
    if result.is_approximate:
        notes.append("The sky's radiance is approximate, as it has no archived RDR beside it.")
    return np.where(is_covered, np.interp(channels, sky_channels[order], mean[order]), np.nan), notes
