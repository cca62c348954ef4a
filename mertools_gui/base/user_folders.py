"""Where the program keeps its own files."""

import os
import sys
from pathlib import Path


def _folder(variable: str, windows: str, macos: str, other: str) -> Path:
    """The XDG variable counts on every system, so that tests and portable set-ups can redirect it."""
    if chosen := os.environ.get(variable) or os.environ.get(windows if sys.platform == "win32" else variable):
        return Path(chosen, "mertools")
    return Path.home() / (macos if sys.platform == "darwin" else other) / "mertools"


def cache_folder() -> Path:
    return _folder("XDG_CACHE_HOME", "LOCALAPPDATA", "Library/Caches", ".cache")


def settings_folder() -> Path:
    return _folder("XDG_CONFIG_HOME", "APPDATA", "Library/Preferences", ".config")
