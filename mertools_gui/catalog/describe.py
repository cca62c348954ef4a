"""This module fills in an entry's fields from a product's name and a skim of its label."""

import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from mertools_gui.base.errors import ProductError, ReadFailure, describe_os_error
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.skim import LabelSkimmer
from mertools_gui.formats.pds3.label.reading import looks_like_label
from mertools_gui.instruments.common.camera_names import eye_of, instrument_of
from mertools_gui.instruments.common.mer_names import decode_mer_name
from mertools_gui.instruments.opening import open_product
from mertools_gui.instruments.registry import FAMILIES
from mertools_gui.model.identity import WITHOUT_FILTER_WHEEL, ProductIdentity
from mertools_gui.model.label import Statement

_KEYWORDS = {
    "instrument": ("INSTRUMENT_ID", "INSTRUMENT_NAME"),
    "sol": ("PLANET_DAY_NUMBER",),
    "type": ("PRODUCT_TYPE",),
    "time": ("START_TIME", "IMAGE_TIME"),
    "sequence": ("SEQUENCE_ID",),
    "observation": ("OBSERVATION_ID",),
    "target": ("TARGET_NAME",),
}


def fields_from_name(name: str) -> dict[str, Any]:
    """Return the entry fields that a file's name gives, which are none if no mission's scheme fits."""
    for family in FAMILIES:
        if fields := family.list_name(name):
            return fields
    mer = decode_mer_name(name)
    if mer is None:
        return {}
    return {
        "instrument": mer.instrument_name,
        "identity": mer.identity,
        "type": mer.product_type,
        "sequence": mer.sequence,
    }


def fields_from_label(skim: LabelSkimmer, name: str) -> dict[str, Any]:
    """Return the entry fields from a file's name and label.

    The name wins where it speaks, since it is the same with or without the label.
    """
    return _with_keywords(fields_from_name(name), skim.value)


def _with_keywords(fields: dict[str, Any], value_of: Callable[[str], str]) -> dict[str, Any]:
    """Fill the missing fields from label keywords, in place, and return the fields."""
    for field, keywords in _KEYWORDS.items():
        if fields.get(field) in (None, ""):
            values = (value_of(keyword) for keyword in keywords)
            fields[field] = next(filter(None, values), "")
    if "identity" not in fields:
        instrument_id = value_of("INSTRUMENT_ID") or value_of("INSTRUMENT_NAME")
        instrument = instrument_of(instrument_id)
        eye = eye_of(instrument_id) or eye_of(value_of("INSTRUMENT_NAME"))
        fields["identity"] = ProductIdentity(instrument, eye, product_type=value_of("PRODUCT_TYPE"))
        if instrument:
            fields["instrument"] = instrument.display_name
    identity = fields["identity"]
    if identity.eye and identity.filter_number is None and identity.instrument not in WITHOUT_FILTER_WHEEL:
        fields["identity"] = identity._replace(filter_number=_whole_number(value_of("FILTER_NUMBER")))
    if isinstance(sol := fields["sol"], str):
        fields["sol"] = _whole_number(sol)
    return fields


def _whole_number(text: str) -> int | None:
    return int(text) if text.isdecimal() and len(text) < 9 else None


def fields_by_opening(path: str) -> tuple[dict[str, Any], bool]:
    """Describe a file that has no PDS3 label, of which only a reader can say whether it is a product.

    Also return whether that holds until the file changes. A want of permission or of another file does not.
    """
    fields = fields_from_name(os.path.basename(path))  # noqa: PTH119
    try:
        product = open_product(path)
    except ProductError as error:
        return fields | {"problem": error.cause}, not isinstance(error, ReadFailure)
    problem = next(iter(product.objects.unreadable.values()), "") if product.primary is None else ""
    fields = {"instrument": product.summary.full_instrument, **fields}
    if product.identity:
        fields.setdefault("identity", product.identity)
    return _with_keywords(fields, product.document.terms.text) | {"problem": problem}, not problem


def unreadable_fields(error: OSError) -> dict[str, Any]:
    """Return the entry fields of something that the system would not read."""
    return {"problem": f"cannot be read: {describe_os_error(error)}"}


def keyword_values(entry: Entry, keywords: list[str]) -> list[str]:
    """Return each keyword's value in an entry's labels, or an empty string where it has none."""
    values = [""] * len(keywords)
    is_pds3 = False
    with suppress(OSError):
        skim = LabelSkimmer(entry.path)
        is_pds3 = b"IsisCube" not in skim.head[:40] and looks_like_label(skim.head)
        values = [skim.value(keyword) if is_pds3 else "" for keyword in keywords]
    if not all(values) and (not is_pds3 or any(name.lower().endswith(".xml") for name in entry.files)):
        with suppress(ProductError):
            product = open_product(entry.location)
            nodes = (product.look_up(keyword) for keyword in keywords)
            values = [
                value or (node.plain_value if isinstance(node, Statement) else "")
                for value, node in zip(values, nodes, strict=True)
            ]
    return values
