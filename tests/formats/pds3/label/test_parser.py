import warnings

import pvl
import pytest

from mertools_gui import open_product
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.formats.pds3.label.parser import parse_label
from mertools_gui.formats.pds3.label.reading import read_label, starts_with_label
from tests.support import pds3

VALUES = [
    "1", "-2.5E+3", ".5", "16#FF#", "2#0101#", "3.5 <KM/S>", "(1, 2) <M>", "(1 <M>, 2 <S>)",
    "((1, 2), (3, 4))", "{A, B}", "()", '"two\n   lines"', '"hy-\n  phen"', "'symbol'", "N/A", "NULL", "TRUE",
    "2004-01-04",
    "2004-123T04:05:06.7Z", "12:30:01", '"/* not a comment */"', '"END"', "0001", '""',
]  # fmt: skip


@pytest.mark.parametrize("value", VALUES)
def test_a_value_is_what_pvl_makes_of_it(value):
    text = f"GROUP = G\n  A = {value} /* remark */\n  A = 2\nEND_GROUP\nEND\n"
    assert parse_label(text).module == pvl.loads(text)


def test_every_archived_label_that_pvl_accepts_has_its_values(shared):
    compared = 0
    for path in sorted((shared / "data" / "real").rglob("*.*")):
        if not starts_with_label(file := DataFile(path)) or len((ours := read_label(file)).text) > 40_000:
            continue
        try:
            with warnings.catch_warnings(action="ignore"):
                theirs = pvl.loads(ours.text)
        except (pvl.exceptions.LexerError, pvl.exceptions.ParseError):
            continue
        assert ours.module == theirs, path.name
        compared += 1
    assert compared > 30


def test_comments_lines_and_spelling_are_kept():
    document = parse_label(
        "/* Heading */\r\nMASK = 2#0111#\r\n\r\nOBJECT = IMAGE\r\n Lines = 007\r\nEND_OBJECT\r\nEND"
    )
    lines = document.lookup("image.lines")
    assert document.root.children[0].text == "Heading"
    assert document.lookup("MASK").spelling == "2#0111#"
    assert (lines.name, lines.value, lines.spelling, document.line_of(lines.start)) == ("Lines", 7, "007", 5)


@pytest.mark.parametrize("fault", ["OBJECT = OPEN", "END_OBJECT = NEVER_OPENED", "A = (1, 2", "stray words"])
def test_a_fault_is_noted_and_the_rest_is_read(fault):
    document = parse_label(f"FIRST = 1\n{fault}\nLAST = 2\nEND\n")
    assert (document.lookup("FIRST").value, document.lookup("LAST").value) == (1, 2)
    assert document.notes


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_label_reads_alike_however_it_was_saved(tmp_path, encoding, line_end):
    path = pds3.image(tmp_path, pds3.ramp())
    text = path.read_text().replace("^IMAGE", 'NOTE = "20° café"\n^IMAGE')
    path.write_bytes(text.replace("\n", line_end).encode(encoding))
    product = open_product(path)
    assert product.label["NOTE"] == "20° café"
    assert (product.objects["IMAGE"].read() == pds3.ramp()).all()
