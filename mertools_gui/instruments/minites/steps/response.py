"""This module derives the instrument's response, its signal per unit of radiance, from observations."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from mertools_gui.analysis.numerics.statistics import mean_of_valid
from mertools_gui.analysis.spectra.planck import planck
from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Location
from mertools_gui.instruments.minites.instrument import MISSING_CAL, SPIKE, ProcessingLevel
from mertools_gui.instruments.minites.quality.flags import flagged
from mertools_gui.instruments.minites.settings import InstrumentSettings
from mertools_gui.instruments.minites.steps.archive import archived_radiance, is_same_observation
from mertools_gui.instruments.minites.steps.common import SpectrometerProduct, wavenumbers
from mertools_gui.instruments.minites.steps.response_errors import (
    estimated_response_error,
    fitted_response_error,
)
from mertools_gui.instruments.minites.steps.target import (
    TargetComparison,
    TargetOptions,
    compare_with_target,
)
from mertools_gui.instruments.minites.steps.target_looks import LEAST_CONTRAST_K, TargetLooks
from mertools_gui.model.pipeline import calibrate
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.steps.recipe import StepLike
from mertools_gui.model.table import ArrayTable, Table
from mertools_gui.model.values import Array

_MOST_NEGATIVE_SHARE = 0.25
_SIGN_ROUNDS = 4
# A response that leaves more than this share of the signal unexplained gets a warning.
_MOST_MISFIT = 0.1
_LEAST_MISFIT = 0.005
_CLEAR_RATIO = 3.0


@dataclass(frozen=True)
class InstrumentResponse:
    """An `InstrumentResponse` holds the signal per unit of radiance at each channel, and its origin."""

    values: Array  # NaN at the channels where it is not known
    origin: str
    settings: InstrumentSettings  # of the observation that it was found from
    notes: tuple[str, ...] = ()
    is_reversed: bool = False  # it was derived as negative, from signals that both have the wrong sign
    file_name: str = ""  # of the file that it came from, if any
    error: float = 0.0  # as a share of itself: what the observation that it was found from leaves in doubt
    is_estimate: bool = False  # it rests on the detector's sensor, in this observation or another

    def table(self, channels: Array) -> Table:
        """Return the response as a table that can be saved and given back as a file.

        The heading keeps the settings that the response holds for, and its doubts.
        """
        facts = self.settings.facts()
        if facts["gain_state"]:
            facts["gain_state"] += " gain"
        facts["kind"] = "sensor estimate" if self.is_estimate else ""
        facts["error"] = f"relative error {self.error:.4f}" if round(self.error, 4) else ""
        columns = {"wavenumber": channels, "response": self.values}
        return ArrayTable.of(columns, {"response": " / ".join(filter(None, facts.values()))})


class _ResponseFit(NamedTuple):
    """A `_ResponseFit` holds a response as it was fitted, and what speaks against it."""

    values: Array
    misfit: float  # the share of the signal that it leaves unexplained
    is_flagged: bool = False  # it rests on flagged spectra alone
    sign_error: float = 0.0  # the share by which the target's other sign would change it
    signal_error: float = 0.0  # the share that disagreeing looks and a doubtful phase leave open


def _checked_response(
    values: Array, origin: str, settings: InstrumentSettings, flip: str, file_name: str = ""
) -> InstrumentResponse:
    """Return a response from derived values, blanking the channels that have the wrong sign.

    More radiance never gives less signal, so a negative response means that some sign is wrong. But an
    explicit flip may have both signals the wrong way round. The response that is derived from them is then
    negative throughout, and the signs cancel in the radiance.
    """
    is_reversed = flip != "auto" and (values < 0).sum() > (values > 0).sum()
    sizes = -values if is_reversed else values
    wrong = int((sizes < 0).sum())
    if wrong > _MOST_NEGATIVE_SHARE * np.isfinite(values).sum():
        raise negative_response(int((values < 0).sum()), flip)
    notes: tuple[str, ...] = ()
    if wrong:
        sign = "positive" if is_reversed else "negative"
        notes = (f"The response came out {sign} at {format_count(wrong, 'channel')}, left blank.",)
    return InstrumentResponse(
        np.where(sizes > 0, values, np.nan), origin, settings, notes, is_reversed, file_name
    )


def negative_response(channels: int, flip: str) -> Refusal:
    """Return the refusal for a response that is negative at that many channels."""
    remedy = "check the temperatures" if flip == "auto" else "set flip to auto, or check the temperatures"
    return Refusal(
        f"the response comes out negative at {format_count(channels, 'channel')}, "
        f"so a sign or a temperature is wrong; {remedy}"
    )


def response_from_rdr(
    product: SpectrometerProduct,
    result: CubeResult,
    comparison: TargetComparison,
    path: Location,
    options: TargetOptions,
) -> InstrumentResponse:
    """Return the response that best turns an EDR's signal into its archived RDR's radiance."""
    rdr = product.open_other(path)
    if rdr.level is not ProcessingLevel.RADIANCE:
        raise Refusal(f"{path.name} is not an RDR")
    is_borrowed = not is_same_observation(product, rdr)
    if is_borrowed:
        if (edr := rdr.sibling("EDR")) is None:
            raise Refusal(f"{path.name} is of another observation; put that one's EDR beside it")
        product, result = _open_as_signal(product, result, edr)
        comparison = _compare_other(product, result, options)
    archived = archived_radiance(rdr, result)
    if archived is None:
        raise Refusal(f"{path.name} and its EDR differ in shape or in their spectra's ICK")
    suspect = archived.is_flagged
    radiance = archived.radiance if suspect.all() else np.where(suspect, np.nan, archived.radiance)
    origin = f"response derived from the archived RDR {path.name}"
    fit = _fit_sound_spectra(result, comparison, radiance, is_borrowed)
    return _with_doubts(_checked_response(fit.values, origin, product.settings, options.flip, path.name), fit)


def response_from_external(
    product: SpectrometerProduct,
    result: CubeResult,
    comparison: TargetComparison,
    path: Location | None,
    kelvin: float,
    options: TargetOptions,
) -> InstrumentResponse:
    """Return the response from an EDR of the external target, taken as a black body at `kelvin`.

    With no `path`, the product itself is that EDR.
    """
    if path is not None:
        product, result = _open_as_signal(product, result, path)
        comparison = _compare_other(product, result, options)
    if np.abs(comparison.looks.kelvin - kelvin).max() < LEAST_CONTRAST_K:
        raise Refusal("the two targets are at the same temperature, which says nothing of the response")
    origin = f"response from the external target at {kelvin:g} K in {product.path.name}"
    fit = _fit_sound_spectra(result, comparison, planck(wavenumbers(result), kelvin), path is not None)
    response = _checked_response(fit.values, origin, product.settings, options.flip, product.path.name)
    return _with_doubts(response, fit)


def estimate_response(
    looks: TargetLooks, channels: Array, settings: InstrumentSettings, flip: str
) -> InstrumentResponse:
    """Estimate the response from the internal target alone.

    The instrument's own radiance is taken as a black body's at the detector's temperature.
    """
    known = np.isfinite(looks.detector_kelvin)
    if not known.any():
        raise Refusal(
            "the telemetry lacks the detector's temperature, "
            "so the response cannot be estimated; give a response file"
        )
    target = looks.kelvin[known]
    detector = looks.detector_kelvin[known]
    if np.abs(target - detector).max() < LEAST_CONTRAST_K:
        raise Refusal(
            "the target and the detector are at the same temperature, "
            "so the response cannot be estimated; give a response file"
        )
    contrast = planck(channels[:, None], target) - planck(channels[:, None], detector)
    origin = "approximate: response estimated from the internal target and the detector's temperature"
    values = _slope_through_origin(contrast, looks.signal[:, known])
    response = _checked_response(values, origin, settings, flip)
    return replace(
        response, error=estimated_response_error(looks, channels, response.values), is_estimate=True
    )


def _compare_other(
    product: SpectrometerProduct, result: CubeResult, options: TargetOptions
) -> TargetComparison:
    """Compare another observation with its internal target, or refuse if nothing hints at the target's sign.

    A typed target temperature is of the observation in hand, so another goes by its own telemetry.
    """
    comparison = compare_with_target(product, result, options._replace(kelvin=None))
    if comparison.doubtful_groups.any() and not (np.abs(comparison.looks.contrast) >= LEAST_CONTRAST_K).any():
        raise Refusal(
            f"the sign of the internal target in {product.path.name} cannot be told from its "
            "detector's temperature; set flip yourself, or take the response from another observation"
        )
    return comparison


def _open_as_signal(
    product: SpectrometerProduct, result: CubeResult, path: Location
) -> tuple[SpectrometerProduct, CubeResult]:
    """Open another EDR, and bring it to raw spectra by the same steps as this one."""
    other: Any = product.open_other(path)
    if other.level is not product.level:
        raise Refusal(
            f"{path.name} holds {other.level.value} and this product {product.level.value}, "
            "whose responses differ"
        )
    steps: list[StepLike] = [
        (step.name, step.parameters) for step in result.steps if step.name in ("spectrum", "scale")
    ]
    signal = calibrate(other, steps).as_kind(CubeResult)
    if signal.data.shape[0] != result.data.shape[0]:
        raise Refusal(f"{path.name} has other channels than this product")
    return other, signal


def _fit_sound_spectra(
    result: CubeResult, comparison: TargetComparison, radiance: Array, is_borrowed: bool
) -> _ResponseFit:
    """Fit the response to the spectra that have no flag, or to all if there are none.

    A lender's target is tried with both signs where its own is in doubt.
    """
    is_flagged = flagged(result.planes, (MISSING_CAL, SPIKE), comparison.scene.shape[1:])
    is_sound = ~is_flagged & np.isfinite(radiance + comparison.scene).any(axis=0)
    if is_flagged.any() and is_sound.any():
        radiance = np.where(is_flagged, np.nan, radiance)
    fit = _fit_response(comparison, radiance)
    fit = fit._replace(signal_error=fitted_response_error(result, comparison, radiance, fit.values))
    if not is_borrowed:
        return fit
    fit = fit._replace(is_flagged=not is_sound.any())
    if not comparison.doubtful_groups.any():
        return fit
    reverse = comparison.with_other_sign(comparison.doubtful_groups)
    other = _fit_response(reverse, radiance)
    options = [each for each in (fit, other) if (each.values > 0).sum() > (each.values < 0).sum()] or [fit]
    best = min(options, key=lambda each: each.misfit)
    if len(options) == 1 or max(each.misfit for each in options) > _CLEAR_RATIO * best.misfit + _LEAST_MISFIT:
        doubt = (
            fitted_response_error(result, reverse, radiance, best.values)
            if best is other
            else fit.signal_error
        )
        return best._replace(is_flagged=fit.is_flagged, signal_error=doubt)
    return fit._replace(sign_error=float(np.nanmedian(np.abs(other.values / fit.values - 1))))


def _with_doubts(response: InstrumentResponse, fit: _ResponseFit) -> InstrumentResponse:
    """Return the response with warnings of what its fit leaves in doubt."""
    name = response.file_name
    notes = list(response.notes)
    misfit = fit.misfit if fit.misfit > _MOST_MISFIT else 0.0
    if misfit:
        notes.append(
            f"Warning: no response fits {name} well; {misfit:.0%} of the signal is left unexplained. "
            "It may not show the radiance that was taken for it."
        )
    if fit.is_flagged:
        notes.append(f"Warning: the response comes from spectra of {name} that are all flagged.")
    if fit.sign_error > _LEAST_MISFIT:
        notes.append(
            f"The sign of the internal target in {name} is undecided, "
            f"so its response may be {fit.sign_error:.0%} off."
        )
    return replace(response, notes=tuple(notes), error=misfit + fit.sign_error + fit.signal_error)


def _fit_response(comparison: TargetComparison, radiance: Array) -> _ResponseFit:
    """Return the response that best explains the magnitudes of a scene whose radiance is known.

    Where the scene's signs are unknown, they and the response are refined in turn.
    """

    def flat(values: Array) -> Array:
        return np.broadcast_to(values, comparison.scene.shape).reshape(len(comparison.scene), -1)

    contrast = flat(radiance - comparison.target_radiance)
    scene = flat(comparison.scene)
    target = flat(comparison.target_signal)

    def judged(response: Array, signs: Array) -> _ResponseFit:
        # Sums over channels leave the noise little say.
        explained = response[:, None] * contrast
        left = np.nansum(explained + target - scene * signs, axis=0)
        total = np.nansum(np.abs(explained) + 0 * scene, axis=0)
        return _ResponseFit(response, float(np.linalg.norm(left) / np.linalg.norm(total)))

    if comparison.scene_signs is not None and np.isfinite(comparison.scene_signs).any():
        signs = flat(comparison.scene_signs)
        return judged(_slope_through_origin(contrast, scene * signs - target), signs)

    def fit_from_signs(signs: Array) -> tuple[float, _ResponseFit]:
        for _ in range(_SIGN_ROUNDS):
            response = _slope_through_origin(contrast, scene * signs - target)
            expected = np.maximum(response, 0)[:, None] * contrast + target
            previous_signs = signs
            signs = np.where(expected < 0, -1, 1)
            if np.all((signs == previous_signs) | np.isnan(expected + scene)):
                break
        return float(np.nansum((np.abs(expected) - scene) ** 2)), judged(response, signs)

    detector = mean_of_valid(comparison.looks.detector_kelvin, 0)
    if np.isnan(detector):
        fits = [fit_from_signs(np.array(sign)) for sign in (1, -1)]
        _, best = min(fits, key=lambda fit: fit[0])
        return best
    is_colder = radiance < planck(comparison.wavenumbers[:, None, None], detector)
    return fit_from_signs(np.where(flat(is_colder), -1, 1))[1]


def _slope_through_origin(contrast: Array, signal: Array) -> Array:
    """Return each channel's least-squares slope of signal on radiance, for a line through the origin."""
    contrast = np.where(np.isnan(signal), np.nan, contrast.astype(float))
    return np.nansum(contrast * signal, axis=1) / np.nansum(contrast**2, axis=1)
