import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

from mertools_gui.instruments.samples import write_samples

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
    }
    return {name: next(folder.glob(pattern)) for name, pattern in patterns.items()}
