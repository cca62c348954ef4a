"""This module reads PDS4 arrays: images and cubes in any order of axes, and single runs of numbers."""

from math import prod

from mertools_gui.base import limits
from mertools_gui.base.errors import Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.notes import RoutineNote
from mertools_gui.formats.pds3.keywords import read_size, read_value_info
from mertools_gui.formats.pds3.table import read_table
from mertools_gui.formats.pds4.axis_order import picture_layout
from mertools_gui.formats.pds4.display import Disciplines
from mertools_gui.formats.pds4.elements import scaling_keywords, type_of
from mertools_gui.formats.readers.datatypes import data_type
from mertools_gui.formats.readers.fits_header import fits_disagreements
from mertools_gui.formats.readers.raster import RasterImage, RasterLayout
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block, build_block
from mertools_gui.model.product import Product
from mertools_gui.model.table import Table

_OTHER_ORDER = " (other axis order)"


def read_pds4_array(
    product: Product, name: str, block: Block, file: DataFile, disciplines: Disciplines
) -> Image | Table:
    """Return an array as a table if it has one axis, or else as a (band, line, sample) image."""
    notes = product.notes
    offset = product.locations[name][1]
    element = block.block("Element_Array")
    type_name, size = type_of(element.text("data_type"))
    kind = data_type(type_name, size or 0)
    terms = scaling_keywords(element, block)
    axes = sorted(block.blocks("Axis_Array"), key=lambda axis: axis.integer("sequence_number") or 0)
    lengths = [read_size(axis, "elements", most=2**40) for axis in axes]
    if not 0 < len(lengths) <= 16:
        raise Refusal(f"it has {len(lengths)} axes")
    value_info = read_value_info(build_block("", **terms), kind)
    notes.add_all(fits_disagreements(name, file, offset, value_info, kind.dtype))
    if len(lengths) == 1:
        column = build_block("COLUMN", NAME=name, DATA_TYPE=type_name, START_BYTE=1, BYTES=size, **terms)
        return read_table(
            name, build_block("TABLE", column, ROWS=lengths[0], ROW_BYTES=size), file, offset, notes, None
        )
    is_fortran = block.text("axis_index_order").lower().startswith("first")
    names = [axis.text("axis_name").upper() for axis in axes]
    *others, line, sample = axis_order(names)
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

    def layout_with(is_first_fastest: bool) -> RasterLayout:
        strides = [
            kind.size * prod(lengths[:at] if is_first_fastest else lengths[at + 1 :])
            for at in range(len(axes))
        ]
        band_stride = strides[others[-1]] if others else 0
        return RasterLayout(file, kind, offset, shape, (band_stride, strides[line], strides[sample]))

    layouts = [layout_with(is_fortran)]
    layouts[0].check_size(name, notes)
    is_reversed = names[:2] == ["SAMPLE", "LINE"] and not is_fortran
    if is_reversed and len(others) < 2 and min(shape[1:]) > 1:
        layouts = _likelier_first(product, name, layouts[0], layout_with(not is_fortran))
    images = [
        RasterImage(layout, value_info, disciplines.colour_names(block, shape[0])) for layout in layouts
    ]
    for image in images:
        image.directions = disciplines.directions(name, block, (names[line], names[sample]), notes)
        image.spectral_axis = disciplines.spectral_axis(name, block, shape[0], notes)
    if len(images) > 1:
        product.other_readings[name + _OTHER_ORDER] = images[1]
    return images[0]


def _likelier_first(
    product: Product, name: str, labelled: RasterLayout, reverse: RasterLayout
) -> list[RasterLayout]:
    """Order the two readings of an array whose label lists Sample as its slowest axis, and note why."""
    chosen = picture_layout(labelled, reverse)
    instrument = " ".join(map(product.document.terms.text, ("INSTRUMENT_NAME", "DATA_SET_ID"))).upper()
    is_cassis = any(mark in instrument for mark in ("CASSIS", "EM16_TGO_CAS", "STEREO SURFACE IMAGING"))
    lead = f"{name}: the label's order of axes has lines running fastest"
    other = f"{name}{_OTHER_ORDER} is the other reading."
    if chosen is labelled:
        product.notes.add(RoutineNote(f"{lead}, and the pixels bear that out. {other}"))
    elif chosen is reverse:
        product.notes.add(f"{lead}, but only with samples fastest do the pixels make a picture. {other}")
    elif is_cassis:
        chosen = reverse
        product.notes.add(
            f"{lead}, as CaSSIS labels wrongly do. Samples were taken as fastest, which the pixels cannot "
            f"confirm. {other}"
        )
    else:
        product.notes.add(f"{lead}. It was followed, but the pixels cannot confirm it. {other}")
    return [reverse, labelled] if chosen is reverse else [labelled, reverse]


def axis_order(names: list[str]) -> list[int]:
    """Return the indices of the band axes, the line axis and the sample axis, by name or else by order."""
    if "LINE" in names and "SAMPLE" in names:
        plane = [names.index("LINE"), names.index("SAMPLE")]
    else:
        spatial = [at for at, name in enumerate(names) if name not in ("BAND", "WAVELENGTH")]
        plane = spatial[-2:] if len(spatial) > 1 else [len(names) - 2, len(names) - 1]
    return [at for at in range(len(names)) if at not in plane] + plane
