import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

from mertools_gui.base.links import client, consent, lookup
from mertools_gui.export.figures.fonts import figure_font
from mertools_gui.instruments.samples import write_samples
from tests.support import servers

# Set QT_QPA_PLATFORM=xcb to watch the window tests on a display.
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Keep the imported modules, which stay to the end, out of every later collection of garbage."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def offscreen_fonts(tmp_path_factory):
    """On Windows, Qt's offscreen platform knows no font, and lays text out as wide, empty boxes."""
    if sys.platform == "win32":
        folder = tmp_path_factory.mktemp("fonts")
        for name, is_bold in (("regular", False), ("bold", True)):
            (folder / f"{name}.ttf").write_bytes(figure_font(is_bold).data)
        os.environ["QT_QPA_FONTDIR"] = str(folder)


@pytest.fixture(autouse=True)
def own_user_folders(tmp_path_factory, monkeypatch):
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home / "config"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(home / "cache"))


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the shared data, in ../shared")
    return folder


@pytest.fixture(scope="session")
def real(shared):
    return lambda pattern: sorted((shared / "data" / "real").glob(pattern))[0]


@pytest.fixture(scope="session")
def samples(tmp_path_factory):
    """The synthetic samples, by what each is. Tests must not change them."""
    folder = tmp_path_factory.mktemp("samples")
    write_samples(folder)
    patterns = {
        "frame": "*C00_XXXX.LBL",
        "video": "*M00_XXXX.LBL",
        "apxs": "1A*.LBL",
        "raster": "2T135323533EDR*",
        "rdr": "2T*RDR*",
        "stare": "2T135349084*",
        "map": "ESP*.LBL",
        "navcam": "2N135323060*L0X1.IMG",
        "pancam": "2P*L2X1.IMG",
    }
    return {name: next(folder.glob(pattern)) for name, pattern in patterns.items()}


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The folder that the servers serve. The client starts afresh, uses no proxy, and pauses briefly."""
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setattr(client, "FIRST_PAUSE_SECONDS", 0.001)
    monkeypatch.setattr(consent, "_given_hosts", set())
    monkeypatch.setattr(lookup, "_hosts_with_false_head", set())
    client._manager.cache_clear()
    lookup.forget_answers()
    (folder := tmp_path / "served").mkdir()
    return folder


@pytest.fixture
def server(served):
    with servers.FaultyServer(served) as running:
        yield running


@pytest.fixture
def nginx(served, tmp_path):
    if not servers.NGINX:
        pytest.skip("needs nginx")
    with servers.nginx(served, tmp_path / "nginx") as running:
        yield running
