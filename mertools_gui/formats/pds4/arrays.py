"""This module reads PDS4 arrays: images and cubes in any order of axes, and single runs of numbers."""

from math import prod

from mertools_gui.base import limits
from mertools_gui.base.errors import Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.notes import Notes
from mertools_gui.formats.pds3.keywords import read_size, read_value_info
from mertools_gui.formats.pds3.table import read_table
from mertools_gui.formats.pds4.elements import scaling_keywords, type_of
from mertools_gui.formats.readers.datatypes import data_type
from mertools_gui.formats.readers.raster import RasterImage, RasterLayout
from mertools_gui.model.identity import RGB_BANDS
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block, build_block
from mertools_gui.model.table import Table

_DIRECTIONS = {
    "TOP TO BOTTOM": "DOWN",
    "BOTTOM TO TOP": "UP",
    "LEFT TO RIGHT": "RIGHT",
    "RIGHT TO LEFT": "LEFT",
}


def read_pds4_array(
    name: str, block: Block, file: DataFile, offset: int, notes: Notes, root: Block
) -> Image | Table:
    """Return an array as a table if it has one axis, or else as a (band, line, sample) image."""
    element = block.block("Element_Array")
    type_name, size = type_of(element.text("data_type"))
    kind = data_type(type_name, size or 0)
    terms = scaling_keywords(element, block)
    axes = sorted(block.blocks("Axis_Array"), key=lambda axis: axis.integer("sequence_number") or 0)
    lengths = [read_size(axis, "elements", most=2**40) for axis in axes]
    if not 0 < len(lengths) <= 16:
        raise Refusal(f"it has {len(lengths)} axes")
    if len(lengths) == 1:
        column = build_block("COLUMN", NAME=name, DATA_TYPE=type_name, START_BYTE=1, BYTES=size, **terms)
        return read_table(
            name, build_block("TABLE", column, ROWS=lengths[0], ROW_BYTES=size), file, offset, notes, None
        )
    is_fortran = block.text("axis_index_order").lower().startswith("first")
    if is_fortran:
        strides = [kind.size * prod(lengths[:at]) for at in range(len(axes))]
    else:
        strides = [kind.size * prod(lengths[at + 1 :]) for at in range(len(axes))]
    names = [axis.text("axis_name").upper() for axis in axes]
    *others, line, sample = _axis_order(names)
    if len(others) > 1:
        if is_fortran or others != list(range(others[0], others[-1] + 1)):
            raise Refusal("it has more than three axes, and those beyond its lines and samples lie apart")
        notes.add(
            f"{name} has {len(axes)} axes; {', '.join(names[at].lower() for at in others)} are shown "
            "as one run of bands."
        )
    shape = prod(lengths[at] for at in others), lengths[line], lengths[sample]
    if shape[0] > limits.BANDS or max(shape) > limits.AXIS_LENGTH:
        raise Refusal("it declares an impossible size")
    band_stride = strides[others[-1]] if others else 0
    layout = RasterLayout(file, kind, offset, shape, (band_stride, strides[line], strides[sample]))
    layout.check_size(name, notes)
    is_colour = shape[0] == 3 and bool(root.block("Color_Display_Settings"))
    image = RasterImage(
        layout, read_value_info(build_block("", **terms), kind), RGB_BANDS if is_colour else ()
    )
    display = root.block("Display_Direction")
    down, across = (
        _DIRECTIONS.get(display.text(f"{orientation}_display_direction").upper())
        for orientation in ("vertical", "horizontal")
    )
    if (
        down in ("UP", "DOWN")
        and across in ("LEFT", "RIGHT")
        and display.text("vertical_display_axis").upper() == names[line]
    ):
        image.directions = down, across
    return image


def _axis_order(names: list[str]) -> list[int]:
    """Return the indices of the band axes, the line axis and the sample axis, by name or else by order."""
    if "LINE" in names and "SAMPLE" in names:
        plane = [names.index("LINE"), names.index("SAMPLE")]
    else:
        spatial = [at for at, name in enumerate(names) if name not in ("BAND", "WAVELENGTH")]
        plane = spatial[-2:] if len(spatial) > 1 else [len(names) - 2, len(names) - 1]
    return [at for at in range(len(names)) if at not in plane] + plane
