"""The files in version_1 are as that version wrote them. Never edit them: add a folder for a new version."""

import shutil
from pathlib import Path

import pytest

from mertools_gui import ProductError, Recipe
from mertools_gui.base.user_folders import settings_folder
from mertools_gui.catalog.workspace import Workspace
from mertools_gui.gui.documents.settings import Settings

VERSION_1 = Path(__file__).with_name("version_1")
RECIPE = Recipe.of(
    [
        "decompand",
        ("dark", {"method": "manual", "level": 5.5}),
        ("flat", {"file": VERSION_1 / "flat.lbl"}),
        ("color", {"gains": [1.2, 1, 1.3]}),
    ]
)


def test_a_version_1_recipe():
    assert Recipe.load(VERSION_1 / "recipe.json") == RECIPE


def test_a_version_1_workspace(tmp_path):
    workspace = Workspace.load(VERSION_1 / "workspace.mertools")
    frame, cube = workspace.tabs
    (picture,), (spectra,) = frame.views.values(), cube.views.values()
    assert frame.files == (VERSION_1 / "0926ML0040720010402778C00_XXXX.LBL",)
    assert [step.name for step in frame.steps["IMAGE"] if step.is_on] == ["decompand", "demosaic", "color"]
    assert (picture.display.curve, picture.regions[0].shape, len(picture.area)) == (
        "Square root",
        "Polygon",
        4,
    )
    assert (spectra.map.kind, len(spectra.pins), workspace.comparisons) == ("Ratio", 1, ((0, 1, "Labels"),))
    workspace.save(tmp_path / "again.mertools")
    assert Workspace.load(tmp_path / "again.mertools") == workspace


def test_version_1_settings():
    settings_folder().mkdir(parents=True)
    shutil.copy(VERSION_1 / "settings.json", settings_folder())
    settings = Settings()
    assert (settings.problem, settings.get("theme", ""), settings.get("columns", [])) == (
        "",
        "Dark",
        ["GAIN"],
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_recipe_as_an_editor_saves_it(tmp_path, encoding):
    RECIPE.save(path := tmp_path / "a.json")
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert Recipe.load(path) == RECIPE


def test_a_later_version_is_refused_by_name(tmp_path):
    (path := tmp_path / "a.json").write_text('{"format": "mertools-recipe", "version": 99, "steps": []}')
    with pytest.raises(ProductError, match=r"a\.json.*version"):
        Recipe.load(path)
