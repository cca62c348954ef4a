"""This module compares the names of files, and knows those that macOS adds and that Windows forbids."""

import re
import unicodedata

_FINDER_FILES = frozenset({".DS_Store", "__MACOSX", "Icon\r"})
_NOT_ON_WINDOWS = re.compile(r'(?:con|prn|aux|nul|com[1-9]|lpt[1-9]) *(?:\..*)?|.*[<>:"|?*].*', re.IGNORECASE)


def is_forbidden_on_windows(name: str) -> bool:
    """Return whether Windows would refuse a name, or take it for a device or a hidden stream of a file."""
    return bool(_NOT_ON_WINDOWS.fullmatch(name))


def name_key(name: str) -> str:
    """Return a key that is the same for a name in any letter case, and however its accents are encoded.

    macOS may list é as e and a separate accent, where a keyboard or a label gives one character.
    """
    return unicodedata.normalize("NFC", name).lower()


def is_macos_metadata(name: str) -> bool:
    """Return whether a name is the Finder's own, such as the AppleDouble file ._A.IMG beside A.IMG."""
    return name.startswith("._") or name in _FINDER_FILES
