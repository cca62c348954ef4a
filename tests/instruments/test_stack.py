import numpy as np
import pytest

from mertools_gui import ProductError, open_product, stack_filters
from tests.support.mmm import texture, write_dat


def test_three_pancam_filters_make_a_cube_over_wavelength(real):
    paths = sorted(real("mer_pancam*rgb").iterdir())
    cube = stack_filters(paths).objects["CUBE"]
    assert cube.band_centers == pytest.approx([440, 535, 753])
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
