"""The radiance of the sky, which the ground reflects."""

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
    """The mean of an observation's spectra above the horizon, at these channels; and notes."""
    other: Any = product.open_other(path)
    pipeline = Pipeline(other)
    result = pipeline.run(pipeline.calibration.preferred).final.as_kind(CubeResult)
    if (level := level_of(other, result)) not in (ProcessingLevel.RADIANCE, ProcessingLevel.TEMPERATURE):
        raise Refusal(f"{path.name} holds {level.value}; choose the sky's EDR, RDR or BTR")
    values = (
        scaled_values(result)
        if level is ProcessingLevel.RADIANCE
        else planck(wavenumbers(result), scaled_values(result))
    )
    is_sky = is_above_horizon(result.planes, other.document.root, values.shape[1:]) & np.isfinite(values).any(
        axis=0
    )
    if not is_sky.any():
        raise Refusal(f"{path.name} has no spectrum that looks above the horizon")
    own = wavenumbers(result).ravel()
    order, mean = np.argsort(own), mean_of_valid(values[:, is_sky], 1)
    is_covered = np.abs(channels - channels.clip(own.min(), own.max())) < 1
    count = format_count(int(is_sky.sum()), "spectrum", "spectra")
    notes = [f"The mean of {count} of {path.name} stands for the whole sky, at the time of this observation."]
    notes += (
        ["The sky's radiance is approximate, as it has no archived RDR beside it."]
        if result.is_approximate
        else []
    )
    return np.where(is_covered, np.interp(channels, own[order], mean[order]), np.nan), notes
