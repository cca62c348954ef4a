"""This module fits many APXS EDRs into one table.

An EDR repeats earlier ones' measurements, which count once.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.formatting import format_count, format_ranges
from mertools_gui.base.location import LocationLike
from mertools_gui.base.progress import checkpoint, stage
from mertools_gui.instruments.apxs.measurements import find_repeats
from mertools_gui.instruments.apxs.product import ApxsProduct
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.line_table import LineTable
from mertools_gui.model.pipeline import calibrate
from mertools_gui.model.product import Product
from mertools_gui.model.steps.recipe import Recipe
from mertools_gui.model.steps.spectrum_result import SpectrumResult


class ApxsFits(Product):
    """An `ApxsFits` is a table of the lines fitted to many EDRs. Its label is that of the first EDR."""

    is_combined = True
    plain_values = "the lines fitted to each EDR"

    @property
    def name(self) -> str:
        return f"{self.path.parent.name}_apxs"


def fit_apxs(paths: Sequence[LocationLike]) -> Product:
    """Return a product whose table FITS has a row for each EDR that brings measurements of its own."""
    products, notes = _gather(paths)
    rows: list[dict[str, Any]] = []
    origins = []
    lines = dict[str, None]()
    for done, (product, own_rows) in enumerate(_own_measurements(products)):
        recipe = Recipe.of([("sum", {"align": True, "measurements": tuple(own_rows)}), "energy", "fit"])
        try:
            if not own_rows:
                raise ProductError(product.path, "all its measurements are counted in other rows")
            with stage(done, len(products)):
                result = calibrate(product, recipe).as_kind(SpectrumResult)
        except ProductError as error:
            notes.append(f"Left out {error}.")
            continue
        peaks = result.tables["peaks"]
        sol = product.document.root.integer("PLANET_DAY_NUMBER")
        row = {
            "Product": product.name,
            "Rover": str(product.placement.rover or ""),
            "Sol": np.nan if sol is None else sol,
            "Rows summed": format_ranges(own_rows),
            "Live time": result.counting.live_seconds,
        }
        for line, rate, uncertainty in zip(
            peaks["Line"].tolist(), peaks["Net rate"], peaks["Rate uncertainty"], strict=True
        ):
            lines[line] = None
            row[line] = rate
            row[f"{line} error"] = uncertainty
        rows.append(row | {"Notes": " ".join(result.notes)})
        origins.append((product.path, recipe))
    if not rows:
        raise ProductError(products[0].path, f"no EDR could be fitted. {' '.join(notes[:3])}")
    names = list(rows[0])[:5]
    for line in lines:
        names += [line, f"{line} error"]
    names.append("Notes")
    fits = ApxsFits(products[0].path, products[0].document)
    columns = {name: [row.get(name, np.nan) for row in rows] for name in names}
    table = LineTable(columns, list(lines), origins)
    fits.objects["FITS"] = table
    table.caption = (
        "Net Kα rates by sum (aligned), energy and fit, with errors of 1 σ. They are not oxide abundances."
    )
    fits.files = [file for product in products for file in product.files]
    fits.notes.add_all(notes)
    if with_notes := sum(bool(row["Notes"]) for row in rows):
        fits.notes.add(f"{format_count(with_notes, 'row')} came with notes, which the last column holds.")
    if len({row["Rover"] for row in rows}) > 1:
        fits.notes.add("The rows are from both rovers, whose detectors and sources differ.")
    fits.inherit_from(products)
    fits.summary.plain_title = "APXS fits"
    fits.summary.plain_description = (
        f"{format_count(len(rows), 'EDR')}, with each measurement counted once. {table.caption}"
    )
    return fits


def _gather(paths: Sequence[LocationLike]) -> tuple[list[ApxsProduct], list[str]]:
    """Open the APXS EDRs, and return them in spacecraft clock order, with notes on the files left out."""
    products = {}
    notes = []
    for path in paths:
        checkpoint()
        try:
            product = open_product(path)
            if not isinstance(product, ApxsProduct) or product.is_rdr or not product.measurements:
                raise ProductError(product.path, "is not an APXS EDR")
            products[product.path] = product
        except ProductError as error:
            notes.append(f"Left out {error}.")
    if not products:
        raise ProductError(None, " ".join(["There is no APXS EDR to fit.", *notes[:3]]))
    ordered = sorted(
        products.values(), key=lambda edr: (edr.file_name.sclk if edr.file_name else 0, edr.name)
    )
    return ordered, notes


def _own_measurements(products: list[ApxsProduct]) -> Iterator[tuple[ApxsProduct, list[int]]]:
    """Yield each EDR with the rows of its own measurements.

    A measurement belongs to the first EDR that holds all of it.
    """
    pool = [(product, measurement) for product in products for measurement in product.measurements]
    # By path, since two folders may hold an EDR of one name.
    repeats = find_repeats([replace(measurement, product=str(product.path)) for product, measurement in pool])
    counted_once = [pair for index, pair in enumerate(pool) if index not in repeats and pair[1].holds_data]
    for product in products:
        yield product, [measurement.row for owner, measurement in counted_once if owner is product]
