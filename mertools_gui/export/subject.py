"""What is to be exported, with the record of where it came from."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.progress import stage
from mertools_gui.base.version import __version__
from mertools_gui.model.geometry.map import MapGeometry
from mertools_gui.model.image import ArrayImage, Image, Window
from mertools_gui.model.product import Product
from mertools_gui.model.steps.parameter import plain
from mertools_gui.model.steps.result import Result
from mertools_gui.model.table import Table
from mertools_gui.model.values import Array, Flag, Meaning

PROGRAM = f"MER Tools {__version__}"
_VALUES_AT_ONCE = 2**22


@dataclass(frozen=True, eq=False)
class Subject:
    """With no steps, an image is exported as its stored values; with steps, as floats with NaN."""

    product: Product
    name: str
    result: Result
    frame: int = 0
    window: Window | None = None
    level: int = 0
    table_name: str = ""  # one of the result's own tables, instead of its values

    @property
    def is_spectrum(self) -> bool:
        return not self.table_name and bool(self.result.steps) and not self.result.is_raster

    @property
    def tables(self) -> dict[str, Table]:
        """Those that the steps made."""
        selection = self.result.selection
        return {**({selection.parameter: selection.table} if selection else {}), **self.result.tables}

    @cached_property
    def table(self) -> Table | None:
        if self.table_name:
            if self.table_name not in (tables := self.tables):
                raise self.refusal(
                    f"these steps make no table {self.table_name}; they make {', '.join(tables) or 'none'}"
                )
            return tables[self.table_name]
        data = self.product.data(self.name)
        return data if isinstance(data, Table) and not self.result.steps else None

    @cached_property
    def image(self) -> Image:
        """A single spectrum counts as an image of one line."""
        if self.is_spectrum:
            return ArrayImage(self.result.data[None, None], Meaning(self.result.quantity, self.result.unit))
        if self.table is not None or not self.result.is_raster:
            raise self.refusal(
                f"{self.table_name or self.name} is not an image, a cube or a spectrum; "
                f"export it as {'CSV' if self.table is not None else 'TXT'}"
            )
        return self.result.image

    @cached_property
    def area(self) -> Window:
        return self.image.request(self.window, self.level).window

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.image.shape[0], self.area.height, self.area.width

    @property
    def geometry(self) -> MapGeometry | None:
        geometry = self.product.geometry if self.name == self.product.primary else None
        return geometry and geometry.window(self.area.line, self.area.sample, self.level)

    @cached_property
    def no_value(self) -> float | None:
        """The stored value that stands for a missing pixel; NaN among floats."""
        if self.dtype.kind == "f":
            return np.nan
        limits = np.iinfo(self.dtype)
        missing = (special.value for special in self.image.meaning.specials if special.flag is Flag.MISSING)
        return next(
            (int(value) for value in missing if limits.min <= value <= limits.max and value == int(value)),
            None,
        )

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        dtype = self.image.dtype
        if dtype.kind in "iu" and not self.result.steps:
            return dtype
        return np.dtype(np.float64 if dtype.itemsize > 4 and dtype != np.complex64 else np.float32)

    def values(self, part: Window) -> Array:
        """A part of the area, given from the area's own corner."""
        pixels = self.image.pixels(
            part._replace(line=self.area.line + part.line, sample=self.area.sample + part.sample), self.level
        )
        return pixels.values().astype(self.dtype, copy=False) if self.dtype.kind == "f" else pixels.stored

    def blocks(self, height: int | None = None, width: int | None = None) -> Iterator[tuple[Window, Array]]:
        """The whole area in reading order, a little at a time, reporting progress."""
        bands, lines, samples = self.shape
        width = width or samples
        height = height or max(1, _VALUES_AT_ONCE // (bands * width))
        corners = [(top, left) for top in range(0, lines, height) for left in range(0, samples, width)]
        for done, (top, left) in enumerate(corners):
            part = Window(top, left, min(height, lines - top), min(width, samples - left))
            with stage(done, len(corners)):
                values = self.values(part)
            yield part, values

    def refusal(self, cause: str) -> ProductError:
        return ProductError(self.product.path, cause)

    def provenance(self) -> dict[str, Any]:
        product, result = self.product, self.result
        record: dict[str, Any] = {
            "program": PROGRAM,
            "source": product.document.root.text("PRODUCT_ID") or product.name,
            "files": [file.name for file in product.files],
            "about": product.summary.description,
            "object": self.name,
            "steps": [
                {
                    "name": name,
                    "parameters": {key: plain(value) for key, value in parameters.items()},
                    "remark": remark,
                }
                for name, parameters, remark in result.steps
            ],
        }
        if self.table is not None:
            return record | {"table": self.table_name, "caption": self.table.caption}
        if self.is_spectrum or result.is_raster:
            record |= {
                "quantity": result.quantity,
                "unit": result.unit,
                "frame": self.frame,
                "window": list(self.area),
                "level": self.level,
            }
            if (meaning := self.image.meaning).is_scaled:
                record["scaling"] = {"factor": meaning.factor, "offset": meaning.offset, "unit": meaning.unit}
            if axis := result.spectral_axis:
                record["axis"] = {"name": axis.name, "unit": axis.unit, "values": axis.values.tolist()}
        return record | {"notes": [*product.notes, *result.notes]}

    def provenance_text(self, indent: int | None = None, **more: Any) -> str:
        """As ASCII JSON."""
        return json.dumps(self.provenance() | more, indent=indent)
