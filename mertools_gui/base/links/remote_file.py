"""This module reads a remote file through the cache, by merged, parallel and cancellable requests.

Ranges are joined only under a strong validator. Without one, or where a response has another, the file is
taken whole from one response, and must agree with every block that has been handed out already.
"""

import io
import uuid
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from functools import partial
from threading import Lock
from typing import Any

from mertools_gui.base import limits
from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.base.links.blocks import BLOCK, BlockCache, BlockWriter
from mertools_gui.base.links.budget import spend
from mertools_gui.base.links.client import CONNECTIONS, request, with_retries
from mertools_gui.base.links.error_pages import refuse_error_page
from mertools_gui.base.links.lookup import cache_answer, cached_answer, fetch_status
from mertools_gui.base.links.response import HttpResponse
from mertools_gui.base.links.transfer import (
    FileChanged,
    is_same_version,
    part_chunks,
    refuse_failure,
    whole_chunks,
)
from mertools_gui.base.links.whole_file import WholeCopy, cache_whole_body, fetch_unsized, refuse_too_large
from mertools_gui.base.location import Link
from mertools_gui.base.progress import checkpoint

# In blocks. Fetching through a short gap costs less than another request.
_CHEAP_GAP = 4
_LONGEST_RUN = 512
_FIRST_READ = 16
_MAX_READ_AHEAD = 256
_MOST_AT_ONCE = 8192
_READ_TRIES = 4
# The start of a file no larger than this is looked at on opening, in case it is an error page.
_LARGEST_PAGE = 2**20
_fetch_pool = ThreadPoolExecutor(2 * CONNECTIONS, "mertools-shared-links")


def open_remote_file(link: Link) -> "RemoteFile":
    """Return the file at a link, or raise a ProductError that says why there is none."""
    return cached_answer("file", link, lambda: RemoteFile(link))


