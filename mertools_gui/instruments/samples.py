"""Synthetic products of every family."""

from pathlib import Path

from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.base.progress import stage
from mertools_gui.instruments.registry import FAMILIES


def write_samples(folder: Path) -> list[Path]:
    """Write the samples, the same ones every time, and return the file to open for each."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ProductError(folder, f"cannot be made: {describe_os_error(error)}") from error
    paths = []
    for done, family in enumerate(FAMILIES):
        with stage(done, len(FAMILIES)):
            paths += family.write_samples(folder)
    return paths
