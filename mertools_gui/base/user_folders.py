"""This module says where the program keeps its own files."""

import os
import sys
from pathlib import Path


def _folder(variable: str, windows: str, macos: str, other: str) -> Path:
    """Return the program's folder, from an XDG variable, a Windows variable or a path under home.

    The XDG variable counts on every system, so that tests and portable set-ups can redirect it.
    """
    chosen = os.environ.get(variable)
    if not chosen and sys.platform == "win32":
        chosen = os.environ.get(windows)
    if chosen:
        return Path(chosen, "mertools")
    return Path.home() / (macos if sys.platform == "darwin" else other) / "mertools"


def cache_folder() -> Path:
    """Return the folder of the user's cached files, which may not exist yet."""
    return _folder("XDG_CACHE_HOME", "LOCALAPPDATA", "Library/Caches", ".cache")


def settings_folder() -> Path:
    """Return the folder of the user's settings, which may not exist yet."""
    return _folder("XDG_CONFIG_HOME", "APPDATA", "Library/Preferences", ".config")
