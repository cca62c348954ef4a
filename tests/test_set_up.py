"""The scripts that set up the checkout and the environments of its checks."""

import runpy
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture
def environments():
    return runpy.run_path(ROOT / ".ci/environments.py")


def test_the_set_up_prefers_wheels_and_says_what_to_do_without_one(tmp_path, monkeypatch):
    set_up = runpy.run_path(ROOT / "packaging/bootstrap.py")["set_up"]
    monkeypatch.setitem(set_up.__globals__, "VENV", tmp_path)
    monkeypatch.setitem(set_up.__globals__, "PYTHON", tmp_path / "python")
    commands = []
    monkeypatch.setattr(subprocess, "call", lambda command, **_: commands.append(command) or "pip" in command)
    with pytest.raises(SystemExit, match="no wheel"):
        set_up("")
    assert "--prefer-binary" in commands[-1]


def test_a_pin_above_its_floor_is_noticed(environments):
    floors = environments["floors"]()
    pins = {name: ".".join(map(str, (*floor, 0))) for name, floor in floors.items()} | {"scipy": "9.10"}
    listing = "\n".join(f"{name}=={version}" for name, version in pins.items())
    assert environments["unmet_floors"](listing) == ["scipy 9.10"]


def test_a_machine_with_no_pyenv_and_one_python_uses_that(environments, tmp_path, monkeypatch):
    for variable in ("PATH", "PYENV_ROOT"):
        monkeypatch.setenv(variable, str(tmp_path))
    assert environments["allowed_pythons"]() == {sys.version_info[:2]: Path(sys.executable).resolve()}
