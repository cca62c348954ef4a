"""This module tells a Linux user which packages Qt lacks, instead of letting it abort."""

import ctypes
import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

# Libraries whose Debian and Ubuntu package is not simply their name and version run together.
_PACKAGES = {"libglib-2.0.so.0": "libglib2.0-0", "libgthread-2.0.so.0": "libglib2.0-0", "libz.so.1": "zlib1g"}


def debian_package(library: str) -> str:
    """Return the name of the Debian package that provides a shared library."""
    name, _, version = library.lower().partition(".so.")
    separator = "-" if name[-1].isdigit() else ""
    major_version = version.partition(".")[0]
    return _PACKAGES.get(library, f"{name}{separator}{major_version}")


def _missing_for(library: Path) -> list[str]:
    """Return the names of the missing shared libraries that keep `library` from loading."""
    try:
        ctypes.CDLL(str(library))
    except OSError as error:
        # The loader stops at the first that it lacks; ldd lists them all.
        listing = ""
        if shutil.which("ldd"):
            listing = subprocess.run(["ldd", library], capture_output=True, text=True).stdout
        return re.findall(r"(\S+) => not found", listing) or re.findall(r"^(lib\S+): cannot open", str(error))
    return []


def install_advice(libraries: list[str]) -> str:
    """Return a message with the commands that install these libraries."""
    packages = " ".join(dict.fromkeys(map(debian_package, libraries)))
    provided = " ".join(f"'{library}()(64bit)'" for library in libraries)
    return (
        f"Qt needs system libraries that are not installed: {', '.join(libraries)}.\n"
        f"  On Debian or Ubuntu:  sudo apt install {packages}\n"
        f"  On Fedora or RHEL:    sudo dnf install {provided}"
    )


def system_problem() -> str | None:
    """Return why Qt could not start here, or None if no problem can be foreseen."""
    spec = find_spec("PySide6")
    if not sys.platform.startswith("linux") or spec is None or not spec.submodule_search_locations:
        return None
    qt = Path(spec.submodule_search_locations[0], "Qt")
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if not (platform or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return "There is no display. Run it on a desktop or through ssh -X, or use the mertools command."
    needed = [qt / "lib" / "libQt6Widgets.so.6"]
    if platform.startswith("xcb") or not (platform or os.environ.get("WAYLAND_DISPLAY")):
        needed.append(qt / "plugins" / "platforms" / "libqxcb.so")
    missing = sorted({name for library in needed if library.exists() for name in _missing_for(library)})
    return install_advice(missing) if missing else None
