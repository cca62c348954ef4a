import numpy as np
import pyproj
import pytest
import rasterio

from mertools_gui import open_product
from mertools_gui.formats.isis.cube import read_isis_mapping
from mertools_gui.model.label import build_block
from tests.support import maps

GRID = rasterio.Affine(100, 0, -30000, 0, -100, 900000)
LAYOUTS = [{}, {"TILED": "YES", "BLOCKXSIZE": 32, "BLOCKYSIZE": 16}, {"DATA_LOCATION": "EXTERNAL"}]


def written_by_gdal(folder, values, crs="+proj=eqc +lon_0=180 +R=3396190", **options):
    path = folder / ("a.lbl" if "DATA_LOCATION" in options else "a.cub")
    bands, lines, samples = values.shape
    with rasterio.open(
        path, "w", "ISIS3", samples, lines, bands, crs, GRID, values.dtype, **options
    ) as target:
        target.write(values)
    return folder / "a.cub"


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("dtype", "null"), [("u1", 0), ("i2", -32768), ("u2", 0), ("f4", -3.4028226550889045e38)]
)
def test_cubes_that_gdal_writes(tmp_path, layout, dtype, null):
    values = np.random.default_rng(0).integers(5, 250, (2, 45, 70)).astype(dtype)
    values[1, 20, 33] = null
    image = open_product(written_by_gdal(tmp_path, values, **layout)).objects["IMAGE"]
    np.testing.assert_array_equal(image.read(), values)
    np.testing.assert_array_equal(image.read((13, 30, 25, 39), bands=[1]), values[1:, 13:38, 30:69])
    np.testing.assert_array_equal(image.read(level=2), values[:, ::4, ::4])
    assert np.argwhere(np.isnan(image.physical())).tolist() == [[1, 20, 33]]


@pytest.mark.parametrize(
    "kind", ["eqc +lat_ts=15 +lon_0=100", "sinu +lon_0=-20", "stere +lat_0=-90 +lon_0=0"]
)
def test_a_cubes_map_agrees_with_proj(tmp_path, kind):
    crs = f"+proj={kind} +R=3396190"
    product = open_product(written_by_gdal(tmp_path, np.ones((1, 9, 9), "u1"), crs))
    longitude, latitude = pyproj.Proj(crs)(*GRID * (6.5, 2.5), inverse=True)
    assert product.locate(3, 7) == pytest.approx((latitude, longitude % 360), abs=1e-8)


def test_a_tiled_cube_that_is_cut_short_marks_what_is_absent(tmp_path):
    path = written_by_gdal(tmp_path, np.full((1, 64, 64), 7, "i2"), ADD_GDAL_HISTORY="NO", **LAYOUTS[1])
    path.write_bytes(path.read_bytes()[:-2048])
    values = open_product(path).objects["IMAGE"].physical()
    assert (values[0, :48] == 7).all()
    assert np.isnan(values[0, 48:]).all()


def test_an_equirectangular_cube_is_on_the_sphere_of_its_parallel():
    terms = {"PROJECTIONNAME": "Equirectangular", "EQUATORIALRADIUS": 3396190, "POLARRADIUS": 3376200}
    terms |= {"CENTERLATITUDE": 40, "CENTERLONGITUDE": 30, "LONGITUDEDIRECTION": "PositiveWest"}
    grid = read_isis_mapping(
        build_block("", **terms, PIXELRESOLUTION=5, UPPERLEFTCORNERX=1, UPPERLEFTCORNERY=2)
    )
    angle, radius = np.radians(40), grid.equatorial_radius
    assert np.hypot(radius * np.cos(angle) / 3396190, radius * np.sin(angle) / 3376200) == pytest.approx(
        1, abs=1e-12
    )
    assert (grid.center_longitude, grid.polar_radius, grid.geotransform) == (-30, radius, (1, 5, 0, 2, 0, -5))


@pytest.mark.parametrize(
    ("kind", "dtype", "specials"),
    [
        ("UnsignedInteger", "<u4", [0, 1, 2, 2**32 - 2, 2**32 - 1]),
        ("SignedInteger", "<i4", np.arange(0xFF7FFFFB, 0xFF800000, dtype="u4").view("i4")),
        ("Double", "<f8", (np.arange(5, dtype="u8") + np.uint64(0xFFEFFFFFFFFFFFFB)).view("f8")),
    ],
)
def test_wide_pixel_types_and_their_special_pixels(tmp_path, kind, dtype, specials):
    values = np.array([[[*specials, 2**31 - 1]]], dtype)
    image = open_product(maps.isis_cube(tmp_path, values, kind)).objects["IMAGE"]
    np.testing.assert_array_equal(image.read(), values)
    assert image.pixels().flags.ravel().tolist() == [1, 2, 2, 3, 3, 0]
    assert image.physical()[0, 0, 5] == 2**31 - 1


def test_signed_bytes_are_read_with_no_special_pixels(tmp_path):
    product = open_product(maps.isis_cube(tmp_path, np.array([[[-128, 5]]], "i1"), "SignedByte"))
    assert product.objects["IMAGE"].physical().ravel().tolist() == [-128, 5]
    assert "not known" in product.notes[0]


@pytest.mark.parametrize("bands", [3, 6])
@pytest.mark.parametrize("form", ["({}) <nanometers>", "(, {}) <nm>", "({})\nUnit = NANOMETERS"])
def test_band_centres(tmp_path, bands, form):
    centres = [400 + 50 * band for band in range(bands)]
    names = ", ".join("abcdef"[:bands])
    bins = f"Group = BandBin\nName = ({names})\nCenter = {form.format(str(centres)[1:-1])}\nEnd_Group\n"
    image = open_product(maps.isis_cube(tmp_path, np.ones((bands, 2, 2), "<f4"), "Real", bins)).objects[
        "IMAGE"
    ]
    assert (image.band_centers.tolist(), image.spectral_axis.unit) == (centres, "nm")
    assert image.band_names[1] == ("450 nm b" if bands == 3 else "b")
