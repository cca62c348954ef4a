"""This module reads gzip, bzip2 and ZIP files.

A member of a ZIP has the path A.ZIP/NAME. Each file is expanded once, into the cache.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import BufferedReader, FileIO, RawIOBase
from pathlib import Path
from threading import Lock
from typing import IO, Any

from mertools_gui.base import limits
from mertools_gui.base.disk_cache import shared_cache
from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.base.files.byte_source import open_byte_source
from mertools_gui.base.files.names import is_macos_metadata
from mertools_gui.base.files.output import atomic_output
from mertools_gui.base.formatting import format_bytes
from mertools_gui.base.location import Link, Location
from mertools_gui.base.progress import checkpoint
from mertools_gui.base.user_folders import cache_folder

STREAM_SUFFIXES = (".gz", ".bz2")
GZIP = b"\x1f\x8b\x08"
BZIP2 = b"BZh"
ZIP = b"PK\x03\x04"
_CHUNK = 2**20
_expansion_lock = Lock()


def without_compression(name: str) -> str:
    """Return a file name without its .gz or .bz2 suffix."""
    return name.rpartition(".")[0] if name.lower().endswith(STREAM_SUFFIXES) else name


def enclosing_zip(path: Location) -> Location | None:
    """Return the ZIP file that this path is or lies in, or None."""
    if ".zip" not in str(path).lower():
        return None
    for place in (path, *path.parents):
        if place.suffix.lower() == ".zip" and (isinstance(place, Link) or place.is_file()):
            return place
    return None


@contextmanager
def _as_product_errors(path: Location) -> Iterator[None]:
    """Turn the errors of decompression into a ProductError that names `path`."""
    import lzma
    import zipfile
    import zlib

    try:
        yield
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        EOFError,
        RuntimeError,
        ValueError,
        KeyError,
        OSError,
    ) as error:
        cause = describe_os_error(error) if isinstance(error, OSError) else str(error).strip('"')
        raise ProductError(path, f"cannot be expanded ({cause}); download it again") from error


def zip_members(archive: Location) -> list[str]:
    """Return the names of the files in a ZIP, with / between their folders."""
    import zipfile

    with (
        _as_product_errors(archive),
        BufferedReader(open_byte_source(archive).open()) as raw,
        zipfile.ZipFile(raw) as file,
    ):
        names = [name for name in file.namelist() if not name.endswith("/")]
    return [name for name in names if _is_ordinary_member(name)]


def _is_ordinary_member(name: str) -> bool:
    """Return False for a name that could lead out of the archive, or that is macOS's metadata."""
    parts = name.replace("\\", "/").split("/")
    return {"", ".."}.isdisjoint(parts) and not any(map(is_macos_metadata, parts))


@contextmanager
def _open_decompressed(raw: IO[bytes], member: str) -> Iterator[Any]:
    """Open a member of a ZIP or, if `member` is empty, a gzip or bzip2 stream."""
    import bz2
    import gzip
    import zipfile

    if member:
        with zipfile.ZipFile(raw) as archive, archive.open(member) as stream:
            yield stream
    else:
        is_gzip = raw.read(3) == GZIP
        raw.seek(0)
        with gzip.GzipFile(fileobj=raw) if is_gzip else bz2.BZ2File(raw) as stream:
            yield stream


class DecompressedFile:
    """A `DecompressedFile` is the byte source of a compressed file's content, or of a ZIP's member.

    `is_cut` is true if the compressed data end early, so that only the start could be expanded.
    """

    def __init__(self, container: Location, member: str = "") -> None:
        self._container = container
        self._member = member
        self._compressed = open_byte_source(container)
        self.stamp = self._compressed.stamp
        self._cache = shared_cache(cache_folder() / "expanded", 2 * limits.MOST_EXPANDED_BYTES)
        self._complete_path = self._cache.path(f"{container} {member} {self.stamp}")
        self._truncated_path = self._complete_path.with_suffix(".cut")
        path = self._file()
        self.size = path.stat().st_size
        self.is_cut = path == self._truncated_path

    def _file(self) -> Path:
        """Return the path of the expanded copy, which is made again if the cache has dropped it."""
        if not self._complete_path.exists():
            with _expansion_lock:
                if not (self._complete_path.exists() or self._truncated_path.exists()):
                    self._expand()
        path = self._complete_path if self._complete_path.exists() else self._truncated_path
        self._cache.used(path)
        return path

    def _expand(self) -> None:
        max_bytes = min(
            max(limits.EXPANSION_BYTES, limits.EXPANSION_RATIO * self._compressed.size),
            limits.MOST_EXPANDED_BYTES,
        )
        try:
            self._complete_path.parent.mkdir(parents=True, exist_ok=True)
            with atomic_output(self._truncated_path) as scratch, scratch.open("wb") as out:
                size, is_whole = self._copy(out, max_bytes)
            if is_whole:
                self._truncated_path.replace(self._complete_path)
        except OSError as error:
            raise ProductError(self._container, f"cannot be expanded: {describe_os_error(error)}") from error
        except ProductError as error:
            if error.path != self._truncated_path:
                raise
            raise ProductError(self._container, f"its expanded copy in the cache {error.cause}") from error
        self._cache.record_growth(size)

    def _copy(self, out: IO[bytes], max_bytes: int) -> tuple[int, bool]:
        """Expand into `out`, and return the number of bytes and whether the data were complete."""
        size = 0
        with (
            _as_product_errors(self._container),
            BufferedReader(self._compressed.open(), _CHUNK) as raw,
            _open_decompressed(raw, self._member) as stream,
        ):
            try:
                while chunk := stream.read1(_CHUNK):
                    checkpoint(raw.tell() / max(self._compressed.size, 1))
                    size += len(chunk)
                    if size > max_bytes:
                        cause = (
                            f"expands to more than the {format_bytes(max_bytes)} allowed for its size; "
                            "unpack it yourself if you trust it"
                        )
                        raise ProductError(self._container, cause)
                    out.write(chunk)
            except EOFError:
                if not size:
                    raise
                return size, False
        return size, True

    def open(self) -> RawIOBase:
        return FileIO(self._file())

    def prefetch(self, spans: Iterable[tuple[int, int]]) -> None: ...
