"""This module finds the gain and offset from a spectrum's own lines.

Each way of naming two strong peaks proposes a scale. The proposals that explain most peaks are fitted in
full, and the best is accepted only if it is precise and no rival fits nearly as well.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.instruments.apxs.fitting.lines import Emitter, element, escape_energy, scatter
from mertools_gui.instruments.apxs.fitting.peaks import Peak, find_peaks, first_live_index
from mertools_gui.instruments.apxs.fitting.spectrum_fit import GAIN, OFFSET, SpectrumFit, fit_spectrum
from mertools_gui.instruments.apxs.layout import FIRST_CHANNEL
from mertools_gui.model.values import Array

_GAINS_KEV = (0.022, 0.044)
_LARGEST_OFFSET_KEV = 0.6
_DOMINANT = ("Si", "Fe", "Ar", "S", "Ca")  # one of these gives the strongest peak
_MAJOR = (*_DOMINANT, "Mg", "Al", "Ni")
_MINOR = ("Na", "P", "Cl", "K", "Ti", "Cr", "Mn", "Zn", "Br")
_PEAKS_USED = 14
_MATCH_CHANNELS = 0.8
_FITTED_PROPOSALS = 4
_RIVAL_DEVIANCE = 30.0
_MOST_ERROR_CHANNELS = 0.16  # so that three standard deviations stay within half a channel
_LEAST_SIGNIFICANCE = 6.0
_REMEDY = "sum more measurements, name two peaks, or type the gain and offset"


def find_energy_scale(counts: Array) -> SpectrumFit:
    """Return the fit that gives the spectrum's energy scale, or refuse if the counts cannot fix it."""
    start = first_live_index(counts)
    peaks = [peak for peak in find_peaks(counts) if peak.position > start + 3][:_PEAKS_USED]
    if not peaks or peaks[0].significance < 2 * _LEAST_SIGNIFICANCE:
        raise Refusal(f"{int(counts.sum()):,} counts are too few to find lines in; {_REMEDY}")
    emitters = [*(element(symbol) for symbol in (*_MAJOR, *_MINOR)), *scatter()]
    fits = [fit_spectrum(counts, emitters, *scale, free_scale=True) for scale in _propose_scales(peaks)]
    # In air, argon's escape peak could pass for magnesium and its Kβ for potassium, so they are left out.
    for index, fit in enumerate(fits):
        if is_air(fit):
            fits[index] = fit_spectrum(counts, [element("Ar"), *scatter()], *fit.scale, free_scale=True)
    fits = sorted(filter(_is_plausible, fits), key=lambda fit: fit.deviance)
    if not fits:
        raise Refusal(f"the peaks do not match the lines of rock, soil, metal or air; {_REMEDY}")
    margin = _RIVAL_DEVIANCE * max(1.0, fits[0].reduced_chi_squared)
    if any(_disagree(fit, fits[0], peaks) and fit.deviance < fits[0].deviance + margin for fit in fits[1:]):
        raise Refusal(f"there are too few counts to tell which lines the peaks are; {_REMEDY}")
    best = fit_with_unlisted_lines(counts, fits[0].emitters, *fits[0].scale, free_scale=True)
    if unlisted_line_share(best) > 0.25:
        raise Refusal(f"the peaks do not match the lines of rock, soil, metal or air; {_REMEDY}")
    # Air gives argon alone, so its scale is judged only there; a solid's must hold from sodium to iron.
    ends = element("Ar").energies if is_air(best) else (element("Na").energies[0], element("Fe").energies[1])
    if max(best.energy_error(energy) for energy in ends) > _MOST_ERROR_CHANNELS * best.shape[GAIN]:
        raise Refusal(f"there are too few counts to fix the scale within half a channel; {_REMEDY}")
    return best


def significant_emitters(fit: SpectrumFit, least: float = _LEAST_SIGNIFICANCE) -> list[Emitter]:
    """Return the emitters whose areas exceed `least` standard deviations."""
    measured = zip(fit.emitters, fit.areas, fit.errors, strict=True)
    return [emitter for emitter, area, error in measured if area > least * error]


def is_air(fit: SpectrumFit) -> bool:
    """Return whether the spectrum is the atmosphere's: argon is strongest, with no clear silicon or iron."""
    strongest = fit.emitters[int(np.argmax(fit.areas))]
    if strongest.name != "Ar":
        return False
    return not any(emitter.name in ("Si", "Fe") for emitter in significant_emitters(fit))


def unlisted_line_share(fit: SpectrumFit) -> float:
    """Return the share of the fitted area that lies in unidentified lines."""
    unidentified = [emitter.kind == "unidentified" for emitter in fit.emitters]
    return float(fit.areas[unidentified].clip(0).sum() / max(fit.areas.clip(0).sum(), 1))


