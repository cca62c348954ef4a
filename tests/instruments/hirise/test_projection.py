import io

import numpy as np
import pytest
import tifffile

from mertools_gui import open_product
from mertools_gui.instruments.hirise.projection import geometry_from_geotiff
from tests.support import pds3


@pytest.mark.parametrize(("direction", "centre"), [("EAST", 100), ("WEST", 260)])
@pytest.mark.parametrize("scale", ["250 <METERS/PIXEL>", "0.25 <KM/PIXEL>"])
def test_a_labels_offsets_place_its_pixels(tmp_path, scale, direction, centre):
    projection = pds3.block(
        "IMAGE_MAP_PROJECTION",
        MAP_PROJECTION_TYPE="EQUIRECTANGULAR",
        A_AXIS_RADIUS="3390 <KM>",
        CENTER_LATITUDE=20,
        CENTER_LONGITUDE=100,
        POSITIVE_LONGITUDE_DIRECTION=direction,
        MAP_SCALE=scale,
        LINE_PROJECTION_OFFSET=4000.5,
        SAMPLE_PROJECTION_OFFSET=-700.5,
    )
    path = pds3.image(
        tmp_path, np.ones((1, 9, 9), ">u2"), "ESP_1_RED", f"INSTRUMENT_ID = HIRISE\n{projection}"
    )
    x, y = (7 + 700.5 - 1) * 250, (4000.5 + 1 - 3) * 250
    expected = np.degrees(y / 3390e3), centre + np.degrees(x / 3390e3 / np.cos(np.radians(20)))
    assert open_product(path).locate(3, 7) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("raster_type", "half"), [(1, 0), (2, 2)])
def test_a_geotiffs_tie_point_false_origin_and_flattening(raster_type, half):
    doubles = {2057: 3396190.0, 2059: 170.0, 3081: -90.0, 3082: 100.0, 3083: 200.0, 3095: 30.0}
    keys = [1, 1, 0, 8, 1025, 0, 1, raster_type, 3075, 0, 1, 15]
    keys += [word for at, key in enumerate(doubles) for word in (key, 34736, 1, at)]
    tags = [(33550, "d", 3, (4, 4, 0)), (33922, "d", 6, (3, 5, 0, 7000, 9000, 0))]
    tags += [(34735, "H", len(keys), keys), (34736, "d", 6, tuple(doubles.values()))]
    tifffile.imwrite(buffer := io.BytesIO(), np.zeros((1, 1), np.uint8), extratags=tags)
    grid = geometry_from_geotiff(buffer.getvalue())
    assert (grid.left, grid.top) == (7000 - 12 - half - 100, 9000 + 20 + half - 200)
    assert (grid.polar_radius, grid.center_longitude) == pytest.approx((3396190 * 169 / 170, 30))
