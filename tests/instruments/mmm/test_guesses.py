"""Each of these is a case in which what MER Tools would pick or assume is false."""

import shutil

import numpy as np
import pytest

from mertools_gui import calibrate, open_product
from tests.support import pds3
from tests.support.mmm import bayer, texture, write_archived_pair, write_dat


def notes_of_i_over_f(edr):
    return " ".join(calibrate(open_product(edr), ["demosaic", "i_over_f"]).notes)


def test_a_neighbours_f_ref_is_held_against_the_table(tmp_path):
    edr, rdr = write_archived_pair(tmp_path)
    assert "differs by 88% from that of MER Tools' table" in notes_of_i_over_f(edr)
    factors = ", ".join(f"{10 / 20 / f_ref:.6e}" for f_ref in (9342, 10087, 10810))
    rdr.write_text(rdr.read_text().replace("2e-4, 3e-4, 4e-4", factors))
    assert "F_ref" not in notes_of_i_over_f(edr)


def test_an_f_ref_that_the_table_lacks_is_held_against_a_second_label_or_called_unconfirmed(tmp_path):
    edr, rdr = write_archived_pair(tmp_path)
    for path in (edr, rdr):
        path.write_text(path.read_text().replace("FILTER_NUMBER = 0", "FILTER_NUMBER = 5"))
    assert "nothing confirms it" in notes_of_i_over_f(edr)
    second = shutil.copy(rdr, rdr.with_name(rdr.name.replace("778", "779")))
    assert "F_ref" not in notes_of_i_over_f(edr)
    second.write_text(second.read_text().replace("20 <ms>", "30 <ms>"))
    assert f"differs by 50% from that of {second.name}" in notes_of_i_over_f(edr)


@pytest.mark.parametrize("is_reciprocal", [True, False])
@pytest.mark.parametrize("said", [True, False])
def test_a_flat_taken_the_wrong_way_up_is_noted(tmp_path, is_reciprocal, said):
    down, across = np.indices((64, 64)) / 63 - 0.5
    response = 1 - 0.4 * (down**2 + across**2)
    flat = pds3.image(tmp_path, (response ** (-1 if is_reciprocal else 1))[None].astype(">f4"), "flat")
    product = open_product(write_dat(tmp_path, bayer(100, 100, 100, (64, 64)), letter="A"))
    notes = calibrate(product, [("flat", {"file": flat, "reciprocal": said})]).notes
    assert any("darkens the corners" in note for note in notes) == (said != is_reciprocal)


@pytest.mark.parametrize(
    ("camera", "number", "note"),
    [("MAST_LEFT", 2, None), ("MAST_RIGHT", 2, "of camera MR"), ("MAST_LEFT", 3, "of filter 3")],
)
def test_a_flat_of_another_camera_or_filter_is_noted(tmp_path, camera, number, note):
    head = pds3.keywords(INSTRUMENT_ID=camera, FILTER_NUMBER=number)
    flat = pds3.image(tmp_path, np.ones((1, 16, 32), ">f4"), "flat", head)
    product = open_product(write_dat(tmp_path, bayer(100, 100, 100), letter="A", filter=2))
    notes = calibrate(product, [("flat", {"file": flat})]).notes
    assert [note in each for each in notes] == ([True] if note else [])


def test_a_label_does_not_scramble_a_thumbnail_that_it_does_not_fit(tmp_path):
    pixels = np.tile(np.random.default_rng(0).integers(0, 255, 21, "u1"), (18, 1))
    data = write_dat(tmp_path, pixels, letter="G", thumbnail=0x08)
    data.write_bytes(data.read_bytes() + bytes(32))
    data.with_suffix(".LBL").write_text(
        "PDS_VERSION_ID = PDS3\nINSTRUMENT_ID = MAST_LEFT\n"
        f'OBJECT = COMPRESSED_FILE\nFILE_NAME = "{data.name}"\nENCODING_TYPE = "MSLMMM-COMPRESSED"\n'
        "END_OBJECT\nOBJECT = UNCOMPRESSED_FILE\nOBJECT = IMAGE\nLINES = 8\nLINE_SAMPLES = 32\n"
        "END_OBJECT\nEND_OBJECT\nEND\n"
    )
    product = open_product(data.with_suffix(".LBL"))
    np.testing.assert_array_equal(product.objects["IMAGE"].read()[0], pixels)
    assert "fits neither the file nor its mini-header" in " ".join(product.notes)


def test_dark_columns_that_saw_light_are_noted(tmp_path):
    product = open_product(write_dat(tmp_path, bayer(900, 900, 900), letter="A"))
    assert "too bright for darkness" in " ".join(calibrate(product, ["dark"]).notes)


def test_a_video_takes_no_file_of_another_command_or_camera(tmp_path):
    first = write_dat(tmp_path, texture(16, 16), letter="J")
    second, *_ = (
        shutil.copy(first, first.with_name(first.name.replace(old, new)))
        for old, new in (("00001J", "00002J"), ("ML", "MR"), ("0010010100", "0010020100"))
    )
    assert open_product(first).sequence_files() == [first, second]


def test_an_rdr_of_another_frame_or_size_is_no_reference(tmp_path):
    edr, rdr = write_archived_pair(tmp_path)
    product = open_product(edr)
    result = calibrate(product, ["demosaic", "i_over_f"])
    assert product.reference_for(result)
    rdr.write_text(rdr.read_text().replace("LINES = 16", "LINES = 8"))
    assert product.reference_for(result) is None
