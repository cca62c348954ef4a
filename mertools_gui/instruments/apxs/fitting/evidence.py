"""This module tests an energy scale against the peaks that played no part in proposing it.

Two strong peaks fix any straight line, so they prove nothing. The scale then says where each Kβ, escape
peak, scatter peak and further element must lie, and each is looked for in the counts around that place.
"""

from enum import Enum
from typing import NamedTuple

import numpy as np

from mertools_gui.instruments.apxs.fitting.line_model import ESCAPE, FWHM_PER_SIGMA, GAIN, OFFSET
from mertools_gui.instruments.apxs.fitting.lines import Emitter, escape_energy, escape_share
from mertools_gui.instruments.apxs.fitting.spectrum_fit import SpectrumFit
from mertools_gui.instruments.apxs.layout import FIRST_CHANNEL
from mertools_gui.model.values import Array

_SEEN_SIGMAS = 3.5
_NEIGHBOUR_ERROR = 0.03  # the share of other lines' counts that their shapes may be wrong by
_PLACE_CHANNELS = 0.75  # allowed beyond three standard deviations
_BETA_RANGE = (0.4, 2.5)  # of a Kβ's area, as a share of the tabulated one
_PARENTS = 3
_ALWAYS_LISTED = ("Ar", "Pu Lα")


class Verdict(Enum):
    """A `Verdict` is what one piece of evidence says of a scale. Only `AGREES` counts in its favour."""

    DISAGREES = "disagrees"
    PROPOSED = "made the scale"
    AGREES = "agrees"
    SILENT = "says nothing"


class Evidence(NamedTuple):
    """`Evidence` is one test of an energy scale."""

    name: str
    verdict: Verdict
    finding: str
    is_fixed: bool = False  # its place does not depend on what the target is made of


class _Sighting(NamedTuple):
    """A `_Sighting` is a peak as the counts around one energy show it. Its shift is in channels."""

    area: float
    error: float
    shift: float
    shift_error: float

    @property
    def is_seen(self) -> bool:
        return self.area > _SEEN_SIGMAS * self.error

    @property
    def is_in_place(self) -> bool:
        return abs(self.shift) < _PLACE_CHANNELS + 3 * self.shift_error


def weigh_lines(counts: Array, fit: SpectrumFit) -> list[Evidence]:
    """Return what each line that the fit's scale predicts says of that scale."""
    evidence: list[Evidence] = []
    by_area = sorted(zip(fit.emitters, fit.areas, fit.errors, strict=True), key=lambda line: -line[1])
    parents = 0
    for emitter, area, error in by_area:
        is_there = area > _SEEN_SIGMAS * error
        is_listed = emitter.name in _ALWAYS_LISTED
        if emitter.kind == "unidentified" and is_there:
            evidence.append(Evidence(emitter.name, Verdict.SILENT, "a peak that no listed line explains"))
        elif emitter.kind in ("element", "elastic") and (is_there or is_listed):
            is_element = emitter.kind == "element"
            name = f"{emitter.name} Kα" if is_element else f"{emitter.name} scatter"
            sighting = _look_at(counts, fit, emitter.energies[0], area) if is_there else None
            if sighting or is_listed:
                evidence.append(_judged(name, sighting, is_fixed=not is_element))
            if is_element and is_there and parents < _PARENTS:
                parents += 1
                evidence += _companions(counts, fit, emitter, area)
    return _with_proposers(evidence)


def _with_proposers(evidence: list[Evidence]) -> list[Evidence]:
    """Set aside the two strongest lines that are seen, or a lone line and its first companion."""
    seen = [item for item in evidence if item.verdict is Verdict.AGREES]
    proposers = sorted(seen, key=lambda item: isinstance(item, _Companion))[:2]
    return [item._replace(verdict=Verdict.PROPOSED) if item in proposers else item for item in evidence]


class _Companion(Evidence):
    """A `_Companion` is the evidence of a Kβ or an escape peak."""


def _companions(counts: Array, fit: SpectrumFit, emitter: Emitter, area: float) -> list[Evidence]:
    """Return the evidence of an element's Kβ and escape peak, where they would lie apart from it."""
    evidence = []
    alpha = emitter.energies[0]
    beta = emitter.energies[-1]
    if beta - alpha > 0.9 * fit.fwhm(alpha):
        expected = area * emitter.shares[-1]
        sighting = _look_at(counts, fit, beta, expected)
        item = _judged(f"{emitter.name} Kβ", sighting)
        if sighting and not (
            _BETA_RANGE[0] * expected - 3 * sighting.error
            < sighting.area
            < _BETA_RANGE[1] * expected + 3 * sighting.error
        ):
            finding = f"{max(sighting.area, 0) / expected:.0%} of the counts that its Kα calls for"
            item = Evidence(item.name, Verdict.DISAGREES, finding)
        evidence.append(item)
    modelled = area * float(escape_share(np.array(alpha))) * fit.shape[ESCAPE]
    if sighting := _look_at(counts, fit, alpha - escape_energy(), modelled):
        evidence.append(_judged(f"{emitter.name} escape", sighting))
    return [_Companion(*item) for item in evidence]


def _judged(name: str, sighting: _Sighting | None, is_fixed: bool = False) -> Evidence:
    if sighting is None or not sighting.is_seen:
        return Evidence(name, Verdict.SILENT, "not seen", is_fixed)
    finding = (
        f"seen at {sighting.area / sighting.error:.0f} σ, "
        f"{sighting.shift:+.2f} ± {sighting.shift_error:.2f} channels from its place"
    )
    return Evidence(name, Verdict.AGREES if sighting.is_in_place else Verdict.DISAGREES, finding, is_fixed)


def _look_at(counts: Array, fit: SpectrumFit, energy: float, modelled: float) -> _Sighting | None:
    """Measure the peak at an energy afresh, over a sloping level, with the fit's other lines taken off.

    `modelled` is its area in the fit. Return None if it lies outside the fitted channels.
    """
    sigma = fit.fwhm(energy) / FWHM_PER_SIGMA / fit.shape[GAIN]
    centre = fit.channel_of(energy) - FIRST_CHANNEL
    if not fit.used.start + 1.5 * sigma < centre < fit.used.stop - 1 - 1.5 * sigma:
        return None
    near = np.arange(
        max(round(centre - 5 * sigma), fit.used.start), min(round(centre + 5 * sigma) + 1, fit.used.stop)
    )
    distance = (near - centre) / sigma
    profile = np.exp(-0.5 * distance**2) / sigma / np.sqrt(2 * np.pi)
    if fit.threshold:
        profile *= fit.threshold.passed(fit.shape[OFFSET] + fit.shape[GAIN] * (FIRST_CHANNEL + near))
    others = fit.model[near] - modelled * profile
    variance = np.maximum(fit.model[near], 1) + (_NEIGHBOUR_ERROR * (others - fit.continuum[near])) ** 2
    design = np.column_stack([profile, profile * distance / sigma, np.ones(len(near)), distance])
    weighted = design / variance[:, None]
    covariance = np.linalg.inv(design.T @ weighted + 1e-20 * np.eye(4))
    area, moment = (covariance @ ((counts[near] - others) @ weighted))[:2]
    error, moment_error = np.sqrt(np.abs(covariance.diagonal()[:2]))
    size = max(area, error)
    # What the fit did to suit the model to this line is part of the finding.
    moved, added_share = fit.departures.get(energy, (0.0, 0.0))
    shift = moment / size + moved / fit.shape[GAIN]
    return _Sighting(
        float(area + added_share * modelled), float(error), float(shift), float(moment_error / size)
    )
