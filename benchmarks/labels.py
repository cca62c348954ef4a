"""Parsing the archived labels that pvl accepts."""

from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

import pvl
from pdr.parselabel.pds3 import parse_pvl

from benchmarks.measuring import SHARED, Figure, faster, seconds
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.formats.pds3.label.parser import parse_label
from mertools_gui.formats.pds3.label.reading import read_label, starts_with_label


def run(data: Path) -> Iterator[Figure]:
    files = map(DataFile, sorted((SHARED / "data" / "real").rglob("*.*")))
    texts, with_pvl = [], 0.0
    for text in (read_label(file).text for file in files if starts_with_label(file)):
        start = perf_counter()
        try:
            pvl.loads(text)
        except (pvl.exceptions.LexerError, pvl.exceptions.ParseError):
            continue
        with_pvl += perf_counter() - start
        texts.append(text)
    ours = seconds(lambda: [parse_label(text).module for text in texts])
    what = f"Parse {len(texts)} archived labels"
    yield faster(what, ours, "pvl", with_pvl, 25)
    yield faster(what, ours, "pdr", seconds(lambda: [parse_pvl(text) for text in texts]), 1)
