import numpy as np
import pdr
import pytest

from mertools_gui import open_product
from tests.support.pds3 import block, column, table


def read(*described, **more):
    return open_product(table(*described, **more)).objects["TABLE"]


def test_items_follow_their_offset(tmp_path):
    odd = column("ODD", "UNSIGNED_INTEGER", 1, 3, ITEMS=3, ITEM_BYTES=1, ITEM_OFFSET=2)
    assert read(tmp_path, 2, 6, bytes(range(12)), odd)["ODD"].tolist() == [[0, 2, 4], [6, 8, 10]]


def test_bit_columns(tmp_path):
    bits = [
        block("BIT_COLUMN", NAME=name, BIT_DATA_TYPE=kind, START_BIT=start, BITS=size)
        for name, kind, start, size in (("TOP", "UNSIGNED_INTEGER", 1, 3), ("SIGNED", "MSB_INTEGER", 7, 4))
    ]
    rows = read(
        tmp_path, 1, 2, bytes([0b10100011, 0b10000000]), column("WORD", "MSB_BIT_STRING", 1, 2, *bits)
    )
    assert (rows["TOP"][0], rows["SIGNED"][0]) == (5, -2)


def test_containers_repeat_their_columns(tmp_path):
    pair = column("A", "UNSIGNED_INTEGER", 1, 1), column("B", "UNSIGNED_INTEGER", 2, 1)
    container = block("CONTAINER", *pair, NAME="PAIR", START_BYTE=2, BYTES=2, REPETITIONS=3)
    assert read(tmp_path, 1, 7, bytes(range(7)), container)["B"].tolist() == [[2, 4, 6]]


def test_repeated_names_are_all_kept(tmp_path):
    rows = read(tmp_path, 1, 2, b"\1\2", *(column("SPARE", "UNSIGNED_INTEGER", at, 1) for at in (1, 2)))
    assert [rows[name][0] for name in rows] == [1, 2]


def test_ascii_columns_from_a_structure_file(tmp_path):
    columns = column("X", "ASCII_REAL", 1, 5, SCALING_FACTOR=2) + column("WORD", "CHARACTER", 8, 3)
    (tmp_path / "columns.fmt").write_text(columns)
    rows = read(
        tmp_path, 2, 13, b' 1.50,"ab "\r\n-2e01,"cde"\r\n', '^STRUCTURE = "COLUMNS.FMT"\n', form="ASCII"
    )
    assert (rows["X"].tolist(), rows.physical("X").tolist()) == ([1.5, -20], [3, -40])
    assert rows["WORD"].tolist() == ["ab", "cde"]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["table_ELE_MOM/*.LBL", "table_ctx_index/*.lbl", "table_mascs*/*.LBL"])
def test_flight_tables_equal_pdr(real, name):
    product = open_product(real(name))
    ours, theirs = product.objects[product.primary], pdr.read(str(real(name)))[product.primary]
    numeric = [
        key
        for key in ours
        if key in theirs and ours[key].dtype.kind in "iuf" and theirs[key].dtype.kind in "iuf"
    ]
    assert len(numeric) > 1
    for key in numeric:
        np.testing.assert_allclose(ours[key], theirs[key], err_msg=key)
