"""The MMM family's entry in the registry."""

from mertools_gui.instruments.family import Family
from mertools_gui.instruments.mmm import mini_header
from mertools_gui.instruments.mmm.cameras import find_camera
from mertools_gui.instruments.mmm.product import MmmProduct
from mertools_gui.instruments.mmm.samples import write_samples
from mertools_gui.pds3.source import Source


def _recognises(source: Source) -> bool:
    if not source.has_label:
        return mini_header.has_mini_header(source.file.read(0, mini_header.SIZE))
    root = source.root
    if "MSLMMM" in root.block("COMPRESSED_FILE").text("ENCODING_TYPE").upper():
        return True
    return find_camera(root.text("INSTRUMENT_ID").upper()) is not None and bool(root.block("IMAGE"))


MMM = Family("Mastcam, MAHLI and MARDI", _recognises, MmmProduct, write_samples)
