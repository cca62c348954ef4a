"""Tables of text, as editors and spreadsheet programs leave them."""

import csv
import tracemalloc

import numpy as np
import pytest

from mertools_gui import open_product
from mertools_gui.cli.main import main
from tests.support.pds3 import block, column, detached, table

ROWS = "11,5.5,a\r\n30,6,b\r\n55,7,c\r\n"
FIXED = b"11, 5.5\r\n30,   6\r\n55,   7\r\n"
COLUMNS = column("SOL", "ASCII_INTEGER", 1, 2), column("COUNTS", "ASCII_REAL", 4, 4)


def spreadsheet(folder, data):
    kinds = {"SOL": "ASCII_INTEGER", "COUNTS": "ASCII_REAL", "WORD": "CHARACTER"}
    fields = [
        block("FIELD", NAME=name, FIELD_NUMBER=at, DATA_TYPE=kind)
        for at, (name, kind) in enumerate(kinds.items(), 1)
    ]
    return detached(
        folder, "SPREADSHEET", block("SPREADSHEET", *fields, ROWS=3, FIELD_DELIMITER="COMMA"), data
    )


@pytest.mark.parametrize(
    ("text", "encoding", "note"),
    [
        (ROWS, "ascii", ""),
        (ROWS.replace("\r\n", "\r").rstrip(), "utf-8-sig", ""),
        (ROWS, "utf-16", ""),
        ("sol,counts,word\n" + ROWS, "utf-8-sig", "1 line of headings"),
        ("My table\n\nDay,Total,Remark\n" + ROWS, "ascii", "2 lines of headings"),
        (ROWS.replace("\n30", "\n,,\n  \n30"), "ascii", ""),
        (ROWS.replace(",", ";"), "ascii", "SEMICOLON"),
        (ROWS + "77,8,d\n", "ascii", "4 lines; the rest are left out"),
    ],
)
def test_a_spreadsheet_keeps_all_its_rows(tmp_path, text, encoding, note):
    product = open_product(spreadsheet(tmp_path, text.encode(encoding)))
    rows = product.objects["SPREADSHEET"]
    assert [rows[name].tolist() for name in rows] == [[11, 30, 55], [5.5, 6, 7], ["a", "b", "c"]]
    assert rows.take(np.array([2, 0]), ["SOL"])[0].tolist() == [55, 11]
    assert note in " ".join(product.notes) and bool(product.notes) == bool(note)


def test_a_first_row_without_values_is_no_heading(tmp_path):
    rows = open_product(spreadsheet(tmp_path, ROWS.replace("11,5.5", "N/A,UNK").encode())).objects[
        "SPREADSHEET"
    ]
    assert rows["WORD"].tolist() == ["a", "b", "c"]


def test_extra_fields_are_noted(tmp_path):
    product = open_product(spreadsheet(tmp_path, ROWS.replace("5.5", "5,5").encode()))
    assert product.objects["SPREADSHEET"]["COUNTS"][0] == 5 and "out of place" in product.notes[0]


@pytest.mark.parametrize("before", [b"", b"\xef\xbb\xbf", b"SOL,COUNTS\r\n", b"\xef\xbb\xbfA title\n"])
@pytest.mark.parametrize("line_end", [b"\r\n", b"\n", b"\r"])
def test_an_ascii_table_keeps_its_first_row(tmp_path, before, line_end):
    rows = open_product(
        table(tmp_path, 3, 9, before + FIXED.replace(b"\r\n", line_end), *COLUMNS, form="ASCII")
    ).objects["TABLE"]
    assert (rows["SOL"].tolist(), rows["COUNTS"].tolist()) == ([11, 30, 55], [5.5, 6, 7])


@pytest.mark.parametrize("kind", ["STREAM", "FIXED_LENGTH"])
@pytest.mark.parametrize("line_end", [b"\r\n", b"\n"])
@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
def test_a_table_that_starts_at_a_later_record(tmp_path, kind, line_end, mark):
    path = table(tmp_path, 2, 9, mark + FIXED.replace(b"\r\n", line_end), *COLUMNS, form="ASCII")
    pointer = f'RECORD_TYPE = {kind}\nRECORD_BYTES = 9\n^TABLE = ("product.dat", 2)'
    path.write_text(path.read_text().replace('^TABLE = "product.dat"', pointer))
    assert open_product(path).objects["TABLE"]["SOL"].tolist() == [30, 55]


def test_rows_of_one_character_and_a_table_in_utf_16(tmp_path):
    one = column("N", "ASCII_INTEGER", 1, 1), column("C", "CHARACTER", 1, 1)
    rows = open_product(table(tmp_path, 3, 3, b"5\n6\n7\n", *one, form="ASCII")).objects["TABLE"]
    assert (rows["N"].tolist(), rows["C"].tolist()) == ([5, 6, 7], ["5", "6", "7"])
    assert (
        "UTF-16"
        in open_product(table(tmp_path, 3, 9, FIXED.decode().encode("utf-16"), *COLUMNS, form="ASCII")).notes[
            0
        ]
    )


@pytest.mark.parametrize("kind", ["TABLE", "SPREADSHEET"])
def test_words_among_numbers_can_be_had_as_text(tmp_path, kind):
    if kind == "TABLE":
        path = table(tmp_path, 3, 9, FIXED.replace(b"   6", b"HIGH"), *COLUMNS, form="ASCII")
    else:
        path = spreadsheet(tmp_path, ROWS.replace(",6,", ",HIGH,").encode())
    product = open_product(path)
    np.testing.assert_equal(product.objects[kind]["COUNTS"], [5.5, np.nan, 7])
    assert product.objects[kind].text("COUNTS").tolist() == ["5.5", "HIGH", "7"]
    assert "'HIGH'" in product.notes[0]
    main(["export", str(path), str(tmp_path / "out.csv")])
    assert [row[1] for row in csv.reader((tmp_path / "out.csv").read_text().splitlines())][1:] == [
        "5.5",
        "HIGH",
        "7",
    ]


def test_a_line_break_inside_quotes_stays_in_its_cell(tmp_path):
    sheet = open_product(spreadsheet(tmp_path, ROWS.replace("a", '"two\nlines"').encode())).objects[
        "SPREADSHEET"
    ]
    assert sheet["SOL"].tolist() == [11, 30, 55] and sheet["WORD"].tolist() == ["two\nlines", "b", "c"]


def test_a_pointer_counts_lines_across_the_pieces_in_which_a_file_is_scanned(tmp_path, monkeypatch):
    monkeypatch.setattr("mertools_gui.formats.pds3.pointers._SCAN_BYTES", 16)
    label = spreadsheet(tmp_path, b"a line of remarks\r\n" * 9 + ROWS.encode())
    label.write_text(
        label.read_text().replace(
            '^SPREADSHEET = "product.dat"', 'RECORD_TYPE = STREAM\n^SPREADSHEET = ("product.dat", 10)'
        )
    )
    product = open_product(label)
    assert product.objects["SPREADSHEET"]["SOL"].tolist() == [11, 30, 55] and not product.notes


def test_a_long_spreadsheet_is_read_by_rows(tmp_path, monkeypatch):
    monkeypatch.setattr("mertools_gui.export.csv_file._CELLS_AT_ONCE", 3000)
    label = spreadsheet(tmp_path, b"11,5.5,%s\r\n" % (b"a" * 400) * 50_000)
    label.write_text(label.read_text().replace("ROWS = 3", "ROWS = 50000"))
    tracemalloc.start()
    assert main(["export", str(label), str(tmp_path / "out.csv")]) == 0
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (tmp_path / "out.csv").stat().st_size
