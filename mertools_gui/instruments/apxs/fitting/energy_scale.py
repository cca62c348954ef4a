"""This module finds the gain and offset from a spectrum's own lines.

Each way of naming two strong peaks proposes a scale, and any element may lead. The most promising are fitted
to the whole spectrum. The best is accepted only if no rival fits nearly as well, peaks that did not propose
it lie where it puts them, and it is precise.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.instruments.apxs.fitting.evidence import Evidence, Verdict, weigh_lines
from mertools_gui.instruments.apxs.fitting.heavy_elements import better_heavy_reading, weigh_heavy_reading
from mertools_gui.instruments.apxs.fitting.line_model import GAIN, NOISE, NOISE_VARIANCE, OFFSET
from mertools_gui.instruments.apxs.fitting.lines import ELEMENTS, Emitter, element, scatter
from mertools_gui.instruments.apxs.fitting.peaks import find_lines, find_peaks, plateau_index
from mertools_gui.instruments.apxs.fitting.proposals import propose_scales
from mertools_gui.instruments.apxs.fitting.readings import Reader, Reading
from mertools_gui.instruments.apxs.fitting.spectrum_fit import SpectrumFit, fit_spectrum
from mertools_gui.instruments.apxs.layout import FIRST_CHANNEL
from mertools_gui.model.values import Array

_GAINS_KEV = (0.022, 0.044)
_LARGEST_OFFSET_KEV = 0.72
_PEAKS_USED = 14
_MOST_STRAYS = 4
_RIVAL_CHANNELS = 2.0  # how far a rival puts some strong peak from where the best reading does
# Unlisted lines and drift spoil the rough fit of a true scale too, so a poor one needs more in its favour.
_POOR_MISFIT = 3.0
_AGREEING_IF_POOR = 5
_MOST_UNLISTED = 0.25
_MOST_ERROR_CHANNELS = 0.25  # so that two standard deviations stay within half a channel
_MOST_ERROR_BEYOND_LINES = 0.5  # allowed where no line is seen, if other spectra have the same scale
_LEAST_SIGNIFICANCE = 6.0
# How far the scale may drift from one EDR to another, in keV and as a share of the energy. Naming each line
# as the next element's moves silicon by 0.25 keV, and iron by 0.5.
_DRIFT_KEV = 0.05
_DRIFT_SHARE = 0.03
_REMEDY = "sum more measurements, name two peaks, or type the gain and offset"
_NO_MATCH = f"the peaks do not match the lines of rock, soil, salt, metal or air; {_REMEDY}"

Scale = tuple[float, float]  # the offset in keV, and the gain in keV per channel


@dataclass(frozen=True)
class FoundScale:
    """A `FoundScale` is the fit that gives an energy scale, with the evidence for and against it."""

    fit: SpectrumFit
    evidence: tuple[Evidence, ...]

    @property
    def is_anchored(self) -> bool:
        """Return whether the source's own lines bear the scale out, whatever the target is."""
        in_favour = (Verdict.PROPOSED, Verdict.AGREES)
        return any(item.is_fixed and item.verdict in in_favour for item in self.evidence)


class UndecidedScale(Refusal):
    """An `UndecidedScale` is a refusal that the scale of another spectrum could settle."""


def find_energy_scale(counts: Array, known: Sequence[Scale] = ()) -> FoundScale:
    """Return the spectrum's energy scale, or refuse if the counts cannot fix it.

    `known` are the scales of other spectra of this detector. They choose between rivals that fit alike, and
    can be the only confirmation, but never overrule the counts.
    """
    return _find_energy_scale(counts.astype(float).tobytes(), tuple(known))


def describe_scale(scale: Scale) -> str:
    """Return a scale in the units in which the user would type it."""
    return f"{1000 * scale[1]:.2f} eV a channel from {1000 * scale[0]:.0f} eV"


def is_same_scale(first: Scale, second: Scale) -> bool:
    """Return whether two scales differ by no more than a detector drifts, from silicon to iron."""
    energies = np.array([element("Si").energies[0], element("Fe").energies[0]])
    gaps = second[0] + second[1] * (energies - first[0]) / first[1] - energies
    return bool(np.all(np.abs(gaps) < _DRIFT_KEV + _DRIFT_SHARE * energies))


# Each EDR of a folder is asked for its scale by several of its neighbours.
@lru_cache(maxsize=32)
def _find_energy_scale(stored: bytes, known: tuple[Scale, ...]) -> FoundScale:
    counts = np.frombuffer(stored)
    peaks = find_lines(counts)[:_PEAKS_USED]
    if not peaks or peaks[0].significance < 2 * _LEAST_SIGNIFICANCE:
        raise Refusal(f"{int(counts.sum()):,} counts are too few to find lines in; {_REMEDY}")
    reader = Reader(counts, plateau_index(counts))
    readings = reader.read_all([*known, *propose_scales(peaks)])
    channels = FIRST_CHANNEL + np.array([peak.position for peak in peaks[:3]])
    reading, rival_evidence = _choose_reading(readings, channels, known)
    fit = _fit_reading(counts, reading)
    evidence = weigh_lines(counts, fit)
    verdicts = [item.verdict for item in evidence]
    alike = [is_same_scale(fit.scale, scale) for scale in known]
    agreeing = verdicts.count(Verdict.AGREES) + any(alike)
    needed = max(2 * verdicts.count(Verdict.DISAGREES), _AGREEING_IF_POOR * (reading.misfit > _POOR_MISFIT))
    if unlisted_line_share(fit) > _MOST_UNLISTED or agreeing < needed:
        raise Refusal(_NO_MATCH)
    heavy = better_heavy_reading(reader, peaks, reading)
    if heavy and _are_rivals(heavy, reading, channels):
        raise Refusal(
            f"the peaks fit better with the L lines of a heavy element, such as {heavy.heavy} at "
            f"{describe_scale(heavy.scale)}, than as {_describe(reading)}, and L lines are not fitted; "
            "name two peaks, or type the gain and offset"
        )
    _check_precision(fit, is_borne_out=any(alike) and all(alike))
    if not agreeing:
        raise UndecidedScale(f"no third peak has enough counts to confirm the scale; {_REMEDY}")
    return FoundScale(fit, (*evidence, *weigh_heavy_reading(heavy, reading), rival_evidence))


