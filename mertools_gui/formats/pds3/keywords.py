"""This module reads sizes, scaling and special values from an object's keywords."""

from dataclasses import replace
from decimal import Decimal
from math import isfinite
from typing import Any

from mertools_gui.analysis.spectra.planck import PER_MICROMETRE, PER_WAVENUMBER
from mertools_gui.base.errors import Refusal
from mertools_gui.formats.pds3.label.values import decode_word
from mertools_gui.formats.readers.datatypes import DataType
from mertools_gui.model.label import PLACEHOLDER_SIZE, Block, as_constant, as_number, as_text
from mertools_gui.model.quantity import Quantity, QuantityKind
from mertools_gui.model.values import PixelFlag, SpecialValue, ValueInfo

_SPECIALS = (
    (("NULL", "NULL_CONSTANT"), "null", PixelFlag.MISSING),
    (("MISSING_CONSTANT", "MISSING"), "missing", PixelFlag.MISSING),
    (("INVALID_CONSTANT", "INVALID"), "invalid", PixelFlag.MISSING),
    (("NOT_APPLICABLE_CONSTANT",), "not applicable", PixelFlag.MISSING),
    (("UNKNOWN_CONSTANT",), "unknown", PixelFlag.MISSING),
    (("LOW_REPR_SATURATION", "LOW_REPR_SAT"), "below the storable range", PixelFlag.LOW),
    (("LOW_INSTR_SATURATION", "LOW_INSTR_SAT"), "below the instrument's range", PixelFlag.LOW),
    (("HIGH_REPR_SATURATION", "HIGH_REPR_SAT"), "above the storable range", PixelFlag.HIGH),
    (("HIGH_INSTR_SATURATION", "HIGH_INSTR_SAT"), "instrument saturated", PixelFlag.HIGH),
)
_UNITS = {
    "DIMENSIONLESS": "",
    "UNITLESS": "",
    "KELVIN": "K",
    "DEGREE": "°",
    "DEGREES": "°",
    "METER": "m",
    "METERS": "m",
    "KILOMETER": "km",
    "I_OVER_F": "I/F",
    "W CM**-2 SR**-1 /CM**-1": PER_WAVENUMBER,
    "WATT*CM**-2*SR**-1*UM**-1": PER_MICROMETRE,
    "W/M**2/NM/SR": "W m⁻² sr⁻¹ nm⁻¹",
    "WATT*M**-2*SR**-1*NM**-1": "W m⁻² sr⁻¹ nm⁻¹",
    "W.M**-2.SR**-1.NM**-1": "W m⁻² sr⁻¹ nm⁻¹",
    "W*M**-2*SR**-1": "W m⁻² sr⁻¹",
}


def read_size(block: Block, name: str, default: int | None = None, least: int = 1, most: int = 2**62) -> int:
    """Return a count or a length. Raise `Refusal` if it is out of range, or absent with no default."""
    value = block.integer(name)
    if value is None and default is not None and not block.text(name):
        return default
    if value is None:
        raise Refusal(f"the label gives no whole number for {name}")
    if not least <= value <= most:
        raise Refusal(f"{name} is {value}, outside the allowed {least} to {most:,}")
    return value


def required_number(block: Block, keyword: str) -> float:
    """Return a keyword's number, or raise `Refusal` if the label gives none."""
    if (value := block.number(keyword)) is None:
        raise Refusal(f"the label gives no {keyword}")
    return float(value)


def plain_name(keyword: str) -> str:
    """Turn an upper-case name into plain words: RAW_DATA_NUMBER becomes "Raw data number"."""
    return keyword.replace("_", " ").capitalize() if keyword.isupper() else keyword


def plain_unit(unit: str) -> str:
    """Return the usual symbol for a label's unit, or the unit as it is if none is known."""
    return _UNITS.get(unit.upper(), unit)


