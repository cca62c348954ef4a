"""Finding gain and offset from a spectrum's own lines.

Each way of naming two strong peaks proposes a scale. The proposals that explain most peaks are
fitted in full, and the best is accepted only if it is precise and no rival fits nearly as well.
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
    start = first_live_index(counts)
    peaks = [peak for peak in find_peaks(counts) if peak.position > start + 3][:_PEAKS_USED]
    if not peaks or peaks[0].significance < 2 * _LEAST_SIGNIFICANCE:
        raise Refusal(f"{int(counts.sum()):,} counts are too few to find lines in; {_REMEDY}")
    emitters = [*(element(symbol) for symbol in (*_MAJOR, *_MINOR)), *scatter()]
    fits = [fit_spectrum(counts, emitters, *scale, free_scale=True) for scale in _proposals(peaks)]
    # In air, argon's escape peak could pass for magnesium and its Kβ for potassium, so they are left out.
    fits = [
        fit_spectrum(counts, [element("Ar"), *scatter()], *fit.scale, True) if is_air(fit) else fit
        for fit in fits
    ]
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
    return [
        e for e, area, error in zip(fit.emitters, fit.areas, fit.errors, strict=True) if area > least * error
    ]


def is_air(fit: SpectrumFit) -> bool:
    strongest = fit.emitters[int(np.argmax(fit.areas))]
    return strongest.name == "Ar" and not {"Si", "Fe"} & {
        emitter.name for emitter in significant_emitters(fit)
    }


def unlisted_line_share(fit: SpectrumFit) -> float:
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
    """Fit, and fit again with a free line at each peak that no known line explains."""
    fit = fit_spectrum(counts, emitters, offset, gain, free_scale, is_full)
    for _ in range(2):
        residual = np.nan_to_num(counts - fit.model)
        # Beside a strong line, a residual of a few percent is its shape's fault and not another line.
        variance = np.fmax(counts, fit.model) + 1 + np.nan_to_num(0.05 * (fit.model - fit.continuum)) ** 2
        energies = [
            fit.shape[OFFSET] + fit.shape[GAIN] * (FIRST_CHANNEL + peak.position)
            for peak in find_peaks(residual, 5.0, variance)
        ]
        taken = [emitter.energies[0] for emitter in fit.emitters]
        new = [
            energy for energy in energies if np.abs(np.subtract(taken, energy)).min() > fit.fwhm(energy) / 2
        ][:4]
        if not new:
            break
        emitters = [
            *fit.emitters,
            *(Emitter.single(f"{energy:.2f} keV?", "unidentified", float(energy)) for energy in new),
        ]
        fit = fit_spectrum(counts, emitters, *fit.scale, free_scale, is_full)
    return fit


def _proposals(peaks: list[Peak]) -> list[tuple[float, float]]:
    """(offset, gain) pairs that differ from one another, the most promising first."""
    channels = FIRST_CHANNEL + np.array([peak.position for peak in peaks])
    strong = [element(symbol).energies[0] for symbol in _MAJOR] + [
        element(symbol).energies[1] for symbol in ("Fe", "Ar", "Ca")
    ]
    strong += [
        element("Ar").energies[0] - escape_energy(),
        *(e.energies[0] for e in scatter() if e.kind == "elastic"),
    ]
    weak = [element(symbol).energies[0] for symbol in _MINOR] + [element("Fe").energies[0] - escape_energy()]
    dominant = [element(symbol).energies[0] for symbol in _DOMINANT]
    gains = [
        (first, (second - first) / (channel - channels[0]))
        for first, second, channel in product(dominant, strong, channels[1:6])
    ]
    # A lone peak proposes no gain, so there the fit starts from an offset of zero.
    gains += [(first, float(np.clip(first / channels[0], *_GAINS_KEV))) for first in dominant]
    scales = np.array([(first - gain * channels[0], gain) for first, gain in gains])
    scales = scales[
        (np.abs(scales[:, 0]) <= _LARGEST_OFFSET_KEV)
        & (scales[:, 1] >= _GAINS_KEV[0])
        & (scales[:, 1] <= _GAINS_KEV[1])
    ]
    misses = ((scales[:, :1] + scales[:, 1:] * channels)[:, :, None] - np.array(strong + weak)) / scales[
        :, 1:, None
    ]
    matches = np.exp(-0.5 * (misses / _MATCH_CHANNELS) ** 2) * np.array(
        [1.0] * len(strong) + [0.6] * len(weak)
    )
    scores = matches.max(axis=2) @ np.sqrt([peak.significance for peak in peaks])
    chosen: list[tuple[float, float]] = []
    for offset, gain in scales[np.argsort(-scores)][: np.sum(scores >= 0.6 * scores.max(initial=0))]:
        if all(np.abs(offset - o + (gain - g) * channels[:3]).max() > 2 * gain for o, g in chosen):
            chosen.append((float(offset), float(gain)))
    return chosen[:_FITTED_PROPOSALS]


def _is_plausible(fit: SpectrumFit) -> bool:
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
    channels = FIRST_CHANNEL + np.array([peak.position for peak in peaks[:3]])
    gap = first.shape - second.shape
    return bool(np.abs(gap[OFFSET] + gap[GAIN] * channels).max() > first.shape[GAIN])
