"""This module fits many APXS EDRs into one table.

An EDR repeats earlier ones' measurements, which count once.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.formatting import format_count, format_ranges
from mertools_gui.base.location import LocationLike
from mertools_gui.base.progress import checkpoint
from mertools_gui.combine.apxs_choices import EdrChoices, GivenChoices, from_text, read_choices
from mertools_gui.combine.apxs_rows import EdrFitter, FittedEdr
from mertools_gui.instruments.apxs.product import ApxsProduct
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.capabilities import HasMembers
from mertools_gui.model.line_table import LineTable
from mertools_gui.model.members import Member
from mertools_gui.model.product import Product
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.recipe import Recipe
from mertools_gui.model.steps.result import Result
from mertools_gui.model.steps.step import Calibration, Step
from mertools_gui.model.steps.table_result import TableResult
from mertools_gui.model.table import ArrayTable, Table

FITS = "FITS"
_LEAVE_OUT = "leave out flagged"
_SUM = "sum flagged"
_CAPTION = "Net Kα rates by sum (aligned), energy and fit, with errors of 1 σ. They are not oxide abundances."


class ApxsFits(Product, HasMembers):
    """An `ApxsFits` is a table of the lines fitted to many EDRs. Its label is that of the first EDR."""

    is_combined = True
    plain_values = "the lines fitted to each EDR"

    def __init__(self, products: Sequence[ApxsProduct], leave_out_flagged: bool, keep_unfitted: bool) -> None:
        super().__init__(products[0].path, products[0].document)
        self.fitter = EdrFitter(products)
        self.leave_out_flagged = leave_out_flagged
        self.keep_unfitted = keep_unfitted
        self.choices: dict[str, EdrChoices] = {}
        self.row_notes: list[str] = []  # those of its notes that the step `choose` gives anew
        self.files = [file for product in products for file in product.files]
        self.inherit_from(products)

    @property
    def name(self) -> str:
        return f"{self.path.parent.name}_apxs"

    @property
    def figure_notes(self) -> list[str]:
        return [note for note in super().figure_notes if note not in self.row_notes]

    def calibration(self, name: str) -> Calibration:
        first_view = ("choose", {"flagged": _LEAVE_OUT if self.leave_out_flagged else _SUM})
        return Calibration((CHOOSE,), Recipe.of([first_view]))


def fit_apxs(
    paths: Sequence[LocationLike],
    *,
    leave_out_flagged: bool = False,
    keep_unfitted: bool = False,
    choices: Mapping[str, GivenChoices] | None = None,
) -> Product:
    """Return a product whose table FITS has a row for each EDR that brings measurements of its own.

    `keep_unfitted` gives an EDR that cannot be fitted a row too, with the reason. `choices` gives, by product
    name, the parameters of `sum` and `energy` for that EDR: as a mapping by step, or as a list of steps.
    """
    products, failures = _gather(paths)
    fits = ApxsFits(products, leave_out_flagged, keep_unfitted)
    folders = {product.name: product.path.parent for product in products}
    for name, steps in (choices or {}).items():
        if name not in folders:
            raise ProductError(fits.path, f"there are choices for {name}, which is not among the EDRs")
        try:
            fits.choices[name] = read_choices(steps, folders[name])
        except Refusal as refusal:
            raise ProductError(fits.path, f"the choices for {name} cannot apply: {refusal}") from None
    # The window keeps the unfitted rows, and there the step gives the rows' notes as the choices change.
    return _filled(fits, failures, has_row_notes=not keep_unfitted)


def fit_apxs_for(
    recipe: Recipe, paths: Sequence[LocationLike], *, leave_out_flagged: bool, keep_unfitted: bool
) -> Product:
    """Return the table on which a recipe is to run, with members and notes that hold for its outcome.

    An empty recipe stands for the table's preferred one.
    """
    products, failures = _gather(paths)
    fits = ApxsFits(products, leave_out_flagged, keep_unfitted)
    # Each `choose` makes the table anew, so the last decides. A faulty one is refused when the recipe runs.
    if given := [values for name, values in recipe if name == CHOOSE.name]:
        with suppress(Refusal):
            settled = CHOOSE.settle(given[-1])
            fits.leave_out_flagged = settled["flagged"] == _LEAVE_OUT
            fits.choices = from_text(settled["choices"])
    return _filled(fits, failures, has_row_notes=False)


def _filled(fits: ApxsFits, failures: list[ProductError], has_row_notes: bool) -> ApxsFits:
    """Fit the EDRs, and give the product its table, its members and its notes."""
    keep_unfitted = fits.keep_unfitted
    notes = [f"Left out {error}." for error in failures]
    edrs = fits.fitter.fit(fits.leave_out_flagged, fits.choices)
    fits.objects[FITS] = table = _line_table(edrs, keep_unfitted)
    notes += [
        f"Left out {edr.product.path.name}: {edr.refusal}."
        for edr in edrs
        if not _is_listed(edr, keep_unfitted)
    ]
    if not table.rows:
        raise ProductError(fits.path, f"no EDR could be fitted. {' '.join(notes[:3])}")
    fits.members = [*map(_member, edrs), *map(Member.of_failure, failures)]
    fits.notes.add_all(notes)
    if has_row_notes:
        fits.row_notes = _row_notes(edrs)
        fits.notes.add_all(fits.row_notes)
    if len(set(table["Rover"].tolist())) > 1:
        fits.notes.add("The rows are from both rovers, whose detectors and sources differ.")
    fits.summary.plain_title = "APXS fits"
    fits.summary.plain_description = (
        f"{format_count(table.rows, 'EDR')}, with each measurement counted once. {table.caption}"
    )
    return fits


def choose(product: ApxsFits, result: Result, flagged: str, choices: str | None) -> Result:
    """Make the table anew, with or without the flagged measurements, and with choices for single EDRs."""
    given = from_text(choices)
    names = {edr.name for edr in product.fitter.products}
    chosen = {name: steps for name, steps in (product.choices | given).items() if steps and name in names}
    edrs = product.fitter.fit(flagged == _LEAVE_OUT, chosen)
    table = _line_table(edrs, product.keep_unfitted)
    taken = sum(len(edr.summed) for edr in edrs if edr.result)
    remark = (
        f"{format_count(taken, 'measurement')} in {format_count(sum(bool(e.result) for e in edrs), 'row')}"
    )
    if chosen:
        remark += f"; the user's choices for {', '.join(sorted(chosen))}"
    notes = _row_notes(edrs)
    if unfitted := [edr.product.name for edr in edrs if edr.has_row and not edr.result]:
        notes.append(f"Not fitted: {', '.join(unfitted)}; the list of measurements gives the reasons.")
    if strangers := sorted(given.keys() - names):
        notes.append(f"There are choices for {', '.join(strangers)}, which the table does not hold.")
    tables = {"measurements": table.measurements}
    return TableResult.after(result, table, remark, tables=tables, notes=notes)


CHOOSE = Step(
    "choose",
    "Choose measurements",
    "Choose which measurements make each EDR's row.",
    choose,
    (
        Parameter(
            "flagged",
            ParameterKind.CHOICE,
            "What becomes of flagged measurements, where you have not ticked an EDR's yourself.",
            _LEAVE_OUT,
            choices=(_LEAVE_OUT, _SUM),
            prominent=True,
        ),
        Parameter(
            "choices",
            ParameterKind.TEXT,
            "Parameters of sum and energy for single EDRs, as JSON. The window takes them from their tabs.",
        ),
    ),
)


def _gather(paths: Sequence[LocationLike]) -> tuple[list[ApxsProduct], list[ProductError]]:
    """Open the APXS EDRs, and return them in spacecraft clock order, with the others' errors."""
    products = {}
    failures = []
    for path in paths:
        checkpoint()
        try:
            product = open_product(path)
            if not isinstance(product, ApxsProduct) or product.is_rdr or not product.measurements:
                raise ProductError(product.path, "is not an APXS EDR")
            products[product.path] = product
        except ProductError as error:
            failures.append(error)
    if not products:
        notes = [f"Left out {error}." for error in failures]
        raise ProductError(None, " ".join(["There is no APXS EDR to fit.", *notes[:3]]))
    ordered = sorted(
        products.values(), key=lambda edr: (edr.file_name.sclk if edr.file_name else 0, edr.name)
    )
    return ordered, failures


