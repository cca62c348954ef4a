"""This module turns channels into energies: by the spectrum's own lines, by named peaks, or as typed."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import format_count, sentence_case
from mertools_gui.base.location import Location
from mertools_gui.instruments.apxs.fitting.energy_scale import (
    UndecidedScale,
    find_energy_scale,
    is_air,
    significant_emitters,
)
from mertools_gui.instruments.apxs.fitting.evidence import Evidence, Verdict
from mertools_gui.instruments.apxs.fitting.line_model import GAIN, OFFSET
from mertools_gui.instruments.apxs.fitting.lines import ELEMENTS, known_lines
from mertools_gui.instruments.apxs.fitting.peaks import find_peaks
from mertools_gui.instruments.apxs.fitting.spectrum_fit import SpectrumFit
from mertools_gui.instruments.apxs.layout import FIRST_CHANNEL
from mertools_gui.instruments.apxs.steps.other_edrs import edrs_beside, scales_of
from mertools_gui.instruments.apxs.steps.state import CountingProduct, CountingState, require_spectrum
from mertools_gui.model.axis import Axis
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.result import Result
from mertools_gui.model.steps.spectrum_result import NamedPeak
from mertools_gui.model.steps.step import Step
from mertools_gui.model.table import ArrayTable, Table
from mertools_gui.model.values import Array

_SNAP_CHANNELS = 2.5
_LABELLED_SIGNIFICANCE = 4.0
_NAMED_PEAK = re.compile(r"(\d+(?:\.\d+)?)\s*[:=]\s*(\S.*?)[\s,;]*(?=(?<![\w.])\d+(?:\.\d+)?\s*[:=]|$)")


def energy(
    product: CountingProduct,
    result: Result,
    gain: float | None,
    offset: float | None,
    peaks: str | None,
    like: Sequence[Location] | None,
) -> Result:
    """Give the spectrum a linear energy axis in keV.

    `gain` is in eV per channel and `offset` in eV. `peaks` names lines by channel, as in "48:Si 191:Fe". With
    none of them, the scale is fitted to the spectrum's own lines, and tested against the EDRs in `like`.
    """
    result, state = require_spectrum(result)
    counting = result.counting
    counts = counting.counts[: state.usable_channels]
    is_xray = state.detector == "xray"
    changes: dict[str, Any] = {}
    asked: Sequence[Location] = ()
    if peaks:
        gain, offset, named = _scale_from_named_peaks(counts, peaks, gain, offset)
        source = f"from {format_count(len(named), 'named peak')}"
        changes["tables"] = {"lines": _line_table([(*line, np.nan) for line in named], offset, gain)}
        changes["marks"] = tuple(NamedPeak(line_energy, name, 1) for name, line_energy, _ in named)
    elif gain is not None:
        offset = offset or 0.0
        source = "as typed"
    elif offset is not None:
        raise Refusal("an offset needs a gain, or a named peak, to go with it")
    elif is_xray:
        fit, evidence, asked = _tested_scale(product, counts, state, like)
        offset = 1000 * float(fit.shape[OFFSET])
        gain = 1000 * float(fit.shape[GAIN])
        lines = _lines_used(fit)
        agreeing = [item.name for item in evidence if item.verdict is Verdict.AGREES]
        against = [item.name for item in evidence if item.verdict is Verdict.DISAGREES]
        source = (
            f"from {format_count(len(lines), 'line')}; {format_count(len(agreeing), 'check')} for it and "
            f"{len(against) or 'none'} against{_uncertainty_remark(fit, len(counts))}"
        )
        tables = {"lines": _line_table(lines, offset, gain), "evidence": _evidence_table(evidence)}
        changes |= {"tables": tables, "marks": peak_marks(fit)}
        if against:
            doubt = f"the energy scale disagrees with {', '.join(against)}"
            changes["notes"] = [
                f"{sentence_case(doubt)}. Check the evidence, and name two peaks if it is wrong."
            ]
            state = replace(state, doubts=(*state.doubts, doubt))
        state = replace(state, scale_fit=None if is_air(fit) else fit)
    else:
        raise Refusal("an alpha spectrum has no lines to find a scale by; type the gain and offset")
    values = (offset + gain * counting.channels) / 1000
    return result.annotated(
        remark=f"{gain:.3f} eV a channel, offset {offset:.0f} eV, {source}",
        spectral_axis=Axis(values, "Energy", "keV", lines=known_lines() if is_xray else ()),
        found={"gain": gain, "offset": offset} | ({"like": tuple(asked)} if asked else {}),
        counting=replace(counting, scale=(offset / 1000, gain / 1000)),
        state=state,
        **changes,
    )


def _tested_scale(
    product: CountingProduct, counts: Array, state: CountingState, like: Sequence[Location] | None
) -> tuple[SpectrumFit, list[Evidence], Sequence[Location]]:
    """Return the fit that gives the scale, the evidence for it, and the other EDRs that were asked.

    Unless others are named, those beside the product are asked where the source's own lines do not settle it.
    """
    try:
        found = find_energy_scale(counts)
    except UndecidedScale:
        found = None
    asked = like or (() if found and found.is_anchored else edrs_beside(product))
    others = scales_of(
        product, [path for path in asked if path not in state.added_files], state.summed, bool(like)
    )
    if found is None:
        found = find_energy_scale(counts, [other.scale for other in others if other.scale])
    # The added files helped to make the scale, so they can tell against it, but not for it.
    added = scales_of(product, state.added_files, product.measurements, are_named=False)
    of_added = [other.weigh(found.fit.scale) for other in added]
    evidence = [
        *found.evidence,
        *(other.weigh(found.fit.scale) for other in others),
        *(
            item._replace(verdict=Verdict.PROPOSED) if item.verdict is Verdict.AGREES else item
            for item in of_added
        ),
    ]
    return found.fit, sorted(evidence, key=lambda item: list(Verdict).index(item.verdict)), asked


def _evidence_table(evidence: list[Evidence]) -> Table:
    return ArrayTable.of(
        {
            "Evidence": [item.name for item in evidence],
            "Verdict": [item.verdict.value for item in evidence],
            "Finding": [item.finding for item in evidence],
        }
    )


def peak_marks(fit: SpectrumFit) -> tuple[NamedPeak, ...]:
    """Return a label for each significant line within the fitted channels."""
    marks = []
    for emitter, area, error in zip(fit.emitters, fit.areas, fit.errors, strict=True):
        for label, line_energy, share in zip(emitter.labels, emitter.energies, emitter.shares, strict=True):
            index = round(fit.channel_of(line_energy)) - FIRST_CHANNEL
            if area > _LABELLED_SIGNIFICANCE * error and fit.used.start <= index < fit.used.stop:
                height = area * share * fit.shape[GAIN] / fit.fwhm(line_energy)
                # A Kβ is named only where it shows as a peak of its own.
                is_resolved = line_energy - emitter.energies[0] > 1.4 * fit.fwhm(line_energy)
                stands_out = height > 0.5 * fit.model[index] and is_resolved
                if share == 1 or stands_out:
                    marks.append(NamedPeak(line_energy, label, float(area * share)))
    # A Compton peak is fitted in several parts, and named once.
    marks.sort(key=lambda mark: mark.weight)
    strongest_by_label = {mark.label: mark for mark in marks}
    return tuple(strongest_by_label.values())


def _uncertainty_remark(fit: SpectrumFit, channels: int) -> str:
    """Return a remark on the scale's uncertainty at the top channel, or "" if it is small."""
    top = fit.shape[OFFSET] + fit.shape[GAIN] * (FIRST_CHANNEL + channels - 1)
    error = fit.energy_error(top)
    return f"; uncertain by {1000 * error:.0f} eV at the top end" if error > fit.shape[GAIN] / 4 else ""


