"""This module finds the instrument's response, its signal per unit of radiance, from one of four sources."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np

from mertools_gui.analysis.numerics.statistics import mean_of_valid
from mertools_gui.analysis.spectra.planck import planck
from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.files.text import read_text
from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Location
from mertools_gui.formats.user_tables.number_file import read_number_file
from mertools_gui.formats.user_tables.spectrum import measured_rows
from mertools_gui.instruments.minites.instrument import CHANNEL_SPACING, ProcessingLevel
from mertools_gui.instruments.minites.settings import InstrumentSettings
from mertools_gui.instruments.minites.steps.archive import archived_radiance, is_same_observation
from mertools_gui.instruments.minites.steps.common import SpectrometerProduct, wavenumbers
from mertools_gui.instruments.minites.steps.target import (
    LEAST_CONTRAST_K,
    TargetComparison,
    TargetLooks,
    compare_with_target,
)
from mertools_gui.model.identity import MerRover
from mertools_gui.model.pipeline import calibrate
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.steps.recipe import StepLike
from mertools_gui.model.table import ArrayTable, Table
from mertools_gui.model.values import Array

_MOST_NEGATIVE_SHARE = 0.25
_SIGN_ROUNDS = 4
_ROVER_PATTERNS = {
    MerRover.OPPORTUNITY: r"\b(?:Opportunity|MER[-_ ]?[1B])\b",
    MerRover.SPIRIT: r"\b(?:Spirit|MER[-_ ]?[2A])\b",
    MerRover.TEST_BED_1: r"\bSIM[-_ ]?1\b",
    MerRover.TEST_BED_2: r"\bSIM[-_ ]?2\b",
}
_SETTING_PATTERNS = {
    "gain_state": re.compile(r"\b(low|high)[ _]gain\b", re.I),
    "field_of_view": re.compile(r"\b(?:8|20) mrad\b", re.I),
}


@dataclass(frozen=True)
class InstrumentResponse:
    """An `InstrumentResponse` holds the signal per unit of radiance at each channel, and its origin."""

    values: Array  # NaN at the channels where it is not known
    origin: str
    settings: InstrumentSettings  # of the observation that it was found from
    notes: tuple[str, ...] = ()
    is_reversed: bool = False  # it was derived as negative, from signals that both have the wrong sign
    file_name: str = ""  # of the file that it came from, if any

    def table(self, channels: Array) -> Table:
        """Return the response as a table that can be saved and given back as a file.

        The heading keeps the settings that the response holds for.
        """
        facts = self.settings.facts()
        if facts["gain_state"]:
            facts["gain_state"] += " gain"
        columns = {"wavenumber": channels, "response": self.values}
        return ArrayTable.of(columns, {"response": " / ".join(filter(None, facts.values()))})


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
        raise negative_response(int((values < 0).sum()))
    notes: tuple[str, ...] = ()
    if wrong:
        sign = "positive" if is_reversed else "negative"
        notes = (f"The response came out {sign} at {format_count(wrong, 'channel')}, left blank.",)
    return InstrumentResponse(
        np.where(sizes > 0, values, np.nan), origin, settings, notes, is_reversed, file_name
    )


def negative_response(channels: int) -> Refusal:
    """Return the refusal for a response that is negative at that many channels."""
    return Refusal(
        f"the response comes out negative at {format_count(channels, 'channel')}, "
        "so a sign or a temperature is wrong; set flip to auto, or check the temperatures"
    )


def _rover_named_in(heading: str) -> MerRover | None:
    """Return the one rover that a response's heading names, by name or by number, however it is spaced."""
    text = unicodedata.normalize("NFKC", heading)
    named = {rover for rover, pattern in _ROVER_PATTERNS.items() if re.search(pattern, text, re.I)}
    return named.pop() if len(named) == 1 else None


def response_from_file(path: Location, channels: Array, keeps_sign: bool) -> InstrumentResponse:
    """Read a response from a text file, at the wavenumbers `channels` (cm⁻¹).

    `keeps_sign` leaves a negative response as it is, for an explicit flip to go with.
    """
    values = _read_response(path, channels)
    notes: tuple[str, ...] = ()
    if not keeps_sign and (values < 0).any():
        is_inverted = not (values > 0).any()
        values = -values if is_inverted else np.where(values > 0, values, np.nan)
        outcome = "its size was used" if is_inverted else "those channels were left blank"
        notes = (f"{path.name} holds a negative response; {outcome}.",)
    heading = read_text(path)[:1000]
    matches = {key: pattern.search(heading) for key, pattern in _SETTING_PATTERNS.items()}
    rover = _rover_named_in(heading)
    settings = InstrumentSettings(
        rover, **{key: match[match.lastindex or 0] for key, match in matches.items() if match}
    )
    return InstrumentResponse(
        np.where(values != 0, values, np.nan),
        f"response from the file {path.name}",
        settings,
        notes,
        file_name=path.name,
    )


