"""Oblong windows of reduced levels, written in many small pieces, as other programs read them."""

import csv

import numpy as np
import pvl
import pytest
import rasterio
import tifffile

from mertools_gui import calibrate, open_product
from mertools_gui.export import csv_file, request, tiff
from mertools_gui.export.request import ExportRequest
from mertools_gui.export.writing import export
from mertools_gui.model.image import Window
from tests.support import pds3
from tests.support.jp2 import read_with_gdal

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")

VALUES = pds3.ramp(3, 100, 150)
WINDOW = Window(3, 5, 37, 67)
PART = VALUES[:, 6:80:2, 10:144:2]


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setattr(request, "_VALUES_AT_ONCE", 1000)
    monkeypatch.setattr(csv_file, "_CELLS_AT_ONCE", 1000)
    monkeypatch.setattr(tiff, "_VALUES_AT_ONCE", 2000)
    monkeypatch.setattr(tiff, "_TILE", 16)

    def written(name, values=VALUES, steps=(), **keywords):
        product = open_product(pds3.image(tmp_path, values, BAND_STORAGE_TYPE="BAND_SEQUENTIAL", **keywords))
        export(
            ExportRequest(product, "IMAGE", calibrate(product, steps), window=WINDOW, level=1),
            tmp_path / name,
        )
        return tmp_path / name

    return written


@pytest.mark.parametrize("name", ["a.tif", "a.img", "a.lbl", "a.bsq", "a.npy"])
@pytest.mark.parametrize("steps", [[], ["scale"]])
def test_each_format_holds_just_the_window(write, name, steps):
    path = write(name, steps=steps, SCALING_FACTOR=0.5, OFFSET=3)
    values = np.load(path) if name == "a.npy" else read_with_gdal(path)
    np.testing.assert_array_equal(values, PART * 0.5 + 3 if steps else PART)
    if name != "a.npy":
        with rasterio.open(path) as read:
            assert (read.scales[2], read.offsets[2]) == ((1, 0) if steps else (0.5, 3))


@pytest.mark.parametrize("name", ["a.img", "a.lbl"])
def test_a_pds3_label_counts_its_records(write, name):
    label = pvl.load(path := write(name))
    assert label["FILE_RECORDS"] * label["RECORD_BYTES"] == path.with_suffix(".img").stat().st_size
    assert label["RECORD_BYTES"] == 2 * WINDOW.width


def test_a_csv_gives_each_pixel_its_place_in_the_product(write):
    rows = np.array(list(csv.reader(write("a.csv").read_text().splitlines()))[1:], int)
    assert len(rows) == PART[0].size and rows[[0, -1], :2].tolist() == [[7, 11], [79, 143]]
    assert (rows[:, 2:] == VALUES[:, rows[:, 0] - 1, rows[:, 1] - 1].T).all()
    assert (np.loadtxt(write("b.csv", VALUES[:1]), delimiter=",") == PART[0]).all()


def test_a_small_tiff_has_small_tiles(write, monkeypatch):
    monkeypatch.setattr(tiff, "_TILE", 256)
    with tifffile.TiffFile(write("a.tif")) as file:
        assert file.pages.first.tile == (48, 80) and not file.is_bigtiff


def test_bigtiff_begins_where_padded_tiles_might_pass_4_gb():
    assert not tiff.needs_bigtiff((2, 19_000, 26_000), 4) and not tiff.needs_bigtiff((1, 1, 4_000_000), 4)
    assert tiff.needs_bigtiff((2, 20_000, 26_200), 4) and tiff.needs_bigtiff((4000, 300, 300), 4)


def test_an_mca_file_has_each_count_in_its_channel_and_the_scale_in_kev(tmp_path, samples):
    product = open_product(samples["apxs"])
    result = calibrate(product, ["sum", ("energy", {"gain": 31, "offset": -40})])
    export(ExportRequest(product, product.primary, result), tmp_path / "a.mca")
    head, _, body = (tmp_path / "a.mca").read_text().partition("@A ")
    assert np.array(body.replace("\\", "").split(), int).tolist() == [0, 0, 0, 0, *result.data]
    assert "#@CHANN 511 0 510 1\n#@CALIB -0.04 0.031 0\n" in head
