"""This module decides how a .DAT's pixels are encoded. The reader and the steps both go by this decision."""

from mertools_gui.base.notes import Notes
from mertools_gui.instruments.mmm.dat import jpeg, lossless
from mertools_gui.instruments.mmm.dat.mini_header import SIXTEEN_BIT, Encoding, MiniHeader
from mertools_gui.instruments.mmm.dat.payload import Payload

# Files are padded by less than this.
_SPARE_BYTES = 128


def decide_encoding(payload: Payload, header: MiniHeader, notes: Notes) -> Encoding:
    """Return the encoding that the mini-header says, unless the data show otherwise."""
    first_bytes = payload.read(0, 4)
    stated = header.encoding
    pixels = header.height * header.width
    fitting = [
        kind
        for kind, size in ((Encoding.RAW_8, 1), (Encoding.RAW_16, 2))
        if 0 <= payload.size - size * pixels < _SPARE_BYTES
    ]
    if header.thumbnail:
        # Its size is rounded in the header, and it is never sent in 16 bits.
        fitting = []
        stated = Encoding.RAW_8 if stated == Encoding.RAW_16 else stated
    if stated in fitting:
        # Raw pixels can begin with any bytes, a marker's too.
        return stated
    if first_bytes == lossless.SYNC and not (header.thumbnail and stated == Encoding.RAW_8):
        actual = Encoding.LOSSLESS
    elif first_bytes.startswith(jpeg.START) and first_bytes[3:] >= b"\xc0":
        actual = Encoding.JPEG
    elif stated.is_raw and header.companding != SIXTEEN_BIT and fitting == [Encoding.RAW_16]:
        actual = Encoding.RAW_16 if max(payload.read(0, 2 * pixels)[::2]) < 16 else stated
    elif not stated.is_raw and fitting and lossless.SYNC not in payload.read(0, 65536):
        actual = fitting[0]
    else:
        actual = stated
    if actual != stated:
        notes.add(f"The mini-header says {stated}, but the data are {actual} and were read as that.")
    return actual
