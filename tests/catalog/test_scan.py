import pytest

from mertools_gui.catalog.cache import CatalogCache
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.query import Query
from mertools_gui.catalog.scan import FolderScan
from tests.support import pds3


def test_one_entry_a_product_however_many_files(samples):
    entries = list(FolderScan(samples["map"].parent))
    products = [
        path.name for path in samples["map"].parent.iterdir() if path.suffix in (".LBL", ".QUB", ".IMG")
    ]
    assert sorted(entry.files[0] for entry in entries) == sorted(products)
    assert not any(entry.problem for entry in entries)


def test_a_second_scan_sees_what_changed(tmp_path):
    path, store = pds3.image(tmp_path, pds3.ramp(), head="PLANET_DAY_NUMBER = 7\n"), CatalogCache()
    first, again = (list(FolderScan(tmp_path, store)) for _ in range(2))
    assert (first[0].sol, again) == (7, first)
    path.write_text(path.read_text().replace("= 7", "= 123"))
    assert [entry.sol for entry in FolderScan(tmp_path, store)] == [123]


def test_the_cache_is_bounded(tmp_path):
    store = CatalogCache(tmp_path, capacity=100_000)
    for number in range(50):
        store.write(str(number), bytes(10_000))
    assert sum(path.stat().st_size for path in tmp_path.iterdir()) <= 100_000
    assert store.read("49")


@pytest.mark.parametrize(
    ("text", "is_accepted"),
    [
        ("mast", True),
        ("sol:900-950 type:edr", True),
        ("sol:92", False),
        ("GAIN>50", True),
        ("GAIN!=100", False),
    ],
)
def test_queries(text, is_accepted):
    entry = Entry("folder", ("a.lbl",), "", "Mastcam", 926, "EDR")
    assert Query(text).accepts(entry, {"GAIN": "100.0 <ms>"}) == is_accepted
