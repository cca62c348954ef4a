"""What a server says of a link: that it is a file, with its size and version; or a folder, with its names."""

import html
import re
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urljoin, urlsplit

from mertools_gui.base import limits
from mertools_gui.base.links.address import name_of, url_of
from mertools_gui.base.links.client import Response, answer_of, chunks_of, persistently, request

T = TypeVar("T")

# One opening asks the same things several times.
FRESH_SECONDS = 5.0
_HREF = re.compile(r"""href\s*=\s*(?:"([^"]{1,2000})"|'([^']{1,2000})')""", re.I)
_answers: dict[tuple[str, Path], tuple[float, Any]] = {}


@dataclass(frozen=True)
class Status:
    problem: str = ""  # why it is no file
    is_folder: bool = False
    size: int | None = None
    version: str = ""  # its ETag, or failing that its date

    @property
    def cache_key(self) -> str:
        """A file with no version could change unseen, so nothing of it is reused."""
        return f"{self.size} {self.version or uuid.uuid4()}"


def remembered(kind: str, link: Path, ask: Callable[[], T]) -> T:
    if (known := _answers.get((kind, link))) is None or time.monotonic() - known[0] > FRESH_SECONDS:
        answer = ask()
        if len(_answers) > 2000:
            _answers.clear()
        _answers[kind, link] = known = time.monotonic(), answer
    return known[1]  # type: ignore[no-any-return]


def forget_answers() -> None:
    _answers.clear()


def version_of(response: Response) -> str:
    return str(response.headers.get("ETag") or response.headers.get("Last-Modified", "")).removeprefix("W/")


def is_web_page(response: Response) -> bool:
    return "html" in response.headers.get("Content-Type", "").lower()


def _status_in(response: Response) -> Status:
    if response.status not in (200, 206, 416):
        return Status(answer_of(response))
    if response.is_folder:
        return Status("is a folder; choose a file inside it", is_folder=True)
    if is_web_page(response) and response.status != 416:
        return Status("the server answers with a web page, probably an error page, and not with the file")
    header = "Content-Length" if response.status == 200 else "Content-Range"
    size = response.headers.get(header, "").rpartition("/")[2]
    return Status(
        size=int(size) if size.isdecimal() and len(size) < 14 else None, version=version_of(response)
    )


def status_of(link: Path) -> Status:
    def ask() -> Status:
        with request(link, "HEAD") as response:
            status = _status_in(response)
            is_final = response.status in (200, 404, 410) and bool(status.problem)
            if status.size is not None or status.is_folder or is_final:
                return status
        # Some servers refuse HEAD, or give it no length.
        with request(link, headers={"Range": "bytes=0-0"}) as response:
            return _status_in(response)

    return remembered("status", link, lambda: persistently(link, ask))


def listing_of(folder: Path) -> dict[str, bool] | None:
    """Each name in the server's listing, and whether it is a folder; None if the server gives no listing."""

    def ask() -> dict[str, bool] | None:
        with request(folder, is_folder=True) as response:
            if response.status != 200 or not is_web_page(response):
                return None
            page = bytearray()
            for chunk in chunks_of(response):
                page += chunk
                if len(page) > limits.TEXT_BYTES:
                    break
        return _names_in(page.decode(errors="replace"), url_of(folder, is_folder=True)) or None

    return remembered("listing", folder, lambda: persistently(folder, ask))


def _names_in(page: str, url: str) -> dict[str, bool]:
    """Only what lies directly in the folder: a listing cannot lead to other places or hosts."""
    base, names = urlsplit(url), {}
    folder = [name_of(part) for part in base.path.split("/")[:-1]]
    for quoted in _HREF.findall(page):
        try:
            target = urlsplit(urljoin(url, html.unescape("".join(quoted))))
        except ValueError:
            continue
        *above, name = (name_of(part) for part in target.path.removesuffix("/").split("/"))
        if (
            (target.netloc.lower(), above) == (base.netloc, folder)
            and name not in ("", ".", "..")
            and not re.search(r"[\\:\0]|%(?:2e|2f|5c)", name, re.I)
        ):
            names[name] = target.path.endswith("/")
    return names
