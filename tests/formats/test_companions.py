"""Files as browsers and users leave them."""

import numpy as np
import pytest

from mertools_gui import open_product
from mertools_gui.catalog.scan import FolderScan
from tests.support import pds3


def test_a_second_download_pairs_with_its_own_data_and_not_the_firsts(tmp_path):
    pds3.image(tmp_path, pds3.ramp()[:, ::-1], "A").rename(tmp_path / "A (1).lbl")
    (tmp_path / "A.dat").rename(tmp_path / "A (1).dat")
    pds3.image(tmp_path, pds3.ramp(), "A")
    for name in ("A (1).lbl", "A (1).dat"):
        product = open_product(tmp_path / name)
        np.testing.assert_array_equal(product.objects["IMAGE"].read(), pds3.ramp()[:, ::-1])
        assert "A (1).dat was read in its place" in product.notes[0]
    assert sorted(entry.files for entry in FolderScan(tmp_path)) == [
        ("A (1).lbl", "A (1).dat"),
        ("A.lbl", "A.dat"),
    ]


@pytest.mark.parametrize("name", ["A.LBL.txt", "A.txt"])
def test_a_label_saved_as_text_is_found_and_listed(tmp_path, name):
    pds3.image(tmp_path, pds3.ramp(), "A").rename(tmp_path / name)
    assert open_product(tmp_path / "A.dat").notes == [f"The label was saved as {name}."]
    assert [entry.problem for entry in FolderScan(tmp_path)] == [""]


def test_pixels_that_were_decompressed_already_are_read(tmp_path):
    product = open_product(pds3.image(tmp_path, pds3.ramp(), ENCODING_TYPE="DCT_DECOMPRESSED"))
    np.testing.assert_array_equal(product.objects["IMAGE"].read(), pds3.ramp())
    assert "DCT_DECOMPRESSED" in product.notes[0]


def test_a_jp2s_expanded_form_is_read_in_its_absence(tmp_path):
    head = pds3.block("COMPRESSED_FILE", FILE_NAME='"product.JP2"', ENCODING_TYPE='"JP2"')
    product = open_product(pds3.image(tmp_path, pds3.ramp(), head=head))
    np.testing.assert_array_equal(product.objects["IMAGE"].read(), pds3.ramp())
    assert "expanded form" in product.notes[0]


def test_one_format_file_may_be_included_many_times(tmp_path):
    (tmp_path / "row.fmt").write_text(pds3.column("N", "MSB_INTEGER", 1, 1))
    (tmp_path / "t.dat").write_bytes(b"\7")
    tables = (
        f'^T{at}_TABLE = "t.dat"\n'
        + pds3.block(f"T{at}_TABLE", '^STRUCTURE = "row.fmt"\n', ROWS=1, ROW_BYTES=1)
        for at in range(300)
    )
    (label := tmp_path / "t.lbl").write_text(f"PDS_VERSION_ID = PDS3\n{''.join(tables)}END\n")
    assert open_product(label).objects["T299_TABLE"]["N"].tolist() == [7]
