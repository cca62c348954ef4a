"""The files in release_0_2_0 are as that release wrote them, about the synthetic samples. Never edit them.

They belong to a user whose home is /home/user. Those of `config` lay in its .config/mertools, and the others
in its folder `work`, beside the samples in work/data.
"""

import hashlib
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from mertools_gui import Recipe, calibrate, measure_regions, mosaic, open_product, stack_filters
from mertools_gui.gui.documents.settings import Settings
from mertools_gui.gui.window.main_window import MainWindow
from mertools_gui.gui.work.jobs import dispose
from tests.support import pds3
from tests.support.minites import write_library
from tests.support.mmm import write_archived_pair
from tests.support.user import User

SPECIMENS = Path(__file__).with_name("release_0_2_0")
FRAME = "0926ML0040720010402778C00_XXXX.LBL"
CUBE = "2T135323533RDR2800P3576N0X1.QUB"
FILTERS = ["2P135324000EDN2800P2582L2X1.IMG", "2P135324020EDN2800P2582L4X1.IMG"]


@pytest.fixture
def work(tmp_path, samples, monkeypatch):
    """The user's folder `work`, in a home that has moved here."""
    folder = tmp_path / "work"
    shutil.copytree(SPECIMENS, folder, ignore=shutil.ignore_patterns("config"))
    shutil.copytree(samples["frame"].parent, folder / "data")
    write_archived_pair(folder / "data")
    write_library(folder / "library.csv")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / ".config"))
    (tmp_path / ".config/mertools/regions").mkdir(parents=True)
    return folder


@pytest.fixture
def config(work):
    return work.parent / ".config/mertools"


@pytest.fixture
def launch(user):
    """Open another window, which reads the settings as they are now."""
    users = []

    def launch():
        users.append(User(MainWindow(Settings())))
        return users[-1]

    yield launch
    while users:
        window = users.pop().window
        window.close()
        dispose(window)


def content(path):
    return json.loads(path.read_text("utf-8"))


def assert_keeps(saved, specimen, where="the file"):
    """Check that all of a specimen is in what was saved from it, which may hold more."""
    if isinstance(specimen, dict):
        for key in specimen.keys() - {"version", "was"}:
            if key == "area" and specimen[key]:
                assert_same_area(saved, specimen, where)
            else:
                assert_keeps(saved[key], specimen[key], f"{where} > {key}")
    elif isinstance(specimen, list):
        assert len(saved) == len(specimen), where
        for at, item in enumerate(specimen):
            assert_keeps(saved[at], item, f"{where} > {at}")
    else:
        assert saved == specimen, where


def assert_same_area(saved, specimen, where):
    """Check the centre of what a view shows. Its size follows the window's."""
    assert len(saved["area"]) == 4, where
    if not specimen["options"][
        "sensor"
    ]:  # a view of the whole sensor comes back with its centre on the image
        centres = [np.reshape(view["area"], (2, 2)).mean(axis=0) for view in (saved, specimen)]
        np.testing.assert_allclose(*centres, atol=1, err_msg=where)


def look_at_every_tab(user):
    tabs = user.window.tabs
    first = tabs.currentIndex()
    for index in [*range(tabs.count()), first]:
        tabs.setCurrentIndex(index)
        user.wait()
        assert user.view is not None, tabs.tabText(index)


def one(pattern):
    return lambda data: open_product(next(data.glob(pattern)))


@pytest.mark.parametrize(
    ("name", "opened", "shape", "median"),
    [
        ("mastcam", one(FRAME), (3, 1213, 1665), 0.16816),
        ("apxs", one("1A*.LBL"), (507,), 0.0064031),
        ("minites", one("2T135323533EDR*"), (167, 20, 36), 0.98384),
        ("interferograms", one("2T135349084*"), (167, 120, 1), 286.395),
        ("hirise", one("ESP*.LBL"), (1, 2048, 1536), 0.11492),
        (
            "panorama",
            lambda data: mosaic(sorted(data.glob("2N*L0X1.IMG")), refine=False),
            (1, 248, 217),
            4290.5,
        ),
        ("stack", lambda data: stack_filters(sorted(data.glob("2P*")), align=True), (1, 256, 256), 0.94237),
    ],
)
def test_a_recipe_gives_what_it_gave(work, name, opened, shape, median):
    path = work / f"{name}.json"
    result = calibrate(opened(work / "data"), Recipe.load(path))
    assert result.data.shape == shape
    assert np.nanmedian(result.data) == pytest.approx(median, rel=1e-3)
    Recipe.of(result.steps).save(work / "again.json")
    assert_keeps(content(work / "again.json"), content(path))


