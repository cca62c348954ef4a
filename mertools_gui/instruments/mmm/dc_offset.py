"""This module finds the DC offset of a decoded EDR, whose own label does not give it."""

import re
from contextlib import suppress

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.folders import find_entry
from mertools_gui.base.files.text import read_text
from mertools_gui.base.location import Location
from mertools_gui.instruments.mmm.dat import mini_header

_ANALOG_OFFSET = re.compile(r"<(?:\w+:)?analog_offset[^<>]*>\s*(\d{1,9})\s*<")


def original_name(path: Location) -> str:
    """Return the name of the .DAT file that a product was decoded from."""
    return f"{path.stem.rpartition('_')[0] or path.stem}_XXXX.DAT"


def dc_offset_beside(path: Location) -> tuple[int, Location] | None:
    """Return the DC offset in DN from the product's .DAT or its PDS4 label, with the file that gave it."""
    with suppress(ProductError):
        if original := find_entry(path.parent, original_name(path)):
            data = DataFile(original).read(0, mini_header.SIZE)
            if len(data) == mini_header.SIZE and mini_header.has_mini_header(data):
                return mini_header.parse_mini_header(data).dc_offset, original
    with suppress(ProductError):
        xml = find_entry(path.parent, f"{path.stem}.xml")
        if xml and (match := _ANALOG_OFFSET.search(read_text(xml))):
            return int(match[1]), xml
    return None
