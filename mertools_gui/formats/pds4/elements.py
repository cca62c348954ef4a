"""This module translates the type, scaling and special constants of a PDS4 element or field to PDS3's."""

import re
from typing import Any

from mertools_gui.base.errors import Refusal
from mertools_gui.model.label import Block

_SPECIALS = {
    "MISSING_CONSTANT": "missing_constant",
    "INVALID_CONSTANT": "invalid_constant",
    "UNKNOWN_CONSTANT": "unknown_constant",
    "NOT_APPLICABLE_CONSTANT": "not_applicable_constant",
    "NULL_CONSTANT": "error_constant",
    "HIGH_REPR_SATURATION": "high_representation_saturation",
    "LOW_INSTR_SATURATION": "low_instrument_saturation",
    "LOW_REPR_SATURATION": "low_representation_saturation",
    "VALID_MINIMUM": "valid_minimum",
    "VALID_MAXIMUM": "valid_maximum",
}
_BINARY = re.compile(r"(Signed|Unsigned|IEEE754|Complex)(?:(MSB|LSB)(2|4|8|16|Single|Double)|Byte|BitString)")


def type_of(name: str) -> tuple[str, int | None]:
    """Return PDS3's name for a data type, and its size in bytes if the name gives that."""
    if match := _BINARY.fullmatch(name):
        kind, order, size = match.groups()
        words = {"Signed": "INTEGER", "Unsigned": "UNSIGNED_INTEGER", "IEEE754": "REAL", "Complex": "COMPLEX"}
        length = None if name.endswith("BitString") else int({"Single": 4, "Double": 8}.get(size, size or 1))
        return f"{order or 'MSB'}_{words[kind]}", length
    if not name.startswith(("ASCII", "UTF8")):
        raise Refusal(f"{name or 'a missing type'} is not one of PDS4's data types")
    if "Numeric_Base" in name:
        return name.upper(), None
    if "Integer" in name:
        return "ASCII_INTEGER", None
    if "Real" in name:
        return "ASCII_REAL", None
    return "CHARACTER", None


def _constant(value: Any) -> Any:
    """Respell a bit pattern such as 0xFF7FFFFB as PDS3 writes it."""
    return f"16#{value[2:]}#" if isinstance(value, str) and value.lower().startswith("0x") else value


def scaling_keywords(element: Block, holder: Block) -> dict[str, Any]:
    """Return the PDS3 keywords for an element's scaling, unit and special constants.

    `holder` has the special constants: the array around an element, or the field itself.
    """
    constants = next(iter(holder.blocks("Special_Constants")), Block())
    saturated = constants.get("high_instrument_saturation")
    return {
        "SCALING_FACTOR": element.get("scaling_factor"),
        "OFFSET": element.get("value_offset"),
        "UNIT": element.text("unit"),
        "HIGH_INSTR_SATURATION": _constant(
            constants.get("saturated_constant") if saturated is None else saturated
        ),
        **{keyword: _constant(constants.get(name)) for keyword, name in _SPECIALS.items()},
    }
