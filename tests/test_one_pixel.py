"""One pixel has the same value, unit and direction by every route, whatever the product and its steps."""

import csv
import json
import re

import numpy as np
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st

from mertools_gui import ProductError, Recipe, calibrate, measure_regions, mosaic, open_product, stack_filters
from mertools_gui.analysis.measuring.readout import describe_position, read_pixel
from mertools_gui.cli.main import main
from mertools_gui.export.formats import FORMATS
from mertools_gui.export.request import ExportRequest
from mertools_gui.export.writing import data_kind, export
from mertools_gui.model.image import Window
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.quantity import QuantityKind
from tests.support import geometry, mmm, pds3

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")

LINES, SAMPLES = 32, 48
DIRECTIONS = [("DOWN", "RIGHT"), ("UP", "RIGHT"), ("DOWN", "LEFT"), ("RIGHT", "UP"), ("LEFT", "DOWN")]
PARAMETERS = {
    "dark": [{"method": "manual", "level": 7}],
    "smear": [{"factor": 1, "line_time": 0.01}],
    "demosaic": [{}, {"method": "planes"}, {"method": "bilinear"}],
    "radiance": [{}, {"coefficients": (2, 3, 5)}],
    "i_over_f": [{}, {"r_star": True}],
    "color": [{}, {"gamma": 2.2}, {"gains": (2, 1, 3), "gamma": 1.5}, {"preset": "none"}],
    "project": [{"view": "polar"}, {"view": "overhead"}, {"degrees_per_pixel": 0.7}],
    "band_map": [{}, {"preset": "red to blue ratio"}],
}
MASTCAM = (
    "SPACECRAFT_CLOCK_START_COUNT = 412300000\n"
    + pds3.block("DERIVED_IMAGE_PARMS", SOLAR_ELEVATION=40)
    + geometry.camera_groups()
)


def noise(bands, dtype, seed):
    return np.random.default_rng(seed).integers(20, 200, (bands, LINES, SAMPLES)).astype(dtype)


def oriented(folder, values, head, directions, **more):
    words = {"LINE_DISPLAY_DIRECTION": directions[0], "SAMPLE_DISPLAY_DIRECTION": directions[1]}
    return open_product(pds3.image(folder, values, head=head, **words, **more))


def make_product(family, folder, samples, seed):
    scaling = {"SCALING_FACTOR": 0.25, "OFFSET": 3, "UNIT": "K"} if seed % 2 else {}
    directions = DIRECTIONS[seed % len(DIRECTIONS)]
    match family:
        case "Mastcam EDR":
            return open_product(mmm.write_decoded(folder, noise(1, ">u2", seed), "A", "DXXX", MASTCAM))
        case "Mastcam .DAT":
            return open_product(mmm.write_dat(folder, noise(1, "u1", seed)[0], sclk=412_300_000))
        case "Mastcam RDR":
            factors = pds3.block("PROCESSING_PARMS", RADIANCE_SCALING_FACTOR="(2e-4, 3e-4, 4e-4)")
            return open_product(
                mmm.write_decoded(folder, noise(3, ">u2", seed), "E", "DRXX", MASTCAM + factors)
            )
        case "camera":
            return oriented(folder, noise(1, ">i2", seed), geometry.camera_groups(), directions, **scaling)
        case "map":
            return oriented(
                folder, noise(1, ">i2", seed), geometry.map_object(LINES, SAMPLES), directions, **scaling
            )
        case "Mini-TES":
            return open_product(samples["raster" if seed % 2 else "rdr"])
        case "panorama":
            return mosaic([samples["navcam"]], degrees_per_pixel=0.5, refine=False)
        case "stack":
            return stack_filters(sorted(samples["pancam"].parent.glob("2P*L?X1.IMG")))


FAMILIES = ["Mastcam EDR", "Mastcam .DAT", "Mastcam RDR", "camera", "map", "Mini-TES", "panorama", "stack"]


def draw_recipe(data, product):
    """Some of the product's steps, mostly in their natural order. Those that cannot apply are skipped."""
    names = [step.name for step in product.calibration(product.primary).steps]
    names = [name for name in names if data.draw(st.integers(0, 3))]
    if not data.draw(st.integers(0, 2)):
        names = data.draw(st.permutations(names))
    return Recipe.of((name, data.draw(st.sampled_from(PARAMETERS.get(name, [{}])))) for name in names)


