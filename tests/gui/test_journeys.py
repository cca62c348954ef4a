"""Five jobs from start to finish, as a new user would do them, in both themes."""

import csv
import shutil

import pytest
import rasterio
from PIL import Image
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QToolBar, QToolButton

from tests.support.minites import write_library


@pytest.fixture(params=["Light", "Dark"])
def newcomer(user, request):
    user.window.menus.choose_theme(request.param)
    return user


def click_tool(user, name):
    user.click(user.window.findChild(QToolBar).widgetForAction(user.window.menus.actions[name]))


def test_from_a_folder_to_a_panorama_on_a_slide(newcomer, samples, tmp_path):
    (folder := tmp_path / "sol 101").mkdir()
    for path in samples["navcam"].parent.glob("2N*"):
        shutil.copy(path, folder)
    newcomer.drop(folder)
    click_tool(newcomer, "panorama")
    assert len(newcomer.document.product.view_geometry.sources) == 3
    slide = Image.open(newcomer.export("Figure as PNG", tmp_path / "slide.png"))
    assert slide.width > slide.height > 500


def test_from_a_pancam_frame_to_two_regions_spectra(newcomer, samples, tmp_path):
    newcomer.drop(samples["pancam"])
    click_tool(newcomer, "stack")
    newcomer.draw("Ctrl+Shift+R", (0.4, 0.5), (0.5, 0.6))
    newcomer.draw("Ctrl+Shift+E", (0.55, 0.55), (0.7, 0.7))
    path = newcomer.export("Regions and pins as CSV", tmp_path / "spectra.csv")
    rows = list(csv.DictReader(line for line in path.read_text("utf-8-sig").splitlines() if line[0] != "#"))
    assert [row["Region"] for row in rows] == ["R1"] * 8 + ["R2"] * 8
    assert all(float(row["Mean"]) > 0 for row in rows)


def test_from_a_mini_tes_edr_to_mineral_shares_on_a_picture(newcomer, samples, tmp_path):
    newcomer.drop(samples["raster"])
    newcomer.command("mineral")
    newcomer.click(newcomer.window.docks.calibration.rows["unmix"].editors["library"].findChild(QToolButton))
    newcomer.name_file(write_library(tmp_path / "library.csv"))
    newcomer.command("on a picture")
    assert newcomer.view.context.marks.placed.title.startswith("Share of")
    assert len(newcomer.view.context.marks.placed.paths) > 700


def test_from_a_hirise_link_to_a_geotiff(newcomer, samples, nginx, served, tmp_path):
    for path in samples["map"].parent.glob("ESP*"):
        shutil.copy(path, served)
    QGuiApplication.clipboard().setText(f"{nginx.url}/{samples['map'].name}")
    newcomer.press("Ctrl+V", "Ctrl+1")
    with rasterio.open(newcomer.export("Data as TIFF (GeoTIFF for maps)", tmp_path / "view.tif")) as written:
        assert written.crs.is_projected
        assert 0 < written.read(1)[100, 100] < 1


def test_from_an_apxs_edr_to_its_peaks(newcomer, samples, tmp_path):
    newcomer.drop(samples["apxs"])
    newcomer.command("fit on")
    assert "Fe," in newcomer.export("Table of peaks as CSV", tmp_path / "peaks.csv").read_text("utf-8-sig")
