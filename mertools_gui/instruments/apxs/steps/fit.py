"""This module fits the net peak areas of the K lines from sodium to bromine."""

from dataclasses import replace

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.instruments.apxs.fitting.energy_scale import fit_with_unlisted_lines
from mertools_gui.instruments.apxs.fitting.lines import ELEMENTS, element, scatter
from mertools_gui.instruments.apxs.fitting.spectrum_fit import SpectrumFit
from mertools_gui.instruments.apxs.steps.energy import peak_marks
from mertools_gui.instruments.apxs.steps.state import CountingProduct, require_spectrum
from mertools_gui.model.steps.result import Result
from mertools_gui.model.steps.step import Step
from mertools_gui.model.table import ArrayTable, Table

_LEAST_COUNTS = 100
_DETECTION = 3.0
_RESOLUTION_AT_KEV = 5.9
_POOR_FIT = 5.0
_NOTED_SHARE = 0.95
_NOTED_ERROR_SHARE = 0.8  # of a line's uncertainty, that comes from not knowing the threshold
CAVEAT = "net peak rates, not oxide abundances"


def fit(product: CountingProduct, result: Result) -> Result:
    """Fit the X-ray spectrum, and add the model, the residual and a table of net peak rates."""
    result, state = require_spectrum(result)
    counting = result.counting
    counts = counting.counts[: state.usable_channels]
    if state.detector != "xray":
        raise Refusal("only the X-ray spectrum has lines to fit")
    if counting.scale is None:
        raise Refusal("the channels have no energies yet; put energy before it")
    if counts.sum() < _LEAST_COUNTS or not counting.live_seconds:
        raise Refusal("there are too few counts, or no live time, to fit")
    # A scale that came from a solid's own lines was free in its fit, so its uncertainty is in the areas.
    emitters = [*map(element, ELEMENTS), *scatter()]
    fitted = state.scale_fit or fit_with_unlisted_lines(counts, emitters, *counting.scale, free_scale=False)
    padding = (0, len(counting.counts) - len(counts))
    model = np.pad(fitted.model, padding, constant_values=np.nan)
    continuum = np.pad(fitted.continuum, padding, constant_values=np.nan)
    resolution = 1000 * fitted.fwhm(_RESOLUTION_AT_KEV)
    poor_fit_note = (
        f"The model fits poorly (reduced χ² {fitted.reduced_chi_squared:.0f}), so the uncertainties are "
        "widened to match; check the energy scale and the measurements."
    )
    is_poor = fitted.reduced_chi_squared > _POOR_FIT
    return result.annotated(
        remark=(
            f"reduced χ² {fitted.reduced_chi_squared:.2f}, {resolution:.0f} eV wide at "
            f"{_RESOLUTION_AT_KEV} keV, pile-up {max(fitted.pile_up, 0):.1%}; {CAVEAT}"
        ),
        curves={"Model": state.in_shown_units(model), "Continuum": state.in_shown_units(continuum)},
        marks=peak_marks(fitted),
        residual=(counting.counts - model) / np.sqrt(np.maximum(model, 1)),
        notes=[*([poor_fit_note] if is_poor else []), *_threshold_notes(fitted)],
        state=replace(state, doubts=(*state.doubts, "the model fits poorly")) if is_poor else state,
        tables={"peaks": _peak_table(fitted, counting.live_seconds)},
    )


def _threshold_notes(fitted: SpectrumFit) -> list[str]:
    """Return a note on the lines of which a soft threshold takes a share that matters, if there are any."""
    if (threshold := fitted.threshold) is None:
        return []
    shares = threshold.passed(np.array([emitter.energies[0] for emitter in fitted.emitters]))
    dimmed = [
        f"{share:.0%} of {emitter.name}"
        for emitter, share in zip(fitted.emitters, shares, strict=True)
        if share < _NOTED_SHARE
    ]
    note = (
        f"A soft threshold at about {threshold.energy:.2f} keV passes {', '.join(dimmed)}. The rates are "
        "corrected for it, and their uncertainties widened."
    )
    if dimmed:
        return [note]
    open_lines = [
        emitter.name
        for emitter, error in zip(fitted.emitters, fitted.errors, strict=True)
        if fitted.threshold_errors.get(emitter.name, 0) > _NOTED_ERROR_SHARE * error
    ]
    note = (
        "The counts do not fix the soft threshold, which may take a share of "
        f"{', '.join(open_lines)}. The uncertainties are widened to allow for it."
    )
    return [note] if open_lines else []


def _peak_table(fitted: SpectrumFit, live: float) -> Table:
    """Return each emitter's net rate and ratio to silicon, with 1 σ errors. `live` is in seconds."""
    names = list(dict.fromkeys(emitter.name for emitter in fitted.emitters))
    # The parts of a Compton peak share a name, and so a row.
    rows = np.array([[emitter.name == name for emitter in fitted.emitters] for name in names], float)
    areas = rows @ fitted.areas
    covariance = rows @ fitted.covariance[5:, 5:] @ rows.T
    errors = np.sqrt(np.diag(covariance).clip(0))
    ratios = ratio_errors = np.full(len(names), np.nan)
    silicon = names.index("Si") if "Si" in names else None
    if silicon is not None and areas[silicon] > _DETECTION * errors[silicon]:
        ratios = areas / areas[silicon]
        variance = errors**2 - 2 * ratios * covariance[silicon] + (ratios * errors[silicon]) ** 2
        ratio_errors = np.sqrt(variance.clip(0)) / areas[silicon]
    table = ArrayTable.of(
        {
            "Line": names,
            "Energy": np.round(
                rows @ [emitter.energies[0] for emitter in fitted.emitters] / rows.sum(axis=1), 3
            ),
            "Net rate": areas / live,
            "Rate uncertainty": errors / live,
            "Ratio to Si": ratios,
            "Ratio uncertainty": ratio_errors,
            "Detected": np.where(areas > _DETECTION * errors, "yes", "no"),
        },
        {"Energy": "keV", "Net rate": "counts/s", "Rate uncertainty": "counts/s"},
    )
    table.caption = (
        f"Kα {CAVEAT}: those need the team's calibration tables. "
        "Uncertainties are 1 σ, and count the unknown shape of strong neighbours; detected means over 3 σ."
    )
    return table


FIT = Step("fit", "Fit", "Fit the K lines from Na to Br, with escape and scatter peaks, for net rates.", fit)
