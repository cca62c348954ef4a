"""This module turns magnitudes into radiance, keeping the other candidate where a sign is undecided."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mertools_gui.analysis.spectra.planck import planck
from mertools_gui.base.errors import Refusal
from mertools_gui.instruments.minites.sign.evidence import SignEvidence
from mertools_gui.instruments.minites.sign.resolution import (
    CLEAR_RATIO,
    NEGLIGIBLE_KELVIN,
    SceneSignals,
    find_signs,
    shape_votes,
)
from mertools_gui.instruments.minites.steps.response import InstrumentResponse
from mertools_gui.instruments.minites.steps.target import TargetComparison
from mertools_gui.model.values import Array

# How many times more spectra must have shapes for one sign of the target than against it.
_CLEAR_MAJORITY = 5


@dataclass(frozen=True)
class SignHints:
    """`SignHints` holds what is known of a scene besides its signal."""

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
    votes: tuple[int, int]  # how many spectra have shapes for the signs that their phase gives, and against
    target_verdict: str = ""  # empty where the target's own sign is undecided


def signed_radiance(
    comparison: TargetComparison, respond: Callable[[TargetComparison], InstrumentResponse], hints: SignHints
) -> SignedRadiance:
    """Return the radiance, trying both signs of the internal target where its own is in doubt.

    In `comparison` the target has its likelier sign. `respond` finds the response for a comparison.
    """
    only_positive = "by the only sign that gives a positive response"
    try:
        likelier = _radiance_for_target(comparison, respond(comparison), hints)
    except Refusal as refusal:
        if hints.is_estimated or not comparison.doubtful_groups.any():
            raise
        reverse = comparison.with_other_sign(comparison.doubtful_groups)
        try:
            return replace(
                _radiance_for_target(reverse, respond(reverse), hints), target_verdict=only_positive
            )
        except Refusal:
            raise refusal from None
    doubtful, verdict = _target_doubts(likelier)
    if not doubtful.any():
        return replace(likelier, target_verdict=verdict)
    reverse = comparison.with_other_sign(doubtful)
    try:
        # An estimate comes from the very sensors that are in doubt, so its sign proves nothing.
        other = _radiance_for_target(
            reverse, likelier.response if hints.is_estimated else respond(reverse), hints
        )
    except Refusal:
        return replace(likelier, target_verdict=only_positive)
    return _decided((likelier, other), hints) or _with_doubt(likelier, other)


def _per_kelvin(comparison: TargetComparison) -> Array:
    """Return the radiance that one kelvin adds to the target's, at each channel."""
    kelvin = float(comparison.looks.kelvin.mean())
    return planck(comparison.wavenumbers, kelvin + 0.5) - planck(comparison.wavenumbers, kelvin - 0.5)


def _target_doubts(signed: SignedRadiance) -> tuple[Array, str]:
    """Return which groups of looks have a doubtful sign that matters, and what decided the others'."""
    comparison = signed.comparison
    looks = comparison.looks
    doubtful = comparison.doubtful_groups
    if comparison.sign_evidence in (SignEvidence.FLIP, SignEvidence.STORED):
        return doubtful, "as given" if comparison.sign_evidence is SignEvidence.FLIP else "as stored"
    per_kelvin = _per_kelvin(comparison) * signed.response.values
    distance = np.ma.median(np.ma.masked_invalid(np.abs(looks.signal) / per_kelvin[:, None]), axis=0).filled(
        0
    )
    # The instrument is that far from the target on one side or the other. The detector must be nearer one.
    is_placed = np.abs(looks.contrast) >= distance / CLEAR_RATIO
    are_tied_doubtful = signed.votes[1] > signed.votes[0] or not is_placed[looks.is_tied].any()
    doubtful = doubtful | np.where(looks.is_tied, are_tied_doubtful, ~is_placed)
    # However weak a tied target is, the whole scene turns over with it.
    is_negligible = (distance < NEGLIGIBLE_KELVIN) & ~looks.is_tied
    if is_negligible.all():
        return ~is_negligible, "of no account, as its signal is nearly zero"
    return doubtful & ~is_negligible, "by its temperature against the detector's"


def _decided(options: tuple[SignedRadiance, SignedRadiance], hints: SignHints) -> SignedRadiance | None:
    """Return the option that the archive or the spectra's shapes single out, or None."""
    if hints.archived is not None:
        misses = [float(np.nansum(np.abs(option.values - hints.archived))) for option in options]
        if max(misses) > CLEAR_RATIO * min(misses):
            return replace(options[int(np.argmin(misses))], target_verdict="by the archived RDR")
    first, second = (option.comparison.looks for option in options)
    # Shapes speak only of the groups that turn over with the scene.
    if ((first.signs != second.signs) & ~first.is_tied).any():
        return None
    for option, rival in (options, options[::-1]):
        is_borne_out = option.votes[0] > _CLEAR_MAJORITY * option.votes[1]
        if (
            is_borne_out
            and rival.votes[0] <= rival.votes[1]
            and not option.comparison.looks.contradicted.any()
        ):
            return replace(option, target_verdict="by the shapes of the spectra")
    return None


def _with_doubt(likelier: SignedRadiance, other: SignedRadiance) -> SignedRadiance:
    """Return the likelier option, undecided wherever the other differs from it."""
    least = NEGLIGIBLE_KELVIN * _per_kelvin(likelier.comparison)[:, None, None]
    differs = np.abs(other.values - likelier.values) > least
    # Noise alone differs at the weakest channels.
    differs &= differs.mean(axis=0) > 0.25
    if not differs.any():
        return replace(likelier, target_verdict="of no account, as either gives the same radiance")
    values = np.where(differs, other.values, np.float32(np.nan))
    if likelier.other is not None:
        # Of the two doubts, the one that moves a channel further is shown.
        is_nearer = np.abs(values - likelier.values) < np.abs(likelier.other - likelier.values)
        values = np.where(is_nearer | ~differs, likelier.other, values)
    return replace(likelier, other=values, evidence=np.where(differs.any(axis=0), 0, likelier.evidence))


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
        comparison.wavenumbers,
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
    is_testable = comparison.sign_evidence is SignEvidence.PHASE and not hints.is_estimated
    votes = shape_votes(scene, known) if known is not None and is_testable else (0, 0)
    return SignedRadiance(signal, other, resolved.evidence.reshape(shape[1:]), response, comparison, votes)
