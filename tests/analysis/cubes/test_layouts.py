import numpy as np
import pytest

from mertools_gui import open_product
from mertools_gui.analysis.cubes.band_maps import MapChoice
from mertools_gui.analysis.cubes.layouts import CubeLayout, lay_out_cube
from mertools_gui.analysis.regions.region_file import layout_named


@pytest.mark.parametrize(("layout", "middle"), [("Mast", 89.38), ("Rover", 269.59), ("Site", 129.59)])
def test_each_frame_names_its_azimuth_and_keeps_each_spectrum_under_its_place(samples, layout, middle):
    cube = open_product(samples["rdr"]).objects["SPECTRAL_QUBE"]
    picture = lay_out_cube(cube, MapChoice(bands=(60,)), f"{layout} frame")
    assert picture.rulers[0].title == f"{layout} azimuth (°)"
    place = picture.place_of(20, 18)
    assert picture.sky.angles_at(*place) == pytest.approx((middle, -22.92), abs=0.15)
    assert np.array(picture.under(*place)).tolist() == [[20, 21], [18, 18]]
    assert picture.image.read()[0, *place] == pytest.approx(cube.physical()[60, 20:22, 18].mean())
    assert picture.aim == pytest.approx(place, abs=0.51)


def test_a_released_workspaces_layout_keeps_its_meaning():
    assert layout_named("Azimuth, elevation") == CubeLayout.SKY
