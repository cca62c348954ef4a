import numpy as np
import pyproj
import pytest
import rasterio

from mertools_gui import open_product
from mertools_gui.cli.main import main
from mertools_gui.model.geometry.map_check import MapVerdict
from tests.support import pds3

# 40 × 60 pixels at 4 to the degree, from 30°N and 100°E.
MAP = {
    "MAP_PROJECTION_TYPE": "SIMPLE_CYLINDRICAL",
    "A_AXIS_RADIUS": 3396,
    "CENTER_LONGITUDE": 180,
    "MAP_RESOLUTION": 4,
    "MAXIMUM_LATITUDE": 30,
    "MINIMUM_LATITUDE": 20,
    "WESTERNMOST_LONGITUDE": 100,
    "EASTERNMOST_LONGITUDE": 115,
    "LINE_PROJECTION_OFFSET": 120,
    "SAMPLE_PROJECTION_OFFSET": 320,
}


def mapped(folder, **changes):
    terms = {name: value for name, value in (MAP | changes).items() if value is not None}
    return open_product(pds3.image(folder, pds3.ramp(), head=pds3.block("IMAGE_MAP_PROJECTION", **terms)))


@pytest.mark.parametrize("shift", [0, 0.5, -0.5, 1])
@pytest.mark.parametrize("sign", [1, -1])
def test_each_convention_of_offsets_is_settled_by_the_bounds(tmp_path, shift, sign):
    offsets = {
        "LINE_PROJECTION_OFFSET": sign * (120 + shift),
        "SAMPLE_PROJECTION_OFFSET": sign * (320 + shift),
    }
    product = mapped(tmp_path, **offsets)
    assert (*product.locate(1, 1), *product.locate(40, 60)) == pytest.approx(
        (29.875, 100.125, 20.125, 114.875)
    )
    assert product.notes == []


def test_bounds_at_the_pixels_centres_and_longitudes_to_the_west(tmp_path):
    bounds = {"MAXIMUM_LATITUDE": 29.875, "MINIMUM_LATITUDE": 20.125, "POSITIVE_LONGITUDE_DIRECTION": "WEST"}
    product = mapped(tmp_path, **bounds, WESTERNMOST_LONGITUDE=259.875, EASTERNMOST_LONGITUDE=245.125)
    assert (product.locate(1, 1), product.notes) == (pytest.approx((29.875, 100.125)), [])


def test_bounds_that_span_the_image_outweigh_an_offset_that_forgot_the_parallel(tmp_path):
    kind = {"MAP_PROJECTION_TYPE": "EQUIRECTANGULAR", "CENTER_LATITUDE": 60}
    product = mapped(tmp_path, **kind, EASTERNMOST_LONGITUDE=130)
    assert product.locate(1, 60)[1] == pytest.approx(129.75)
    assert product.map_check.verdict is MapVerdict.CORRECTED
    assert product.notes == [product.map_check.message]


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"MAXIMUM_LATITUDE": None}, "no bounds"),
        ({"MAXIMUM_LATITUDE": 50}, "do not span its lines"),
        ({"MAP_PROJECTION_TYPE": "MERCATOR"}, "does not know the projection mercator"),
        ({"MAP_PROJECTION_ROTATION": 90}, "rotated"),
    ],
)
def test_what_cannot_be_settled_is_noted(tmp_path, changes, note):
    assert note in mapped(tmp_path, **changes).notes[0]


@pytest.mark.parametrize("kind", ["SIMPLE_CYLINDRICAL", "SINUSOIDAL", '"POLAR STEREOGRAPHIC"'])
def test_gdal_finds_an_exported_pixel_where_we_do(tmp_path, kind):
    polar = {"CENTER_LATITUDE": 90, "MAP_SCALE": 2} if "POLAR" in kind else {}
    product = mapped(tmp_path, MAP_PROJECTION_TYPE=kind, MAXIMUM_LATITUDE=None, **polar)
    out = tmp_path / "out.tif"
    assert main(["export", str(product.path), str(out)]) == 0
    with rasterio.open(out) as read:
        longitude, latitude = pyproj.Proj(read.crs)(*read.xy(4, 9), inverse=True)
    assert product.locate(5, 10) == pytest.approx((latitude, longitude % 360), abs=1e-8)
    assert product.pixel_at(latitude, longitude) == pytest.approx((5, 10), abs=1e-6)


def test_olympus_mons_and_hellas_are_where_they_belong(real):
    product = open_product(real("mola*/*.lbl"))
    heights = product.objects["IMAGE"].physical()[0]
    top, bottom = (
        np.add(np.unravel_index(at, heights.shape), 1) for at in (heights.argmax(), heights.argmin())
    )
    assert product.locate(*top) == pytest.approx((17.4, 226.9), abs=1.5)
    assert product.locate(*bottom) == pytest.approx((-32.8, 62.1), abs=1.5)


@pytest.mark.parametrize("kind", ["SIMPLE_CYLINDRICAL", "SINUSOIDAL"])
def test_north_is_the_way_to_a_higher_latitude_and_a_pds3_export_keeps_its_place(tmp_path, kind):
    product = mapped(tmp_path, MAP_PROJECTION_TYPE=kind, MAXIMUM_LATITUDE=None)
    latitude, longitude = product.locate(9, 20)
    down, across = np.subtract(product.pixel_at(latitude + 1e-4, longitude), (9, 20))
    assert product.geometry.north_azimuth(9, 20) == pytest.approx(
        np.degrees(np.arctan2(down, across)) % 360, abs=1e-3
    )
    assert main(["export", str(product.path), str(tmp_path / "out.img")]) == 0
    again = open_product(tmp_path / "out.img")
    assert (again.locate(9, 20), again.notes) == (pytest.approx((latitude, longitude)), [])
