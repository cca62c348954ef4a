"""This module wraps a server's response, and reads its headers as RFC 9110 defines them."""

import re
import time
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC
from email.utils import parsedate_to_datetime
from typing import NamedTuple

from urllib3 import BaseHTTPResponse
from urllib3.exceptions import HTTPError

from mertools_gui.base import limits
from mertools_gui.base.progress import checkpoint

_CHUNK = 65536
_WORTH_DRAINING = 4096
_CONTENT_RANGE = re.compile(r"bytes[ =]\s*(?:(\d{1,15})-(\d{1,15})|\*)/(?:(\d{1,15})|\*)", re.I)
# Servers put these in Content-Encoding, although they name no compression.
_NO_CODINGS = ("", "identity", "none", "binary", "utf-8", "aws-chunked")


class TransientError(Exception):
    """A request failed in such a way that it may succeed if it is made again."""

    def __init__(self, cause: str, seconds: float = 0, *, made_progress: bool = False) -> None:
        super().__init__(cause)
        self.seconds = seconds  # how long the server asks to be left
        self.made_progress = made_progress  # such a try is not counted as a failure


class ContentRange(NamedTuple):
    """A `ContentRange` is the bytes that a partial response holds, with the file's size if given."""

    span: range
    total: int | None


@dataclass(frozen=True)
class Validators:
    """`Validators` are the headers that tell one version of a file from another (RFC 9110, 8.8)."""

    etag: str = ""  # with W/ before it, if it is weak
    modified: str = ""  # Last-Modified, only if it is a strong validator: a second or more before Date

    def strong(self, size: int) -> str:
        """Return what proves that parts of a file of this size belong together, or "" if nothing does."""
        if self.etag and not self.etag.startswith("W/"):
            return self.etag
        return self.modified if self._may_go_by_date(size) else ""

    def match(self, other: "Validators", size: int) -> bool:
        """Say whether two responses share a strong validator, and so may be combined (15.3.7.3)."""
        if self.strong(size) and self.strong(size) == other.strong(size):
            return True
        by_date = self._may_go_by_date(size) and other._may_go_by_date(size)
        return by_date and self.modified == other.modified

    def _may_go_by_date(self, size: int) -> bool:
        # A weak or differing ETag casts doubt on the date, so a whole copy is preferred if it is cheap.
        return bool(self.modified) and (not self.etag or size > limits.CHEAP_LINK_BYTES)


class HttpResponse:
    """An `HttpResponse` is a response whose headers have arrived, and whose body is read on demand."""

    def __init__(self, raw: BaseHTTPResponse, url: str) -> None:
        self._raw = raw
        self.url = url  # after any redirects
        self.status = raw.status
        self.headers = raw.headers
        self.redirect = raw.get_redirect_location() or ""

    @property
    def answer(self) -> str:
        """Return the status as a clause for a message."""
        return f"the server answers {self.status} {self._raw.reason or ''}".strip()

    @property
    def media_type(self) -> str:
        return self.headers.get("Content-Type", "").partition(";")[0].strip().lower()

    @property
    def is_web_page(self) -> bool:
        return self.media_type in ("text/html", "application/xhtml+xml")

    @property
    def coding(self) -> str:
        """Return the compression that the body was sent with, or "" for none."""
        codings = (item.strip() for item in self.headers.get("Content-Encoding", "").lower().split(","))
        return ", ".join(coding for coding in codings if coding not in _NO_CODINGS)

    @property
    def is_chunked(self) -> bool:
        return "chunked" in self.headers.get("Transfer-Encoding", "").lower()

    @property
    def length(self) -> int | None:
        """Return the declared length of the body as it is sent, in bytes."""
        values = {value.strip() for value in self.headers.get("Content-Length", "").split(",")}
        if self.is_chunked or len(values) > 1:
            return None
        match = re.fullmatch(r"[0-9]{1,15}", values.pop())
        return int(match[0]) if match else None

    @property
    def content_range(self) -> ContentRange | None:
        match = _CONTENT_RANGE.fullmatch(self.headers.get("Content-Range", "").strip())
        if not match:
            return None
        span = range(int(match[1]), int(match[2]) + 1) if match[1] else range(0)
        return ContentRange(span, int(match[3]) if match[3] else None)

    @property
    def file_size(self) -> int | None:
        """Return the size of the whole file in bytes, if this response tells it."""
        if self.coding:
            return None
        if self.status == 200:
            return self.length
        return self.content_range.total if self.content_range else None

    @property
    def validators(self) -> Validators:
        modified = self._time("Last-Modified")
        now = self._time("Date")
        is_strong = modified is not None and now is not None and now - modified >= 1
        return Validators(self.headers.get("ETag", "").strip(), f"{modified:.0f}" if is_strong else "")

    @property
    def retry_after(self) -> float:
        """Return how many seconds the server asks to be left. A date counts from the server's own clock."""
        wait = self.headers.get("Retry-After", "").strip()
        if re.fullmatch(r"[0-9]{1,9}(\.[0-9]*)?", wait):
            return float(wait)
        until = self._time("Retry-After")
        if until is None:
            return 0
        return max(0, until - (self._time("Date") or time.time()))

    def _time(self, header: str) -> float | None:
        """Return a header's date in seconds since the epoch, or None if it has none."""
        try:
            moment = parsedate_to_datetime(self.headers.get(header, ""))
        except (ValueError, OverflowError):
            return None
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()

    def chunks(self) -> Iterator[bytes]:
        """Yield the body as it was sent, and raise TransientError if it ends before its declared end."""
        while True:
            checkpoint()
            try:
                chunk = self._raw.read1(_CHUNK)
            except (HTTPError, OSError) as error:
                raise TransientError("the connection was cut, or timed out") from error
            if not chunk:
                break
            yield chunk
        if self._raw.length_remaining:
            raise TransientError("the connection was cut")

    def release(self) -> None:
        """Give the connection back. It is kept for the next request only if little is left to read."""
        remaining = self._raw.length_remaining
        if remaining is not None and remaining <= _WORTH_DRAINING:
            self._raw.drain_conn()
        else:
            self._raw.close()
        self._raw.release_conn()
