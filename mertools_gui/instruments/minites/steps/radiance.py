"""This module computes calibrated radiance: B(target) + (signal − target's signal) / response."""

from dataclasses import replace

import numpy as np

from mertools_gui.analysis.spectra.planck import PER_WAVENUMBER
from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Location
from mertools_gui.instruments.minites.instrument import UNCERTAIN_CAL, ProcessingLevel, plane_value_info
from mertools_gui.instruments.minites.quality.flags import of_all
from mertools_gui.instruments.minites.sign.evidence import EVIDENCE_DESCRIPTIONS, SignEvidence
from mertools_gui.instruments.minites.sign.horizon import is_above_horizon
from mertools_gui.instruments.minites.steps import response as sources
from mertools_gui.instruments.minites.steps.archive import radiance_for_signs
from mertools_gui.instruments.minites.steps.common import (
    SpectrometerProduct,
    already_past_level,
    require_level,
    state_with,
    wavenumbers,
)
from mertools_gui.instruments.minites.steps.radiance_quality import judge_radiance
from mertools_gui.instruments.minites.steps.response_file import response_from_file
from mertools_gui.instruments.minites.steps.signed_radiance import SignedRadiance, SignHints, signed_radiance
from mertools_gui.instruments.minites.steps.target import (
    TargetComparison,
    TargetOptions,
    compare_with_target,
)
from mertools_gui.instruments.minites.steps.target_looks import LEAST_CONTRAST_K, TargetLooks
from mertools_gui.model import quantity as quantities
from mertools_gui.model.cube import Planes
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.steps.effects import Conversion
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.result import AlternativeReading
from mertools_gui.model.steps.step import Step
from mertools_gui.model.values import Array, ValueInfo

# Of the target's radiance, and of all values. Noise about a cold sky's zero stays well within these.
_BELOW_ZERO_SHARE = 0.1
_MOST_IMPOSSIBLE_SHARE = 0.25


def radiance(
    product: SpectrometerProduct,
    result: CubeResult,
    source: str,
    response: Location | None,
    rdr: Location | None,
    external: Location | None,
    external_temperature: float | None,
    target_temperature: float | None,
    flip: str,
    sensor_error: float,
    tolerance: float,
) -> CubeResult:
    """Calibrate raw spectra to radiance in W/cm²/sr/cm⁻¹, restoring the signal's sign.

    `source` says where the response comes from, and temperatures are in K. Where a sign is undecided, the
    other candidate is kept as the result's alternative.
    """
    require_level(product, result, ProcessingLevel.SIGNAL)
    channels = wavenumbers(result).ravel()
    if source == "auto":
        given = {"file": response, "rdr": rdr, "external": external or external_temperature}
        source = next((name for name, value in given.items() if value), "estimate")
    if source == "rdr":
        rdr = rdr or product.sibling("RDR")
    options = TargetOptions(flip, target_temperature, sensor_error)
    saved = None
    if source == "file":
        if response is None:
            raise Refusal("choose the response file, with columns of wavenumber and response")
        saved = response_from_file(response, channels, keeps_sign=flip != "auto")

    def find_response(comparison: TargetComparison) -> sources.InstrumentResponse:
        if saved:
            return saved
        if source == "rdr":
            if rdr is None:
                raise Refusal("this observation's RDR is not in the same folder; choose an RDR")
            return sources.response_from_rdr(product, result, comparison, rdr, options)
        if source == "external":
            if external_temperature is None:
                raise Refusal("the external target's sensors failed on the first night; type its temperature")
            return sources.response_from_external(
                product, result, comparison, external, external_temperature, options
            )
        return sources.estimate_response(comparison.looks, channels, product.settings, flip)

    hints = SignHints(
        saved.is_estimate if saved else source == "estimate",
        is_above_horizon(result.planes, product.document.root, result.values.shape[1:]),
        radiance_for_signs(product, result, rdr) if flip == "auto" else None,
    )
    signed = signed_radiance(compare_with_target(product, result, options), find_response, hints)
    if signed.response.is_reversed and _is_impossible(signed):
        raise sources.negative_response(int((signed.response.values < 0).sum()), flip)
    has_value = np.asarray(~np.isnan(signed.values).all(axis=0))
    undecided = np.zeros(has_value.shape) if signed.other is None else np.isfinite(signed.other).sum(axis=0)
    planes = _with_sign_planes(result.planes, signed.evidence, undecided, has_value)
    quality = judge_radiance(result, signed, hints, planes, has_value, tolerance)
    return result.then(
        signed.values,
        Conversion(),
        "; ".join([_remark(product, signed, has_value), *quality.remarks]),
        quantity=quantities.RADIANCE,
        unit=PER_WAVENUMBER,
        planes=quality.planes,
        alternative=None if signed.other is None else AlternativeReading("Other sign", signed.other),
        found={"rdr": rdr} if source == "rdr" else {},
        is_approximate=hints.is_estimated,
        state=state_with(result, level=ProcessingLevel.RADIANCE, scene_in_phase=None),
        notes=[
            *product.settings.mismatch_notes(signed.response.settings, signed.response.file_name),
            *_sign_notes(signed, undecided, has_value, flip, hints),
            *signed.response.notes,
            *quality.notes,
        ],
        tables={"response": signed.response.table(channels)},
    )


