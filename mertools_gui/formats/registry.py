"""The file formats. A new one is a folder beside this file and a line here."""

from pathlib import Path

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.sources import only_peeking, record_file
from mertools_gui.formats.pds3.format import PDS3
from mertools_gui.formats.pds4.format import PDS4
from mertools_gui.formats.source import Source

# The first to find a label for a file has it.
FORMATS = (
    PDS4,
    PDS3,
)


def find_source(path: Path) -> Source:
    """From any file of a product to the same label. A file with none may still be known to a family."""
    file = DataFile(path)
    if file.size == 0:
        raise ProductError(path, "is empty; download it again")
    with only_peeking():
        source = next((source for each in FORMATS if (source := each.find(file))), Source(file))
    for read in (source.path, *source.also):
        record_file(read)
    return source
