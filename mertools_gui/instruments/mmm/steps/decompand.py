"""This step expands 8-bit stored values back to the sensor's 12 bits."""

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import format_count
from mertools_gui.base.parallel import map_on_cores
from mertools_gui.instruments.mmm.cameras import FULL_WELL_DN
from mertools_gui.instruments.mmm.companding import TABLES, decompanding_table, describe_table
from mertools_gui.instruments.mmm.steps.common import CameraProduct, CameraState, rdr_obstacle
from mertools_gui.model import quantity as quantities
from mertools_gui.model.steps.effects import Conversion
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.step import Step

_STRIP = 64


def decompand(product: CameraProduct, result: ImageResult, table: int | None) -> ImageResult:
    """Expand the stored values to linear DN, by `table` or else by the one that the product names."""
    acquisition = product.acquisition
    if not acquisition.is_companded:
        return result.annotated("left alone: the values were never companded")
    if result.steps:
        raise Refusal("it works on the stored values; put it first")
    table = acquisition.table if table is None else table
    if table is None or table >= TABLES:
        named = "no table" if table is None else f"table {table}, which is not defined"
        raise Refusal(f"the product names {named}; choose one from 0 to {TABLES - 1}")
    pixels = result.image.pixels()
    lookup = decompanding_table(table).astype(np.float32)
    stored = pixels.stored.reshape(-1, pixels.stored.shape[2])
    values = np.empty(pixels.stored.shape, np.float32)
    rows = values.reshape(stored.shape)
    # In strips, since numpy first widens the indices to 64 bits.
    map_on_cores(
        lambda top: lookup.take(stored[top : top + _STRIP], None, rows[top : top + _STRIP], "wrap"),
        range(0, len(stored), _STRIP),
    )
    if pixels.flags is not None:
        values[pixels.flags > 0] = np.nan
    remark = f"table {table}, {describe_table(table)}"
    full_well = FULL_WELL_DN.get(acquisition.camera.code if acquisition.camera else "")
    if full_well and (count := np.count_nonzero(stored >= np.searchsorted(lookup, full_well))):
        remark += f"; {format_count(int(count), 'value')} above the full well of {full_well:.0f} DN"
    notes = []
    if acquisition.table not in (None, table):
        notes.append(f"Table {table} was used, but the product names table {acquisition.table}.")
    return result.then(
        values,
        Conversion(),
        remark,
        quantity=quantities.SIGNAL,
        unit="DN",
        found={"table": table},
        notes=notes,
        state=CameraState(white_dn=float(lookup[-1])),
    )


DECOMPAND = Step(
    "decompand",
    "Decompand",
    "Expand the stored 8-bit values to the sensor's linear 12 bits.",
    decompand,
    (
        Parameter(
            "table",
            ParameterKind.INTEGER,
            "The table to use; by default, the one that the product names.",
            minimum=0,
            maximum=TABLES - 1,
        ),
    ),
    lambda product: rdr_obstacle(product, "is already decompanded"),
)
