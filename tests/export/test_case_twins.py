"""A file whose name differs from another's only in case neither hides it nor is read in its place."""

import zipfile

import numpy as np
import pytest

from mertools_gui import open_product
from mertools_gui.cli.main import main
from tests.support import pds3


def attached(path, values):
    head = f"PDS_VERSION_ID = PDS3\n^IMAGE = 301 <BYTES>\n{pds3.image_object(values)}END\n"
    path.write_bytes(head.encode().ljust(300) + values.tobytes())
    return path


@pytest.mark.parametrize("out", ["A.lbl", "A.img", "a.img"])
def test_an_export_may_not_take_its_inputs_name_in_another_case(tmp_path, out):
    source = attached(tmp_path / "A.IMG", pds3.ramp())
    assert main(["export", str(source), str(tmp_path / out), "--level", "2", "--force"]) == 1
    assert [path.name for path in tmp_path.iterdir()] == ["A.IMG"]


def test_a_label_that_names_one_twin_is_not_taken_for_the_other(tmp_path):
    source = attached(tmp_path / "product.DAT", pds3.ramp())
    if (tmp_path / "product.dat").exists():
        pytest.skip("this disk ignores case, and so holds no twins")
    pds3.image(tmp_path, pds3.ramp(lines=4))
    np.testing.assert_array_equal(open_product(source).objects["IMAGE"].read(), pds3.ramp())


def test_a_batch_says_what_a_cut_input_lacks_and_what_else_a_zip_holds(tmp_path, capsys):
    (data := tmp_path / "data").mkdir()
    whole = attached(tmp_path / "whole.img", pds3.ramp()).read_bytes()
    (data / "cut.img").write_bytes(whole[:-100])
    with zipfile.ZipFile(data / "two.zip", "w") as archive:
        archive.writestr("first.img", whole)
        archive.writestr("second.img", whole)
    for _ in range(2):
        assert (
            main(["batch", str(data), str(tmp_path / "out"), "--format", "npy", "--jobs", "1", "--index"])
            == 0
        )
        for text in (capsys.readouterr().err, (tmp_path / "out" / "index.csv").read_text()):
            assert "cut short" in text and "second.img" in text
