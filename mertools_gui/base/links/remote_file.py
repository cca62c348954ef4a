"""Reading a remote file by byte range: merged, parallel and cancellable requests, through the cache."""

import io
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from pathlib import Path
from threading import Lock
from typing import Any

from mertools_gui.base import limits
from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.base.links.address import url_of
from mertools_gui.base.links.blocks import BLOCK, Blocks
from mertools_gui.base.links.client import (
    CONNECTIONS,
    Interrupted,
    Response,
    answer_of,
    chunks_of,
    persistently,
    request,
)
from mertools_gui.base.links.lookup import (
    Status,
    forget_answers,
    is_web_page,
    remembered,
    status_of,
    version_of,
)
from mertools_gui.base.progress import checkpoint
from mertools_gui.base.wording import byte_size

# In blocks. Fetching through a short gap costs less than another request.
_CHEAP_GAP, _LONGEST_RUN = 4, 512
_FIRST_READ, _MOST_AHEAD = 16, 256
_MOST_AT_ONCE = 8192
_fetchers = ThreadPoolExecutor(2 * CONNECTIONS, "mertools-shared-links")
_budget: ContextVar[list[int] | None] = ContextVar("budget", default=None)


class TooCostly(ProductError):
    pass


@contextmanager
def fetching_at_most(size: int) -> Iterator[None]:
    """For work that the user did not ask for by name, such as a thumbnail."""
    token = _budget.set([size])
    try:
        yield
    finally:
        _budget.reset(token)


def check_is_same(link: Path, status: Status, response: Response, start: int) -> None:
    """Refuse a response that is not the file as it was first seen, or not the part that was asked for."""
    if response.status not in (200, 206) or is_web_page(response):
        answer = "the server answers with a web page" if response.status < 300 else answer_of(response)
        raise ProductError(link, f"cannot be fetched: {answer}")
    span, _, total = response.headers.get("Content-Range", "").rpartition("/")
    size = total if response.status == 206 else response.headers.get("Content-Length", str(status.size))
    if version_of(response) not in (status.version, "") or (
        status.size is not None and size != str(status.size)
    ):
        forget_answers()
        raise ProductError(link, "has changed on the server since it was opened; open it again")
    if response.status == 206 and not span.startswith(f"bytes {start}-"):
        raise ProductError(link, "cannot be fetched: the server sends another part than was asked for")


def remote_file(link: Path) -> "RemoteFile":
    return remembered("file", link, lambda: RemoteFile(link))


