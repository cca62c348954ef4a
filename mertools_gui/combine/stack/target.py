"""This module turns signal into reflectance, by a line through the patches of a calibration target."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mertools_gui.analysis.regions.region import Region, Shape, measure_region
from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.formatting import axis_title
from mertools_gui.base.location import Location
from mertools_gui.formats.user_tables.fills import is_zero_fill
from mertools_gui.formats.user_tables.units import SpectralQuantity
from mertools_gui.model import quantity as quantities
from mertools_gui.model.steps.cube_result import CubeResult, require_cube
from mertools_gui.model.steps.label_steps import scaling_effect
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.step import Step
from mertools_gui.model.table import ArrayTable
from mertools_gui.model.values import Array, ValueInfo

_BRIGHTEST = 1.5
_DIMMEST = 0.015  # where the brightest patch would lie if fractions were divided by 100
_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)"


class TargetFit(NamedTuple):
    """A `TargetFit` holds the line reflectance = gain × signal + offset for each band.

    `signals` and `reflectances` are (region, band), and `gains` and `offsets` are (band,).
    """

    signals: Array
    reflectances: Array
    gains: Array
    offsets: Array
    notes: tuple[str, ...] = ()

    @property
    def misfit(self) -> Array:
        """Return each band's root-mean-square residual, in reflectance."""
        errors = self.signals * self.gains + self.offsets - self.reflectances
        return np.sqrt(np.nansum(errors**2, axis=0) / np.isfinite(errors).sum(axis=0))

    def as_parameters(self, result: CubeResult) -> dict[str, Any]:
        """Return the step parameters that give another stack the same line."""
        return {
            "filters": ",".join(result.band_names),
            "gains": tuple(self.gains.tolist()),
            "offsets": tuple(self.offsets.tolist()),
            "fitted_to": axis_title(result.quantity, result.unit),
        }


def parse_reflectance(text: str, name: str) -> float:
    """Read a typed reflectance, such as 0.4, 0,4 or 40%, as a fraction. `name` is its region's."""
    match = re.fullmatch(rf"\s*({_NUMBER})\s*(%?)\s*", text)
    if not match:
        raise Refusal(f"{name}'s reflectance must be a number, such as 0.4 or 40%, and not {text.strip()!r}")
    return float(match[1].replace(",", ".")) / (100 if match[2] else 1)


def read_reflectances(table: Location, result: CubeResult) -> dict[str, Array]:
    """Read each region's reflectance from a table, linearly interpolated to the stack's bands.

    The table has a column of wavelengths, and one for each region. Bands beyond it get NaN.
    """
    # Imported here, since this module loads at every launch and few launches read a table.
    from mertools_gui.formats.user_tables.spectrum_file import read_spectra

    reflectances = {}
    for spectrum in read_spectra(table).spectra:
        if spectrum.quantity and spectrum.quantity is not SpectralQuantity.REFLECTANCE:
            raise ProductError(table, f"{spectrum.name} is {spectrum.quantity.value}, and not reflectance")
        if not spectrum.positions.size:
            continue
        positions = spectrum.along(result.spectral_axis)[0]
        order = np.argsort(positions)
        values = np.where(is_zero_fill(spectrum.values), np.nan, spectrum.values)
        reflectances[spectrum.name] = np.interp(
            result.spectral_axis.values, positions[order], values[order], np.nan, np.nan
        )
    return reflectances


def fit_target(
    result: CubeResult, regions: Sequence[Region], given: Mapping[str, float | Array], has_offset: bool
) -> TargetFit:
    """Fit each band's line by least squares to the mean signals of the regions.

    `given` holds reflectances by region name, each a single number or a (band,) array.
    """
    used = [region for region in regions if region.name in given and region.shape != Shape.LINE]
    unused_names = ", ".join(repr(name) for name in given if name not in [region.name for region in used])
    if len(used) < 1 + has_offset:
        wanted = f"give the reflectance of at least {'two regions' if has_offset else 'one region'}"
        raise Refusal(f"{wanted}; no area is named {unused_names}" if unused_names else wanted)
    signals = np.array([measure_region(result.image, region).mean for region in used])
    known = np.array([np.broadcast_to(given[region.name], signals.shape[1]) for region in used], float)
    if (known > _BRIGHTEST).any() or (known < 0).any():
        raise Refusal(
            "a reflectance runs from 0 to about 1; write percentages with %, or put (%) in a heading"
        )
    _check_coverage(result, known, 1 + has_offset)
    lines = []
    for name, signal, reflectance in zip(result.band_names, signals.T, known.T, strict=True):
        seen = np.isfinite(signal + reflectance)
        terms = np.column_stack([signal[seen], np.ones(seen.sum())][: 1 + has_offset])
        solution, _, rank, _ = np.linalg.lstsq(terms, reflectance[seen])
        if rank < 1 + has_offset or not solution[0] > 0:
            raise Refusal(
                f"in {name}, too few of the regions have unsaturated values, or the brighter has less "
                "reflectance"
            )
        lines.append([*solution, 0.0][:2])
    gains, offsets = np.array(lines).T
    notes = []
    if unused_names:
        notes.append(f"The reflectance of {unused_names} was not used: no area has that name.")
    brightest = np.nanmax(known)
    if brightest < _DIMMEST:
        notes.append(
            f"The brightest patch reflects only {100 * brightest:.2g}%; check that fractions were not "
            "marked as percent."
        )
    for region, is_lacking in zip(used, ~np.isfinite(signals + known), strict=True):
        if is_lacking.any():
            filters = ", ".join(np.array(result.band_names)[is_lacking])
            notes.append(
                f"{region.name} was left out in {filters}: it has no reflectance or no signal there."
            )
    return TargetFit(signals, known, gains, offsets, tuple(notes))


