"""The benchmarks' synthetic inputs, made once and kept."""

import subprocess
import sys
from pathlib import Path

from benchmarks.measuring import SHARED
from mertools_gui.instruments.samples import write_samples

HIRISE_SIZES = {"full": (52834, 28260), "tenth": (16708, 8937)}


def sample(data: Path, pattern: str) -> Path:
    if not (folder := data / "samples").exists():
        write_samples(folder)
    return next(folder.glob(pattern))


def hirise(data: Path, size: str) -> Path:
    if not (path := data / f"{size}.JP2").exists():
        maker = SHARED / "tools" / "make_hirise.py"
        subprocess.run(
            [sys.executable, maker, path, *map(str, HIRISE_SIZES[size])], check=True, stdout=sys.stderr
        )
    return path


def flight(pattern: str) -> Path:
    return sorted((SHARED / "data" / "real").glob(pattern))[0]
