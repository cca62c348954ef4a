"""The files in version_1 are as that version wrote them. Never edit them: add a folder for a new version."""

import shutil
from pathlib import Path

import pytest

from mertools_gui import ProductError, Recipe
from mertools_gui.analysis.regions.region_file import RegionSet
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


def test_a_late_duplicate_among_many_keys_is_named(tmp_path):
    keys = "".join(f'"k{at}": 0, ' for at in range(200_000))
    (path := tmp_path / "a.json").write_text(f'{{{keys}"k199999": 1}}')
    with pytest.raises(ProductError, match="'k199999' twice"):
        Recipe.load(path)


def test_a_version_2_workspace():
    workspace = Workspace.load(VERSION_1.with_name("version_2") / "workspace.mertools")
    (view,) = workspace.tabs[0].views.values()
    assert (view.regions[0].name, view.regions[0].colour) == ("Vein", "#123456")
    assert (workspace.listing.sort_by, workspace.listing.is_descending) == ("sol", True)


def test_version_1_regions():
    marks = RegionSet.load(VERSION_1 / "regions.json")
    assert (marks.regions[0].points, marks.pins, marks.layout) == (
        ((0, 1), (2.5, 3)),
        ((4, 5),),
        "Spectrogram",
    )
