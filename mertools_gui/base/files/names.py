"""This module compares the names of files, and knows those that macOS adds to a folder."""

import unicodedata

_FINDER_FILES = frozenset({".DS_Store", "__MACOSX", "Icon\r"})


def name_key(name: str) -> str:
    """Return a key that is the same for a name in any letter case, and however its accents are encoded.

    macOS may list é as e and a separate accent, where a keyboard or a label gives one character.
    """
    return unicodedata.normalize("NFC", name).lower()


def is_macos_metadata(name: str) -> bool:
    """Return whether a name is the Finder's own, such as the AppleDouble file ._A.IMG beside A.IMG."""
    return name.startswith("._") or name in _FINDER_FILES
