"""Opening the archived PDS4 labels."""

from collections.abc import Iterator
from pathlib import Path

import pds4_tools
from pds4_tools.reader.label_objects import Label

from benchmarks.measuring import SHARED, Figure, faster, seconds
from mertools_gui import open_product
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.formats.pds4.label import read_pds4_label


def run(data: Path) -> Iterator[Figure]:
    labels = sorted((SHARED / "data" / "real").rglob("*.xml"))
    ours = seconds(lambda: [read_pds4_label(DataFile(path)) for path in labels], 25)
    theirs = seconds(lambda: [Label.from_file(str(path)) for path in labels], 25)
    yield faster(f"Open {len(labels)} archived PDS4 labels", ours, "pds4_tools", theirs, 5)
    whole = [path for path in labels if open_product(path).locations]
    ours = seconds(lambda: [open_product(path) for path in whole], 25)
    theirs = seconds(lambda: [pds4_tools.read(str(path), quiet=True) for path in whole], 25)
    yield faster(f"Open {len(whole)} PDS4 products, with their objects", ours, "pds4_tools", theirs, 1)
