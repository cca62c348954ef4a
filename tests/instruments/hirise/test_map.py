import numpy as np
import pytest
from rasterio.transform import Affine
from rasterio.warp import transform

from mertools_gui import calibrate, open_product
from mertools_gui.model.geometry.map_check import MapVerdict
from tests.support.jp2 import terrain, write_jp2

LABELS = ["hirise_ESP_011677*/*", "hirise_ESP_013951*/*", "hirise_ESP_022699*/*", "hirise_PSP_010737*/*"]


@pytest.mark.parametrize("name", LABELS)
def test_flight_labels_bound_their_own_maps(real, name):
    product = open_product(real(name))
    image, stated = (product.document.root.block(each) for each in ("IMAGE", "IMAGE_MAP_PROJECTION"))
    corners = np.meshgrid([1, image.integer("LINES")], [1, image.integer("LINE_SAMPLES")])
    latitude, longitude = product.locate(*corners)
    # A polar label gives the bounds of the swath, which lie inside those of its rectangle.
    slack = 0.12 if "22699" in name else 1e-4
    assert [latitude.min(), latitude.max()] == pytest.approx(
        [stated.number(f"{end}IMUM_LATITUDE") for end in ("MIN", "MAX")], abs=slack
    )
    np.testing.assert_allclose(product.pixel_at(latitude, longitude), corners, atol=1e-3)
    assert (product.map_check.verdict, product.map_check.needs_note) == (MapVerdict.CONFIRMED, False)


@pytest.mark.parametrize(
    "projection", ["eqc +lat_ts=15 +lon_0=180", "stere +lat_0=90 +lat_ts=90", "stere +lat_0=-90 +lat_ts=-90"]
)
def test_without_a_label_the_geojp2_box_gives_the_projection(tmp_path, projection):
    crs, grid = f"+proj={projection} +R=3390000", Affine(0.5, 0, 250_000, 0, -0.5, 400_000)
    product = open_product(write_jp2(tmp_path / "a.jp2", terrain(1, 80, 90), {"crs": crs, "transform": grid}))
    x, y = 250_000 + 0.5 * 20.5, 400_000 - 0.5 * 10.5
    (longitude,), (latitude,) = transform(crs, "+proj=longlat +R=3390000", [x], [y])
    assert product.locate(11, 21) == pytest.approx((latitude, longitude % 360), abs=1e-8)
    assert product.geometry.distance((1, 1), (41, 1)) == pytest.approx(20, rel=0.01)


def test_i_over_f_of_a_window(samples):
    product, window = open_product(samples["map"]), (2000, 0, 20, 400)
    stored = product.objects["IMAGE"].read(window)
    expected = np.where(stored == 0, np.nan, stored * 1.2e-4 + 0.05)
    np.testing.assert_allclose(calibrate(product, ["i_over_f"]).image.read(window), expected, rtol=1e-6)
    assert np.isnan(expected).any()