class RemoteFile:
    """A `RemoteFile` is one version of a file on a server, which many threads may read."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self.status = fetch_status(link)
        if self.status.problem:
            raise ProductError(link, self.status.problem)
        # A file with no version could change unseen, so nothing of it is ever reused.
        version = self.status.version or uuid.uuid4().hex
        self._shared_blocks = BlockCache(f"{link} {version}")
        self._blocks = self._shared_blocks
        self._lock = Lock()
        self._fetching_whole = Lock()  # several ranges may find at once that they cannot be joined
        self._in_flight: dict[int, Future[None]] = {}
        self._read_checksums: dict[int, int] = {}  # the checksum of each block that has been read
        self._takes_ranges: bool | None = None if self.status.version else False
        self._next_block = 0
        self._ahead = _FIRST_READ
        self.has_declared_end = True  # false if nothing but the end of a connection gave its size
        self.size = self.status.size or 0
        if self.status.size is None:
            self._fetch_unsized()
        elif self.size <= _LARGEST_PAGE:
            refuse_error_page(link, self.read(0, BLOCK), is_whole=self.size <= BLOCK)
        self.stamp = self.size, version

    @property
    def is_cheap_to_read(self) -> bool:
        """Return whether reading it through the cache costs no more than fetching it afresh."""
        return self._blocks is not self._shared_blocks or self.size <= _LARGEST_PAGE

    @property
    def _block_count(self) -> int:
        return -(-self.size // BLOCK)

    @contextmanager
    def _caching(self) -> Iterator[None]:
        """Turn the system's errors in using the cache into a ProductError."""
        try:
            yield
        except OSError as error:
            raise ProductError(
                self._link, f"cannot be kept in the cache: {describe_os_error(error)}"
            ) from error

    def open(self) -> io.RawIOBase:
        return _Stream(self)

    def read(self, offset: int, size: int) -> bytes:
        size = min(size, self.size - offset)
        if size <= 0:
            return b""
        blocks = range(offset // BLOCK, -(-(offset + size) // BLOCK))
        step = max(1, min(_MOST_AT_ONCE, limits.LINK_CACHE_BYTES // BLOCK // 4))
        parts = [self._read_blocks(blocks[at : at + step]) for at in range(0, len(blocks), step)]
        return b"".join(parts)[offset % BLOCK : offset % BLOCK + size]

    def _read_blocks(self, wanted: range) -> bytes:
        with self._caching():
            for _ in range(_READ_TRIES):
                blocks = self._blocks
                if cached := blocks.read(wanted):
                    data, checksums = cached
                    with self._lock:
                        if blocks is self._blocks:
                            self._read_checksums.update(zip(wanted, checksums, strict=True))
                            return data
                self._fetch([self._with_read_ahead(wanted)])
        raise ProductError(self._link, "does not fit in the cache; use Save a copy, or mertools download")

    def _with_read_ahead(self, wanted: range) -> range:
        """Give a reader that goes straight on, as through a header, more each time."""
        is_sequential = wanted.start <= self._next_block <= wanted.stop
        ahead = self._ahead if is_sequential else 0
        self._ahead = min(2 * self._ahead, _MAX_READ_AHEAD) if is_sequential else _FIRST_READ
        self._next_block = min(wanted.stop + ahead, self._block_count)
        return range(wanted.start, self._next_block)

    def prefetch(self, spans: Iterable[tuple[int, int]]) -> None:
        """Fetch these (offset, size) parts together, for reads that are about to come."""
        count = self._block_count
        runs = []
        for offset, size in spans:
            if size:
                stop = -(-(offset + size) // BLOCK)
                runs.append(range(offset // BLOCK, min(stop, count)))
        # More than this would push its own start out of the cache before it was read.
        blocks = sorted({at for run in runs for at in run})[: limits.LINK_CACHE_BYTES // BLOCK // 2]
        with self._caching():
            self._fetch(_merge_into_runs(blocks, 0, count))

    def _fetch(self, wanted: list[range]) -> None:
        """Fetch the blocks that are lacking. Those that another thread is fetching are waited for."""
        while lacking := self._blocks.lacking(wanted):
            with self._lock:
                took_ranges = self._takes_ranges
                runs = _merge_into_runs(
                    (at for at in lacking if at not in self._in_flight), _CHEAP_GAP, _LONGEST_RUN
                )
                if took_ranges:
                    others = {self._in_flight[at] for at in lacking if at in self._in_flight}
                else:
                    # Until the server is known to take ranges, each request could bring the whole file.
                    others = set(self._in_flight.values())
                    runs = [] if others else runs[:1]
                spend(self._link, BLOCK * sum(map(len, runs)))
                started = [self._start(run) for run in runs]
            self._wait_for(started, others)
            if not others and took_ranges is not None and took_ranges == self._takes_ranges:
                return

    def _wait_for(self, started: list[Future[None]], others: set[Future[None]]) -> None:
        awaited = {*started, *others}
        try:
            while waiting := wait(awaited, timeout=0.03).not_done:
                checkpoint(1 - len(waiting) / len(awaited) if self._takes_ranges else None)
            for future in started:
                future.result()
        finally:
            with self._lock:
                self._in_flight = {at: future for at, future in self._in_flight.items() if not future.done()}

    def _start(self, run: range) -> Future[None]:
        attempt = partial(self._get, BlockWriter(self._shared_blocks, run.start), run.stop)
        future = _fetch_pool.submit(copy_context().run, with_retries, self._link, attempt)
        self._in_flight.update(dict.fromkeys(run, future))
        return future

    def _get(self, writer: BlockWriter, stop: int) -> None:
        if self._takes_ranges is False:
            self._get_whole(range(writer.position // BLOCK, stop))
        else:
            self._get_range(writer, stop)

    def _get_range(self, writer: BlockWriter, stop: int) -> None:
        """Fetch from the writer's position to block `stop`, so that another try goes on from there."""
        end = min(stop * BLOCK, self.size)
        while writer.position < end and self._takes_ranges is not False:
            checkpoint()
            with request(self._link, headers={"Range": f"bytes={writer.position}-{end - 1}"}) as response:
                refuse_failure(self._link, response)
                if response.status != 206 or not is_same_version(self.status, response):
                    is_only_request = self._takes_ranges is None
                    self._takes_ranges = False
                    if response.status == 200 and is_only_request:
                        self._keep_whole(response)
                    return
                if self._takes_ranges is None:
                    self._takes_ranges = True
                for chunk in part_chunks(self._link, response, writer.position):
                    writer.write(chunk[: end - writer.position])
                    if writer.position == end:
                        break
        if writer.position == self.size:
            writer.finish()

    def _get_whole(self, wanted: range) -> None:
        """Fetch the whole file, unless another thread has brought these blocks meanwhile."""
        refuse_too_large(self._link, self.size)
        while not self._fetching_whole.acquire(timeout=0.05):
            checkpoint()
        try:
            if self._blocks.lacking([wanted]):
                with request(self._link) as response:
                    self._keep_whole(response)
        finally:
            self._fetching_whole.release()

    def _keep_whole(self, response: HttpResponse) -> None:
        refuse_too_large(self._link, self.size)
        spend(self._link, self.size)
        if self._blocks is self._shared_blocks and is_same_version(self.status, response):
            writer = BlockWriter(self._shared_blocks)
            for chunk in whole_chunks(self._link, response, self.size):
                writer.write(chunk)
                checkpoint(writer.position / self.size)
            writer.finish()
        else:
            self._adopt(cache_whole_body(self._link, response, self.size, self._read_checksums))
        # A long transfer must not make the rest of the opening fetch it all again.
        cache_answer("file", self._link, self)

    def _adopt(self, copy: WholeCopy) -> None:
        """Read from a whole copy from now on, provided that it agrees with every block read so far."""
        with self._lock:
            if not copy.agrees_with(self._read_checksums):
                raise FileChanged(self._link)
            self._blocks = copy.blocks

    def _fetch_unsized(self) -> None:
        with self._caching():
            copy = fetch_unsized(self._link)
        self._adopt(copy)
        self.size = copy.size
        self.has_declared_end = copy.has_declared_end


def _merge_into_runs(blocks: Iterable[int], gap: int, longest: int) -> list[range]:
    """Merge block numbers into runs of at most `longest`, across gaps of at most `gap` blocks."""
    runs: list[range] = []
    for at in sorted(set(blocks)):
        if runs and at - runs[-1].stop <= gap and at - runs[-1].start < longest:
            runs[-1] = range(runs[-1].start, at + 1)
        else:
            runs.append(range(at, at + 1))
    return runs


class _Stream(io.RawIOBase):
    """A `_Stream` is a seekable binary stream over a remote file."""

    def __init__(self, file: RemoteFile) -> None:
        self._file = file
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origins = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._file.size}
        self._position = offset + origins[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        data = self._file.read(self._position, len(buffer))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)
