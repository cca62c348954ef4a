"""This module writes the synthetic products of every family."""

import filecmp
from pathlib import Path

from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.base.progress import stage
from mertools_gui.instruments.common.synthetic import SAMPLE_MARK
from mertools_gui.instruments.registry import FAMILIES

_WRITTEN_TOGETHER_SECONDS = 60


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


def is_sample(path: Path, fresh: Path) -> bool:
    """Return whether a file is an earlier copy of the sample `fresh`, not the flight product of that name."""
    try:
        if not path.is_file():
            return False
        if _is_marked(path) or filecmp.cmp(path, fresh, shallow=False):
            return True
        # Bare data vary with the encoder's version, but were written just before their label.
        label = path.with_suffix(".LBL")
        delay = label.stat().st_mtime - path.stat().st_mtime
        return _is_marked(label) and 0 <= delay < _WRITTEN_TOGETHER_SECONDS
    except OSError:
        return False


def _is_marked(path: Path) -> bool:
    with path.open("rb") as stream:
        return SAMPLE_MARK.encode() in stream.read(256)