def _lines_used(fit: SpectrumFit) -> list[tuple[str, float, float, float]]:
    """Return the name, energy (keV), peak channel and position error (eV) of each significant line."""
    used = significant_emitters(fit)
    by_energy = sorted(zip(fit.emitters, fit.shifts, strict=True), key=lambda pair: pair[0].energies)
    lines = []
    for emitter, (shift, error) in by_energy:
        if emitter in used and emitter.kind in ("element", "elastic"):
            name = f"{emitter.name} Kα" if emitter.kind == "element" else emitter.name
            line_energy = emitter.energies[0]
            lines.append((name, line_energy, fit.channel_of(line_energy + shift), 1000 * error))
    return lines


def _line_table(lines: list[tuple[str, float, float, float]], offset: float, gain: float) -> Table:
    """Return a table of the lines, with their residuals from a scale in eV and eV per channel."""
    columns = {
        "Line": [name for name, _, _, _ in lines],
        "Energy": [round(line_energy, 4) for _, line_energy, _, _ in lines],
        "Channel": [round(channel, 2) for _, _, channel, _ in lines],
        "Residual": [
            round(offset + gain * channel - 1000 * line_energy, 1) for _, line_energy, channel, _ in lines
        ],
        "Uncertainty": [round(error, 1) for _, _, _, error in lines],
    }
    return ArrayTable.of(columns, {"Energy": "keV", "Residual": "eV", "Uncertainty": "eV"})