def _read_response(path: Location, channels: Array) -> Array:
    """Return the file's response, interpolated linearly, with NaN at the channels that it does not cover."""
    file = read_number_file(path)
    wavenumber_column = file.column("wavenumber", "cm1", "cm^1")
    response_column = file.column("response", "irf")
    if wavenumber_column is None or response_column is None or wavenumber_column == response_column:
        if len(file.names) != 2:
            file.check_heading()
            raise ProductError(
                path, f"has {len(file.names)} columns; name two of them wavenumber and response"
            )
        if wavenumber_column is None:
            wavenumber_column = 0 if response_column is None else 1 - response_column
        response_column = 1 - wavenumber_column
    rows = np.unique(
        np.column_stack(
            measured_rows(file.values[:, wavenumber_column], file.values[:, response_column])[:2]
        ),
        axis=0,
    )
    repeated = rows[1:, 0][np.diff(rows[:, 0]) == 0]
    if len(repeated):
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
    product: SpectrometerProduct, result: CubeResult, comparison: TargetComparison, path: Location, flip: str
) -> InstrumentResponse:
    """Return the response that best turns an EDR's signal into its archived RDR's radiance."""
    rdr = product.open_other(path)
    if rdr.level is not ProcessingLevel.RADIANCE:
        raise Refusal(f"{path.name} is not an RDR")
    if not is_same_observation(product, rdr):
        if (edr := rdr.sibling("EDR")) is None:
            raise Refusal(f"{path.name} is of another observation; put that one's EDR beside it")
        product, result = _open_as_signal(product, result, edr)
        comparison = _compare_other(product, result, flip)
    archived = archived_radiance(rdr, result)
    if archived is None:
        raise Refusal(f"{path.name} and its EDR differ in shape or in their spectra's ICK")
    suspect = archived.is_flagged
    radiance = archived.radiance if suspect.all() else np.where(suspect, np.nan, archived.radiance)
    origin = f"response derived from the archived RDR {path.name}"
    return _checked_response(
        _fit_response(comparison, radiance, wavenumbers(result)), origin, product.settings, flip, path.name
    )


def response_from_external(
    product: SpectrometerProduct,
    result: CubeResult,
    comparison: TargetComparison,
    path: Location | None,
    kelvin: float,
    flip: str,
) -> InstrumentResponse:
    """Return the response from an EDR of the external target, taken as a black body at `kelvin`.

    With no `path`, the product itself is that EDR.
    """
    if path is not None:
        product, result = _open_as_signal(product, result, path)
        comparison = _compare_other(product, result, flip)
    if np.abs(comparison.looks.kelvin - kelvin).max() < LEAST_CONTRAST_K:
        raise Refusal("the two targets are at the same temperature, which says nothing of the response")
    channels = wavenumbers(result)
    origin = f"response from the external target at {kelvin:g} K in {product.path.name}"
    return _checked_response(
        _fit_response(comparison, planck(channels, kelvin), channels),
        origin,
        product.settings,
        flip,
        product.path.name,
    )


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
    return _checked_response(_slope_through_origin(contrast, looks.signal[:, known]), origin, settings, flip)


def _compare_other(product: SpectrometerProduct, result: CubeResult, flip: str) -> TargetComparison:
    """Compare another observation with its internal target, or refuse if the target's sign is unknown.

    A typed target temperature is of the observation in hand, so another goes by its own telemetry.
    """
    comparison = compare_with_target(product, result, flip, None)
    if comparison.is_target_sign_unknown:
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


def _fit_response(comparison: TargetComparison, radiance: Array, channels: Array) -> Array:
    """Return the response that best explains the magnitudes of a scene whose radiance is known.

    Where the scene's signs are unknown, they and the response are refined in turn.
    """

    def flat(values: Array) -> Array:
        return np.broadcast_to(values, comparison.scene.shape).reshape(len(channels), -1)

    contrast = flat(radiance - comparison.target_radiance)
    scene = flat(comparison.scene)
    target = flat(comparison.target_signal)
    if comparison.scene_signs is not None:
        return _slope_through_origin(contrast, scene * flat(comparison.scene_signs) - target)

    def fit_from_signs(signs: Array) -> tuple[float, Array]:
        for _ in range(_SIGN_ROUNDS):
            response = _slope_through_origin(contrast, scene * signs - target)
            expected = np.maximum(response, 0)[:, None] * contrast + target
            previous_signs = signs
            signs = np.where(expected < 0, -1, 1)
            if np.all((signs == previous_signs) | np.isnan(expected + scene)):
                break
        return float(np.nansum((np.abs(expected) - scene) ** 2)), response

    detector = mean_of_valid(comparison.looks.detector_kelvin, 0)
    if np.isnan(detector):
        fits = [fit_from_signs(np.array(sign)) for sign in (1, -1)]
        _, best = min(fits, key=lambda fit: fit[0])
        return best
    return fit_from_signs(np.where(flat(radiance < planck(channels, detector)), -1, 1))[1]


def _slope_through_origin(contrast: Array, signal: Array) -> Array:
    """Return each channel's least-squares slope of signal on radiance, for a line through the origin."""
    contrast = np.where(np.isnan(signal), np.nan, contrast.astype(float))
    return np.nansum(contrast * signal, axis=1) / np.nansum(contrast**2, axis=1)
