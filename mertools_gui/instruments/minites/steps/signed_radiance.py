"""This module turns magnitudes into radiance, keeping the other candidate where a sign is undecided."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mertools_gui.analysis.spectra.planck import planck
from mertools_gui.base.errors import Refusal
from mertools_gui.instruments.minites.sign.evidence import SignEvidence
from mertools_gui.instruments.minites.sign.resolution import SceneSignals, find_signs
from mertools_gui.instruments.minites.steps.response import InstrumentResponse
from mertools_gui.instruments.minites.steps.target import TargetComparison
from mertools_gui.model.values import Array

# How many times nearer the archive one sign of the target must come than the other.
_CLEAR_RATIO = 3.0
_NEGLIGIBLE_KELVIN = 0.25


@dataclass(frozen=True)
class SignHints:
    """`SignHints` holds what is known of a scene besides its signal."""

    wavenumbers: Array
    is_estimated: bool
    is_above_horizon: Array  # (line, sample)
    archived: Array | None


@dataclass(frozen=True)
class SignedRadiance:
    """A `SignedRadiance` holds a radiance cube, and how its signs and its response were found."""

    values: Array  # (channel, line, sample)
    other: Array | None  # the other candidate, at the channels whose sign is undecided
    evidence: Array  # (line, sample)
    response: InstrumentResponse
    comparison: TargetComparison
    target_verdict: str  # empty where the target's own sign is undecided


def signed_radiance(
    compare: Callable[[bool], TargetComparison],
    respond: Callable[[TargetComparison], InstrumentResponse],
    hints: SignHints,
) -> SignedRadiance:
    """Return the radiance, trying both signs of the internal target if its own is in doubt.

    `compare` gives the target its likelier sign or, when passed True, the other. `respond` finds the response
    for a comparison.
    """
    comparison = compare(False)
    if not comparison.is_target_sign_unknown:
        likelier = _radiance_for_target(comparison, respond(comparison), hints)
        if likelier.target_verdict:
            return likelier
    options = []
    refusals = []
    for candidate in (comparison, compare(True)):
        try:
            options.append(_radiance_for_target(candidate, respond(candidate), hints))
        except Refusal as refusal:
            refusals.append(refusal)
    if not options:
        raise refusals[0]
    if refusals:
        return replace(options[0], target_verdict="by the only sign that gives a positive response")
    if hints.archived is not None:
        misses = [float(np.nansum(np.abs(option.values - hints.archived))) for option in options]
        if max(misses) > _CLEAR_RATIO * min(misses):
            return replace(options[int(np.argmin(misses))], target_verdict="by the archived RDR")
    likelier, other = options
    return replace(likelier, other=other.values, evidence=np.zeros_like(likelier.evidence), target_verdict="")


def _radiance_for_target(
    comparison: TargetComparison, response: InstrumentResponse, hints: SignHints
) -> SignedRadiance:
    """Return the radiance that follows from one choice of the target's sign."""
    if np.isnan(response.values).all():
        raise Refusal("the response has no usable value at any channel")
    shape = comparison.scene.shape
    gain = response.values.astype(np.float32)[:, None, None]

    def flat(values: Array) -> Array:
        return values.reshape(shape[0], -1)

    instrument = comparison.target_radiance - comparison.target_signal / gain
    scene = SceneSignals(
        hints.wavenumbers,
        flat(comparison.scene),
        response.values,
        flat(instrument),
        hints.is_estimated,
        hints.is_above_horizon.ravel(),
    )
    known = None if comparison.scene_signs is None else flat(comparison.scene_signs)
    archived = None if hints.archived is None else flat(hints.archived)
    resolved = find_signs(scene, known, comparison.sign_evidence, archived)
    signal = comparison.scene / gain
    signal *= resolved.signs.reshape(shape)
    other = None
    if resolved.is_undecided.any():
        other = np.where(resolved.is_undecided.reshape(shape), instrument - signal, np.float32(np.nan))
    signal += instrument
    verdict = _target_verdict(comparison, response, hints.wavenumbers)
    return SignedRadiance(signal, other, resolved.evidence.reshape(shape[1:]), response, comparison, verdict)


def _target_verdict(comparison: TargetComparison, response: InstrumentResponse, wavenumbers: Array) -> str:
    """Return how the target's sign was decided, in words, or "" if it is undecided."""
    if comparison.sign_evidence in (SignEvidence.FLIP, SignEvidence.STORED):
        return "as given" if comparison.sign_evidence is SignEvidence.FLIP else "as stored"
    looks = comparison.looks
    kelvin = float(looks.kelvin.mean())
    per_kelvin = (planck(wavenumbers, kelvin + 0.5) - planck(wavenumbers, kelvin - 0.5)) * response.values
    distance = float(np.nanmedian(np.abs(looks.signal) / per_kelvin[:, None]))
    if distance < _NEGLIGIBLE_KELVIN:
        return "of no account, as its signal is nearly zero"
    # The instrument is that far from the target on one side or the other. The detector must be nearer one.
    contrast = looks.kelvin - looks.detector_kelvin
    if comparison.is_target_sign_unknown or np.nanmax(np.abs(contrast)) < distance / 3:
        return ""
    return "by its temperature against the detector's"
