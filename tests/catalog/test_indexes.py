import numpy as np
import pytest

from mertools_gui import open_product
from mertools_gui.base.errors import Refusal
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.index_rows import product_of_row
from mertools_gui.catalog.query import Query
from mertools_gui.catalog.table_filter import TableFilter
from mertools_gui.model.table import ArrayTable
from tests.support.volumes import write_index, write_product

ROWS = [("A1", 900, "MARS", "-25.5"), ("B2", 950, "Phobos", "3.25"), ("Crater rim", None, "MARS", "")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("mars", [0, 2]),
        ("950", [1]),
        ('"crater rim"', [2]),
        ("sol:900-940", [0]),
        ("sol>0 target:mars", [0]),
        ("target!=mars", [1]),
        ("name:b", [1]),
        ("latitude=-30--20", [0]),
        ("LATITUDE<5", [0, 1]),
        ("LATITUDE=3.25", [1]),
        ("nothing", []),
    ],
)
def test_a_table_is_filtered_as_a_listing_is(text, expected):
    names, sols, targets, latitudes = zip(*ROWS, strict=True)
    columns = {
        "PRODUCT_ID": names,
        "PLANET_DAY_NUMBER": np.array(sols, float),
        "TARGET_NAME": targets,
        "MRO:LATITUDE": [float(latitude or "nan") for latitude in latitudes],
    }
    listed = [
        Query(text).accepts(Entry("", (name,), "", sol=sol, target=target), {"LATITUDE": latitude})
        for name, sol, target, latitude in ROWS
    ]
    found = TableFilter(ArrayTable.of(columns)).rows(text)
    assert np.flatnonzero(found).tolist() == np.flatnonzero(listed).tolist() == expected


def test_an_unknown_column_is_named_and_an_empty_filter_keeps_all():
    table_filter = TableFilter(ArrayTable.of({"A": [1, 2]}))
    assert table_filter.rows("  ") is None
    with pytest.raises(Refusal, match="no column B"):
        table_filter.rows("b>1")


@pytest.mark.parametrize("is_linked", [False, True])
def test_a_row_finds_its_product_in_its_own_volume(served, server, is_linked):
    server.lists = False
    rows = [
        ("vol_0002", "DATA/SOL1/", "A.LBL", 1),
        ("VOL_0001", "DATA/SOL1/", "A.DAT", 1),
        ("VOL_0002", "[DATA.SOL1]", "A.JP2", 1),
        ("VOL_0002", "DATA/SOL2/", "B.LBL", 2),
        ("VOL_0003", "DATA/SOL1/", "A.LBL", 1),
        ("VOL_0002", "../VOL_0001/DATA/", "A.LBL", 1),
        ("VOL_0002", "http://other/", "A.LBL", 1),
        ("VOL_0002", "", "", 1),
    ]
    path = write_index(served / "vol_0002" / "index", rows)
    write_product(served / "vol_0001" / "data" / "sol1", "a")
    write_product(served / "vol_0002" / "data" / "sol1", "a")
    write_product(path.parent, "b")
    index = open_product(f"{server.url}/vol_0002/index/{path.name}" if is_linked else path)

    def found(row):
        return str(product_of_row(index.path, index.objects["TABLE"], row)).replace("\\", "/").lower()

    assert found(0).endswith("vol_0002/data/sol1/a.lbl")
    assert found(1).endswith("vol_0001/data/sol1/a.dat")
    assert found(2) == found(0)
    assert found(3).endswith("index/b.lbl")
    for row, why in (
        (4, "of volume VOL_0003 is not"),
        (5, "no path inside"),
        (6, "no path inside"),
        (7, "no file"),
    ):
        with pytest.raises(Refusal, match=why):
            found(row)


def test_the_real_indexes_are_filtered(real):
    hirise = open_product(real("hirise_RDRCUMINDEX*/*.LBL")).objects["RDR_INDEX_TABLE"]
    rows = TableFilter(hirise).rows("argyre ORBIT_NUMBER=1")
    expected = (np.char.find(hirise["RATIONALE_DESC"], "Argyre") >= 0) & (hirise["ORBIT_NUMBER"] == 1)
    assert rows.any()
    np.testing.assert_array_equal(rows, expected)
