import csv
import errno
import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pdr
import pytest
import rasterio
from PIL import Image
from rasterio.warp import transform

from mertools_gui import ProductError, __version__, calibrate, open_product
from mertools_gui.export.request import ExportRequest
from mertools_gui.export.writing import export
from mertools_gui.model.image import Window
from tests.support import pds3
from tests.support.jp2 import read_with_gdal
from tests.support.mmm import texture, write_dat

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")


def exported(path, out, steps=(), **how):
    product = open_product(path)
    export(request := ExportRequest(product, product.primary, calibrate(product, steps), **how), out)
    return request


def rows_of(path):
    return [row for row in csv.reader(path.read_text("utf-8-sig").splitlines()) if not row[0].startswith("#")]


@pytest.mark.parametrize(
    "steps", [[], ["decompand", "demosaic", ("color", {"gamma": 2.2})]], ids=["stored", "colour"]
)
def test_gdal_pdr_and_numpy_read_back_the_same_values(tmp_path, steps):
    source = write_dat(tmp_path, texture(48, 64))
    expected = calibrate(open_product(source), steps).data
    for name in ("a.tif", "a.img", "a.npy"):
        exported(source, tmp_path / name, steps)
    label = next(tmp_path.glob("a.lbl"), tmp_path / "a.img")
    for values in (
        read_with_gdal(tmp_path / "a.tif"),
        read_with_gdal(label),
        pdr.read(str(label))["IMAGE"],
        np.load(tmp_path / "a.npy"),
        open_product(label).objects["IMAGE"].read(),
    ):
        np.testing.assert_array_equal(values.reshape(expected.shape), expected)


@pytest.mark.parametrize("suffix", [".png", ".tif", ".npy", ".csv", ".img", ".hdr"])
def test_every_export_records_where_it_came_from(tmp_path, suffix):
    source = write_dat(tmp_path, texture(16, 32))
    (folder := tmp_path / "out").mkdir()
    exported(source, folder / f"a{suffix}", ["decompand", ("dark", {"method": "manual", "level": 12.75})])
    written = b"".join(path.read_bytes() for path in folder.iterdir())
    assert [
        word for word in (source.stem, "decompand", "12.75", __version__) if word.encode() not in written
    ] == []


@pytest.mark.parametrize("level", [0, 3])
def test_gdal_places_a_geotiff_within_a_hundredth_of_a_pixel(tmp_path, samples, level):
    request = exported(samples["map"], tmp_path / "a.tif", window=Window(30, 50, 70, 90), level=level)
    with rasterio.open(tmp_path / "a.tif") as tiff:
        x, y = tiff.xy(69, 5)
        (longitude,), (latitude,) = transform(tiff.crs, "+proj=longlat +R=3396190", [x], [y])
        assert (tiff.read() == request.product.objects["IMAGE"].read(request.window, level)).all()
    assert request.product.pixel_at(latitude, longitude) == pytest.approx(
        ((99 << level) + 1, (55 << level) + 1), abs=0.01
    )


def test_gdal_reads_an_envi_cube_with_its_wavenumbers(tmp_path, samples):
    result = exported(samples["rdr"], tmp_path / "a.hdr", ["emissivity"]).result
    with rasterio.open(tmp_path / "a.bsq") as cube:
        np.testing.assert_array_equal(cube.read(), result.data)
        assert [float(cube.tags(band)["wavelength"]) for band in cube.indexes] == pytest.approx(result.axis)


def test_cube_spectra_as_csv_carry_their_back_planes(tmp_path, samples):
    result = exported(samples["rdr"], tmp_path / "a.csv", ["emissivity"]).result
    heading, first, *_ = rows_of(tmp_path / "a.csv")
    assert any("AZIMUTH" in name.upper() for name in heading)
    np.testing.assert_allclose(np.array(first[-167:], float), result.data[:, 0, 0], rtol=1e-6)


def test_an_apxs_spectrum_as_csv_mca_svg_png_and_peak_table(tmp_path, samples):
    steps = ["sum", "energy", "fit"]
    for name in ("a.csv", "a.mca", "a.svg", "a.png"):
        result = exported(samples["apxs"], tmp_path / name, steps).result
    exported(samples["apxs"], tmp_path / "peaks.csv", steps, table_name="peaks")
    assert any(
        np.array_equal(column, result.data)
        for column in np.array([row[:4] for row in rows_of(tmp_path / "a.csv")[1:]], float).T
    )
    assert "#@CALIB" in (tmp_path / "a.mca").read_text()
    assert "Fe" in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    assert json.loads(Image.open(tmp_path / "a.png").info["Description"])["steps"][2]["name"] == "fit"
    assert "Si" in [row[0] for row in rows_of(tmp_path / "peaks.csv")]


def test_text_in_a_csv_is_no_formula(tmp_path):
    columns = pds3.column("WORD", "CHARACTER", 1, 4), pds3.column("N", "ASCII_INTEGER", 5, 2)
    exported(pds3.table(tmp_path, 1, 8, b"=1+1-5\r\n", *columns, form="ASCII"), tmp_path / "a.csv")
    assert rows_of(tmp_path / "a.csv")[1] == ["'=1+1", "-5"]


def test_an_input_is_never_overwritten(tmp_path):
    label = pds3.image(tmp_path, pds3.ramp())
    before = label.read_bytes()
    with pytest.raises(ProductError, match="input"):
        exported(label, label)
    assert label.read_bytes() == before


def test_a_full_disk_keeps_the_existing_output(tmp_path, monkeypatch):
    def fill(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    label = pds3.image(tmp_path, pds3.ramp())
    (out := tmp_path / "a.npy").write_text("earlier")
    monkeypatch.setattr(Path, "write_text", fill)
    with pytest.raises(ProductError, match=r"a\.npy.*(space|full)"):
        exported(label, out)
    assert out.read_text() == "earlier"
    assert len(list(tmp_path.iterdir())) == 3
