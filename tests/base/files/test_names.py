"""Folders as macOS leaves them: with the Finder's own files, and accents apart from their letters."""

import unicodedata
import zipfile

import pytest

from mertools_gui import open_product
from mertools_gui.base.files.archives import zip_members
from mertools_gui.base.files.folders import find_entry, folder_listing
from mertools_gui.catalog.query import Query
from mertools_gui.catalog.scan import FolderScan

APPLE_DOUBLE = b"\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X".ljust(4096)
LABEL = """PDS_VERSION_ID = PDS3
^IMAGE = "{}"
OBJECT = IMAGE
LINES = 2
LINE_SAMPLES = 2
SAMPLE_TYPE = UNSIGNED_INTEGER
SAMPLE_BITS = 8
END_OBJECT = IMAGE
END
"""


def write_product(folder, stem, stem_in_label):
    (folder / f"{stem}.lbl").write_text(LABEL.format(f"{stem_in_label}.img"), encoding="utf-8")
    (folder / f"{stem}.img").write_bytes(bytes([1, 2, 3, 4]))


def test_the_finders_files_are_in_no_listing(tmp_path):
    (folder := tmp_path / "disk").mkdir()
    write_product(folder, "flat", "flat")
    for name in ("._flat.lbl", "._flat.img", ".DS_Store"):
        (folder / name).write_bytes(APPLE_DOUBLE)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for path in folder.iterdir():
            archive.write(path, path.name)
        archive.writestr("Icon\r", b"")
    wanted = ["flat.img", "flat.lbl"]
    assert sorted(folder_listing(folder)) == sorted(zip_members(tmp_path / "a.zip")) == wanted
    assert [sorted(entry.files) for entry in FolderScan(folder)] == [wanted]


@pytest.mark.parametrize(("on_disk", "given"), [("NFD", "NFC"), ("NFC", "NFD")])
def test_a_name_is_found_however_its_accents_are_encoded(tmp_path, on_disk, given):
    stem, other = (unicodedata.normalize(form, "Cratère") for form in (on_disk, given))
    write_product(tmp_path, stem, other)
    assert find_entry(tmp_path, f"{other}.IMG").samefile(tmp_path / f"{stem}.img")
    for ending in ("lbl", "img"):
        assert open_product(tmp_path / f"{stem}.{ending}").objects["IMAGE"].read().ravel().tolist() == [
            1,
            2,
            3,
            4,
        ]
    (entry,) = FolderScan(tmp_path)
    assert (len(entry.files), entry.problem) == (2, "")
    assert Query(other).accepts(entry, {})