class RemoteFile:
    def __init__(self, link: Path) -> None:
        self._link = link
        self._status = status = status_of(link)
        if status.problem:
            raise ProductError(link, status.problem)
        self._lock = Lock()
        self._arriving: dict[int, Future[None]] = {}
        self._takes_ranges: bool | None = None
        self._next_block, self._ahead = 0, _FIRST_READ
        whole = persistently(link, self._whole_of_unknown_size) if status.size is None else b""
        self.size = len(whole) if status.size is None else status.size
        self.stamp = self.size, status.version
        self._blocks = Blocks(f"{url_of(link)} {status.cache_key}", self.size)
        if whole:
            with self._caching():
                self._blocks.write(0, whole)

    def _whole_of_unknown_size(self) -> bytes:
        data = bytearray()
        with request(self._link) as response:
            check_is_same(self._link, self._status, response, 0)
            for chunk in chunks_of(response):
                data += chunk
                self._spend(len(chunk))
                if len(data) > limits.UNSIZED_LINK_BYTES:
                    raise ProductError(
                        self._link, "is large, and the server gives no size for it; download it"
                    )
        return bytes(data)

    @contextmanager
    def _caching(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise ProductError(
                self._link, f"cannot be kept in the cache: {describe_os_error(error)}"
            ) from error

    def read(self, offset: int, size: int) -> bytes:
        size = min(size, self.size - offset)
        if size <= 0:
            return b""
        first, stop = offset // BLOCK, -(-(offset + size) // BLOCK)
        parts = [
            self._read_blocks(at, min(at + _MOST_AT_ONCE, stop)) for at in range(first, stop, _MOST_AT_ONCE)
        ]
        return b"".join(parts)[offset % BLOCK : offset % BLOCK + size]

    def _read_blocks(self, first: int, stop: int) -> bytes:
        with self._caching():
            for _ in range(4):
                if (data := self._blocks.read(first, stop)) is not None:
                    return data
                # A reader that goes straight on, as through a header, is given more each time.
                goes_on = first <= self._next_block <= stop
                ahead = self._ahead if goes_on else 0
                self._ahead = min(2 * self._ahead, _MOST_AHEAD) if goes_on else _FIRST_READ
                self._next_block = min(stop + ahead, self._blocks.count)
                self._fetch([range(first, self._next_block)])
        raise ProductError(self._link, "does not fit in the cache; use Save a copy, or mertools download")

    def prefetch(self, spans: Iterable[tuple[int, int]]) -> None:
        """Fetch these (offset, size) parts together, for reads that are about to come."""
        runs = [
            range(at // BLOCK, min(-(-(at + size) // BLOCK), self._blocks.count))
            for at, size in spans
            if size
        ]
        with self._caching():
            self._fetch(_merged((at for run in runs for at in run), 0, self._blocks.count))

    def _fetch(self, wanted: list[range]) -> None:
        """Blocks that another thread is fetching are waited for, and not asked for again."""
        while lacking := self._blocks.lacking(wanted):
            with self._lock:
                runs = _merged((at for at in lacking if at not in self._arriving), _CHEAP_GAP, _LONGEST_RUN)
                # Until the server is known to take ranges, each request could bring the whole file.
                if not self._takes_ranges:
                    runs = [] if self._arriving else runs[:1]
                self._spend(BLOCK * sum(map(len, runs)))
                own = [self._start(run) for run in runs]
                others = (
                    self._arriving.values()
                    if not self._takes_ranges
                    else filter(None, map(self._arriving.get, lacking))
                )
                awaited = {*own, *others}
            is_last = self._takes_ranges is not None and len(own) == len(awaited)
            try:
                while waiting := wait(awaited, timeout=0.03).not_done:
                    checkpoint(1 - len(waiting) / len(awaited) if self._takes_ranges else None)
                for future in own:
                    future.result()
            finally:
                with self._lock:
                    self._arriving = {
                        at: future for at, future in self._arriving.items() if not future.done()
                    }
            if is_last:
                return

    def _start(self, run: range) -> Future[None]:
        left = [run.start]
        future = _fetchers.submit(
            copy_context().run, persistently, self._link, lambda: self._get(left, run.stop)
        )
        self._arriving.update(dict.fromkeys(run, future))
        return future

    def _get(self, left: list[int], stop: int) -> None:
        """`left` holds the first block that has not arrived, so that another try goes on from there."""
        checkpoint()
        start, end = left[0] * BLOCK, min(stop * BLOCK, self.size)
        if start >= end:
            return
        with request(self._link, headers={"Range": f"bytes={start}-{end - 1}"}) as response:
            check_is_same(self._link, self._status, response, start)
            self._takes_ranges = response.status == 206
            if not self._takes_ranges:
                start, end = 0, self._whole_size()
            data = bytearray()
            for chunk in chunks_of(response):
                data += chunk[: end - start - len(data)]
                whole = len(data) if start + len(data) == end else len(data) // BLOCK * BLOCK
                if whole:
                    self._blocks.write(start // BLOCK, bytes(data[:whole]))
                    del data[:whole]
                    start += whole
                    left[0] = max(left[0], -(-start // BLOCK))
                if not self._takes_ranges:
                    checkpoint(start / end)
                if start == end:
                    return
        raise Interrupted("the server sent less than was asked for")

    def _whole_size(self) -> int:
        self._spend(self.size)
        if self.size > 0.8 * limits.LINK_CACHE_BYTES:
            raise ProductError(
                self._link,
                f"has {byte_size(self.size)}, and its server sends only whole files; use Save a copy, "
                "or mertools download",
            )
        return self.size

    def _spend(self, size: int) -> None:
        if (budget := _budget.get()) is not None:
            budget[0] -= size
            if budget[0] < 0:
                raise TooCostly(self._link, "is too large to fetch unasked")

    def open(self) -> io.RawIOBase:
        return _Stream(self)


def _merged(blocks: Iterable[int], gap: int, longest: int) -> list[range]:
    runs: list[range] = []
    for at in sorted(set(blocks)):
        if runs and at - runs[-1].stop <= gap and at - runs[-1].start < longest:
            runs[-1] = range(runs[-1].start, at + 1)
        else:
            runs.append(range(at, at + 1))
    return runs


class _Stream(io.RawIOBase):
    def __init__(self, file: RemoteFile) -> None:
        self._file = file
        self._at = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._at = offset + {io.SEEK_SET: 0, io.SEEK_CUR: self._at, io.SEEK_END: self._file.size}[whence]
        return self._at

    def readinto(self, buffer: Any) -> int:
        data = self._file.read(self._at, len(buffer))
        buffer[: len(data)] = data
        self._at += len(data)
        return len(data)
