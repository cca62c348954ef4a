"""This module proposes energy scales, by naming two strong peaks in every way that X-ray lines allow."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from mertools_gui.instruments.apxs.fitting.lines import ELEMENTS, element, escape_energy, scatter
from mertools_gui.instruments.apxs.fitting.peaks import Peak
from mertools_gui.instruments.apxs.layout import FIRST_CHANNEL
from mertools_gui.model.values import Array

# These are seldom more than traces on Mars or on the rover. They may lead, but must earn it.
RARE_ELEMENTS = ("Sc", "V", "Co", "Cu", "Ga", "Ge", "As", "Se")
# They order the proposals, and decide nothing.
_WEIGHTS = dict.fromkeys(RARE_ELEMENTS, 0.7) | dict.fromkeys(("Si", "Fe", "Ar"), 1.15)
# Wider than the instrument's range, so that a scale beyond it shows as such, and not as other elements.
_GAINS_KEV = (0.016, 0.056)
_LARGEST_OFFSET_KEV = 0.9
_USUAL_GAIN_KEV = 0.032
_LEADING_PEAKS = 2
_PARTNER_PEAKS = 7
_MATCH_CHANNELS = 0.9
_OWN_WEIGHT = 1.2
_MOST_PROPOSALS = 24
_MOST_HEAVY_PROPOSALS = 12
_LEAST_SCORE = 0.55  # as a share of the best


def propose_scales(peaks: list[Peak]) -> list[tuple[float, float]]:
    """Return distinct (offset, gain) pairs in keV that could explain the peaks, the most promising first."""
    channels = FIRST_CHANNEL + np.array([peak.position for peak in peaks])
    scales = _candidate_scales(channels)
    scores = _matches(scales, channels) @ np.sqrt([peak.significance for peak in peaks])
    scores *= 1 - 0.1 * np.abs(scales[:, 0])
    is_left = scores >= _LEAST_SCORE * scores.max(initial=0)
    energies = scales[:, :1] + scales[:, 1:] * channels[:_PARTNER_PEAKS]
    chosen: list[tuple[float, float]] = []
    while is_left.any() and len(chosen) < _MOST_PROPOSALS:
        best = int(np.argmax(np.where(is_left, scores, -1)))
        offset, gain = scales[best]
        chosen.append((float(offset), float(gain)))
        is_left &= np.abs(energies - energies[best]).max(axis=1) > 2.5 * gain
    # Air has hardly a second peak to be named by, so argon is always tried as the strongest.
    argon = element("Ar").energies[0]
    if _GAINS_KEV[0] <= argon / channels[0] <= _GAINS_KEV[1]:
        chosen.insert(1, (0.0, float(argon / channels[0])))
    return chosen


def propose_heavy_scales(
    peaks: list[Peak], families: Mapping[str, Array]
) -> list[tuple[str, tuple[float, float]]]:
    """Return the likeliest scales on which a leading peak is an Lα line, each with the element's symbol.

    `families` holds the energies of each element's Lα, first, and of the lines tied to it.
    """
    channels = FIRST_CHANNEL + np.array([peak.position for peak in peaks])
    weights = np.sqrt([peak.significance for peak in peaks])
    scored = []
    for symbol, own in families.items():
        partners = np.concatenate([_principal_lines()[0], own[1:]])
        for index, leading in enumerate(channels[:_LEADING_PEAKS]):
            gaps = np.delete(channels[:_PARTNER_PEAKS], index) - leading
            gains = np.append((partners[:, None] - own[0]) / gaps, own[0] / leading)
            scales = _possible(np.column_stack([own[0] - gains * leading, gains]))
            if not len(scales):
                continue
            found = scales[:, :1] + scales[:, 1:] * channels
            as_own = _closeness(np.abs(found[:, :, None] - own).min(axis=2), scales[:, 1:])
            # Any line can be met by some K line, so a peak that the element itself explains counts for more.
            scores = np.maximum(_matches(scales, channels), _OWN_WEIGHT * as_own) @ weights
            scores *= 1 - 0.1 * np.abs(scales[:, 0])
            offset, gain = scales[np.argmax(scores)]
            scored.append((float(scores.max()), symbol, (float(offset), float(gain))))
    return [(symbol, scale) for _, symbol, scale in sorted(scored, reverse=True)[:_MOST_HEAVY_PROPOSALS]]


@cache
def _principal_lines() -> tuple[Array, Array, Array]:
    """Return the energy of each Kα and elastic scatter line, that of its Kβ or Compton peak, and a weight."""
    rows = [
        (element(symbol).energies[0], element(symbol).energies[-1], _WEIGHTS.get(symbol, 1))
        for symbol in ELEMENTS
    ]
    for emitter in scatter():
        if emitter.kind == "elastic":
            shifted = [other.energies[0] for other in scatter() if other.name == f"{emitter.name} Compton"]
            rows.append((emitter.energies[0], float(np.median(shifted or emitter.energies)), 1))
    energies, companions, weights = np.array(sorted(rows)).T
    return energies, companions, weights


def _candidate_scales(channels: Array) -> Array:
    """Return an (offset, gain) row for each way of naming a leading peak and another strong one.

    `channels` are the peaks', strongest first.
    """
    energies, companions, _ = _principal_lines()
    first = energies[:, None]
    second = np.column_stack([np.tile(energies, (len(energies), 1)), companions, energies - escape_energy()])
    # A lone peak proposes no gain, so it is tried with no offset, and with the usual gain.
    gains = [energies / channels[0], np.full(len(energies), _USUAL_GAIN_KEV)]
    offsets = [energies - gain * channels[0] for gain in gains]
    for index, leading in enumerate(channels[:_LEADING_PEAKS]):
        for partner in channels[index + 1 : _PARTNER_PEAKS]:
            gain = (second - first) / (partner - leading)
            gains.append(gain.ravel())
            offsets.append((first - gain * leading).ravel())
    return _possible(np.column_stack([np.concatenate(offsets), np.concatenate(gains)]))


def _closeness(gaps: Array, gains: Array) -> Array:
    """Return 1 for a peak that lies on a line, and less as the gap in keV grows."""
    return 1 / (1 + (gaps / (_MATCH_CHANNELS * gains)) ** 2 / 2) ** 2


def _possible(scales: Array) -> Array:
    is_possible = (scales[:, 1] >= _GAINS_KEV[0]) & (scales[:, 1] <= _GAINS_KEV[1])
    return scales[is_possible & (np.abs(scales[:, 0]) <= _LARGEST_OFFSET_KEV)]


def _matches(scales: Array, channels: Array) -> Array:
    """Return how well each scale puts each peak on a line, from 0 to about 1, as (scale, peak).

    A Kβ or an escape peak counts only beside a stronger peak that is its parent.
    """
    energies, companions, weights = _principal_lines()
    found = scales[:, :1] + scales[:, 1:] * channels

    def closeness(expected: Array, columns: slice) -> Array:
        return _closeness(found[:, columns] - expected, scales[:, 1:])

    nearest = np.searchsorted((energies[1:] + energies[:-1]) / 2, found)
    as_principal = closeness(energies[nearest], slice(None)) * weights[nearest]
    matches = as_principal.copy()
    for parent in range(min(_PARTNER_PEAKS, len(channels) - 1)):
        weaker = slice(parent + 1, None)
        line = nearest[:, parent, None]
        as_child = np.maximum(
            closeness(companions[line], weaker), closeness(energies[line] - escape_energy(), weaker)
        )
        matches[:, weaker] = np.maximum(
            matches[:, weaker], as_child * as_principal[:, parent, None].clip(max=1)
        )
    return matches
