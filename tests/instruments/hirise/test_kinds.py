import numpy as np
import pytest

from mertools_gui import ProductError, calibrate, open_product
from mertools_gui.analysis.display.mapping import DisplaySettings, choose_display, to_rgba
from tests.support import pds3
from tests.support.jp2 import read_with_gdal, terrain, write_jp2


def test_a_terrain_model_holds_heights_and_its_limits_are_no_mask(tmp_path):
    heights = np.array([[[-2600.9, -2298.1]]], ">f4")
    product = open_product(
        pds3.image(
            tmp_path,
            heights,
            "DTEEC_012345_1985_012346_1985_A01",
            "INSTRUMENT_ID = HIRISE\n",
            VALID_MINIMUM=-2600.5,
            VALID_MAXIMUM=-2298.5,
        )
    )
    image = product.objects["IMAGE"]
    assert (product.summary.title, image.value_info.quantity, image.value_info.unit) == (
        "HiRISE terrain model",
        "Elevation",
        "m",
    )
    assert (image.physical() == heights).all()
    with pytest.raises(ProductError, match="no such step"):
        calibrate(product, ["i_over_f"])


@pytest.mark.parametrize(
    ("ending", "title", "words", "last_band"),
    [
        ("COLOR", "RDR", "A map-projected false-colour", "Blue-green"),
        ("IRB_A_01_ORTHO", "orthoimage", "terrain model", "Blue-green"),
        ("IRB.NOMAP", "extra", "not map-projected", "Blue-green"),
        ("RGB.NOMAP", "extra", "not map-projected", "Synthetic blue"),
        ("MRGB", "extra", "synthetic blue", "Synthetic blue"),
    ],
)
def test_each_kind_is_described_as_what_it_is(tmp_path, ending, title, words, last_band):
    product = open_product(write_jp2(tmp_path / f"ESP_011677_1655_{ending}.JP2", terrain(3, 40, 40)))
    assert product.summary.title == f"HiRISE {title}" and words in product.summary.description
    assert product.objects["IMAGE"].band_names[2] == last_band
    assert (".LBL" in product.notes[-1]) == (title != "extra")


@pytest.mark.parametrize("level", range(4))
def test_a_pixel_that_lacks_a_colour_is_grey_at_every_level(tmp_path, level):
    values = terrain(3, 256, 256)
    values[0, :, 128:] = 0
    image = open_product(write_jp2(tmp_path / "ESP_011677_1655_COLOR.JP2", values, YCC="YES")).objects[
        "IMAGE"
    ]
    display, right = choose_display(image, DisplaySettings()), np.s_[160 >> level :]
    red, green, blue, _ = to_rgba(display.render(image.pixels(level=level)))[:, right].astype(int).T
    assert (red <= green).all() and (green <= blue).all() and (blue - red <= 52).all()
    assert np.isnan(image.physical(level=level)[0, :, right]).all()
    assert display.partial_share == pytest.approx(0.5, abs=0.05)


def test_the_flight_colour_file_equals_gdal(real):
    path = real("hirise_PSP_001892*/*.jp2")
    image = open_product(path).objects["IMAGE"]
    assert (image.read() == read_with_gdal(path)).all()
    assert (image.read((10, 20, 100, 200), 1) == read_with_gdal(path, 1)[:, 10:110, 20:220]).all()
