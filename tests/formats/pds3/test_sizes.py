from mertools_gui import open_product
from mertools_gui.base import limits
from tests.support import pds3


def test_a_header_of_no_stated_size_ends_where_the_next_object_begins(tmp_path):
    body = '^HEADER = ("product.dat", 4 <BYTES>)\n^LATER_TEXT = ("product.dat", 9 <BYTES>)\n'
    objects = open_product(pds3.detached(tmp_path, "TEXT", body, b"onetwo--three")).objects
    assert [each.text for each in objects.values()] == ["one", "two--", "three"]


def test_only_what_is_absent_counts_towards_the_limit(tmp_path, monkeypatch):
    path = pds3.image(tmp_path, pds3.ramp())
    (tmp_path / "product.dat").write_bytes(bytes(4000))
    monkeypatch.setattr(limits, "ABSENT_BYTES", 801)
    assert "IMAGE" in open_product(path).objects
