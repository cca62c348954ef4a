"""This module holds what all writers share: guarded scratch paths, the provenance file and raw bands."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from mertools_gui.export.ownership import record_path
from mertools_gui.export.request import ExportRequest


@contextmanager
def guarded_outputs(
    request: ExportRequest, named: Path, *side_files: Path, obsolete: Sequence[Path] = ()
) -> Iterator[list[Path]]:
    """Yield scratch paths for the file that the user named, and for those that go with it."""
    with request.guard.writing(named, side_files, request.sources, obsolete) as scratches:
        yield scratches
    request.report.files += [named, *side_files]


@contextmanager
def output_with_record(request: ExportRequest, path: Path) -> Iterator[Path]:
    """Yield a scratch path for a format with no room for provenance, which goes in NAME.json beside it."""
    with guarded_outputs(request, path, record_path(path)) as (scratch, record):
        yield scratch
        record.write_text(request.provenance_text(indent=1, bytes=scratch.stat().st_size) + "\n", newline="")
    if request.table is None and request.geometry:
        request.report.add(f"This format holds no map coordinates; they are in {record_path(path).name}.")


def write_bands(
    stream: BinaryIO, request: ExportRequest, dtype: np.dtype, no_value: float | None = None
) -> None:
    """Write the values, one band after another, from the stream's present position.

    `no_value` is what the format declares for missing pixels, if it can.
    """
    start = stream.tell()
    _, lines, samples = request.shape
    for part, values in request.blocks(no_value=no_value):
        for band, rows in enumerate(values.astype(dtype)):
            stream.seek(start + (band * lines + part.line) * samples * dtype.itemsize)
            stream.write(rows.tobytes())
