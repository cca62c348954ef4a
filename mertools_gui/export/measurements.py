"""This module measures saved regions on a result."""

from dataclasses import replace
from os import PathLike

from mertools_gui.analysis.measuring.region_tables import measure_all
from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.base.errors import Refusal
from mertools_gui.export.request import ExportRequest
from mertools_gui.model.pipeline import calibrate
from mertools_gui.model.product import Product
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.result import Result
from mertools_gui.model.table import Table


def _tables(request: ExportRequest, marks: RegionSet) -> dict[str, Table]:
    if not isinstance(request.result, ImageResult):
        raise request.refusal(f"{request.name} is not an image or a cube, so it has no regions")
    try:
        tables = measure_all(request.result, marks)
    except Refusal as refusal:
        raise request.refusal(str(refusal)) from None
    if not tables:
        raise request.refusal("there is no region to measure on it")
    return tables


def with_measurements(request: ExportRequest, marks: RegionSet) -> ExportRequest:
    """Return a request for the table of what the regions measure, on the physical values."""
    request = request.physical
    tables = _tables(request, marks)
    result = replace(request.result, tables={**request.result.tables, **tables})
    return replace(request, result=result, table_name=request.table_name or next(iter(tables)))


def measure_regions(
    product: Product, regions: str | PathLike[str], result: Result | None = None
) -> dict[str, Table]:
    """Return the tables "regions" and "profiles" for a file of regions, on a result or the stored object."""
    result = result or calibrate(product, [])
    return _tables(ExportRequest(product, product.primary or "", result), RegionSet.load(regions))