def _check_coverage(result: CubeResult, known: Array, needed: int) -> None:
    """Refuse (region, band) reflectances that leave some filter too few for its line."""
    axis = result.spectral_axis
    is_lacking = np.isfinite(known).sum(axis=0) < needed
    if is_lacking.any():
        bands = np.flatnonzero(is_lacking)
        filters = ", ".join(
            f"{result.band_names[band]} ({axis.values[band]:g} {axis.unit})" for band in bands
        )
        raise Refusal(
            f"the table gives too few reflectances for {filters}; it must cover {axis.values.min():g} to "
            f"{axis.values.max():g} {axis.unit}, with no blank, fill or 0 next to a filter's wavelength"
        )


def _from_regions(
    result: CubeResult, regions: Location, typed: str | None, table: Location | None, has_offset: bool
) -> TargetFit:
    """Fit the lines to saved regions. Typed reflectances override those of the table."""
    given: dict[str, float | Array] = dict(read_reflectances(table, result)) if table else {}
    marks = RegionSet.load(regions).regions
    typed_names = set()
    for item in filter(str.strip, re.split(r";|,(?!\d+\s*%?\s*(?:[;,]|$))", typed or "")):
        name, _, number = (part.strip() for part in item.rpartition(":" if ":" in item else "="))
        if name not in [region.name for region in marks]:
            raise Refusal(f"{regions.name} has no region {name or item!r}; write them as R1:0.2;R2:0.4")
        if name in typed_names:
            raise Refusal(f"the reflectance of {name} is given twice; give each region one")
        typed_names.add(name)
        given[name] = parse_reflectance(number, name)
    return fit_target(result, marks, given, has_offset)


def _reflectance(
    product: Any,
    result: CubeResult,
    regions: Location | None,
    reflectances: str | None,
    table: Location | None,
    offset: bool,
    **line: Any,
) -> CubeResult:
    """Scale each filter by its line, which is fitted first unless its gains are given."""
    result = require_cube(result)
    tables = {}
    remark = "by a line that was fitted earlier, which holds only under the same light"
    notes: tuple[str, ...] = ()
    if line["gains"] is None:
        if regions is None:
            raise Refusal(
                "it has no line yet; draw regions on the target and choose Tools ▸ Calibration target"
            )
        fit = _from_regions(result, regions, reflectances, table, offset)
        line = fit.as_parameters(result)
        remark = f"{len(fit.signals)} regions, which the lines miss by up to {fit.misfit.max():.3f}"
        notes = fit.notes
        tables["lines"] = ArrayTable.of(
            {"Filter": result.band_names, "Gain": fit.gains, "Offset": fit.offsets, "Misfit": fit.misfit}
        )
    names = [name.strip() for name in (line["filters"] or ",".join(result.band_names)).split(",")]
    offsets = line["offsets"] or [0.0] * len(names)
    if not len(names) == len(line["gains"]) == len(offsets):
        raise Refusal("give one gain, and one offset, for each filter")
    if lacking := [name for name in result.band_names if name not in names]:
        raise Refusal(
            f"the line was not fitted for {', '.join(lacking)}, so no filter is turned into reflectance; "
            "fit it again on a stack of the target that has every filter (Tools ▸ Calibration target), or "
            f"leave {', '.join(lacking)} out of this stack"
        )
    quantity = axis_title(result.quantity, result.unit)
    if line["fitted_to"] not in (None, quantity):
        raise Refusal(f"the line was fitted to {line['fitted_to']}, and this stack holds {quantity}")
    order = [names.index(name) for name in result.band_names]
    scaling = ValueInfo(
        factor=tuple(line["gains"][index] for index in order), offset=tuple(offsets[index] for index in order)
    )
    return result.then(
        scaling.scale(result.data),
        scaling_effect(scaling),
        remark,
        quantity=quantities.REFLECTANCE,
        unit="",
        tables=tables,
        notes=notes,
        found=line,
        settled=line,
    )


_LINE = ("filters", "gains", "offsets", "fitted_to")
REFLECTANCE = Step(
    "reflectance",
    "Reflectance",
    "Scale each filter by a line through the patches of a calibration target.",
    _reflectance,
    (
        Parameter("regions", ParameterKind.FILE, "Saved regions that lie on the target.", replaces=_LINE),
        Parameter(
            "reflectances", ParameterKind.TEXT, "Of grey patches, as in R1:0.2;R2:0.4.", replaces=_LINE
        ),
        Parameter(
            "table",
            ParameterKind.FILE,
            "Or a table of wavelengths, with a column for each region.",
            replaces=_LINE,
        ),
        Parameter(
            "offset",
            ParameterKind.SWITCH,
            "Fit an offset too; otherwise no light means no reflectance.",
            False,
        ),
        Parameter("filters", ParameterKind.TEXT, "The filters of a line that was fitted earlier."),
        Parameter(
            "gains", ParameterKind.NUMBERS, "Its reflectance for a signal of 1, in each of them.", minimum=0
        ),
        Parameter("offsets", ParameterKind.NUMBERS, "Its reflectance for no signal."),
        Parameter("fitted_to", ParameterKind.TEXT, "The quantity and unit that it was fitted to."),
    ),
)
