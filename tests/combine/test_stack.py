import numpy as np
import pytest

from mertools_gui import ProductError, open_product, stack_filters
from tests.support import pds3
from tests.support.mmm import jpeg_of, texture, write_dat, write_decoded


def test_three_pancam_filters_make_a_cube_over_wavelength(real):
    paths = sorted(real("mer_pancam*rgb").iterdir())
    cube = stack_filters(paths).objects["CUBE"]
    assert cube.band_centers == pytest.approx([432, 535, 753])
    np.testing.assert_allclose(
        cube.physical()[2], open_product(paths[0]).objects["IMAGE"].physical()[0], rtol=1e-6
    )


def test_mastcam_filters_are_cut_to_the_area_they_share(tmp_path):
    paths = [
        write_dat(tmp_path, texture(32, 32), letter=letter, filter=number, sample=400 + 8 * number)
        for number, letter in ((1, "B"), (2, "C"))
    ]
    assert stack_filters(paths).objects["CUBE"].shape == (2, 32, 24)
    with pytest.raises(ProductError, match="repeats filter"):
        stack_filters([paths[0]] * 2)


def test_a_stack_says_when_only_some_bands_lost_their_dark_level(tmp_path):
    paths = [
        write_dat(tmp_path, texture(32, 64), letter=letter, filter=number, sample=sample)
        for number, letter, sample in ((5, "B", 0), (6, "C", 24))
    ]
    assert "dark applies to L5 only" in " ".join(stack_filters(paths).notes)


def test_a_stack_says_when_its_bands_are_contrast_enhanced_or_companded(tmp_path):
    rdrs = [
        write_decoded(tmp_path, texture(16, 16)[None], letter, "DRCX", filter_number=n)
        for n, letter in ((5, "C"), (6, "D"))
    ]
    assert "contrast-enhanced" in " ".join(stack_filters(rdrs).notes)
    state = (
        "INSTRUMENT_ID = PANCAM_LEFT\nGROUP = INSTRUMENT_STATE_PARMS\nFILTER_NAME = PANCAM_{}NM\n"
        "EXPOSURE_DURATION = 500\nSAMPLE_BIT_MODE_ID = {}\nEND_GROUP\n"
    )
    frames = [
        pds3.image(tmp_path, pds3.ramp(1, 16, 17), name, state.format(name, mode))
        for name, mode in (("L2_753", "LUT3"), ("L5_535", "NONE"))
    ]
    stack = stack_filters(frames)
    assert "companded, so the spectrum's shape is not the light's: L2." in " ".join(stack.notes)
    assert "Saturated pixels, which regions leave out: L2 17." in stack.notes
    assert stack.objects["CUBE"].read()[:, 0, 3].tolist() == [6, 6]


def test_a_colour_jpeg_gives_the_colour_that_its_filter_passes(tmp_path):
    lossless = write_dat(tmp_path, np.full((16, 32), 200, "u1"), filter=1, sample=400)
    colour = write_dat(tmp_path, np.zeros((16, 32), "u1"), letter="E", filter=2, quality=95, sample=400)
    colour.write_bytes(colour.read_bytes()[:64] + jpeg_of(np.full((16, 32, 3), (20, 20, 200), "u1")))
    blue, green = stack_filters([lossless, colour]).objects["CUBE"].read()[:, 8, 8]
    assert blue == pytest.approx(green, rel=0.03)
