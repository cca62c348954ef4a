"""Writing outputs atomically, and never over an input."""

import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import product
from pathlib import Path

from mertools_gui.base.errors import ProductError, describe_os_error


def protect_inputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse an output that is one of the inputs, by whatever name."""
    for output, file in product(outputs, inputs):
        with suppress(OSError, ValueError):
            if file.samefile(output):
                raise ProductError(
                    output, "is one of the inputs, which are never changed; choose another name"
                )


@contextmanager
def atomic_output(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which takes its place only if the writing succeeds."""
    scratch = path.with_name(f".{uuid.uuid4().hex[:12]}.part")
    try:
        yield scratch
        scratch.replace(path)
    except OSError as error:
        raise ProductError(path, f"cannot be written: {describe_os_error(error)}") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_atomically(path: Path, content: bytes | str) -> None:
    with atomic_output(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
