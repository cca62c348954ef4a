"""Each thing that opening a product picks or guesses, in a case where the guess is false."""

from pathlib import Path

import numpy as np
import pytest

from mertools_gui import ProductError, open_product
from mertools_gui.instruments.opening import resolve_location
from mertools_gui.instruments.recognition import files_of_product, is_data_product
from mertools_gui.model import quantity as quantities
from mertools_gui.model.cube import Cube
from tests.support import maps, pds3, pds4
from tests.support.jp2 import terrain, write_jp2

VALUES = pds3.ramp(1, 4, 6)
FITS = "".join(card.ljust(80) for card in ("SIMPLE  = T", "BITPIX  = 16", "OBJECT  = 'MARS'", "END"))


def pds4_image(folder, header=b""):
    array = pds4.array("UnsignedMSB2", {"Line": 4, "Sample": 6}, offset=len(header))
    return pds4.product(folder, header + VALUES.tobytes(), array)


def image_of(path):
    return open_product(path).objects["IMAGE"]


@pytest.mark.parametrize("header", [FITS, "NAME = a\nOBJECT = MARS\n"])
@pytest.mark.parametrize("given", ["product.xml", "product.dat"])
def test_a_header_that_looks_like_pds3_leaves_the_pds4_label_in_charge(tmp_path, header, given):
    pds4_image(tmp_path, header.encode().ljust(2880))
    product = open_product(tmp_path / given)
    np.testing.assert_array_equal(product.objects["IMAGE"].read(), VALUES)
    assert product.path.name == "product.xml"


@pytest.mark.parametrize(
    "body",
    [
        pds3.block("IMAGE", '^STRUCTURE = "LOST.FMT"\n'),
        pds3.image_object(VALUES, SAMPLE_TYPE="NONSENSE"),
        pds3.image_object(VALUES, LINES=5),
        "",
    ],
)
def test_a_faulty_pds3_label_gives_way_to_a_whole_pds4_one_unless_it_was_asked_for(tmp_path, body):
    label = pds3.detached(tmp_path, "IMAGE", body, b"")
    pds4_image(tmp_path)
    for given in ("product.xml", "product.dat"):
        product = open_product(tmp_path / given)
        np.testing.assert_array_equal(product.objects["IMAGE"].read(), VALUES)
        assert "product.lbl falls short" in product.notes[0]
        assert label in product.files
    assert open_product(label).path == label
    assert "product.xml reads these data whole" in open_product(label).notes[-1]


def test_a_pds4_label_that_is_no_better_does_not_win(tmp_path):
    label = pds3.image(tmp_path, VALUES, LINES=5)
    xml = pds4.product(tmp_path, VALUES.tobytes(), pds4.array("Nonsense", {"Line": 4, "Sample": 6}))
    assert open_product(xml).path == label


def test_labels_that_share_a_name_or_mention_it_are_not_the_files_own(tmp_path):
    (tmp_path / "other.img").write_bytes(VALUES.tobytes())
    label = pds3.image(tmp_path, VALUES, head='NOTE = "made from other.img"\n')
    (tmp_path / "other.lbl").write_text(label.read_text())
    (tmp_path / "other.xml").write_text(pds4_image(tmp_path).read_text())
    with pytest.raises(ProductError, match="no label in its folder points to it"):
        open_product(tmp_path / "other.img")
    assert files_of_product(tmp_path / "other.img") == {tmp_path / "other.img"}


def test_a_detached_label_that_the_attached_one_denies_is_noted(tmp_path):
    attached = f"PDS_VERSION_ID = PDS3\n^IMAGE = 513 <BYTES>\n{pds3.image_object(VALUES)}END\n"
    data = tmp_path / "product.dat"
    for samples in (6, 3):
        pds3.image(tmp_path, VALUES, LINE_SAMPLES=samples)
        data.write_bytes(attached.encode().ljust(512) + VALUES.tobytes())
        assert ["disagrees on LINE_SAMPLES" in note for note in open_product(data).notes] == [True] * (
            samples == 3
        )


def test_an_isis_label_of_the_same_name_may_be_another_cubes(tmp_path):
    (tmp_path / "a.cub").write_bytes(VALUES.tobytes())
    (tmp_path / "a.lbl").write_text(pds3.block("IsisCube", pds3.block("Core", '^Core = "b.cub"\n')) + "End\n")
    with pytest.raises(ProductError, match="no label"):
        open_product(tmp_path / "a.cub")


def test_of_two_downloads_neither_stands_in_for_the_file_that_was_named(tmp_path):
    label = pds3.image(tmp_path, VALUES)
    (tmp_path / "product.dat").rename(tmp_path / "product (1).dat")
    assert "read in its place" in open_product(label).notes[0]
    (tmp_path / "product (2).dat").write_bytes(bytes(48))
    assert "is missing" in open_product(label).notes[0]


def test_another_volumes_format_file_is_noted_and_one_beside_the_label_wins(tmp_path):
    (tmp_path / "LABEL").mkdir()
    (tmp_path / "LABEL" / "T.FMT").write_text(
        pds3.column("A", "MSB_INTEGER", 1, 2) + pds3.column("B", "MSB_INTEGER", 7, 4)
    )
    (folder := tmp_path / "DATA").mkdir()
    label = pds3.table(folder, 2, 2, b"\0\1\0\2", '^STRUCTURE = "T.FMT"\n')
    assert any("B" in note for note in open_product(label).notes)
    (folder / "T.FMT").write_text(pds3.column("N", "MSB_INTEGER", 1, 2))
    assert open_product(label).objects["TABLE"]["N"].tolist() == [1, 2]


