"""This module reads QUBE and SPECTRAL_QUBE objects: a core in any axis order, with suffixes on any axis."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mertools_gui.base import limits
from mertools_gui.base.errors import Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.notes import Notes
from mertools_gui.formats.pds3.keywords import per_band, read_size, read_value_info
from mertools_gui.formats.readers.datatypes import data_type
from mertools_gui.formats.readers.names import UniqueNames
from mertools_gui.formats.readers.raster import RasterImage, RasterLayout
from mertools_gui.formats.readers.wavelengths import in_nanometres
from mertools_gui.model.axis import MICROMETRE, NANOMETRE, WAVENUMBER, Axis
from mertools_gui.model.cube import Cube, Planes
from mertools_gui.model.label import Block
from mertools_gui.model.values import ValueInfo

_AXES = ("BAND", "LINE", "SAMPLE")
_MAX_SUFFIXES = 4096
_SPECTRAL_UNITS = (
    (("MICRO", "UM"), "Wavelength", MICROMETRE),
    (("NANO", "NM"), "Wavelength", NANOMETRE),
    (("CM**-1", "CM-1", "CM^-1", "1/CM", "WAVENUMBER", "WAVE_NUMBER", "INVERSE_C"), "Wavenumber", WAVENUMBER),
)


@dataclass(frozen=True)
class _Geometry:
    """This holds a qube's axis lengths and byte strides.

    Lists are in storage order, the fastest axis first.
    """

    names: list[str]
    core: list[int]
    suffixes: list[int]
    core_strides: list[int]
    suffix_strides: list[int]  # within a row or plane that holds suffix items alone

    def in_reading_order(self, values: list[int], without: str = "") -> tuple[int, ...]:
        """Reorder one value for each axis as (band, line, sample), leaving out the axis `without`."""
        return tuple(values[self.names.index(axis)] for axis in _AXES if axis != without)


def read_qube(name: str, block: Block, file: DataFile, offset: int, notes: Notes) -> Cube:
    """Return the qube that begins at a byte offset of a file, with its band axis and suffix planes."""
    kind = data_type(block.text("CORE_ITEM_TYPE"), read_size(block, "CORE_ITEM_BYTES", most=32))
    geometry = _geometry(block, kind.size)
    shape = geometry.in_reading_order(geometry.core)
    if shape[0] > limits.BANDS:
        raise Refusal(f"it declares {shape[0]:,} bands, more than the {limits.BANDS:,} allowed")
    layout = RasterLayout(file, kind, offset, shape, geometry.in_reading_order(geometry.core_strides))
    layout.check_size(name, notes)
    bins = block.block("BAND_BIN") or block
    core = RasterImage(layout, _core_value_info(block, bins, layout, notes), bins.texts("BAND_BIN_NAME"))
    cube = Cube(core, _with_band_numbers(band_axis(name, bins, shape[0], notes), bins))
    directions = [block.text(f"{axis}_DISPLAY_DIRECTION").upper() for axis in ("LINE", "SAMPLE")]
    if directions[0] not in ("", "DOWN") or directions[1] not in ("", "RIGHT"):
        notes.add(f"{name} is shown in the file's order, and not in the label's display directions.")
    for axis, planes in (("BAND", cube.planes), ("SAMPLE", cube.side_planes), ("LINE", cube.bottom_planes)):
        _add_suffixes(planes, axis, block, geometry, layout, lambda note: notes.add(f"{name}: {note}."))
    return cube


def _geometry(block: Block, core_bytes: int) -> _Geometry:
    names = [name.upper() for name in block.texts("AXIS_NAME")]
    core = _counts(block, "CORE_ITEMS", 1, limits.AXIS_LENGTH)
    suffixes = _counts(block, "SUFFIX_ITEMS", 0, _MAX_SUFFIXES) or [0] * len(core)
    if (
        not len(names) == len(core) == len(suffixes)
        or len(set(names) & set(_AXES)) != len(names)
        or not names
    ):
        raise Refusal("AXIS_NAME, CORE_ITEMS and SUFFIX_ITEMS do not describe the axes BAND, LINE and SAMPLE")
    for axis in _AXES:
        if axis not in names:
            names = [*names, axis]
            core = [*core, 1]
            suffixes = [*suffixes, 0]
    core_strides = [core_bytes]
    suffix_strides = [read_size(block, "SUFFIX_BYTES", 4, most=32) if any(suffixes) else 0]
    for count, extra in zip(core[:2], suffixes[:2], strict=True):
        core_strides.append(count * core_strides[-1] + extra * suffix_strides[-1])
        # The corners, where two suffixes meet, are stored too.
        suffix_strides.append((count + extra) * suffix_strides[-1])
    return _Geometry(names, core, suffixes, core_strides, suffix_strides)


def _counts(block: Block, keyword: str, least: int, most: int) -> list[int]:
    numbers = block.numbers(keyword)
    counts = [int(n) for n in numbers if n is not None and n == int(n) and least <= n <= most]
    if len(counts) != len(numbers):
        raise Refusal(f"{keyword} must hold whole numbers from {least} to {most:,}")
    return counts


def _core_value_info(block: Block, bins: Block, layout: RasterLayout, notes: Notes) -> ValueInfo:
    """Return the core's `ValueInfo`, with any scaling of each band folded in."""
    value_info = read_value_info(block, layout.kind, ("CORE_",))
    bands = layout.shape[0]
    # THEMIS scales each band on its own, after the core's scaling.
    factors, bases = (per_band(bins, f"BAND_BIN_{term}", bands) for term in ("MULTIPLIER", "BASE"))
    for term, numbers in (("MULTIPLIER", factors), ("BASE", bases)):
        if numbers is None and bins.text(f"BAND_BIN_{term}"):
            notes.add(f"BAND_BIN_{term} does not hold {bands} numbers, so it was not applied.")
    if factors is None and bases is None:
        return value_info
    factors = factors or (1.0,) * bands
    bases = bases or (0.0,) * bands
    return replace(
        value_info,
        factor=tuple(factor * value_info.factor[0] for factor in factors),
        offset=tuple(
            factor * value_info.offset[0] + base for factor, base in zip(factors, bases, strict=True)
        ),
    )


