"""Maps of every format, projection, longitude domain and extent, against PROJ and GDAL."""

from dataclasses import replace

import numpy as np
import pyproj
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st
from rasterio.warp import transform

from mertools_gui import calibrate, open_product
from mertools_gui.cli.main import main
from mertools_gui.model.geometry.map_check import MapVerdict
from tests.support import maps
from tests.support.maps import DEGREE, POLAR_RADIUS, RADIUS, Map

WRITERS = {
    "PDS3": maps.as_pds3,
    "PDS4": maps.as_pds4,
    "ISIS": maps.as_isis,
    "HiRISE": maps.as_hirise,
    "VICAR GeoTIFF": maps.as_vicar_geotiff,
}
DIRECTIONS = [(a, b) for a in ("DOWN", "UP") for b in ("RIGHT", "LEFT")]
DIRECTIONS += [pair[::-1] for pair in DIRECTIONS]
WHOLE = Map(
    centre=180,
    scale=10 * DEGREE,
    left=-180 * DEGREE,
    top=90 * DEGREE,
    shape=(18, 36),
    bounds=(-90, 90, 0, 360),
)
EXTREMES = [
    WHOLE,
    replace(WHOLE, centre=0, bounds=(-90, 90, -180, 180), domain=-180, is_west=True),
    replace(WHOLE, centre=0, left=0),
    replace(WHOLE, kind="sinu"),
    Map(centre=0, left=171 * DEGREE, bounds=(8, 20, 171, 189), domain=-180),
    Map(centre=180, left=-189 * DEGREE, bounds=(8, 20, -9, 9), is_west=True),
]


def cylindrical_map(kind, parallel, centre, shape, span, north, west):
    """A map of `span` degrees of longitude at its widest parallel, with its corner `west` of its centre."""
    scale = span * DEGREE * np.cos(np.radians(parallel)) / shape[1]
    scale = min(scale, 170 * DEGREE / shape[0])
    height = shape[0] * scale / DEGREE
    top = -85 + height + north * (170 - height)
    narrowings = np.cos(np.radians([parallel] if kind == "eqc" else np.linspace(top - height, top, 201)))
    if kind == "sinu":
        room = 360 * DEGREE * narrowings.min()
        shape = shape[0], int(max(1, min(shape[1], room / scale - 1)))
        left = -room / 2 + west * max(room - shape[1] * scale, 0)
    else:
        left = (west * 360 - 180) * DEGREE * narrowings[0]
    longitudes = centre + np.divide.outer([left, left + shape[1] * scale], narrowings * DEGREE)
    bounds = top - height, top, longitudes.min(), longitudes.max()
    return Map(kind, parallel, centre, float(scale), float(left), float(top * DEGREE), shape, bounds)


def polar_map(pole, centre, shape, scale, across, up):
    truth = Map(
        "stere", pole, centre, scale, (across - shape[1] / 2) * scale, (up + shape[0] / 2) * scale, shape
    )
    latitudes, longitudes = truth.place(*np.meshgrid(*(np.linspace(0.5, n + 0.5, 8 * n + 1) for n in shape)))
    if abs(across) <= shape[1] / 2 and abs(up) <= shape[0] / 2:
        return replace(truth, bounds=(*sorted((pole, np.sign(pole) * np.abs(latitudes).min())), 0, 360))
    longitudes = (longitudes - longitudes[0, 0] + 180) % 360 - 180 + longitudes[0, 0]
    return replace(truth, bounds=(latitudes.min(), latitudes.max(), longitudes.min(), longitudes.max()))


CENTRES = st.sampled_from([0.0, 180.0, 137.4, 300.0])
SHAPES = st.tuples(st.integers(8, 30), st.integers(8, 40))
SHARES = st.floats(0, 1).map(lambda share: round(share, 3))
EXTENTS = SHAPES, st.sampled_from([0.01, 1, 25, 200, 355]), SHARES, SHARES
CORNERS = st.integers(-40, 40)
MAPS = {
    "eqc": st.builds(cylindrical_map, st.just("eqc"), st.sampled_from([0.0, -30.0, 65.0]), CENTRES, *EXTENTS),
    "sinu": st.builds(cylindrical_map, st.just("sinu"), st.just(0.0), CENTRES, *EXTENTS),
    "stere": st.builds(
        polar_map,
        st.sampled_from([90.0, -90.0]),
        CENTRES,
        SHAPES,
        st.sampled_from([50.0, 3e4]),
        CORNERS,
        CORNERS,
    ),
}
DOMAINS = st.fixed_dictionaries({"is_west": st.booleans(), "domain": st.sampled_from([0, -180])})


