"""This module makes the plots of a spectrum, a cube or a table, as the window first shows them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mertools_gui.analysis.numerics.statistics import mean_of_valid
from mertools_gui.base.formatting import axis_title
from mertools_gui.export.figures.plot import TEXT, Curve, PlotContent, by_eye, fitted_ranges, thinned_curve
from mertools_gui.export.figures.ratio_plot import USUAL_LINES, ratio_axis, ratio_curves
from mertools_gui.export.request import ExportRequest
from mertools_gui.model.axis import MICROMETRE, WAVENUMBER, Axis
from mertools_gui.model.line_table import LineTable
from mertools_gui.model.steps.spectrum_result import SpectrumResult
from mertools_gui.model.table import Table

_RECIPROCALS = {WAVENUMBER: f"Wavelength ({MICROMETRE})", MICROMETRE: f"Wavenumber ({WAVENUMBER})"}
_LABEL_HEADROOM = 0.08
_RESIDUAL_SHARE = 0.3
_MAX_AVERAGED_VALUES = 2**23


def fitted_plot(
    curves: list[Curve],
    titles: tuple[str, str, str],
    is_log: bool = False,
    is_reversed: bool = False,
    headroom: float = 0.0,
) -> PlotContent:
    """Return a plot whose ranges show all of its curves."""
    (left, right), y_range = fitted_ranges(curves, is_log, headroom=headroom)
    return PlotContent(curves, titles, (right, left) if is_reversed else (left, right), y_range, is_log)


def default_plots(request: ExportRequest) -> tuple[PlotContent, ...]:
    """Return a request's plot, and after it a fit's residual. A cube gives its mean spectrum."""
    if isinstance(request.table, LineTable):
        return (_ratio_plot(request.table),)
    if request.table is not None:
        return (_table_plot(request, request.table),)
    axis = request.spectral_axis
    if axis is None:
        raise request.refusal(
            f"{request.name} is not a spectrum, a cube or a table, so it has no plot; export it as PNG"
        )
    if isinstance(request.result, SpectrumResult):
        return _spectrum_plots(request.result, axis)
    image = request.image
    if request.window:
        values = image.physical(request.area, request.level)
    else:
        values = image.physical(level=image.level_within(_MAX_AVERAGED_VALUES // image.shape[0]))
    mean = Curve("Mean spectrum", axis.values, mean_of_valid(values, (1, 2)))
    return (cube_plot([mean], axis, axis_title(image.value_info.quantity or "Value", image.value_info.unit)),)


def cube_axis_titles(axis: Axis) -> tuple[str, str]:
    """Return the titles below and above a cube's spectra. The second is empty if there is no top axis."""
    eyes = ";  ● left eye, ○ right eye" if len(set(axis.eyes)) > 1 else ""
    top = _RECIPROCALS.get(axis.unit, "") if axis.values.min() > 0 else ""
    return axis_title(axis.name, axis.unit) + eyes, top


def cube_plot(spectra: Sequence[Curve], axis: Axis, y_title: str) -> PlotContent:
    """Return a plot of spectra from one cube."""
    curves: list[Curve] = []
    for spectrum in spectra:
        if axis.eyes and spectrum.style == "solid":
            curves += by_eye(spectrum, axis.eyes)
        else:
            curves.append(spectrum)
    bottom, top = cube_axis_titles(axis)
    return fitted_plot(curves, (bottom, y_title, top), is_reversed=axis.unit == WAVENUMBER)


def _spectrum_plots(result: SpectrumResult, axis: Axis) -> tuple[PlotContent, ...]:
    x = axis.values
    curves = [Curve("Sum" if result.curves else "", x, result.data, TEXT, "steps", result.uncertainty)]
    for series, (name, values) in enumerate(result.curves.items(), start=1):
        curves.append(Curve(name, x, values, series, sets_range=not result.marks))
    y_title = result.value_title
    titles = axis_title(axis.name, axis.unit), y_title, ""
    main = fitted_plot(curves, titles, result.suits_log, axis.unit == WAVENUMBER, _LABEL_HEADROOM)
    main = replace(main, marks=result.marks)
    if result.residual is None:
        return (main,)
    residual = fitted_plot([Curve("", x, result.residual, 1, "steps")], ("", "Residual (σ)", ""))
    return main, replace(residual, x_range=main.x_range, share=_RESIDUAL_SHARE)


def _ratio_plot(table: LineTable) -> PlotContent:
    across, up = (
        ratio_axis(table, USUAL_LINES[side], USUAL_LINES[f"{side}_divisor"]) for side in ("across", "up")
    )
    return fitted_plot(ratio_curves(table, across, up), (across.title, up.title, ""))


def _table_plot(request: ExportRequest, table: Table) -> PlotContent:
    first = table.take(np.arange(min(table.rows, 1)), list(table.columns))
    numeric = [
        name
        for name, values in zip(table.columns, first, strict=True)
        if values.ndim == 1 and values.dtype.kind in "iuf"
    ]
    x_column, *y_columns = table.suggested_plot or ("", *numeric[:1])
    if not y_columns or not table.rows:
        raise request.refusal(f"{request.name} has no column of single numbers to plot; export it as CSV")
    x_title = axis_title(x_column, table.column(x_column).value_info.unit) if x_column else "Row"
    x = table.physical(x_column) if x_column else np.arange(1.0, table.rows + 1)
    y_title = axis_title(
        y_columns[0] if len(y_columns) == 1 else "Value", table.column(y_columns[0]).value_info.unit
    )
    is_ordered = bool(np.all(np.diff(x) >= 0))
    curves = [
        thinned_curve(name if len(y_columns) > 1 else "", x, table.physical(name), series, is_ordered)
        for series, name in enumerate(y_columns)
    ]
    return fitted_plot(curves, (x_title, y_title, ""))