def _member(edr: FittedEdr) -> Member:
    role = f"rows {format_ranges(edr.summed)}" if edr.result else ""
    why = "the user chose them" if edr.is_picked else "it is the first EDR to hold these measurements whole"
    reason = why if edr.result else edr.refusal
    # One with no row stays among the files, since it decides which measurements the others repeat.
    return Member(edr.product.path, role, reason)


def _is_listed(edr: FittedEdr, keep_unfitted: bool) -> bool:
    return edr.result is not None or (keep_unfitted and edr.has_row)


def _row_notes(edrs: list[FittedEdr]) -> list[str]:
    notes = []
    if doubtful := sum(bool(edr.doubts) for edr in edrs):
        notes.append(f"There are doubts about {format_count(doubtful, 'row')}, which the table gives.")
    if with_notes := sum(bool(edr.result and edr.result.notes) for edr in edrs):
        notes.append(f"{format_count(with_notes, 'row')} came with notes, which the last column holds.")
    return notes


def _line_table(edrs: list[FittedEdr], keep_unfitted: bool) -> LineTable:
    listed = [edr for edr in edrs if _is_listed(edr, keep_unfitted)]
    results = [edr.result for edr in listed]
    sols = (edr.product.document.root.integer("PLANET_DAY_NUMBER") for edr in listed)
    columns: dict[str, Any] = {
        "Product": [edr.product.name for edr in listed],
        "Rover": [str(edr.product.placement.rover or "") for edr in listed],
        "Sol": [np.nan if sol is None else sol for sol in sols],
        "Rows summed": [format_ranges(edr.summed) if edr.result else "" for edr in listed],
        "Live time": [result.counting.live_seconds if result else np.nan for result in results],
    }
    lines = dict[str, None]()
    for index, result in enumerate(results):
        if result is None:
            continue
        peaks = result.tables["peaks"]
        for at, line in enumerate(peaks["Line"].tolist()):
            lines[line] = None
            for name, source in ((line, "Net rate"), (f"{line} error", "Rate uncertainty")):
                columns.setdefault(name, np.full(len(listed), np.nan))[index] = peaks[source][at]
    scales = [(result.counting.scale if result else None) or (np.nan, np.nan) for result in results]
    columns |= {
        "Gain": [1000 * gain for _, gain in scales],
        "Offset": [1000 * offset for offset, _ in scales],
        "Doubts": ["; ".join(edr.doubts) if edr.result else f"not fitted: {edr.refusal}" for edr in listed],
        "Notes": [" ".join(result.notes) if result else "" for result in results],
    }
    origins = [(edr.product.path, edr.recipe) for edr in listed]
    table = LineTable(columns, list(lines), origins, _measurement_list(edrs))
    table.caption = _CAPTION
    return table


def _measurement_list(edrs: list[FittedEdr]) -> Table:
    """Return a row for each measurement of each file, which says whether it was taken and why."""
    pairs = [(edr, edr.product.measurements[row]) for edr in edrs for row in edr.reasons]

    def why(edr: FittedEdr, row: int) -> str:
        return f"not fitted: {edr.refusal}" if row in edr.summed and not edr.result else edr.reasons[row]

    columns = {
        "File": [edr.product.path.name for edr, _ in pairs],
        "Row": [measurement.row for _, measurement in pairs],
        "Id": [measurement.id for _, measurement in pairs],
        "Live time": [measurement.spectra["xray"].live_seconds for _, measurement in pairs],
        "Taken": ["yes" if edr.result and m.row in edr.summed else "no" for edr, m in pairs],
        "Why": [why(edr, measurement.row) for edr, measurement in pairs],
    }
    return ArrayTable.of(columns, {"Live time": "s"})