def test_the_largest_picture_is_not_always_the_main_one(tmp_path):
    browse = pds3.image_object(pds3.ramp(1, 4, 12, "u1")).replace("= IMAGE", "= BROWSE_IMAGE")
    head = f'RADIANCE_SCALING_FACTOR = 2\n^BROWSE_IMAGE = "product.dat"\n{browse}'
    product = open_product(pds3.image(tmp_path, VALUES, head=head))
    assert product.primary == "IMAGE"
    assert [image.value_info.is_scaled for image in product.objects.values()] == [False, True]


def test_a_pointer_does_not_take_an_object_that_has_a_pointer_of_its_own(tmp_path):
    browse = pds3.image_object(VALUES).replace("= IMAGE", "= BROWSE_IMAGE")
    product = open_product(
        pds3.detached(tmp_path, "IMAGE", browse, VALUES.tobytes(), head='^BROWSE_IMAGE = "product.dat"\n')
    )
    assert "does not describe it" in product.objects.unreadable["IMAGE"]


@pytest.mark.parametrize("name", ["IMAGE_HEADER", "TABLE_OF_IMAGE", "ODDITY"])
def test_an_object_with_columns_is_a_table_whatever_its_name(tmp_path, name):
    body = pds3.block(
        name, pds3.column("N", "MSB_INTEGER", 1, 2), INTERCHANGE_FORMAT="BINARY", ROWS=2, ROW_BYTES=2
    )
    assert open_product(pds3.detached(tmp_path, name, body, b"\0\1\0\2")).objects[name]["N"].tolist() == [
        1,
        2,
    ]


def test_an_interleave_or_a_sign_that_was_assumed_is_noted(tmp_path):
    values = (pds3.ramp(2, 4, 6, "i1") - 20).transpose(1, 0, 2)
    body = pds3.block("IMAGE", BANDS=2, LINES=4, LINE_SAMPLES=6, SAMPLE_BITS=8)
    notes = " ".join(open_product(pds3.detached(tmp_path, "IMAGE", body, values.tobytes())).notes)
    assert "taken as unsigned" in notes
    assert "taken to follow one another" in notes


def test_a_radius_in_metres_with_no_unit_gives_no_map(tmp_path):
    product = open_product(maps.as_pds3(tmp_path, maps.Map(), A_AXIS_RADIUS=3396190))
    assert (product.geometry, "impossible" in product.notes[0]) == (None, True)


def test_many_named_bands_are_no_spectrum_and_one_filter_names_no_band(tmp_path):
    named = image_of(
        pds3.image(tmp_path, pds3.ramp(5), "a", BAND_NAME="(SLOPE, ASPECT, HEIGHT, ERROR, COUNT)")
    )
    assert not isinstance(named, Cube)
    assert image_of(pds3.image(tmp_path, pds3.ramp(3), "b", FILTER_NAME="CLEAR")).band_names == ()


def test_pixels_above_255_are_not_companded_whatever_the_label_says(tmp_path):
    product = open_product(pds3.image(tmp_path, pds3.ramp(), head="SAMPLE_BIT_MODE_ID = LUT3\n"))
    value_info = product.objects["IMAGE"].value_info
    assert (value_info.saturation, value_info.quantity == quantities.COMPANDED_VALUE) == (None, False)
    assert "exceed 255" in product.notes[0]


@pytest.mark.parametrize(("instrument", "dtype"), [("CRISM", ">u2"), ("OMEGA", ">f4")])
def test_65535_is_a_value_outside_crisms_reals(tmp_path, instrument, dtype):
    path = pds3.image(tmp_path, np.full((1, 1, 1), 65535, dtype), head=f"INSTRUMENT_ID = {instrument}\n")
    assert image_of(path).physical().item() == 65535


@pytest.mark.parametrize(("dtype", "more"), [("u1", {}), (">i2", {"UNIT": "DEGREE"})])
def test_not_all_of_a_terrain_data_set_is_heights(tmp_path, dtype, more):
    path = pds3.image(
        tmp_path, VALUES.astype(dtype), head='DATA_SET_ID = "MEX-M-HRSC-5-REFDR-DTM-V1.0"\n', **more
    )
    assert image_of(path).value_info.quantity != quantities.ELEVATION


def test_a_hirise_name_does_not_overrule_its_labels_map(tmp_path):
    label = maps.as_hirise(tmp_path, maps.Map())
    assert open_product(label.rename(tmp_path / "ESP_011677_1655_RED.NOMAP.lbl")).locate(
        1, 1
    ) == pytest.approx((19.5, 70.5))


def test_a_jp2_that_is_not_hirises_has_none_of_its_special_values(tmp_path):
    values = terrain(1, 40, 50)
    values[0, 0, :3] = 0, 1, 1023
    assert image_of(write_jp2(tmp_path / "a.jp2", values)).physical()[0, 0, :3].tolist() == [0, 1, 1023]


def test_a_local_file_that_is_named_like_a_product_id_is_not_fetched(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ESP_011677_1655_RED").write_bytes(b"mine")
    assert isinstance(resolve_location("ESP_011677_1655_RED"), Path)


def test_a_product_is_known_by_its_content_under_any_ending(tmp_path):
    label = pds3.image(tmp_path, VALUES).rename(tmp_path / "notes.csv")
    (plain := tmp_path / "plain.csv").write_text("a,b\n1,2\n")
    assert (is_data_product(label), is_data_product(plain)) == (True, False)
