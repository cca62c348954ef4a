import pytest

from mertools_gui import open_product

LABEL = 'PDS_VERSION_ID = PDS3\nOBJECT = TEXT\nNOTE = "é\nEND\n"\nEND_OBJECT = TEXT\nEND   \n'
BODY = "  Errata at 5 °C\n\nEND\nA = 1"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
def test_the_text_after_end_is_the_product(tmp_path, line_end, encoding):
    path = tmp_path / "ERRATA.TXT"
    path.write_bytes(f"{LABEL}\n{BODY}\n".replace("\n", line_end).encode(encoding))
    product = open_product(path)
    assert product.objects[product.primary].text == BODY
    assert not any("saved as" in note or "no data" in note for note in product.notes)


@pytest.mark.parametrize(("after", "objects"), [(b"Words", ["TEXT"]), (b"  \r\n\0\0", []), (b"\1\2\xff", [])])
def test_without_a_text_object_only_words_count_as_text(tmp_path, after, objects):
    (tmp_path / "A.TXT").write_bytes(b"PDS_VERSION_ID = PDS3\r\nEND\r\n" + after)
    assert list(open_product(tmp_path / "A.TXT").objects) == objects


def test_the_archives_decompanding_table(shared):
    lines = open_product(shared / "data/tables/decompand/DECOMPAND0.TXT").objects["TEXT"].text.splitlines()
    assert (len(lines), lines[0], lines[1]) == (256, "0 0", "1 2")
