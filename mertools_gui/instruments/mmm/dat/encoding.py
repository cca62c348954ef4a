"""How a .DAT's pixels are encoded. The reader and the steps both go by this one decision."""

from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.notes import Notes
from mertools_gui.instruments.mmm.dat import jpeg, lossless, mini_header
from mertools_gui.instruments.mmm.dat.mini_header import SIXTEEN_BIT, MiniHeader

# Files are padded by less than this.
_SPARE_BYTES = 128


def decide_encoding(file: DataFile, header: MiniHeader, notes: Notes) -> str:
    """One of jpeg, lossless, raw16 and raw8: what the mini-header says, unless the data show otherwise."""
    first_bytes, stated = file.read(mini_header.SIZE, 4), header.encoding
    held, pixels = file.size - mini_header.SIZE, header.height * header.width
    fitting = [kind for kind, size in (("raw8", 1), ("raw16", 2)) if 0 <= held - size * pixels < _SPARE_BYTES]
    if header.thumbnail:
        # Its size is rounded in the header, and it is never sent in 16 bits.
        fitting, stated = [], "raw8" if stated == "raw16" else stated
    if stated in fitting:
        # Raw pixels can begin with any bytes, a marker's too.
        return stated
    if first_bytes == lossless.SYNC and not (header.thumbnail and stated == "raw8"):
        found = "lossless"
    elif first_bytes.startswith(jpeg.START) and first_bytes[3:] >= b"\xc0":
        found = "jpeg"
    elif stated.startswith("raw") and header.companding != SIXTEEN_BIT and fitting == ["raw16"]:
        found = "raw16" if max(file.read(mini_header.SIZE, 2 * pixels)[::2]) < 16 else stated
    elif not stated.startswith("raw") and fitting and lossless.SYNC not in file.read(mini_header.SIZE, 65536):
        found = fitting[0]
    else:
        found = stated
    if found != stated:
        notes.add(f"The mini-header says {stated}, but the data are {found} and were read as that.")
    return found