def _is_impossible(signed: SignedRadiance) -> bool:
    """Return whether much of the radiance is well below zero, which shows that the signs did not cancel."""
    negative = signed.values < -_BELOW_ZERO_SHARE * signed.comparison.target_radiance
    return bool(negative.sum() > _MOST_IMPOSSIBLE_SHARE * np.isfinite(signed.values).sum())


def _remark(product: SpectrometerProduct, signed: SignedRadiance, has_value: Array) -> str:
    """Return the step's remark: where the response came from, and how the signs were decided."""
    looks = signed.comparison.looks
    parts = [signed.response.origin, f"{format_count(len(looks.icks), 'group')} of calibration looks"]
    if signed.response.file_name and (unchecked := product.settings.unchecked(signed.response.settings)):
        parts.append(f"not checked against this observation: the response's {', '.join(unchecked)}")
    if product.level is ProcessingLevel.INTERFEROGRAM:
        is_in_phase = signed.comparison.is_in_phase
        parts.append("calibrated in the complex plane" if is_in_phase else "calibrated by magnitudes")
    if uncovered := int(np.isnan(signed.response.values).sum()):
        parts.append(f"no response at {format_count(uncovered, 'channel')}")
    if signed.comparison.sign_evidence is SignEvidence.FLIP:
        parts.append("signs as flip gives them")
        if signed.response.is_reversed:
            parts.append("the response is negative, so that the signs cancel")
        return "; ".join(parts)
    signs = {"negative" if sign < 0 else "positive" for sign in looks.signs}
    parts.append(f"target's sign {' and '.join(sorted(signs))}, {signed.target_verdict or 'undecided'}")
    kinds, counts = np.unique(signed.evidence[has_value], return_counts=True)
    tally = [
        f"{count:,} {'by ' if kind else ''}{EVIDENCE_DESCRIPTIONS[kind]}"
        for kind, count in zip(kinds, counts, strict=True)
    ]
    return "; ".join([*parts, f"signs of the spectra: {', '.join(tally) or 'none has a value'}"])


def _sign_notes(
    signed: SignedRadiance, undecided: Array, has_value: Array, flip: str, hints: SignHints
) -> list[str]:
    """Return warnings about signs that are undecided, or that flip sets against the evidence."""
    looks = signed.comparison.looks
    if flip != "auto":
        # A response that is reversed turns both signs round again.
        direction = -1 if signed.response.is_reversed else 1
        contrast = looks.contrast * looks.signs * direction
        is_scene_warm = (flip in ("none", "target")) != signed.response.is_reversed
        conflicts = []
        if (contrast < -LEAST_CONTRAST_K).any():
            conflicts.append("the target's temperature against the detector's")
        if is_scene_warm and (hints.is_above_horizon & has_value).any():
            conflicts.append("the view above the horizon")
        if not conflicts:
            return []
        return [f"The signs that flip gives go against {' and '.join(conflicts)}; auto finds them."]
    remedy = "The likelier candidate is shown, and the other kept beside it; the RDR or flip would settle it."
    if not signed.target_verdict:
        return [
            f"The internal target's sign is undecided, and so is that of {of_all(undecided > 0, has_value)}: "
            f"{_why_target_is_undecided(looks)}. {remedy}"
        ]
    if not undecided.any():
        return []
    partly = np.count_nonzero(undecided[signed.evidence != SignEvidence.NONE])
    where = f" ({partly:,} only at some channels)" if partly else ""
    return [f"The sign is undecided in {of_all(undecided > 0, has_value)}{where}. {remedy}"]


