"""The instrument's response, signal for each unit of radiance, from one of four sources."""

from pathlib import Path
from typing import Any

import numpy as np

from mertools_gui.instruments.minites.instrument import CHANNEL_SPACING, Level
from mertools_gui.instruments.minites.steps.common import SpectrometerProduct, planes_of, wavenumbers
from mertools_gui.instruments.minites.steps.target import Comparison, TargetLooks, compare_with_target
from mertools_gui.model.errors import ProductError, Refusal
from mertools_gui.model.number_file import read_number_file
from mertools_gui.model.pipeline import calibrate
from mertools_gui.model.planck import planck
from mertools_gui.model.recipe import StepLike
from mertools_gui.model.result import Result
from mertools_gui.model.values import Array

# Two temperatures closer than this give a response that is mostly noise.
_LEAST_CONTRAST_K = 1.0


def response_from_file(path: Path, channels: Array) -> Array:
    """NaN at the channels that the file does not cover."""
    file = read_number_file(path)
    across, up = file.column("wavenumber", "cm1", "cm^1"), file.column("response", "irf")
    if across is None or up is None or across == up:
        if len(file.names) != 2:
            raise ProductError(
                path, f"has {len(file.names)} columns; name two of them wavenumber and response"
            )
        across = 1 - up if across is None and up is not None else across or 0
        up = 1 - across
    rows = file.values[:, [across, up]]
    rows = np.unique(rows[np.isfinite(rows[:, 0])], axis=0)
    if len(repeated := rows[1:, 0][np.diff(rows[:, 0]) == 0]):
        raise ProductError(path, f"gives two responses at {repeated[0]:g} cm⁻¹; remove one")
    # Files round their wavenumbers, so a channel just past either end still counts as covered.
    covered = (channels > rows[0, 0] - CHANNEL_SPACING / 10) & (channels < rows[-1, 0] + CHANNEL_SPACING / 10)
    if not covered.any():
        raise ProductError(
            path,
            f"covers {rows[0, 0]:g} to {rows[-1, 0]:g}, and the channels lie at "
            f"{channels[0]:.0f} to {channels[-1]:.0f} cm⁻¹",
        )
    return np.where(covered, np.interp(channels, *rows.T), np.nan)


def response_from_rdr(
    product: SpectrometerProduct, result: Result, path: Path, flip: str, kelvin: float | None
) -> Array:
    """The response that best turns an EDR's signal into its archived RDR's radiance."""
    rdr: Any = product.open_other(path)
    if rdr.level is not Level.RADIANCE:
        raise Refusal(f"{path.name} is not an RDR")
    own_start = product.document.root.text("SPACECRAFT_CLOCK_START_COUNT")
    if rdr.document.root.text("SPACECRAFT_CLOCK_START_COUNT") != own_start:
        if (edr := rdr.sibling("EDR")) is None:
            raise Refusal(f"{path.name} is of another observation; put that one's EDR beside it")
        product, result = _signal_like(product, result, edr)
    archived = calibrate(rdr, ["scale"])
    if archived.data.shape != result.data.shape:
        raise Refusal(f"{path.name} and its EDR differ in shape; put radiance before average_dwells")
    planes = planes_of(archived)
    suspect = np.any([planes.physical(flag) > 0 for flag in planes.roles.flags], axis=0)
    radiance = archived.data if np.all(suspect) else np.where(suspect, np.nan, archived.data)
    return _slope(compare_with_target(product, result, flip, kelvin), radiance)


def response_from_external(
    product: SpectrometerProduct,
    result: Result,
    path: Path | None,
    external_kelvin: float,
    flip: str,
    kelvin: float | None,
) -> Array:
    """From an EDR whose scene is the external target, taken as a black body."""
    if path is not None:
        product, result = _signal_like(product, result, path)
    comparison = compare_with_target(product, result, flip, kelvin)
    if np.abs(comparison.looks.kelvin - external_kelvin).max() < _LEAST_CONTRAST_K:
        raise Refusal("the two targets are at the same temperature, which says nothing of the response")
    return _slope(comparison, planck(wavenumbers(result), external_kelvin))


def estimate_response(looks: TargetLooks, channels: Array) -> Array:
    """Takes the instrument's own radiance as a black body's at the detector's temperature."""
    known = np.isfinite(looks.detector_kelvin)
    if not known.any():
        raise Refusal(
            "the telemetry lacks the detector's temperature, "
            "so the response cannot be estimated; give a response file"
        )
    target, detector = looks.kelvin[known], looks.detector_kelvin[known]
    if np.abs(target - detector).max() < _LEAST_CONTRAST_K:
        raise Refusal(
            "the target and the detector are at the same temperature, "
            "so the response cannot be estimated; give a response file"
        )
    contrast = planck(channels[:, None], target) - planck(channels[:, None], detector)
    return _through_origin(contrast, looks.signal[:, known])


def _signal_like(
    product: SpectrometerProduct, result: Result, path: Path
) -> tuple[SpectrometerProduct, Result]:
    """Another EDR, brought to raw spectra as this one was."""
    other: Any = product.open_other(path)
    if other.level is not product.level:
        raise Refusal(
            f"{path.name} holds {other.level.value} and this product {product.level.value}, "
            "whose responses differ"
        )
    steps: list[StepLike] = [
        (step.name, step.parameters) for step in result.steps if step.name in ("spectrum", "scale")
    ]
    signal = calibrate(other, steps)
    if signal.data.shape[0] != result.data.shape[0]:
        raise Refusal(f"{path.name} has other channels than this product")
    return other, signal


def _slope(comparison: Comparison, radiance: Array) -> Array:
    channels = len(comparison.excess)
    contrast = (radiance - comparison.target_radiance).reshape(channels, -1)
    return _through_origin(contrast, comparison.excess.reshape(channels, -1))


def _through_origin(contrast: Array, signal: Array) -> Array:
    """For each channel, the least-squares slope of signal on radiance."""
    contrast = np.where(np.isnan(signal), np.nan, contrast.astype(float))
    return np.nansum(contrast * signal, axis=1) / np.nansum(contrast**2, axis=1)