def read_value_info(
    block: Block, kind: DataType | None, prefixes: tuple[str, ...] = ("", "CORE_"), item: int | None = None
) -> ValueInfo:
    """Return an object's quantity, unit, scaling and special values, from keywords with one of `prefixes`.

    `item` picks one value from keywords that list several, as those of a qube's suffixes do.
    """

    def lookup(*names: str) -> tuple[Any, bool]:
        """Return the first value found, and whether it was written in another base."""
        for name in (prefix + name for name in names for prefix in prefixes):
            statement = block.statement(name)
            if statement and (values := block.items(name)):
                index = 0 if item is None or len(values) == 1 else item
                if index < len(values):
                    return values[index], "#" in statement.spelling
        return None, False

    def stored(*names: str) -> float | None:
        return _stored_value(*lookup(*names), kind)

    specials = [(stored(*names), name, flag) for names, name, flag in _SPECIALS]
    factor = lookup("SCALING_FACTOR", "MULTIPLIER")[0]
    offset = lookup("OFFSET", "BASE")[0]
    if as_number(factor) is None:
        factor = None  # a placeholder's unit is not that of the stored values
    unit = as_text(lookup("UNIT", "UNITS")[0]) or getattr(factor, "units", "")
    low, high = stored("VALID_MINIMUM"), stored("VALID_MAXIMUM")
    is_plain_integer = (
        kind is not None and kind.dtype.kind in "iu" and not unit and as_number(factor) in (None, 1)
    )
    is_counts = plain_unit(unit) == "DN" or is_plain_integer
    quantity_kind = QuantityKind.COUNTS if is_counts else QuantityKind.OTHER
    value_info = ValueInfo(
        quantity=Quantity(plain_name(as_text(lookup("NAME")[0])), quantity_kind),
        unit=plain_unit(unit),
        factor=(float(as_number(factor) or 1),),
        offset=(float(as_number(offset) or 0),),
        specials=tuple(
            SpecialValue(value, name, flag) for value, name, flag in specials if value is not None
        ),
        # A placeholder on the wrong side would leave no value valid.
        valid_minimum=None if low is None or low >= PLACEHOLDER_SIZE else low,
        valid_maximum=None if high is None or high <= -PLACEHOLDER_SIZE else high,
    )
    return value_info if kind is None else _with_usable_limits(value_info, kind)


def _with_usable_limits(value_info: ValueInfo, kind: DataType) -> ValueInfo:
    """Turn the valid minimum and maximum into limits that stored values can be compared with."""
    low, high = value_info.valid_minimum, value_info.valid_maximum
    if kind.dtype.kind == "f":
        # A label may give a huge fill value too few digits to match it exactly.
        fills = [s.value * (1 - 1e-4) for s in value_info.specials if s.flag is PixelFlag.MISSING]
        if low is None:
            low = next((fill for fill in fills if fill < -PLACEHOLDER_SIZE), None)
        else:
            low -= _rounding(low)
        if high is None:
            high = next((fill for fill in fills if fill > PLACEHOLDER_SIZE), None)
        else:
            high += _rounding(high)
    elif value_info.is_scaled and any(limit is not None and limit % 1 for limit in (low, high)):
        # Whole numbers have no fractional limits, so these are physical values.
        if low is not None:
            low = round((low - value_info.offset[0]) / value_info.factor[0])
        if high is not None:
            high = round((high - value_info.offset[0]) / value_info.factor[0])
        if value_info.factor[0] < 0:
            low, high = high, low
    return replace(value_info, valid_minimum=low, valid_maximum=high)


def _rounding(limit: float) -> float:
    """Return half of the last decimal place of a limit that has a fraction, and so was perhaps rounded."""
    if not isfinite(limit) or limit % 1 == 0:
        return 0.0
    places = Decimal(repr(limit)).as_tuple().exponent
    # A limit with a single decimal, such as 0.5, is a chosen bound and not a rounded extreme.
    return 0.5 * 10.0 ** int(places) if int(places) < -1 else 0.0


def stored_per_band(block: Block, name: str, bands: int, kind: DataType | None) -> tuple[float, ...]:
    """Return a special value for each of several bands, or () unless the keyword gives exactly that."""
    statement = block.statement(name)
    items = block.items(name)
    if statement is None or bands < 2 or len(items) != bands:
        return ()
    values = [_stored_value(item, "#" in statement.spelling, kind) for item in items]
    return () if None in values else tuple(value for value in values if value is not None)


def per_band(block: Block, name: str, bands: int) -> tuple[float, ...] | None:
    """Return one number for each band, or None unless the keyword gives exactly that."""
    numbers = [float(number) for number in block.numbers(name) if number is not None]
    return tuple(numbers) if len(numbers) == len(block.items(name)) == bands else None


def _stored_value(value: Any, is_based: bool, kind: DataType | None) -> float | None:
    """Return the stored value that a special constant stands for, decoding it if it is a bit pattern."""
    if isinstance(value, str) and "#" in value:
        value = decode_word(value)
        is_based = True
    number = as_constant(value)
    if isinstance(number, int) and kind is not None:
        # ISIS also writes bit patterns in decimal; no real label means 4,286,578,683 as a number.
        least = 0 if is_based else 1 << 8 * kind.size - 1
        if least <= number < 1 << 8 * kind.size:
            pattern = kind.from_bits(number)
            return None if isinstance(pattern, complex) else pattern
    return float(number) if isinstance(number, int) and abs(number) >= 2**64 else number
