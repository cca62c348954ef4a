"""Writing output files: never over an input, and all of a set or none."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from mertools_gui.base.files.output import atomic_output, protect_inputs
from mertools_gui.export.subject import Subject


@contextmanager
def outputs(subject: Subject, *paths: Path) -> Iterator[list[Path]]:
    """Scratch paths for these outputs. The first is put in place last, so that it marks a finished set."""
    given = [value for step in subject.result.steps for value in step.parameters.values()]
    inputs = [
        item
        for value in given
        for item in (value if isinstance(value, tuple) else [value])
        if isinstance(item, Path)
    ]
    protect_inputs(paths, [*subject.product.files, *inputs])
    with ExitStack() as stack:
        yield [stack.enter_context(atomic_output(path)) for path in paths]


@contextmanager
def output_with_record(subject: Subject, path: Path) -> Iterator[Path]:
    """For a format with no room for provenance, which goes in NAME.json beside it."""
    with outputs(subject, path, path.with_name(path.name + ".json")) as (scratch, record):
        yield scratch
        record.write_text(subject.provenance_text(indent=1) + "\n")


def write_bands(stream: BinaryIO, subject: Subject, dtype: np.dtype, no_value: float | None = None) -> None:
    """The values, one band after another, from the stream's present position."""
    start, (_, lines, samples) = stream.tell(), subject.shape
    for part, values in subject.blocks():
        values = values.astype(dtype)
        if no_value is not None:
            values[np.isnan(values)] = no_value
        for band, rows in enumerate(values):
            stream.seek(start + (band * lines + part.line) * samples * dtype.itemsize)
            stream.write(rows.tobytes())