def _check_precision(fit: SpectrumFit, is_borne_out: bool) -> None:
    """Refuse a scale that is not precise. `is_borne_out` says that other spectra have the same one."""

    def error(energies: Sequence[float]) -> float:
        return max(map(fit.energy_error, energies)) / float(fit.shape[GAIN])

    # Air gives argon alone, so its scale is judged only there; a solid's must hold from sodium to iron.
    ends = element("Ar").energies if is_air(fit) else (element("Na").energies[0], element("Fe").energies[1])
    if error(ends) <= _MOST_ERROR_CHANNELS:
        return
    seen = [emitter.energies[0] for emitter in significant_emitters(fit) if emitter.kind == "element"]
    if len(seen) < 2 or error(seen) > _MOST_ERROR_CHANNELS:
        raise Refusal(
            f"the lines are too few, or too weak, to fix the scale within half a channel; {_REMEDY}"
        )
    reason = (
        f"the clear lines span only {min(seen):.1f} to {max(seen):.1f} keV, which leaves the scale uncertain "
        f"by {2 * error(ends):.1f} channels between Na and Fe; {_REMEDY}"
    )
    if error(ends) > _MOST_ERROR_BEYOND_LINES:
        raise Refusal(reason)
    if not is_borne_out:
        raise UndecidedScale(reason)


def _are_rivals(first: Reading, second: Reading, channels: Array) -> bool:
    gap = np.abs(first.energy_at(channels) - second.energy_at(channels)).max()
    return bool(gap > _RIVAL_CHANNELS * second.gain)


def _choose_reading(
    readings: list[Reading], channels: Array, known: tuple[Scale, ...]
) -> tuple[Reading, Evidence]:
    """Return the reading that no rival comes near, and how it stands to the next. `channels` are peaks'."""
    if not readings or not readings[0].areas:
        raise Refusal(_NO_MATCH)

    def rivals_of(chosen: Reading, among: list[Reading]) -> list[Reading]:
        return [other for other in among if _are_rivals(other, chosen, channels)]

    close = [reading for reading in readings if not readings[0].outdoes(reading)]
    tied = rivals_of(close[0], close)
    if tied:
        close = [r for r in close if known and all(is_same_scale(r.scale, scale) for scale in known)]
        if not close or rivals_of(close[0], close):
            raise UndecidedScale(
                "the peaks are too few, too weak or too blurred to tell which lines they are: "
                f"{_describe(readings[0])}, or {_describe(tied[0])}; {_REMEDY}"
            )
    best = close[0]
    if not (_GAINS_KEV[0] <= best.gain <= _GAINS_KEV[1] and abs(best.offset) <= _LARGEST_OFFSET_KEV):
        raise Refusal(f"the peaks fit best as {_describe(best)}, which is unlike an APXS; {_REMEDY}")
    rivals = rivals_of(best, readings)
    if not rivals:
        return best, Evidence("Rival scales", Verdict.SILENT, "no other naming of the peaks came near")
    outcome = (
        "fits as well, but other EDRs rule it out"
        if tied
        else f"is worse by χ² {rivals[0].cost - best.cost:,.0f}"
    )
    return best, Evidence("Rival scales", Verdict.SILENT, f"the nearest, {_describe(rivals[0])}, {outcome}")


def _describe(reading: Reading) -> str:
    return f"{reading.leader or 'no line'} leading at {describe_scale(reading.scale)}"


def _fit_reading(counts: Array, reading: Reading) -> SpectrumFit:
    """Return the precise fit of a reading."""
    emitters = [*map(element, ELEMENTS), *scatter()]
    # In air, argon's escape peak could pass for magnesium and its Kβ for potassium, so they are left out.
    others = sum(reading.areas.get(symbol, 0) for symbol in ("Si", "Fe"))
    if reading.leader == "Ar" and others < 0.02 * reading.areas["Ar"]:
        emitters = [element("Ar"), *scatter()]
    # A tall peak with no line to take it would throw the precise fit off from its first step.
    for energy in reading.energy_at(np.array(reading.stray_channels[:_MOST_STRAYS])):
        if all(abs(energy - emitter.energies[0]) > 2 * reading.gain for emitter in emitters):
            emitters.append(_unlisted_line(energy))
    return fit_with_unlisted_lines(counts, emitters, *reading.scale, free_scale=True, noise=reading.noise)


def _unlisted_line(energy: float) -> Emitter:
    return Emitter.single(f"{energy:.2f} keV?", "unidentified", float(energy))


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
    noise: float = NOISE_VARIANCE,
) -> SpectrumFit:
    """Fit the spectrum, and fit it again with a free line at each peak that no known line explains."""
    fit = fit_spectrum(counts, emitters, offset, gain, free_scale, noise)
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
        emitters = [*fit.emitters, *map(_unlisted_line, unexplained[:_MOST_STRAYS])]
        fit = fit_spectrum(counts, emitters, *fit.scale, free_scale, fit.shape[NOISE])
    return fit
