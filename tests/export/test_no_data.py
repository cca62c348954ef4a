"""Missing pixels, notes, scaling and map coordinates, as GDAL reads them."""

import json

import numpy as np
import pytest
import rasterio
from PIL import Image
from rasterio.warp import transform

from mertools_gui import open_product
from mertools_gui.cli.main import main
from tests.support import pds3

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
GDAL_FORMATS = ["a.tif", "a.img", "a.bsq"]


def export(source, name, *more):
    out = source.parent / name
    assert main(["export", str(source), str(out), *more]) == 0
    return out


def masked(path):
    with rasterio.open(path) as file:
        return file.read(masked=True)


def cut_short(folder, values):
    label = pds3.image(folder, values)
    label.with_suffix(".dat").write_bytes(values.tobytes()[: values.nbytes * 3 // 4])
    return label


@pytest.mark.parametrize("name", GDAL_FORMATS)
@pytest.mark.parametrize("dtype", ["u1", ">u2", ">i2", ">f4"])
def test_pixels_that_the_file_lacks_are_no_data(tmp_path, name, dtype):
    # As bytes, these use every value.
    values = pds3.ramp(dtype=dtype)
    read = masked(out := export(cut_short(tmp_path, values), name))
    assert read.mask[0, 30:].all() and not read.mask[0, :30].any()
    assert (read[0, :30] == values[0, :30]).all()
    assert b"cut short" in b" ".join(
        (out.with_suffix(".hdr") if name == "a.bsq" else out).read_bytes().split()
    )


def test_npy_and_csv_say_or_show_what_is_missing(tmp_path, capsys):
    source = cut_short(tmp_path, pds3.ramp())
    assert (np.load(export(source, "a.npy"))[0, 30:] == 65535).all()
    assert "any hold 65535" in capsys.readouterr().err
    assert json.loads((tmp_path / "a.npy.json").read_text())["no_data"] == 65535
    assert export(source, "a.csv").read_text().splitlines()[30] == "," * 59
    assert np.asarray(Image.open(export(source, "a.png")))[30:, :, 3].max() == 0
    export(source, "a.jpg")
    assert "cannot mark missing" in capsys.readouterr().err


@pytest.mark.parametrize("name", [*GDAL_FORMATS, "a.npy"])
@pytest.mark.parametrize(("null", "written"), [(-9999.0, "-9999.0"), (-3.4028227e38, "16#FF7FFFFB#")])
def test_a_float_null_stays_as_stored(tmp_path, name, null, written):
    values = np.array([[[1.5, null], [2.5, 0]]], ">f4")
    out = export(pds3.image(tmp_path, values, MISSING_CONSTANT=written), name)
    assert (np.asarray(np.load(out) if name == "a.npy" else masked(out)) == values).all()
    assert name == "a.npy" or masked(out).mask.tolist() == [[[False, True], [False, False]]]


@pytest.mark.parametrize("name", GDAL_FORMATS)
def test_every_kind_of_missing_pixel_takes_the_one_no_data_value(tmp_path, capsys, name):
    values = np.array([[[5, 7, 9, 0]]], ">u2")
    out = export(pds3.image(tmp_path, values, MISSING_CONSTANT=7, INVALID_CONSTANT=9), name)
    assert masked(out).mask.ravel().tolist() == [False, True, True, False]
    assert "one no-data value" in capsys.readouterr().err


def test_a_zero_in_one_band_is_not_a_pixel_missing_in_all(tmp_path):
    values = np.array([[[0, 0]], [[0, 4]], [[0, 5]]], ">u2")
    read = masked(export(pds3.image(tmp_path, values, MISSING_CONSTANT="(0, 0, 0)"), "a.tif"))
    assert read.mask[:, 0].tolist() == [[True, False]] * 3


def test_scaling_for_each_band_is_no_factor_of_zero_to_gdal(tmp_path, capsys):
    source = pds3.image(tmp_path, pds3.ramp(2), SCALING_FACTOR="(2, 3)", OFFSET=1)
    with rasterio.open(out := export(source, "a.img")) as file:
        assert file.scales == (1, 1)
    assert "GDAL does not read" in capsys.readouterr().err
    assert (
        open_product(out).objects["IMAGE"].physical() == open_product(source).objects["IMAGE"].physical()
    ).all()


@pytest.mark.parametrize("name", GDAL_FORMATS)
def test_gdal_places_a_map_in_each_format(tmp_path, samples, name):
    assert (
        main(["export", str(samples["map"]), str(tmp_path / name), "--level", "1", "--window", "30,50,7,9"])
        == 0
    )
    with rasterio.open(tmp_path / name) as file:
        (longitude,), (latitude,) = transform(
            file.crs, "+proj=longlat +R=3396190", *zip(file.xy(6, 2), strict=True)
        )
    assert open_product(samples["map"]).pixel_at(latitude, longitude) == pytest.approx((73, 105), abs=0.01)


@pytest.mark.parametrize("name", ["a.npy", "a.csv", "a.png"])
def test_other_formats_say_where_the_coordinates_are(tmp_path, samples, capsys, name):
    assert main(["export", str(samples["map"]), str(tmp_path / name), "--window", "30,50,7,9"]) == 0
    assert "coordinates" in capsys.readouterr().err
    assert any(b"+proj=eqc" in path.read_bytes() for path in tmp_path.iterdir())