def on_the_planet(truth):
    lines, samples = np.indices(truth.shape) + 1.0
    x, y = truth.left + (samples - 0.5) * truth.scale, truth.top - (lines - 0.5) * truth.scale
    is_on = (truth.kind != "sinu") | (np.abs(x) < np.pi * RADIUS * np.cos(y / RADIUS))
    return lines[is_on], samples[is_on]


def assert_same_places(ours, theirs):
    np.testing.assert_allclose(ours[0], theirs[0], atol=1e-7)
    np.testing.assert_allclose((ours[1] - theirs[1] + 180) % 360 - 180, 0, atol=1e-6)


def assert_gdal_finds_each_value(path, truth):
    """Ask GDAL for the value at each pixel's place, as a GIS does."""
    lines, samples = on_the_planet(truth)
    x, y = truth.left + (samples - 0.5) * truth.scale, truth.top - (lines - 0.5) * truth.scale
    with rasterio.open(path) as file:
        planet = f"+proj=longlat +a={RADIUS} +b={truth.polar_radius}"
        found = transform(planet, file.crs, *pyproj.Proj(truth.crs)(x, y, inverse=True))
        rows, columns = np.array(rasterio.transform.rowcol(file.transform, *found))
        assert min(rows.min(), columns.min()) >= 0
        values = file.read(1)[rows, columns]
    np.testing.assert_array_equal(values, truth.values[0, lines.astype(int) - 1, samples.astype(int) - 1])


def assert_map_holds(folder, name, truth):
    product = open_product(WRITERS[name](folder, truth))
    pixels = on_the_planet(truth)
    assert_same_places(product.locate(*pixels), truth.place(*pixels))
    np.testing.assert_allclose(product.pixel_at(*product.locate(*pixels)), pixels, atol=1e-5)
    if name == "VICAR GeoTIFF":
        assert product.map_check.verdict is MapVerdict.NO_EVIDENCE
    else:
        assert product.map_check.verdict is MapVerdict.CONFIRMED, product.map_check
    (south, north), (west, east) = product.geometry.bounds()
    ends = np.subtract(
        (south, north, west, east - west), (*truth.bounds[:3], truth.bounds[3] - truth.bounds[2])
    )
    np.testing.assert_allclose((ends + 180) % 360 - 180, 0, atol=truth.scale / DEGREE / 10)
    assert main(["export", str(product.path), str(folder / "out.tif")]) == 0
    assert_gdal_finds_each_value(folder / "out.tif", truth)
    return product


@pytest.mark.parametrize(
    ("name", "kind"),
    [(name, kind) for name in WRITERS for kind in MAPS if (name, kind) != ("HiRISE", "sinu")],
)
@settings(max_examples=8)
@given(data=st.data())
def test_a_map_is_where_proj_and_gdal_put_it(tmp_path_factory, name, kind, data):
    truth = replace(data.draw(MAPS[kind]), **data.draw(DOMAINS))
    assert_map_holds(tmp_path_factory.mktemp("map"), name, truth)


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("truth", EXTREMES)
def test_the_whole_planet_and_maps_across_a_seam(tmp_path, name, truth):
    if name == "HiRISE":
        truth = replace(truth, kind="eqc")
    product = assert_map_holds(tmp_path, name, truth)
    assert main(["export", str(product.path), str(tmp_path / "out.img")]) == 0
    again = open_product(tmp_path / "out.img")
    pixels = on_the_planet(truth)
    assert_same_places(again.locate(*pixels), truth.place(*pixels))
    assert (again.map_check.verdict, again.notes) == (MapVerdict.CONFIRMED, [])


