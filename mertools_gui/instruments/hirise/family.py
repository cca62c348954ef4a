"""This module defines the HiRISE family's entry in the registry."""

from typing import Any

from mertools_gui.formats.jp2.boxes import is_jpeg2000
from mertools_gui.formats.source import ProductSource
from mertools_gui.instruments.common.family import Family, lazy_callable
from mertools_gui.instruments.hirise.kinds import hirise_kind, is_terrain_name
from mertools_gui.instruments.hirise.names import archive_url, decode_hirise_name
from mertools_gui.model.identity import Instrument, ProductIdentity
from mertools_gui.model.label import Block


def _recognises(source: ProductSource) -> bool:
    """Return whether a file is a HiRISE image or any other JPEG 2000 product."""
    if not source.has_label:
        return is_jpeg2000(source.file)
    root = source.root
    if root.block("COMPRESSED_FILE").text("ENCODING_TYPE").upper().startswith(("JP2", "JPEG2000")):
        return True
    return root.text("INSTRUMENT_ID").upper() == "HIRISE" and bool(root.block("IMAGE"))


def _is_own_label(source: ProductSource) -> bool:
    return not source.has_label or source.root.text("INSTRUMENT_ID").upper() == "HIRISE"


def _listing_fields(file_name: str) -> dict[str, Any]:
    """Return the fields of a folder listing that the file's name gives, or {} if it is not HiRISE's."""
    fields = {"instrument": Instrument.HIRISE.display_name, "identity": ProductIdentity(Instrument.HIRISE)}
    if is_terrain_name(file_name):
        return fields | {"type": "terrain model"}
    name = decode_hirise_name(file_name)
    if name is None:
        return {}
    level = hirise_kind(file_name, Block(), None).title if name.channel is None else "EDR"
    return fields | {
        "type": f"{level} {name.product}".strip(),
        "observation": file_name[:15].upper(),
    }


HIRISE = Family(
    "HiRISE",
    _recognises,
    lazy_callable("hirise.product", "HiriseProduct"),
    lazy_callable("hirise.samples", "write_samples"),
    _listing_fields,
    archive_url,
    check=lazy_callable("hirise.checks", "check"),
    reports=lazy_callable("hirise.ccds", "processing_reports"),
    glossary=("instruments/hirise/glossary.toml",),
    is_own_label=_is_own_label,
)
