"""This module asks a server whether a link is a file, and for its size and version."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar
from urllib.parse import urlsplit

from mertools_gui.base.links.client import request, with_retries
from mertools_gui.base.links.error_pages import ErrorPage
from mertools_gui.base.links.response import HttpResponse, TransientError, Validators
from mertools_gui.base.location import Link

T = TypeVar("T")

# One opening asks the same things several times.
FRESH_SECONDS = 5.0
_MAX_ANSWERS = 2000
_answers: dict[tuple[str, str], tuple[float, Any]] = {}
_hosts_with_false_head: set[str] = set()


@dataclass(frozen=True)
class LinkStatus:
    """A `LinkStatus` is what a server's headers say of a link."""

    problem: str = ""  # why it is no file
    is_folder: bool = False
    size: int | None = None
    validators: Validators = field(default_factory=Validators)

    @property
    def version(self) -> str:
        """Return its size and strong validator, or "" if it lacks either and so could change unseen."""
        validator = "" if self.size is None else self.validators.strong(self.size)
        return f"{self.size} {validator}" if validator else ""


def cached_answer(kind: str, link: Link, ask: Callable[[], T]) -> T:
    """Return what `ask` gave for this link in the last few seconds, or else ask now."""
    cached = _answers.get((kind, str(link)))
    if cached is not None and time.monotonic() - cached[0] <= FRESH_SECONDS:
        return cached[1]  # type: ignore[no-any-return]
    answer = ask()
    cache_answer(kind, link, answer)
    return answer


def cache_answer(kind: str, link: Link, answer: object) -> None:
    """Keep an answer for `cached_answer` to return in the next few seconds."""
    if len(_answers) > _MAX_ANSWERS:
        _answers.clear()
    _answers[kind, str(link)] = time.monotonic(), answer


def forget_answers() -> None:
    """Empty the cache of answers, so that servers are asked afresh."""
    _answers.clear()


def forget_files_named_like(link: Link) -> None:
    """Make an opening ask afresh for a product's own files, which may have changed since the last."""
    start = str(link.parent / link.name.partition(".")[0]).partition("?")[0].lower()
    for key in list(_answers):
        kind, url = key
        if kind != "listing" and (url.lower().startswith(start) or url == str(link)):
            _answers.pop(key, None)


def distrust_head(link: Link) -> None:
    """Ask this host by GET from now on, since its answer to HEAD may be what was wrong."""
    _hosts_with_false_head.add(link.host)


def fetch_status(link: Link) -> LinkStatus:
    """Return what the server says of a link, or what it said in the last few seconds."""
    return cached_answer("status", link, lambda: _request_status(link))


def _request_status(link: Link) -> LinkStatus:
    """Ask by HEAD, which costs least, and by GET if that finds nothing, since servers get HEAD wrong."""
    may_use_head = link.host not in _hosts_with_false_head

    def attempt() -> LinkStatus:
        nonlocal may_use_head
        if may_use_head:
            may_use_head = False
            status = _ask_by_head(link)
            if status.size or status.is_folder:
                return status
        return _ask_by_get(link)

    return with_retries(link, attempt)


def _ask_by_head(link: Link) -> LinkStatus:
    try:
        with request(link, "HEAD") as response:
            return _status_in(link, response)
    except TransientError as fault:
        if fault.seconds:
            raise
        return LinkStatus(str(fault))


def _ask_by_get(link: Link) -> LinkStatus:
    with request(link, headers={"Range": "bytes=0-0"}) as response:
        status = _status_in(link, response)
        has_size = response.status == 206 and status.size is not None
        if has_size or response.status in (200, 401, 403, 404, 410):
            return status
    # The range was refused, or came without the file's size.
    with request(link) as response:
        return _status_in(link, response)


def _status_in(link: Link, response: HttpResponse) -> LinkStatus:
    if response.status not in (200, 206):
        return LinkStatus(response.answer)
    if urlsplit(response.url).path.endswith("/"):
        return LinkStatus("is a folder; choose a file inside it", is_folder=True)
    if response.is_web_page:
        return LinkStatus(ErrorPage(link).cause)
    return LinkStatus(size=response.file_size, validators=response.validators)
