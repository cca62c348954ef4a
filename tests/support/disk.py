"""What not every system's disks can do."""

from contextlib import suppress

import pytest


def symlink(path, target):
    """Make a symbolic link, or skip the test. Windows needs a privilege for it, and Wine only pretends."""
    with suppress(OSError):
        path.symlink_to(target)
    if not path.is_symlink():
        pytest.skip("this system, or this user, cannot make symbolic links")


def respell(path, name):
    """Change the case of a name by way of another, since a disk that ignores case may keep the old one."""
    return path.rename(path.with_name("in between")).rename(path.with_name(name))
