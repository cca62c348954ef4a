import csv
import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
from PIL import Image
from PySide6.QtGui import QGuiApplication

from mertools_gui import measure_regions
from mertools_gui.gui.exporting.batch import BatchDialog
from tests.support import pds3
from tests.support.mmm import texture, write_dat


def test_a_picture_leaves_as_displayed_at_full_resolution(user, tmp_path):
    view = user.drop(pds3.image(tmp_path, pds3.ramp(1, 1200, 1648, ">f4")))
    user.choose(view.pane.bar.colour_map, "Inverted grey")
    view.pane.set_limits(0, 1_000_000)
    user.draw("Ctrl+Shift+R", (0.4, 0.4), (0.6, 0.6))

    def plain(dialog):
        user.click(dialog.marks)
        user.click(dialog.colour_bar)

    expected = 255 - (pds3.ramp(1, 1200, 1648, float)[0] * 256e-6).clip(0, 255)
    for what, name in (("PNG", "a.png"), ("JPEG", "a.jpg"), ("8-bit TIFF", "a.tif")):
        saved = np.asarray(Image.open(user.export(f"Picture as {what}", tmp_path / name, plain)))
        assert saved.shape == (1200, 1648, 3) and np.abs(saved[..., 1] - expected).max() < 2.5
    marked = np.asarray(Image.open(user.export("Picture as PNG", tmp_path / "b.png")))
    lines, samples = np.nonzero((marked[..., :3] == (0, 0xD9, 0xFF)).all(axis=2))
    assert marked.shape[0] > 1250
    assert (lines.max(), samples.max()) == pytest.approx(view.regions.regions[0].points[1], abs=4)


def test_a_zoomed_map_offers_the_view_with_its_coordinates(user, samples, tmp_path, monkeypatch):
    monkeypatch.setattr("mertools_gui.gui.exporting.dialog._LARGE_IMAGE", 1000)
    view = user.drop(samples["map"])
    user.press("Ctrl+1")
    with rasterio.open(user.export("Picture as 8-bit TIFF", tmp_path / "a.tif")) as file:
        assert (file.width, file.dtypes[0]) == (pytest.approx(view.canvas.width(), abs=2), "uint8")
        centre = view.canvas.view.centre
        expected = user.document.product.geometry.to_map(centre.y() + 1, centre.x() + 1)
        assert file.xy(file.height / 2, file.width / 2) == pytest.approx(expected, abs=1)


def test_a_cubes_figure_has_its_words_its_size_and_no_buttons(user, samples, tmp_path):
    view = user.drop(samples["raster"])
    user.draw("Ctrl+Shift+R", (0.3, 0.3), (0.5, 0.5))
    user.type(view.results.name, "Bright <soil>")

    def paper(dialog):
        user.choose(dialog.size_name, "Paper, two columns")

    root = ElementTree.parse(user.export("Figure as SVG", tmp_path / "a.svg", paper)).getroot()
    words = [text.text for text in root.iter("{http://www.w3.org/2000/svg}text")]
    for wanted in (
        samples["raster"].stem,
        "Bright <soil>: mean",
        "Wavenumber (cm⁻¹)",
        "scale → radiance",
        "Synthetic",
    ):
        assert wanted in " ".join(words)
    assert "Planck" not in words and float(root.get("width")[:-2]) == pytest.approx(180, abs=0.1)
    picture = Image.open(user.export("Figure as PNG", tmp_path / "a.png", paper))
    assert (
        picture.size == (2126, 1181)
        and json.loads(picture.info["Description"])["steps"][1]["name"] == "radiance"
    )
    page = re.search(
        rb"MediaBox \[0 0 ([\d.]+)", user.export("Figure as PDF", tmp_path / "a.pdf", paper).read_bytes()
    )
    assert float(page[1]) == pytest.approx(180 / 25.4 * 72, abs=1)
    user.press("Ctrl+Shift+C")
    assert QGuiApplication.clipboard().image().width() > 2000


def test_regions_leave_as_csv_as_text_and_as_a_file(user, samples, tmp_path):
    view = user.drop(samples["frame"])
    user.draw("Ctrl+Shift+E", (0.4, 0.4), (0.6, 0.6))
    view.results.colour.menu().actions()[2].trigger()
    user.click(view.results.export)
    user.name_file(tmp_path / "a.csv")
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    view.results.table.setFocus()
    user.press("Ctrl+A", "Ctrl+C")
    copied = list(csv.DictReader(QGuiApplication.clipboard().text().splitlines(), delimiter="\t"))
    assert [row["Pixels"] for row in copied] == [row["Pixels"] for row in rows] and int(
        rows[0]["Pixels"]
    ) > 1000
    user.window.menus.actions["save_regions"].trigger()
    user.name_file(tmp_path / "r.json")
    table = measure_regions(user.document.product, tmp_path / "r.json", user.document.shown.result)["regions"]
    assert table["Mean"] == pytest.approx([float(row["Mean"]) for row in copied], rel=1e-5)
    drawn = view.regions.regions[0]
    (loaded,) = user.drop(samples["video"]) and user.drop(tmp_path / "r.json").regions.regions
    assert loaded.colour == drawn.colour == "#52f26b"


def test_the_selected_files_leave_with_the_current_recipe(user, tmp_path):
    (data := tmp_path / "data").mkdir()
    (out := tmp_path / "out").mkdir()
    for letter in "BCD":
        write_dat(data, texture(16, 32), letter=letter)
    user.drop(data)
    user.window.docks.files.grid.setFocus()
    user.press("Shift+Down", "Ctrl+Alt+E")
    user.choose((dialog := user.window.findChild(BatchDialog)).format, "NumPy array")
    user.click(dialog.save)
    user.name_file(out)
    assert "2 written" in user.window.status.currentMessage()
    for path in out.glob("*.npy"):
        np.testing.assert_array_equal(np.load(path), user.document.shown.result.physical.data)
