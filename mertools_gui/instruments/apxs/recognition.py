"""This module recognises APXS products, without loading the code that reads and fits them."""

import re
from contextlib import suppress

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.text import decode_text
from mertools_gui.base.location import Location
from mertools_gui.formats.source import ProductSource
from mertools_gui.instruments.apxs import layout
from mertools_gui.instruments.common.mer_names import decode_mer_name
from mertools_gui.model.identity import Instrument

_FIRST_CHANNELS = re.compile(
    r"".join(rf'^\W*0*{channel}(?:\.0+)?"?[,;\t |].*\n[\s,;]*' for channel in range(1, 6)), re.M
)


def is_csv(path: Location) -> bool:
    """Return whether a file is named as an X-ray RDR is."""
    return path.suffix.lower() in (".csv", ".tsv", ".txt")


def is_apxs(source: ProductSource) -> bool:
    """Return whether a file is a MER APXS product, judging by its label, its name or its content."""
    if source.has_label:
        root = source.root
        if root.text("INSTRUMENT_ID").upper() != "APXS":
            return False
        return not root.text("INSTRUMENT_HOST_ID").upper().startswith(("MSL", "MPF"))
    name = decode_mer_name(source.path.name)
    if name and name.instrument is Instrument.APXS:
        if is_csv(source.path):
            return True
        if name.product_type != "EDR":
            return False
        is_markup = source.file.read(0, 64).lstrip().startswith((b"<!", b"<h", b"<?"))
        return not is_markup
    if is_csv(source.path):
        with suppress(ProductError):
            text = decode_text(source.file.read(0, 2**18))[0].replace("\r\n", "\n").replace("\r", "\n")
            if not _FIRST_CHANNELS.search(text[:8192]):
                return False
            last, beyond = (re.search(rf'^\W*{row}(?:\.0+)?"?[,;\t |]', text, re.M) for row in (512, 513))
            return bool(last and not beyond)
    return source.file.size == layout.MEMORY_BYTES and _looks_like_memory(source.file.read())


def _looks_like_memory(data: bytes) -> bool:
    """Return whether the bytes look like a dump of the instrument's memory.

    In each slot, the three spectra carry the same id.
    """
    words = np.frombuffer(data, "<u2", layout.SLOTS * layout.SLOT_BYTES // 2).reshape(layout.SLOTS, -1)
    ids = words[:, [1, 513, 769]] % layout.ID_MODULUS
    return bool(np.all(ids == ids[:, :1]) and words[:, 0].any() and len(np.unique(words[:, 4:511])) > 8)
