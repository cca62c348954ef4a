"""Every ending of docs/files.md, read back by another program where there is one."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
from PIL import Image

from mertools_gui import calibrate, open_product
from tests.support import pds3

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")


@pytest.fixture
def label(tmp_path):
    return pds3.image(tmp_path, pds3.ramp(), SCALING_FACTOR=0.5)


def read_back(path):
    if path.suffix == ".npy":
        return np.load(path)
    if path.suffix == ".csv":
        return np.loadtxt(path, delimiter=",", encoding="utf-8-sig")
    with rasterio.open(path.with_suffix(".bsq") if path.suffix == ".hdr" else path) as file:
        return file.read()


@pytest.mark.parametrize("ending", ["tif", "tiff", "img", "lbl", "npy", "csv", "hdr", "bsq", "envi"])
def test_data_are_as_stored_without_steps_and_floats_with_them(label, tmp_path, run, ending):
    stored, scaled = tmp_path / f"stored.{ending}", tmp_path / f"scaled.{ending}"
    run("export", label, stored)
    run("export", label, scaled, "--step", "scale")
    assert (read_back(stored) == pds3.ramp()).all()
    assert (read_back(scaled) == pds3.ramp() / 2).all()
    if ending != "csv":
        assert (read_back(stored).dtype.kind, read_back(scaled).dtype.kind) == ("u", "f")
    record = b"".join(path.read_bytes() for path in tmp_path.glob("scaled.*"))
    assert [word for word in (b"MER Tools", b"product", b"scale") if word not in record] == []


@pytest.mark.parametrize(("ending", "form"), [("png", "PNG"), ("jpg", "JPEG"), ("jpeg", "JPEG")])
def test_a_picture_is_stretched(label, tmp_path, run, ending, form):
    run("export", label, tmp_path / f"a.{ending}")
    picture = Image.open(tmp_path / f"a.{ending}")
    grey = np.array(picture.convert("L"))
    assert (picture.format, picture.size) == (form, (60, 40))
    assert grey[0].mean() < 10 and grey[-1].mean() > 245


def test_the_record_beside_an_output(label, tmp_path, run):
    run("export", label, tmp_path / "a.npy", "--step", "scale", "--level", 1, "--window", "1,2,3,4")
    record = json.loads((tmp_path / "a.npy.json").read_text("utf-8"))
    assert record["program"].startswith("MER Tools ")
    assert (record["source"], record["object"], record["notes"]) == ("product", "IMAGE", [])
    assert (record["level"], record["window"], record["frame"]) == (1, [1, 2, 3, 4], 0)
    assert [(step["name"], step["parameters"]) for step in record["steps"]] == [("scale", {})]


def test_an_input_is_never_replaced(label, run):
    before = label.read_bytes()
    run("export", label, label, status=1)
    assert label.read_bytes() == before


@pytest.mark.parametrize("ending", ["tif", "img", "bsq"])
def test_a_map_keeps_its_coordinates_and_its_null(samples, tmp_path, run, ending):
    run("export", samples["map"], tmp_path / f"a.{ending}", "--window", "100,200,30,40")
    projection = open_product(samples["map"]).label["IMAGE_MAP_PROJECTION"]
    with rasterio.open(tmp_path / f"a.{ending}") as file:
        assert (file.crs.is_projected, file.nodata, file.shape) == (True, 0, (30, 40))
        assert file.res[0] == pytest.approx(projection["MAP_SCALE"].value)


def test_a_cube_keeps_its_band_centres_and_back_planes(samples, tmp_path, run):
    cube = open_product(samples["rdr"]).objects["SPECTRAL_QUBE"]
    run("export", samples["rdr"], tmp_path / "a.hdr")
    with rasterio.open(tmp_path / "a.bsq") as file:
        centres = [float(file.tags(band)["wavelength"]) for band in file.indexes]
        assert (file.read() == cube.read()).all()
    assert centres == pytest.approx(cube.band_centers)
    run("export", samples["rdr"], tmp_path / "a.csv", "--window", "20,20,1,2")
    headings, first, _ = (
        line.split(",") for line in (tmp_path / "a.csv").read_text("utf-8-sig").splitlines()
    )
    assert headings[:4] == ["Line", "Sample", "ICK", "AZIMUTH (°)"]
    assert [float(text) for text in first[-167:]] == pytest.approx(cube.read()[:, 20, 20])


def test_a_table_as_an_array_and_as_text(tmp_path, run):
    columns = pds3.column("A", "MSB_INTEGER", 1, 1), pds3.column("B", "MSB_INTEGER", 2, 1)
    table = pds3.table(tmp_path, 2, 2, bytes([1, 2, 3, 4]), *columns)
    run("export", table, tmp_path / "a.npy")
    run("export", table, tmp_path / "a.csv")
    assert np.load(tmp_path / "a.npy")["B"].tolist() == [2, 4]
    assert (tmp_path / "a.csv").read_text("utf-8-sig").split() == ["A,B", "1,2", "3,4"]


def test_a_spectrum_by_channel_for_pymca_and_as_a_plot(samples, tmp_path, run):
    counts = calibrate(open_product(samples["apxs"]), ["sum"])
    for ending in ("csv", "tif", "mca", "svg", "png"):
        run("export", samples["apxs"], tmp_path / f"a.{ending}", "--step", "sum")
    table = np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1, encoding="utf-8-sig")
    assert (table[:, 0] == counts.axis).all()
    assert (table[:, 1] == counts.data).all()
    assert (table[:, 3:].sum(axis=1) == counts.data).all()
    assert (read_back(tmp_path / "a.tif").ravel() == counts.data).all()
    listed = (tmp_path / "a.mca").read_text("utf-8").partition("\n@A")[2].replace("\\", " ")
    assert sum(map(float, listed.split())) == counts.data.sum()
    assert "Channel" in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    plot = Image.open(tmp_path / "a.png").convert("RGB")
    assert min(plot.size) > 300 and len(plot.getcolors(2**24)) > 2
