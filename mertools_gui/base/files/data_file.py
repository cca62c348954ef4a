"""Reading input files safely, and writing outputs atomically."""

import codecs
import os
import stat
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from itertools import product
from pathlib import Path

from mertools_gui.base import limits
from mertools_gui.base.errors import ProductError, describe_os_error


class DataFile:
    """An input file, as it was when the product was opened.

    It is opened for each read and never memory-mapped: a mapped file that is truncated kills the
    process, and an open handle keeps Windows users from moving their data.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            status = path.stat()
        except OSError as error:
            raise ProductError(path, f"cannot be read: {describe_os_error(error)}") from error
        except ValueError as error:
            raise ProductError(path, "is not a possible file name") from error
        if stat.S_ISDIR(status.st_mode):
            raise ProductError(path, "is a folder; choose a file inside it")
        if not stat.S_ISREG(status.st_mode):
            raise ProductError(path, "is not an ordinary file")
        self.size = status.st_size
        self.stamp = status.st_size, status.st_mtime_ns

    @contextmanager
    def opened(self) -> Iterator[FileIO]:
        try:
            with FileIO(self.path) as stream:
                status = os.fstat(stream.fileno())
                if (status.st_size, status.st_mtime_ns) != self.stamp:
                    raise ProductError(self.path, "has changed since it was opened; open it again")
                yield stream
        except OSError as error:
            raise ProductError(self.path, f"cannot be read: {describe_os_error(error)}") from error

    def read(self, offset: int = 0, size: int | None = None) -> bytes:
        """Up to `size` bytes: fewer where the file ends first."""
        available = self.size - offset
        size = available if size is None else min(size, available)
        if size <= 0:
            return b""
        with self.opened() as stream:
            stream.seek(offset)
            return stream.read(size)


def marked_encoding(data: bytes) -> str | None:
    """The wide encoding that the first bytes of a text show, by a byte-order mark or by their zeros."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = data[0:16:2], data[1:16:2]
    if len(odd) == 8 and all(even) and not any(odd):
        return "utf-16-le"
    if len(odd) == 8 and all(odd) and not any(even):
        return "utf-16-be"
    return None


def decode_text(data: bytes) -> tuple[str, str]:
    """The text and the name of its encoding. What is not Unicode is read as Windows-1252."""
    if encoding := marked_encoding(data):
        return data.decode(encoding, "replace"), encoding[:6].upper()
    if data.isascii():
        return data.decode("ascii"), "ASCII"
    try:
        return data.decode("utf-8-sig"), "UTF-8"
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace"), "Windows-1252"


def read_text(path: Path) -> str:
    """A small text file as a person may have saved it, with plain line feeds."""
    file = DataFile(path)
    if file.size > limits.TEXT_BYTES:
        raise ProductError(path, f"is larger than the {limits.TEXT_BYTES >> 20} MB allowed for a text file")
    return decode_text(file.read())[0].replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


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
