"""This module decides the sign of each channel of each spectrum, from the best evidence that there is."""

from dataclasses import dataclass

import numpy as np

from mertools_gui.analysis.spectra.planck import brightness_temperature, planck
from mertools_gui.instruments.minites.noise import signal_noise
from mertools_gui.instruments.minites.sign.candidates import score_candidates
from mertools_gui.instruments.minites.sign.crossings import sign_pattern
from mertools_gui.instruments.minites.sign.evidence import SignEvidence
from mertools_gui.model.values import Array

# A sign that moves a channel by less than this, or by less than its noise, is not worth a doubt.
NEGLIGIBLE_KELVIN = 0.25
_NEGLIGIBLE_SIGMAS = 3.0
# How many times nearer the archive one sign must come than the other.
CLEAR_RATIO = 3.0
_CHANNEL_STRIDE = 4
_VOTERS = 64
# How far a radiance can fall below zero, as a share of the instrument's, through errors of the response.
_TOLERANCE = 0.15
_TOLERANCE_IF_ESTIMATED = 0.5


@dataclass(frozen=True)
class SceneSignals:
    """`SceneSignals` holds the measured magnitudes of a scene, and what is needed to judge their signs.

    Arrays are (channel, spectrum). The radiance is `instrument` ± `magnitude` ÷ `response`.
    """

    wavenumbers: Array
    magnitude: Array
    response: Array  # (channel,)
    instrument: Array
    is_estimated: bool
    is_above_horizon: Array  # (spectrum,)


@dataclass(frozen=True)
class Signs:
    """`Signs` holds the sign of each channel of each spectrum, and the evidence that decided it."""

    signs: Array  # (channel, spectrum): ±1, the likelier where undecided
    is_undecided: Array
    evidence: Array  # (spectrum,)


def find_signs(
    scene: SceneSignals, known: Array | None, sign_evidence: SignEvidence, archived: Array | None
) -> Signs:
    """Return each spectrum's signs: from `known`, else from the archive, else inferred from its shape.

    `known` signs and `archived` radiances are (channel, spectrum), and are NaN for the spectra of which they
    say nothing.
    """
    shape = scene.magnitude.shape
    resolved = Signs(np.ones(shape, np.float32), np.zeros(shape, bool), np.zeros(shape[1], np.uint8))
    is_pending = np.asarray(~np.isnan(scene.magnitude).all(axis=0))

    def adopt(signs: Array, evidence: SignEvidence) -> None:
        is_decided = is_pending & (np.isnan(signs).sum(axis=0) < len(signs) / 2)
        np.copyto(resolved.signs, signs, where=is_decided & ~np.isnan(signs))
        resolved.evidence[is_decided] = evidence
        is_pending[is_decided] = False

    if known is not None:
        adopt(known, sign_evidence)
    if known is not None and sign_evidence is SignEvidence.STORED:
        # Some negative values do not prove that every spectrum kept its sign.
        is_doubted = _shape_verdicts(scene, known, np.arange(shape[1])) < 0
        resolved.is_undecided[:, is_doubted] = True
        resolved.evidence[is_doubted] = SignEvidence.NONE
    if archived is not None and is_pending.any():
        adopt(_signs_from_archive(scene, archived), SignEvidence.RDR)
    if is_pending.any():
        chosen = np.s_[:] if is_pending.all() else np.flatnonzero(is_pending)
        inferred = _infer_signs(scene, chosen)
        resolved.signs[:, chosen] = inferred.signs
        resolved.is_undecided[:, chosen] = inferred.is_undecided
        resolved.evidence[chosen] = inferred.evidence
    return resolved


