"""This module describes what is to be exported, and builds the record of its provenance."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.location import Location
from mertools_gui.base.progress import stage
from mertools_gui.base.version import __version__
from mertools_gui.export.guard import OverwriteGuard
from mertools_gui.export.no_data import Storage, choose_storage, missing_mask, unmarked_missing_mask
from mertools_gui.model.axis import Axis
from mertools_gui.model.capabilities import HasMembers
from mertools_gui.model.cube import Cube
from mertools_gui.model.geometry.map import MapGeometry
from mertools_gui.model.geometry.projections import PanoramaProjection
from mertools_gui.model.geometry.view_geometry import ViewGeometry
from mertools_gui.model.image import ArrayImage, Image, Pixels, Window
from mertools_gui.model.product import Product
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.parameter import to_json_value
from mertools_gui.model.steps.result import Result
from mertools_gui.model.steps.spectrum_result import SpectrumResult
from mertools_gui.model.steps.table_result import TableResult
from mertools_gui.model.table import Table
from mertools_gui.model.values import Array, ValueInfo

PROGRAM = f"MER Tools {__version__}"
_VALUES_AT_ONCE = 2**22


@dataclass
class ExportReport:
    """An `ExportReport` lists what an export wrote, and what its format could not hold."""

    files: list[Path] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)

    def add(self, caveat: str) -> None:
        if caveat not in self.caveats:
            self.caveats.append(caveat)


@dataclass(frozen=True, eq=False)
class ExportRequest:
    """An `ExportRequest` is a result to export, with the window, level or table that is wanted of it.

    With no steps, an image is exported as its stored values; with steps, as floats with NaN.
    """

    product: Product
    name: str
    result: Result
    frame: int = 0
    window: Window | None = None
    level: int = 0
    table_name: str = ""  # one of the result's own tables, instead of its values
    # The guard knows the other inputs, such as the recipe's file.
    guard: OverwriteGuard = field(default_factory=OverwriteGuard)
    report: ExportReport = field(default_factory=ExportReport, init=False)

    @property
    def sources(self) -> list[Location]:
        return [*self.product.files, *self.result.sources]

    @property
    def notes(self) -> list[str]:
        return [*self.product.notes_for(self.result), *self.result.notes]

    @property
    def physical(self) -> "ExportRequest":
        """Return the same request without the steps that are for display only."""
        return replace(self, result=self.result.physical)

    @property
    def spectral_axis(self) -> Axis | None:
        return self.result.spectral_axis if isinstance(self.result, CubeResult | SpectrumResult) else None

    @property
    def band_axis(self) -> Axis | None:
        """Return `spectral_axis`, or the centres of a picture's bands for as long as its steps keep those."""
        if self.spectral_axis:
            return self.spectral_axis
        data = self.product.data(self.name)
        if isinstance(data, Image) and not isinstance(data, Cube) and isinstance(self.result, ImageResult):
            is_same = (
                self.result.band_names == data.band_names and self.result.values.shape[0] == data.shape[0]
            )
            return data.spectral_axis if is_same else None
        return None

    @property
    def is_raster(self) -> bool:
        return isinstance(self.result, ImageResult)

    @property
    def is_spectrum(self) -> bool:
        return not self.table_name and isinstance(self.result, SpectrumResult)

    @property
    def tables(self) -> dict[str, Table]:
        """Return the tables that the steps made, by name."""
        selection = self.result.selection if isinstance(self.result, SpectrumResult) else None
        tables = {selection.parameter: selection.table} if selection else {}
        return {**tables, **self.result.tables}

    @cached_property
    def table(self) -> Table | None:
        """Return the table to export, or None if the request is not for a table."""
        if self.table_name:
            if self.table_name not in (tables := self.tables):
                raise self.refusal(
                    f"these steps make no table {self.table_name}; they make {', '.join(tables) or 'none'}"
                )
            return tables[self.table_name]
        if isinstance(self.result, TableResult):
            return self.result.table
        data = self.product.data(self.name)
        return data if isinstance(data, Table) and not self.result.steps else None

    @cached_property
    def image(self) -> Image:
        """Return the image to export. A single spectrum counts as an image of one line."""
        if self.is_spectrum:
            return ArrayImage(self.result.data[None, None], ValueInfo(self.result.quantity, self.result.unit))
        if self.table is not None or not self.is_raster:
            raise self.refusal(
                f"{self.table_name or self.name} is not an image, a cube or a spectrum; "
                f"export it as {'CSV' if self.table is not None else 'TXT'}"
            )
        return self.result.image

    @cached_property
    def area(self) -> Window:
        """Return the exported window, in the level's 0-based pixels."""
        return self.image.request(self.window, self.level).window

    @property
    def shape(self) -> tuple[int, int, int]:
        """Return the exported (bands, lines, samples)."""
        return self.image.shape[0], self.area.height, self.area.width

    @property
    def geometry(self) -> MapGeometry | None:
        """Return the map of the exported window and level."""
        whole = self.result.geometry.map_at(self.level) if isinstance(self.result, ImageResult) else None
        if whole is None:
            return None
        part = whole.window(self.area.line, self.area.sample, 0)
        return replace(part, shape=(self.area.height, self.area.width)).within_one_turn()

    def north_up_geometry(self) -> MapGeometry | None:
        """Return `geometry` for a format that holds only north-up maps. Any other is reported as lost."""
        geometry = self.geometry
        if geometry and not geometry.is_north_up:
            self.report.add(
                "This format holds only north-up maps, so the file has no map coordinates. A TIFF holds "
                "any; or switch the step orient."
            )
            return None
        return geometry

    @property
    def view_geometry(self) -> ViewGeometry | None:
        return self.result.geometry.view_geometry if isinstance(self.result, ImageResult) else None

    @property
    def is_as_stored(self) -> bool:
        return self.image.dtype.kind in "iuf" and not self.result.steps

    @property
    def usual_dtype(self) -> np.dtype[Any]:
        """Return the output's type without reading pixels. `dtype` may be wider, for a no-data value."""
        dtype = self.image.dtype
        if self.is_as_stored:
            return dtype
        return np.dtype(np.float64 if dtype.itemsize > 4 and dtype != np.complex64 else np.float32)

    @cached_property
    def _storage(self) -> Storage:
        if not self.is_as_stored:
            return Storage(self.usual_dtype, np.nan)
        return choose_storage(
            self.usual_dtype, self.image.value_info, (part for _, part in self.pixel_blocks())
        )

    @property
    def dtype(self) -> np.dtype[Any]:
        return self._storage.dtype

    @property
    def no_value(self) -> float | None:
        """Return the value that stands for a missing pixel, or None if none is needed."""
        return self._storage.no_value

    def pixel_blocks(
        self, height: int | None = None, width: int | None = None
    ) -> Iterator[tuple[Window, Pixels]]:
        """Yield the area's pixels in blocks, in reading order. Windows count from the area's own corner."""
        bands, lines, samples = self.shape
        width = width or samples
        height = height or max(1, _VALUES_AT_ONCE // (bands * width))
        corners = [(top, left) for top in range(0, lines, height) for left in range(0, samples, width)]
        for done, (top, left) in enumerate(corners):
            part = Window(top, left, min(height, lines - top), min(width, samples - left))
            placed = part._replace(line=self.area.line + top, sample=self.area.sample + left)
            with stage(done, len(corners)):
                pixels = self.image.pixels(placed, self.level)
            yield part, pixels

    def blocks(
        self, height: int | None = None, width: int | None = None, no_value: float | None = None
    ) -> Iterator[tuple[Window, Array]]:
        """Yield the window and the (band, line, sample) values of each block, in the output's type.

        A format that declares one `no_value` gets it for every missing pixel; others keep stored nulls.
        """
        for part, pixels in self.pixel_blocks(height, width):
            if not self.is_as_stored:
                values = pixels.values().astype(self.dtype, copy=False)
                yield part, values if no_value is None else np.where(np.isnan(values), no_value, values)
            elif pixels.flags is None or self.no_value is None:
                yield part, pixels.stored.astype(self.dtype, copy=False)
            else:
                yield part, self._with_no_value(pixels, no_value)

    def _with_no_value(self, pixels: Pixels, declared: float | None) -> Array:
        values = pixels.stored.astype(self.dtype)
        unmarked = unmarked_missing_mask(pixels, self.image.value_info)
        if declared is None:
            values[unmarked] = self.no_value
            return values
        missing = missing_mask(pixels)
        nulls = values[missing & ~unmarked]
        if ((nulls != declared) & np.isfinite(nulls)).any():
            self.report.add(
                f"This format has one no-data value, so every kind of missing pixel is {declared:g}."
            )
        if pixels.flags is not None and pixels.flags[~missing].any():
            self.report.add("Codes for saturation are kept as stored, and this format cannot mark them.")
        values[missing] = declared
        return values

    def refusal(self, cause: str) -> ProductError:
        """Return an error that names the product, for the caller to raise."""
        return ProductError(self.product.path, cause)

    def provenance(self) -> dict[str, Any]:
        """Return the record of the source, the steps and the exported area, ready for JSON."""
        product = self.product
        result = self.result
        record: dict[str, Any] = {
            "program": PROGRAM,
            "source": product.document.terms.text("PRODUCT_ID") or product.name,
            "files": [file.name for file in product.files],
            "about": product.summary.description,
            "object": self.name,
            "steps": [
                {
                    "name": name,
                    "parameters": {key: to_json_value(value) for key, value in parameters.items()},
                    "remark": remark,
                }
                for name, parameters, remark in result.steps
            ],
        }
        if isinstance(product, HasMembers):
            record["frames"] = [str(member) for member in product.members]
        if product.is_synthetic:
            record["synthetic"] = True
        if self.table is not None:
            record |= {"table": self.table_name, "caption": self.table.caption}
        elif self.is_spectrum or self.is_raster:
            record |= {
                "quantity": result.quantity,
                "unit": result.unit,
                "frame": self.frame,
                "window": list(self.area),
                "level": self.level,
            }
            value_info = self.image.value_info
            if value_info.is_scaled:
                record["scaling"] = {
                    "factor": value_info.factor,
                    "offset": value_info.offset,
                    "unit": value_info.unit,
                }
            if axis := self.band_axis:
                record["axis"] = {"name": axis.name, "unit": axis.unit, "values": axis.values.tolist()}
            if self.is_as_stored and value_info.specials:
                record["special_values"] = {special.name: special.value for special in value_info.specials}
            # A picture or a plot never chose one, and need not read the pixels for it.
            if "_storage" in vars(self) and self.no_value is not None:
                record["no_data"] = "NaN" if np.isnan(self.no_value) else self.no_value
            if geometry := self.geometry:
                record["map"] = {"proj": geometry.proj_string, "geotransform": geometry.geotransform}
            ray_model = self.view_geometry.ray_model if self.view_geometry else None
            if isinstance(ray_model, PanoramaProjection):
                record["view"] = ray_model.describe(self.area.line, self.area.sample, self.level)
        return record | {"notes": self.notes}

    def provenance_text(self, indent: int | None = None, **more: Any) -> str:
        """Return the provenance as ASCII JSON, with `more` added to it."""
        return json.dumps(self.provenance() | more, indent=indent)
