"""This module tells whether two paths name one file, as they may by case, by a link or by a mapped drive."""

import os
from pathlib import Path


def real_path(path: Path) -> Path:
    """Return an absolute path with its symbolic links resolved. Unlike `Path.resolve`, it never raises."""
    try:
        return Path(os.path.realpath(path))
    except OSError:  # Windows cannot give the final name on some virtual drives
        return Path(os.path.normpath(path.parent.absolute() / _link_target(path)))


def _link_target(path: Path) -> Path:
    try:
        return path.readlink()
    except OSError:
        return Path(path.name)


def file_identity(path: Path) -> object:
    """Return a value that is equal for all names of one file or folder, or None if there is none."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    # Some network disks number no files.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(real_path(path))


def is_same_file(first: Path, second: Path) -> bool:
    """Return whether two paths name one existing file or folder."""
    identity = file_identity(first)
    return identity is not None and identity == file_identity(second)


def lies_within(path: Path, folder: Path) -> bool:
    """Return whether a path is an existing folder or lies below it, however either is spelt."""
    identity = file_identity(folder)
    real = real_path(path)
    return identity is not None and any(file_identity(place) == identity for place in (real, *real.parents))