def _signs_from_archive(scene: SceneSignals, archived: Array) -> Array:
    """Return the archive's signs, with NaN for the spectra whose magnitudes it does not bear out."""
    contrast = archived - scene.instrument
    expected = np.abs(contrast[::_CHANNEL_STRIDE]) * scene.response[::_CHANNEL_STRIDE, None]
    measured = scene.magnitude[::_CHANNEL_STRIDE]
    miss = np.nansum(np.abs(expected - measured), axis=0)
    signs = np.sign(contrast)
    signs[:, CLEAR_RATIO * miss > np.nansum(expected + measured, axis=0)] = np.nan
    return signs


def _shape_verdicts(scene: SceneSignals, known: Array, chosen: Array) -> Array:
    """Return +1 for each chosen spectrum whose shape bears out its `known` signs, −1 if against, else 0."""
    inferred = _infer_signs(scene, chosen)
    agreement = np.nansum(inferred.signs * known[:, chosen] * scene.magnitude[:, chosen], axis=0)
    return np.sign(agreement) * (inferred.evidence != SignEvidence.NONE)


def shape_votes(scene: SceneSignals, known: Array) -> tuple[int, int]:
    """Return how many of a sample of spectra have shapes for their `known` signs, and how many against."""
    signed = np.flatnonzero(np.isfinite(known[len(known) // 2] + scene.magnitude[len(known) // 2]))
    if not len(signed):
        return 0, 0
    verdicts = _shape_verdicts(scene, known, signed[:: len(signed) // _VOTERS + 1])
    return int(np.sum(verdicts > 0)), int(np.sum(verdicts < 0))


def _infer_signs(scene: SceneSignals, chosen: slice | Array) -> Signs:
    """Infer the signs of the chosen spectra from zero crossings, positivity, the horizon and their shape."""
    channels = scene.wavenumbers
    magnitude = scene.magnitude[:, chosen]
    instrument = scene.instrument[:, chosen]
    stride = max(1, len(channels) // 12)
    sampled_kelvin = brightness_temperature(channels[::stride, None], instrument[::stride])
    kelvin = np.ma.median(np.ma.masked_invalid(sampled_kelvin), axis=0).filled(np.nan)
    if np.isnan(kelvin).all():
        return Signs(np.ones_like(magnitude), ~np.isnan(magnitude), np.zeros(len(kelvin), np.uint8))
    median_kelvin = float(np.nanmedian(kelvin))
    per_kelvin = (
        planck(channels, median_kelvin + 0.5) - planck(channels, median_kelvin - 0.5)
    ) * scene.response
    noise = signal_noise(magnitude)
    size = magnitude / per_kelvin.astype(np.float32)[:, None]
    pattern = sign_pattern(size, noise / per_kelvin, channels)
    instrument_signal = planck(channels, median_kelvin) * scene.response
    share = magnitude * pattern.signs
    share /= instrument
    share /= scene.response.astype(np.float32)[:, None]
    scores = score_candidates(
        share,
        pattern.is_tied,
        noise / instrument_signal,
        channels,
        np.nan_to_num(kelvin, nan=median_kelvin),
        _TOLERANCE_IF_ESTIMATED if scene.is_estimated else _TOLERANCE,
    )
    # Hills and crater walls rise above the horizon too, so it yields to what the spectrum says.
    is_up = scene.is_above_horizon[chosen]
    is_sky = is_up & ~scores.is_near & (scores.likelier < 0)
    positive = np.where(is_sky, 0, scores.positive)
    verdicts = [positive != 0, is_sky & (scores.positive <= 0), scores.grey_body != 0]
    evidence = np.select(
        verdicts, [SignEvidence.POSITIVE, SignEvidence.HORIZON, SignEvidence.GREY_BODY], SignEvidence.NONE
    )
    orientation = np.where(positive != 0, positive, scores.likelier).astype(np.float32)
    matters = size > np.maximum(_NEGLIGIBLE_SIGMAS * noise / per_kelvin, NEGLIGIBLE_KELVIN)[:, None]
    is_undecided = matters & (~pattern.is_tied | (evidence == SignEvidence.NONE))
    return Signs(pattern.signs * orientation, is_undecided, evidence.astype(np.uint8))