def fit_with_unlisted_lines(
    counts: Array,
    emitters: Sequence[Emitter],
    offset: float,
    gain: float,
    free_scale: bool,
    is_full: bool = False,
) -> SpectrumFit:
    """Fit the spectrum, and fit it again with a free line at each peak that no known line explains."""
    fit = fit_spectrum(counts, emitters, offset, gain, free_scale, is_full)
    for _ in range(2):
        residual = np.nan_to_num(counts - fit.model)
        # Beside a strong line, a residual of a few percent is its shape's fault and not another line.
        variance = np.fmax(counts, fit.model) + 1 + np.nan_to_num(0.05 * (fit.model - fit.continuum)) ** 2
        energies = [
            fit.shape[OFFSET] + fit.shape[GAIN] * (FIRST_CHANNEL + peak.position)
            for peak in find_peaks(residual, 5.0, variance)
        ]
        fitted_energies = [emitter.energies[0] for emitter in fit.emitters]
        unexplained = []
        for energy in energies:
            nearest = np.abs(np.subtract(fitted_energies, energy)).min()
            if nearest > fit.fwhm(energy) / 2:
                unexplained.append(energy)
        if not unexplained:
            break
        unidentified = [
            Emitter.single(f"{energy:.2f} keV?", "unidentified", float(energy)) for energy in unexplained[:4]
        ]
        emitters = [*fit.emitters, *unidentified]
        fit = fit_spectrum(counts, emitters, *fit.scale, free_scale, is_full)
    return fit


def _propose_scales(peaks: list[Peak]) -> list[tuple[float, float]]:
    """Return distinct (offset, gain) pairs in keV that could explain the peaks, the most promising first."""
    channels = FIRST_CHANNEL + np.array([peak.position for peak in peaks])
    scales = _candidate_scales(channels)
    scores = _score_scales(scales, channels, peaks)
    promising_count = np.sum(scores >= 0.6 * scores.max(initial=0))
    ranked = scales[np.argsort(-scores)]
    chosen: list[tuple[float, float]] = []
    for offset, gain in ranked[:promising_count]:
        gaps = (
            offset - other_offset + (gain - other_gain) * channels[:3] for other_offset, other_gain in chosen
        )
        if all(np.abs(gap).max() > 2 * gain for gap in gaps):
            chosen.append((float(offset), float(gain)))
    return chosen[:_FITTED_PROPOSALS]


def _strong_line_energies() -> list[float]:
    """Return the energies, in keV, of the lines that can be among a spectrum's strongest peaks."""
    energies = [element(symbol).energies[0] for symbol in _MAJOR]
    energies += [element(symbol).energies[1] for symbol in ("Fe", "Ar", "Ca")]
    energies.append(element("Ar").energies[0] - escape_energy())
    energies += [emitter.energies[0] for emitter in scatter() if emitter.kind == "elastic"]
    return energies


def _weak_line_energies() -> list[float]:
    """Return the energies, in keV, of the minor elements' Kα lines and of iron's escape peak."""
    energies = [element(symbol).energies[0] for symbol in _MINOR]
    energies.append(element("Fe").energies[0] - escape_energy())
    return energies


def _candidate_scales(channels: Array) -> Array:
    """Return an (offset, gain) row for each way of naming the strongest peak and one of the next five.

    `channels` are the peaks', strongest first. Scales that the instrument cannot have are left out.
    """
    dominant = [element(symbol).energies[0] for symbol in _DOMINANT]
    candidates = []
    for first, second, channel in product(dominant, _strong_line_energies(), channels[1:6]):
        gain = (second - first) / (channel - channels[0])
        candidates.append((first - gain * channels[0], gain))
    # A lone peak proposes no gain, so there the fit starts from an offset of zero.
    for first in dominant:
        gain = float(np.clip(first / channels[0], *_GAINS_KEV))
        candidates.append((first - gain * channels[0], gain))
    scales = np.array(candidates)
    offsets, gains = scales.T
    is_possible = (
        (np.abs(offsets) <= _LARGEST_OFFSET_KEV) & (gains >= _GAINS_KEV[0]) & (gains <= _GAINS_KEV[1])
    )
    return scales[is_possible]


def _score_scales(scales: Array, channels: Array, peaks: list[Peak]) -> Array:
    """Return how well each (offset, gain) row puts the peaks on known lines. Higher is better."""
    strong = _strong_line_energies()
    weak = _weak_line_energies()
    line_weights = np.array([1.0] * len(strong) + [0.6] * len(weak))
    offsets = scales[:, :1]
    gains = scales[:, 1:]
    peak_energies = offsets + gains * channels
    # The distances are in channels, and are (scale, peak, line).
    distances = (peak_energies[:, :, None] - np.array(strong + weak)) / gains[:, :, None]
    matches = np.exp(-0.5 * (distances / _MATCH_CHANNELS) ** 2) * line_weights
    return matches.max(axis=2) @ np.sqrt([peak.significance for peak in peaks])


def _is_plausible(fit: SpectrumFit) -> bool:
    """Return whether a fit has a scale that the instrument can have, and the lines of a solid or air."""
    areas = {
        emitter.name: area
        for emitter, area in zip(fit.emitters, fit.areas, strict=True)
        if emitter.kind == "element"
    }
    in_range = (
        _GAINS_KEV[0] <= fit.shape[GAIN] <= _GAINS_KEV[1]
        and abs(fit.shape[OFFSET]) <= 1.2 * _LARGEST_OFFSET_KEV
    )
    strongest = max(areas, key=areas.__getitem__, default="")
    # Whatever is not air shows some silicon or iron.
    is_solid = areas.get("Si", 0) + areas.get("Fe", 0) > 0.02 * areas.get(strongest, 0)
    return bool(in_range and strongest in _DOMINANT and (strongest == "Ar" or is_solid))


def _disagree(first: SpectrumFit, second: SpectrumFit, peaks: list[Peak]) -> bool:
    """Return whether two scales differ by more than a channel at any of the three strongest peaks."""
    channels = FIRST_CHANNEL + np.array([peak.position for peak in peaks[:3]])
    gap = first.shape - second.shape
    return bool(np.abs(gap[OFFSET] + gap[GAIN] * channels).max() > first.shape[GAIN])