def _with_band_numbers(axis: Axis, bins: Block) -> Axis:
    """Give an axis the instrument's band numbers, since a qube may hold only some of the bands."""
    count = len(axis.values)
    for keyword in ("BAND_BIN_BAND_NUMBER", "BAND_BIN_ORIGINAL_BAND"):
        numbers = per_band(bins, keyword, count) or ()
        # Some labels fill the list with zeros.
        if len(set(numbers)) == count and all(0 <= n < 1e9 and n == int(n) for n in numbers):
            if numbers == tuple(range(1, count + 1)):
                return axis
            values = np.array(numbers) if axis.is_index else axis.values
            return replace(axis, values=values, numbers=tuple(map(int, numbers)))
    return axis


def band_axis(name: str, bins: Block, bands: int, notes: Notes) -> Axis:
    """Return the spectral axis that BAND_BIN_CENTER gives, or else band numbers counted from 1."""
    centers = per_band(bins, "BAND_BIN_CENTER", bands)
    numbered = Axis(np.arange(1.0, bands + 1), "Band", is_index=True)
    if centers is None:
        if bins.items("BAND_BIN_CENTER"):
            notes.add(f"{name}: BAND_BIN_CENTER does not hold {bands} numbers, so bands are shown by number.")
        return numbered
    # A number's own unit outranks the one that is given for them all.
    units = [
        getattr(item, "units", "") or bins.text("BAND_BIN_UNIT") for item in bins.items("BAND_BIN_CENTER")
    ]
    meanings = {_spectral_meaning(unit) for unit in units if unit} or {_spectral_meaning("")}
    if len(meanings) == 1:
        return Axis(np.array(centers), *meanings.pop())
    if nanometres := in_nanometres(centers, units):
        return Axis(np.array(nanometres), "Wavelength", NANOMETRE)
    listed = ", ".join(dict.fromkeys(unit or "none" for unit in units))
    notes.add(f"{name}: its band centres' units ({listed}) cannot be made one, so bands are shown by number.")
    return numbered


def _spectral_meaning(unit: str) -> tuple[str, str]:
    """Return the quantity that band centres in a unit are, and the unit's symbol."""
    for spellings, quantity, symbol in _SPECTRAL_UNITS:
        if unit.upper().startswith(spellings):
            return quantity, symbol
    return "Band centre", unit


def _add_suffixes(
    planes: Planes,
    axis: str,
    block: Block,
    geometry: _Geometry,
    core: RasterLayout,
    note: Callable[[str], None],
) -> None:
    """Add each suffix item of one axis to `planes`, to be read when needed."""
    position = geometry.names.index(axis)
    if not geometry.suffixes[position]:
        return
    # The keywords are BAND_SUFFIX_NAME and so on, or SUFFIX_NAME in a group BAND_SUFFIX.
    group = block.block(f"{axis}_SUFFIX")
    if group:
        block = group
        prefix = "SUFFIX_"
    else:
        prefix = f"{axis}_SUFFIX_"
    names = block.texts(prefix + "NAME")
    types = block.texts(prefix + "ITEM_TYPE")
    sizes = block.numbers(prefix + "ITEM_BYTES")
    slot = geometry.suffix_strides[0]
    strides = geometry.suffix_strides[:position] + geometry.core_strides[position:]
    first = core.offset + geometry.core[position] * geometry.core_strides[position]
    unique = UniqueNames()
    for item in range(geometry.suffixes[position]):
        name = unique.claim((names[item] if item < len(names) else "") or f"{axis}_SUFFIX_{item + 1}")
        declared = sizes[min(item, len(sizes) - 1)] if sizes else None
        size = min(int(declared or slot), slot)
        try:
            kind = data_type(types[min(item, len(types) - 1)] if types else "", size)
        except Refusal as refusal:
            note(f"the suffix {name} cannot be read: {refusal}")
            continue
        if size < slot:
            note(f"suffix items narrower than SUFFIX_BYTES were read from the start of their {slot} bytes")
        layout = RasterLayout(
            core.file,
            kind,
            first + item * geometry.suffix_strides[position],
            geometry.in_reading_order(geometry.core, without=axis),
            geometry.in_reading_order(strides, without=axis),
        )
        if layout.end > core.file.size >= core.end:
            note("the file ends within the suffixes; the rest of them read as zeros")
        planes.add(name, layout.read, read_value_info(block, kind, (prefix,), item))
        planes.label_names[name] = name