def read_back(path, bands, planes):
    """An export of one pixel: its values, read by another library where there is one, and its record."""
    if path.suffix == ".npy":
        values = np.load(path)
    elif path.suffix == ".csv":
        rows = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
        own = [
            cell for name, cell in zip(rows[0], rows[-1], strict=True) if name.partition(" ")[0] not in planes
        ]
        values = np.array([float(cell or "nan") for cell in own[-bands:]])
    elif path.suffix == ".hdr" and path.with_suffix(".bsq").stat().st_size == 1:  # too small for GDAL
        values = np.fromfile(path.with_suffix(".bsq"), "u1")
    else:
        with rasterio.open(path.with_suffix(".bsq") if path.suffix == ".hdr" else path) as file:
            values = file.read(masked=True).astype(float).filled(np.nan)
    return values.ravel().astype(float)


def one_pixel_regions(path, line, sample):
    point = [line + 1, sample + 1]
    regions = [
        {"name": "One", "shape": "Rectangle", "colour": "#fff000", "points": [point, point]},
        {"name": "From", "shape": "Line", "colour": "#fff000", "points": [point, [1 + (line == 0), 1]]},
    ]
    path.write_text(json.dumps({"format": "mertools-regions", "version": 1, "regions": regions}))
    return path


@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=12)
@given(data=st.data())
def test_a_pixel_is_the_same_by_every_route(family, samples, tmp_path_factory, data):
    folder = tmp_path_factory.mktemp("pixel")
    product = make_product(family, folder, samples, data.draw(st.integers(0, 99)))
    run = Pipeline(product).run(draw_recipe(data, product), skip_refused=True)
    result = calibrate(product, [(step.name, step.parameters) for step in run.final.steps])
    physical = result.physical
    bands, lines, samples_ = physical.data.shape
    line, sample = data.draw(st.integers(0, lines - 1)), data.draw(st.integers(0, samples_ - 1))

    # In Python: the same as without the steps that are for display.
    plain_steps = [(name, given) for name, given, _ in result.steps if name not in ("color", "display")]
    np.testing.assert_array_equal(physical.data, calibrate(product, plain_steps).data)
    assert [step.name for step in physical.steps] == [name for name, _ in plain_steps]
    assert physical.quantity.kind is not QuantityKind.DISPLAY
    stored_values = physical.data[:, line, sample]
    value_info = physical.image.value_info
    values = value_info.scale(stored_values)

    # In the readout.
    band = data.draw(st.integers(0, bands - 1))
    pixel = read_pixel(run, line, sample, (band,))
    last_row = list(pixel.by_step.values())[-1]
    if np.isfinite(values[band]):
        assert float(last_row.split()[0]) == pytest.approx(stored_values[band], rel=1e-5)
        assert last_row.endswith(physical.unit) or "saturated" in last_row
        number = re.findall(r"(?<= )-?\d[\d.]*(?:e[-+]\d+)?(?= |$)", f" {pixel.summary.split('→')[-1]}")
        assert pytest.approx(values[band], rel=1e-5) in map(float, number)

    # In a region of that pixel, and at the start of a line from it.
    tables = measure_regions(product, one_pixel_regions(folder / "regions.json", line, sample), result)
    is_saturated = (
        np.zeros(bands, bool) if physical.saturated is None else physical.saturated[:, line, sample]
    )
    np.testing.assert_allclose(tables["regions"]["Mean"], np.where(is_saturated, np.nan, values), rtol=1e-5)
    assert set(tables["regions"]["Unit"]) == {value_info.unit}
    start = {name.partition(" ")[0]: tables["profiles"][name][0] for name in tables["profiles"].columns}
    facts = " ".join(describe_position(run.final.geometry, line, sample))
    if result.geometry.view_geometry and result.geometry.view_geometry.pose.attitude is not None:
        azimuth, elevation = result.direction(line + 1, sample + 1)
        assert (start["Azimuth"], start["Elevation"]) == pytest.approx((azimuth, elevation), nan_ok=True)
        assert np.isnan(azimuth) or f"azimuth {azimuth:.3f}°  elevation {elevation:.3f}°" in facts
    if family == "map":
        latitude, longitude = result.locate(line + 1, sample + 1)
        assert (start["Latitude"], start["Longitude"]) == pytest.approx((latitude, longitude))
        assert f"{latitude:.6f}° N  {longitude:.6f}° E" in facts

    # In every data export of the window's, read back.
    request = ExportRequest(product, product.primary, result, window=Window(line, sample, 1, 1)).physical
    suffixes = [each.suffixes[0] for each in FORMATS if data_kind(request) in each.kinds]
    for suffix in sorted(set(suffixes) - {".png", ".jpg", ".svg"}):
        (path := folder / suffix[1:] / f"out{suffix}").parent.mkdir()
        export(request, path)
        is_known = np.isfinite(stored_values)
        np.testing.assert_allclose(
            read_back(path, bands, getattr(physical.image, "planes", ()))[is_known],
            stored_values[is_known],
            rtol=1e-6,
        )
        if suffix == ".npy":
            assert json.loads(path.with_name("out.npy.json").read_text())["unit"] == physical.unit
        if suffix == ".tif" and family == "map":
            with rasterio.open(path) as file:
                assert (file.crs is None) == (result.geometry.map is None)
                if file.crs:
                    x, y = file.xy(0, 0)
                    assert (np.degrees(y / 3396e3), 180 + np.degrees(x / 3396e3)) == pytest.approx(
                        (latitude, longitude)
                    )