def test_regions_measure_what_they_measured(work):
    product = open_product(work / "data" / FILTERS[0])
    table = measure_regions(product, work / "patches.json")["regions"]
    assert (table["Region"].tolist(), table["Shape"].tolist()) == (["R1", "R2"], ["Rectangle", "Ellipse"])
    assert table["Mean"][0] == pytest.approx(product.objects["IMAGE"].physical()[0, 9:14, 9:14].mean())


def test_a_workspace_of_every_kind_of_tab_opens_whole(work, user):
    user.drop(work / "workspace.mertools")
    assert user.window.tabs.count() == 18
    assert user.steps[-2:] == ["emissivity", "unmix"]
    look_at_every_tab(user)
    user.press("Ctrl+S")
    user.name_file(work / "again.mertools")
    assert_keeps(content(work / "again.mertools"), content(work / "workspace.mertools"))


def test_the_last_state_returns(config, launch):
    shutil.copy(SPECIMENS / "config/running.mertools", config)
    user = launch()
    user.window.last_state.start(restores=True)
    user.wait()
    assert user.window.tabs.count() == 2
    look_at_every_tab(user)
    user.window.close()
    assert_keeps(content(config / "running.mertools"), content(SPECIMENS / "config/running.mertools"))


def test_settings_are_used_and_kept(work, config, launch, server, served):
    text = (SPECIMENS / "config/settings.json").read_text("utf-8")
    text = text.replace("/home/user", work.parent.as_posix())
    text = text.replace("https:/example.org", server.url.replace("//", "/"))
    (config / "settings.json").write_text(text, "utf-8")
    (served / "mars/sol 101").mkdir(parents=True)
    pds3.image(served / "mars/sol 101", pds3.ramp(), "frame")
    user = launch()
    window = user.window
    assert not window.banner.isVisible()
    assert (window.docks.inspector.count(), window.docks.label.isVisible()) == (3, True)

    recent = window.settings.recent
    window.opener.open_paths(recent)
    user.wait()
    titles = {tab.title for tab in window.tabs.products if tab.document.product}
    assert titles == {"ESP_099999_1755_RED", "frame", "1A135323533EDR0103N0062N0X1"}
    user.drop(work / "data" / CUBE)
    user.document.switch("unmix", True)
    user.wait()
    assert user.steps[-1] == "unmix"  # by the library that is remembered

    window.close()
    saved, specimen = content(config / "settings.json"), json.loads(text)
    for key in ("recent", "geometry", "layout", "files_width"):  # which change with use
        del specimen[key]
    assert_keeps(saved, specimen)


def kept_name(*words):
    """Return the name that marks are kept under, from their files, their kind if any, and their object."""
    return hashlib.sha256(os.fsencode("\0".join(map(str, words)))).hexdigest()[:32] + ".json"


def place_marks(config, then, now):
    """Copy the marks that were kept for some words to where they belong for others."""
    specimen = SPECIMENS / "config/regions" / kept_name(*then)
    shutil.copy(specimen, config / "regions" / kept_name(*now))
    return content(specimen)


def assert_shows(user, marks, path):
    user.press("Ctrl+S")
    user.name_file(path)
    (view,) = content(path)["tabs"][0]["views"].values()
    assert marks["regions"]
    # A workspace counts from 0, and a file of regions from 1.
    regions = [{**each, "points": np.add(each["points"], 1).tolist()} for each in view["regions"]]
    assert_keeps(regions, marks["regions"])
    assert [[line + 1, sample + 1] for line, sample in view["pins"]] == marks["pins"]


@pytest.mark.parametrize(
    ("names", "rest"),
    [([FRAME], ["IMAGE"]), ([CUBE], ["SPECTRAL_QUBE"]), (FILTERS, ["aligned stack", "CUBE"])],
)
def test_kept_marks_return_with_their_product(work, config, user, names, rest):
    paths = [work / "data" / name for name in names]
    marks = place_marks(config, [*(f"/home/user/work/data/{name}" for name in names), *rest], [*paths, *rest])
    user.window.tabs.open([paths], kind=rest[0] if len(paths) > 1 else "")
    user.wait()
    assert_shows(user, marks, work / "again.mertools")


def test_a_links_marks_are_kept_without_its_query(work, config, user, server, served, qapp):
    (served / "mars/sol 101").mkdir(parents=True)
    pds3.image(served / "mars/sol 101", pds3.ramp(), "frame")
    then = "https:/example.org/mars/sol 101/frame.lbl"
    now = os.path.normpath(f"{server.url}/mars/sol 101/frame.lbl")
    marks = place_marks(config, [then, "IMAGE"], [now, "IMAGE"])
    qapp.clipboard().setText(f"{server.url}/mars/sol%20101/frame.lbl?key=other")
    user.press("Ctrl+V")
    assert_shows(user, marks, work / "again.mertools")
