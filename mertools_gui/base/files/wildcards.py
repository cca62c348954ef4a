"""This module expands * and ? in file names, which the shells of Windows leave to each program."""

import glob
import os
from collections.abc import Iterable

from mertools_gui.base.location import looks_like_link


def expand_wildcards(names: Iterable[str]) -> list[str]:
    """Replace each pattern by its matches in order of name. Any other name, or no match, is left as it is."""
    return [match for name in names for match in _matches(name) or [name]]


def _matches(name: str) -> list[str]:
    # A drive may be written \\?\C:, and a link may have a query.
    drive, pattern = os.path.splitdrive(os.path.expanduser(name))  # noqa: PTH111
    if not {"*", "?"} & set(pattern) or looks_like_link(name) or os.path.lexists(name):
        return []
    # Brackets are ordinary in names, as in "frame[1].img", and no Windows shell gives them a meaning.
    return sorted(glob.glob(drive + pattern.replace("[", "[[]")), key=str.lower)  # noqa: PTH207
