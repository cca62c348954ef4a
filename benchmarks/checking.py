"""Checking a folder, against md5sum on the same files and our own scan of it."""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import inputs
from benchmarks.deciding import surely_in_ratio
from benchmarks.folder import mastcam_volume
from benchmarks.measuring import Figure, seconds
from mertools_gui.catalog.scan import FolderScan

_PRODUCTS = 2_000


def _navcam_volume(data: Path) -> Path:
    """Links to one flight EDR, whose checksum and statistics make every pixel be read."""
    if not (folder := data / f"{_PRODUCTS} Navcam frames").exists():
        frame = inputs.flight("mer_navcam_linearised_pair/*eff*")
        (copy := data / frame.name).write_bytes(frame.read_bytes())
        for number in range(_PRODUCTS):
            (inner := folder / f"copy {number}").mkdir(parents=True)
            os.link(copy, inner / frame.name)
    return folder


def _check(folder: Path) -> float:
    """The whole command, from the start of Python to the last line."""
    command = [sys.executable, "-m", "mertools_gui.cli.main", "check", folder]
    return seconds(partial(subprocess.run, command, check=True, stdout=subprocess.DEVNULL), 1)


def _allowance(folder: Path) -> float:
    """Twice md5sum's time, and our scan's."""
    names = b"\0".join(os.fsencode(path) for path in folder.rglob("*") if path.is_file())
    md5sum = partial(
        subprocess.run, ["xargs", "-0", "md5sum"], input=names, check=True, stdout=subprocess.DEVNULL
    )
    return 2 * seconds(md5sum, 1) + seconds(lambda: list(FolderScan(folder)), 1)


def run(data: Path) -> Iterator[Figure]:
    folders = {
        "Navcam EDRs, summing their pixels": _navcam_volume(data),
        "Mastcam RDRs": mastcam_volume(data, _PRODUCTS),
    }
    for what, folder in folders.items():
        yield surely_in_ratio(
            f"Check {_PRODUCTS:,} {what}",
            lambda folder=folder: (_check(folder), _allowance(folder)),
            "twice md5sum, and our scan:",
            1,
            12,
        )
    large, small = mastcam_volume(data, 10_000), mastcam_volume(data, 1_000)
    yield surely_in_ratio(
        "Check 10,000 products against 1,000", lambda: (_check(large), _check(small)), "", 10, 12
    )