@pytest.mark.parametrize("driver", ["PDS4", "ISIS3"])
@settings(max_examples=10)
@given(truth=st.one_of(*MAPS.values()))
def test_what_gdal_writes_is_never_moved(tmp_path_factory, driver, truth):
    product = open_product(maps.by_gdal(tmp_path_factory.mktemp("map"), truth, driver))
    pixels = on_the_planet(truth)
    assert_same_places(product.locate(*pixels), truth.place(*pixels))


@pytest.mark.parametrize("directions", DIRECTIONS)
def test_a_pds4_map_in_any_order_by_every_route(tmp_path, directions):
    truth = Map(shape=(11, 18), bounds=(9, 20, 70, 88))
    product = open_product(maps.as_pds4(tmp_path, truth, directions))
    assert product.map_check.verdict is MapVerdict.CONFIRMED
    upright = np.indices(truth.shape) + 1.0
    places = maps.stored(np.array(truth.place(*upright)), directions)
    stored_pixels = np.indices(places.shape[1:]) + 1.0
    assert_same_places(product.locate(*stored_pixels), places)
    np.testing.assert_allclose(product.pixel_at(*places), stored_pixels, atol=1e-9)
    down, across = np.subtract(product.pixel_at(15.1, 80), product.pixel_at(15, 80))
    assert product.geometry.north_azimuth(3, 3) == pytest.approx(np.degrees(np.arctan2(down, across)) % 360)
    steps = [step.name for step in product.calibration("IMAGE").steps]
    shown = calibrate(product, steps)
    assert_same_places(shown.locate(*upright), truth.place(*upright))
    assert_same_places(shown.geometry.map.locate(*upright), truth.place(*upright))
    export = ["export", str(product.path)]
    for number, options in enumerate(([], [word for step in steps for word in ("--step", step)])):
        assert main([*export, str(tmp_path / f"{number}.tif"), *options]) == 0
        assert_gdal_finds_each_value(tmp_path / f"{number}.tif", truth)
        assert main([*export, str(tmp_path / f"small{number}.tif"), "--level", "1", *options]) == 0
        with rasterio.open(tmp_path / f"small{number}.tif") as file:
            line, sample = divmod(int(file.read(1)[1, 2]) - 1, truth.shape[1])
            assert file.xy(1, 2) == pytest.approx(((70.5 + sample) * DEGREE, (19.5 - line) * DEGREE))


@pytest.mark.parametrize("suffix", [".img", ".hdr"])
def test_a_format_of_north_up_maps_never_holds_a_mirrored_one(tmp_path, suffix, capsys):
    export = ["export", str(maps.as_pds4(tmp_path, Map(), ("UP", "RIGHT")))]
    assert main([*export, str(tmp_path / f"a{suffix}")]) == 0
    assert "only north-up maps" in "".join(capsys.readouterr())
    assert main([*export, str(tmp_path / f"b{suffix}"), "--step", "orient"]) == 0
    with rasterio.open(tmp_path / f"b{suffix}".replace(".hdr", ".bsq")) as file:
        assert (file.read(1)[0, 0], *file.xy(0, 0)) == pytest.approx((1, 70.5 * DEGREE, 19.5 * DEGREE))


def test_a_vicar_geotiff_in_degrees(tmp_path):
    crs = f"+proj=longlat +a={RADIUS} +b={POLAR_RADIUS}"
    path = maps.as_vicar_geotiff(tmp_path, Map(), crs=crs, grid=rasterio.Affine(0.5, 0, -3, 0, -0.5, 20))
    written = path.read_bytes()

    def changed(old, new):
        path.write_bytes(written.replace(old, new))
        return open_product(path)

    assert open_product(path).locate(3, 2) == pytest.approx((18.75, 357.75))
    assert changed(b"1(RasterPixelIsArea)", b"2(RasterPixelIsPoin)").locate(3, 2) == pytest.approx(
        (19, 357.5)
    )
    assert changed(b"(0.5,0.5,0)", b"(0.5,-.5,0)").locate(3, 2) == pytest.approx((21.25, 357.75))
    assert "not square" in changed(b"(0.5,0.5,0)", b"(0.5,0.2,0)").notes[0]
