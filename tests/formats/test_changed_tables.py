"""Tables of text keep their values when line ends change, fields are long, or integers have blanks."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mertools_gui import open_product
from mertools_gui.cli.main import main
from mertools_gui.formats.pds3.spreadsheet import _split_long
from mertools_gui.model.joining import integer_column, join_parts
from tests.support import pds3, pds4
from tests.support.pds4 import element

DELIMITERS = {b"\r\n": "Carriage-Return Line-Feed", b"\n": "Line-Feed"}
BIG = 12345678901234567


def delimited(rows, kinds, offset=0, end=b"\r\n", name="T"):
    fields = [element("Field_Delimited", name=field, data_type=kind) for field, kind in kinds.items()]
    values = {"offset": offset, "records": rows, "record_delimiter": DELIMITERS[end]}
    record = element("Record_Delimited", *fields)
    return element("Table_Delimited", record, name=name, field_delimiter="Comma", **values)


def character(rows, kinds, width, offset=0, end=b"\r\n", name="T"):
    """Its fields are all `width` wide, with one byte between them."""
    fields = [
        element(
            "Field_Character",
            name=field,
            data_type=kind,
            field_location=1 + at * (width + 1),
            field_length=width,
        )
        for at, (field, kind) in enumerate(kinds.items())
    ]
    record = element("Record_Character", *fields, record_length=len(kinds) * (width + 1) - 1 + len(end))
    return element(
        "Table_Character", record, name=name, offset=offset, records=rows, record_delimiter=DELIMITERS[end]
    )


@settings(deadline=None, max_examples=250)
@given(
    header=st.lists(st.text("ab, ", max_size=9), max_size=12),
    counts=st.lists(st.integers(1, 12), min_size=1, max_size=3),
    written=st.sampled_from(list(DELIMITERS)),
    saved=st.sampled_from([b"\r\n", b"\n", b"\r"]),
    mark=st.sampled_from([b"", b"\xef\xbb\xbf"]),
    is_fixed=st.booleans(),
)
def test_pds4_tables_read_alike_whatever_became_of_their_line_ends(
    tmp_path_factory, header, counts, written, saved, mark, is_fixed
):
    data = b"".join(line.encode() + written for line in header)
    kinds, objects, wanted = {"A": "ASCII_Integer", "B": "ASCII_Integer"}, [], {}
    for at, count in enumerate(counts):
        place = {"offset": len(data), "end": written, "name": f"T{at}"}
        objects.append(character(count, kinds, 3, **place) if is_fixed else delimited(count, kinds, **place))
        wanted[f"T{at}"] = [100 * (at + 1) + row for row in range(count)]
        data += b"".join(b"%d,%d%s" % (value, value, written) for value in wanted[f"T{at}"])
    path = pds4.product(tmp_path_factory.mktemp("ends"), mark + data.replace(written, saved), *objects)
    tables = open_product(path).objects
    for field in kinds:
        assert {name: tables[name][field].tolist() for name in wanted} == wanted


def test_offsets_that_are_right_stand_although_the_label_names_other_line_ends(tmp_path):
    data = b"h\n" * 4 + b"1,2\n3,4\n5,6\n"
    product = open_product(
        pds4.product(tmp_path, data, delimited(3, {"A": "ASCII_Real", "B": "ASCII_Real"}, 8))
    )
    assert product.objects["T"]["A"].tolist() == [1, 3, 5] and not product.notes


@pytest.mark.parametrize("offset", [4, 12])
def test_an_offset_that_no_change_explains_is_noted(tmp_path, offset):
    data = b"heading\r\n1234.5,2\r\n"
    product = open_product(
        pds4.product(tmp_path, data, delimited(1, {"A": "ASCII_Real", "B": "ASCII_Real"}, offset))
    )
    assert "falls within a line" in product.notes[0] and product.objects["T"]["A"].tolist() == [1234.5]


@pytest.mark.parametrize("kind", ["TABLE", "SPREADSHEET"])
@pytest.mark.parametrize("pointer", ["bytes", "records", "attached"])
@pytest.mark.parametrize("written", [b"\r\n", b"\n"])
@pytest.mark.parametrize("saved", [b"\r\n", b"\n"])
def test_pds3_tables_read_alike_whatever_became_of_their_line_ends(tmp_path, kind, pointer, written, saved):
    size = 8 + len(written)
    rows = b"".join(b"%6.1f,7%s" % (1234.5 + row, written) for row in range(30))
    if kind == "TABLE":
        column = pds3.column("A", "ASCII_REAL", 1, 6)
        described = pds3.block(kind, column, INTERCHANGE_FORMAT="ASCII", ROWS=30, ROW_BYTES=size)
    else:
        fields = [pds3.block("FIELD", NAME=name, DATA_TYPE="ASCII_REAL") for name in "AB"]
        described = pds3.block(kind, *fields, ROWS=30, FIELD_DELIMITER="COMMA")
    where = {"bytes": f'("a.tab", {size + 1} <BYTES>)', "records": '("a.tab", 2)', "attached": 81}[pointer]
    label = f"PDS_VERSION_ID = PDS3\nRECORD_TYPE = FIXED_LENGTH\nRECORD_BYTES = {size}\n^{kind} = {where}\n"
    label = f"{label}{described}END\n".replace("\r\n", "\n").encode().replace(b"\n", written)
    if pointer == "attached":
        label = label.ljust(80 * size) + rows
    (tmp_path / "a.tab").write_bytes((b"headings" + written + rows).replace(written, saved))
    (tmp_path / "b.lbl").write_bytes(label.replace(written, saved))
    assert open_product(tmp_path / "b.lbl").objects[kind]["A"].tolist() == [1234.5 + row for row in range(30)]


def exported(path, ending):
    out = path.with_name(f"out.{ending}")
    assert main(["export", str(path), str(out)]) == 0
    return np.load(out) if ending == "npy" else [line.split(",") for line in out.read_text().splitlines()[1:]]


@pytest.mark.parametrize(("length", "rows"), [(4097, 3), (200_000, 3), (200_000, 100)])
def test_a_long_field_is_whole(tmp_path, length, rows):
    long = "x" * length + "y"
    data = f'1,"{long}"\r\n'.encode() + b"2,short\r\n" * (rows - 1)
    path = pds4.product(tmp_path, data, delimited(rows, {"N": "ASCII_Integer", "WKT": "ASCII_String"}))
    column = open_product(path).objects["T"]["WKT"]
    assert column[:2].tolist() == [long, "short"] and column.nbytes < 2**24
    assert exported(path, "csv")[0] == ["1", long] and exported(path, "npy")["WKT"][0] == long


@given(st.text('a,; "', min_size=1, max_size=12))
def test_a_long_line_is_split_as_the_csv_module_would(line):
    theirs = next(csv.reader(io.StringIO(line), skipinitialspace=True))
    ours = _split_long(line, ",")
    assert ours[: len(theirs)] == theirs and not any(ours[len(theirs) :])


@pytest.mark.parametrize("is_fixed", [False, True])
@pytest.mark.parametrize("at_once", [1, 2, 100])
@pytest.mark.parametrize("big", [BIG, -BIG, 2**64 - 3])
def test_long_integers_keep_every_digit_beside_a_blank(tmp_path, monkeypatch, is_fixed, at_once, big):
    monkeypatch.setattr("mertools_gui.model.table._ROWS_AT_ONCE", at_once)
    cells, kinds = ["5", "", str(big), "N/A"], {"ID": "ASCII_Integer", "N": "ASCII_Integer"}
    data = "".join(f"{cell:>20},{1:>20}\r\n" for cell in cells).encode()
    path = pds4.product(tmp_path, data, character(4, kinds, 20) if is_fixed else delimited(4, kinds))
    table = open_product(path).objects["T"]
    assert table["ID"].tolist() == [5, None, big, None]
    np.testing.assert_equal(table.physical("ID"), [5, np.nan, float(big), np.nan])
    assert [row[0] for row in exported(path, "csv")] == cells
    assert exported(path, "npy")["ID"][[0, 2]].tolist() == [5, big]


@pytest.mark.parametrize("other", ["1.5", str(10**25 + 1)])
def test_integers_that_must_be_floats_are_still_exported_as_written(tmp_path, other):
    path = pds4.product(tmp_path, f"{BIG}\r\n\r\n{other}\r\n".encode(), delimited(3, {"ID": "ASCII_Integer"}))
    assert [row[0].strip('"') for row in exported(path, "csv")] == [str(BIG), "", other]


def test_long_integers_that_were_saved_with_a_point_keep_every_digit(tmp_path):
    path = pds4.product(tmp_path, f"{BIG}.0\r\n\r\n7.0\r\n".encode(), delimited(3, {"ID": "ASCII_Integer"}))
    assert open_product(path).objects["T"]["ID"].tolist() == [BIG, None, 7]


def test_short_integers_beside_a_blank_are_floats_with_nan(tmp_path):
    path = pds4.product(tmp_path, b"4\r\n\r\n6\r\n", delimited(3, {"ID": "ASCII_Integer"}))
    np.testing.assert_equal(open_product(path).objects["T"]["ID"], [4.0, np.nan, 6.0])


@given(
    st.lists(
        st.lists(st.none() | st.integers(-9, 9) | st.integers(-(2**63), 2**63 - 1), min_size=1), min_size=1
    )
)
def test_a_column_is_the_same_however_its_rows_are_batched(batches):
    whole = integer_column([number for batch in batches for number in batch])
    joined = join_parts([integer_column(batch) for batch in batches])
    assert joined.dtype == whole.dtype and str(joined.tolist()) == str(whole.tolist())