def position_planes(folder, make, steps):
    """Take images that hold their own line and sample numbers through the steps."""
    results = []
    for at, plane in enumerate(np.mgrid[1 : LINES + 1, 1 : SAMPLES + 1]):
        (own := folder / str(at)).mkdir()
        product = make(own, (100 * plane[None]).astype(">u2"))
        results.append(calibrate(product, steps))
    return product, results[0], [result.physical.data.mean(axis=0) / 100 for result in results]


def mastcam(folder, values):
    return open_product(mmm.write_decoded(folder, values, "A", "DXXX", MASTCAM))


@pytest.mark.parametrize(
    "steps",
    [
        [("demosaic", {"method": "planes"})],
        ["demosaic", "linearize"],
        ["demosaic", ("color", {"gamma": 2.2}), "linearize"],
    ],
)
def test_a_moved_pixel_looks_where_its_light_came_from(tmp_path, steps):
    product, result, (lines, samples) = position_planes(tmp_path, mastcam, steps)
    view_geometry = result.geometry.view_geometry
    for line, sample in ((7, 9), (10, 15)):
        truth = product.direction(lines[line, sample], samples[line, sample])
        assert result.direction(line + 1, sample + 1) == pytest.approx(truth, abs=0.003)
        point = view_geometry.point(line + 1, sample + 1)
        assert view_geometry.ray_model.project(point) == pytest.approx((line + 1, sample + 1), abs=1e-4)


@pytest.mark.parametrize("directions", DIRECTIONS[1:])
def test_a_turned_picture_or_map_keeps_its_places(tmp_path, directions):
    head = geometry.camera_groups() + geometry.map_object(LINES, SAMPLES)
    product, result, (lines, samples) = position_planes(
        tmp_path, lambda folder, values: oriented(folder, values, head, directions), ["orient"]
    )
    stored = lines[4, 11], samples[4, 11]
    assert result.direction(5, 12) == pytest.approx(product.direction(*stored))
    assert result.locate(5, 12) == pytest.approx(product.locate(*stored))
    view_geometry = result.geometry.view_geometry
    assert view_geometry.ray_model.project(view_geometry.point(5, 12)) == pytest.approx((5, 12))


def test_a_spectrum_keeps_its_direction_through_its_steps(samples):
    product = open_product(samples["raster"])
    result = calibrate(product, ["scale", "radiance", "average_dwells"])
    line = result.to_previous(1, 2)[0] if result.to_previous else 1
    assert result.direction(2, 3) == pytest.approx(product.direction(line + 1, 3), abs=0.02)


@pytest.mark.parametrize("band", range(4))
def test_a_bayer_planes_readout_follows_its_own_stored_pixel(tmp_path, band):
    run = Pipeline(mastcam(tmp_path, noise(1, ">u2", 1))).run(Recipe.of([("demosaic", {"method": "planes"})]))
    by_step = read_pixel(run, 5, 7, (band,)).by_step
    assert by_step["stored"] == by_step["demosaic"]


def test_a_combined_products_figure_carries_its_warnings(samples, tmp_path):
    out = tmp_path / "stack.svg"
    assert main(["stack", str(samples["pancam"]), str(out), "--figure", "--no-align"]) == 0
    words = " ".join(re.findall(r">([^<]+)</text>", out.read_text(encoding="utf-8")))
    assert "not radiances" in words and "as stored" not in words


def test_a_refined_panorama_says_how_to_use_the_refine_step(samples):
    with pytest.raises(ProductError, match="--no-refine"):
        calibrate(mosaic([samples["navcam"]], degrees_per_pixel=1), ["refine"])