def _why_target_is_undecided(looks: TargetLooks) -> str:
    """Return why the sensors do not give the target's sign."""
    if np.isnan(looks.contrast).any():
        return "the detector's temperature is missing"
    if (least := np.abs(looks.contrast).min()) <= looks.sensor_error:
        return (
            f"it reads {least:.1f} K from the detector, within a sensor error of {looks.sensor_error:.3g} K"
        )
    return "the signal does not bear out the sensors"


def _with_sign_planes(planes: Planes, evidence: Array, undecided: Array, has_value: Array) -> Planes:
    """Return a copy of the back-planes with SIGN_EVIDENCE and SIGN_UNDECIDED added."""
    planes = planes.copy()
    for name, values in (("SIGN_EVIDENCE", evidence), ("SIGN_UNDECIDED", undecided)):
        planes.add(name, np.where(has_value, values, np.nan).copy, plane_value_info(name, ValueInfo()))
    planes.words["SIGN_EVIDENCE"] = {int(kind): words for kind, words in EVIDENCE_DESCRIPTIONS.items()}
    planes.roles = replace(planes.roles, doubt="SIGN_UNDECIDED")
    return planes


def _temperature_parameter(name: str, help_: str, only_with: tuple[str, ...] = ()) -> Parameter:
    return Parameter(
        name, ParameterKind.NUMBER, help_, unit="K", minimum=100, maximum=400, only_with=only_with
    )


RADIANCE = Step(
    "radiance",
    "Radiance",
    "Calibrate against the internal target, interpolated in time.",
    radiance,
    (
        Parameter(
            "source",
            ParameterKind.CHOICE,
            "Where the response comes from; auto takes the first that is given below, and else estimates it.",
            "auto",
            choices=("auto", "file", "rdr", "external", "estimate"),
        ),
        Parameter(
            "response",
            ParameterKind.FILE,
            "A text file with columns of wavenumber and response.",
            only_with=("source", "auto", "file"),
        ),
        Parameter(
            "rdr",
            ParameterKind.FILE,
            "An archived RDR with its EDR beside it; by default this observation's.",
            only_with=("source", "auto", "rdr"),
        ),
        Parameter(
            "external",
            ParameterKind.FILE,
            "An EDR of the external target; by default this one.",
            only_with=("source", "auto", "external"),
        ),
        _temperature_parameter(
            "external_temperature", "The external target's temperature.", ("source", "auto", "external")
        ),
        _temperature_parameter("target_temperature", "The internal target's, in place of the telemetry's."),
        Parameter(
            "flip",
            ParameterKind.CHOICE,
            "What to negate, as colder than the instrument; auto finds it for each spectrum and channel.",
            "auto",
            choices=("auto", "none", "scene", "target", "both"),
        ),
        Parameter(
            "sensor_error",
            ParameterKind.NUMBER,
            "How far the sensors may misjudge the target against the instrument. The specification gives no "
            "figure, so the default is a cautious guess; twin sensors that differ by more raise it.",
            5.0,
            "K",
            minimum=0,
        ),
        Parameter(
            "tolerance",
            ParameterKind.NUMBER,
            f"A spectrum that may be further off than this gets {UNCERTAIN_CAL}.",
            2.0,
            "K",
            minimum=0,
        ),
    ),
    lambda product: already_past_level(product, ProcessingLevel.SIGNAL),
)