def _scale_from_named_peaks(
    counts: Array, text: str, gain: float | None, offset: float | None
) -> tuple[float, float, list[tuple[str, float, float]]]:
    """Return the gain (eV per channel), the offset (eV), and each peak's name, keV and channel.

    Each typed channel snaps to a peak nearby. A gain or offset that is given is held fixed, and the rest is
    found by least squares.
    """
    pairs = _NAMED_PEAK.findall(text)
    if not pairs:
        raise Refusal(f"peaks must be written as channel:line, such as 48:Si 191:Fe, not {text!r}")
    peak_channels = FIRST_CHANNEL + np.array([peak.position for peak in find_peaks(counts, 3.0)])
    named = []
    for channel, name in pairs:
        near = peak_channels[np.abs(peak_channels - float(channel)) <= _SNAP_CHANNELS]
        snapped = min(near, key=lambda peak: abs(peak - float(channel)), default=channel)
        named.append((*_look_up_line(name), float(snapped)))
    channels, energies = np.array([(channel, 1000 * line_energy) for _, line_energy, channel in named]).T
    if gain is not None:
        if offset is None:
            offset = float(np.mean(energies - gain * channels))
    elif offset is not None and channels.any():
        gain = float((energies - offset) @ channels / (channels @ channels))
    elif np.ptp(channels) >= 1:
        gain, offset = map(float, np.polyfit(channels, energies, 1))
    else:
        raise Refusal("one peak does not fix a scale; name a second, or type the gain or the offset")
    if gain <= 0:
        raise Refusal("the named peaks put higher energies at lower channels; check their names")
    return gain, offset, named


def _look_up_line(name: str) -> tuple[str, float]:
    """Return the proper name and the energy in keV of a line that the user typed, such as "fe kb"."""

    def normalise(text: str) -> str:
        return re.sub(r"[\s_-]", "", text.lower()).translate(str.maketrans("αβℓ", "abl"))

    for known, line_energy in known_lines():
        if normalise(known) in (normalise(name), normalise(name) + "ka"):
            return known, line_energy
    raise Refusal(
        f"{name!r} is not a known line; write an element from Na to Br, such as Fe or Fe Kb, or Pu La"
    )


ENERGY = Step(
    "energy",
    "Energy",
    "Turn channels into energies, by default from the spectrum's own lines.",
    energy,
    (
        Parameter(
            "gain",
            ParameterKind.NUMBER,
            "Your own gain, in place of the one found.",
            unit="eV/channel",
            minimum=1,
            maximum=1000,
        ),
        Parameter(
            "offset", ParameterKind.NUMBER, "The energy of channel 0.", unit="eV", minimum=-1e7, maximum=1e7
        ),
        Parameter(
            "peaks",
            ParameterKind.PEAKS,
            "Peaks that you name, such as 48:Si 191:Fe. Name peaks, above the plot, adds them by clicking.",
            choices=(*ELEMENTS, "Fe Kb", "Pu La"),
        ),
        Parameter(
            "like",
            ParameterKind.FILES,
            "Other EDRs of this rover to test the scale against; by default the two nearest in its folder, "
            "where the source's scatter peaks do not confirm it.",
        ),
    ),
)
