"""This module computes calibrated radiance: B(target) + (signal − target's signal) / response."""

from dataclasses import replace
from functools import partial

import numpy as np

from mertools_gui.analysis.spectra.planck import PER_WAVENUMBER
from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Location
from mertools_gui.instruments.minites.instrument import ProcessingLevel, plane_value_info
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
from mertools_gui.instruments.minites.steps.signed_radiance import SignedRadiance, SignHints, signed_radiance
from mertools_gui.instruments.minites.steps.target import (
    LEAST_CONTRAST_K,
    TargetComparison,
    compare_with_target,
)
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

    def find_response(comparison: TargetComparison) -> sources.InstrumentResponse:
        if source == "file":
            if response is None:
                raise Refusal("choose the response file, with columns of wavenumber and response")
            return sources.response_from_file(response, channels, keeps_sign=flip != "auto")
        if source == "rdr":
            if rdr is None:
                raise Refusal("this observation's RDR is not in the same folder; choose an RDR")
            return sources.response_from_rdr(product, result, comparison, rdr, flip)
        if source == "external":
            if external_temperature is None:
                raise Refusal("the external target's sensors failed on the first night; type its temperature")
            return sources.response_from_external(
                product, result, comparison, external, external_temperature, flip
            )
        return sources.estimate_response(comparison.looks, channels, product.settings, flip)

    hints = SignHints(
        channels,
        source == "estimate",
        is_above_horizon(result.planes, product.document.root, result.values.shape[1:]),
        radiance_for_signs(product, result, rdr) if flip == "auto" else None,
    )
    signed = signed_radiance(
        partial(compare_with_target, product, result, flip, target_temperature), find_response, hints
    )
    if signed.response.is_reversed and _is_impossible(signed):
        raise sources.negative_response(int((signed.response.values < 0).sum()))
    has_value = np.asarray(~np.isnan(signed.values).all(axis=0))
    undecided = np.zeros(has_value.shape) if signed.other is None else np.isfinite(signed.other).sum(axis=0)
    return result.then(
        signed.values,
        Conversion(),
        _remark(signed, has_value),
        quantity=quantities.RADIANCE,
        unit=PER_WAVENUMBER,
        planes=_with_sign_planes(result.planes, signed.evidence, undecided, has_value),
        alternative=None if signed.other is None else AlternativeReading("Other sign", signed.other),
        found={"rdr": rdr} if source == "rdr" else {},
        is_approximate=source == "estimate",
        state=state_with(result, level=ProcessingLevel.RADIANCE),
        notes=[
            *product.settings.mismatch_notes(signed.response.settings, signed.response.file_name),
            *_sign_notes(signed, undecided, has_value, flip, hints),
            *signed.response.notes,
            *signed.comparison.notes,
        ],
        tables={"response": signed.response.table(channels)},
    )


def _is_impossible(signed: SignedRadiance) -> bool:
    """Return whether much of the radiance is well below zero, which shows that the signs did not cancel."""
    negative = signed.values < -_BELOW_ZERO_SHARE * signed.comparison.target_radiance
    return bool(negative.sum() > _MOST_IMPOSSIBLE_SHARE * np.isfinite(signed.values).sum())


def _remark(signed: SignedRadiance, has_value: Array) -> str:
    """Return the step's remark: where the response came from, and how the signs were decided."""
    looks = signed.comparison.looks
    parts = [signed.response.origin, f"{format_count(len(looks.icks), 'group')} of calibration looks"]
    if uncovered := int(np.isnan(signed.response.values).sum()):
        parts.append(f"no response at {format_count(uncovered, 'channel')}")
    if signed.comparison.sign_evidence is SignEvidence.FLIP:
        parts.append("signs as flip gives them")
        if signed.response.is_reversed:
            parts.append("the response is negative, so that the signs cancel")
        return "; ".join(parts)
    signs = {"negative" if total < 0 else "positive" for total in np.nansum(looks.signal, axis=0)}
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
        contrast = (
            (looks.kelvin - looks.detector_kelvin) * np.sign(np.nansum(looks.signal, axis=0)) * direction
        )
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
        return [f"The internal target's sign is undecided, and so is every spectrum. {remedy}"]
    if not (count := np.count_nonzero(undecided)):
        return []
    partly = np.count_nonzero(undecided[signed.evidence != SignEvidence.NONE])
    where = f" ({partly:,} only at some channels)" if partly else ""
    total = format_count(int(has_value.sum()), "spectrum", "spectra")
    return [f"The sign is undecided in {count:,} of {total}{where}. {remedy}"]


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
    ),
    lambda product: already_past_level(product, ProcessingLevel.SIGNAL),
)
