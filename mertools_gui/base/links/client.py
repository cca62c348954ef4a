"""Polite requests: the system's certificates and proxies, time-outs, retries, six connections a host."""

import ssl
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from itertools import count
from pathlib import Path
from threading import BoundedSemaphore
from typing import Any, TypeVar
from urllib.parse import unquote, urljoin, urlsplit
from urllib.request import getproxies, proxy_bypass

import truststore
import urllib3
from urllib3.exceptions import HTTPError, SSLError

from mertools_gui.base.errors import ProductError
from mertools_gui.base.links.address import host_of, url_of, was_given
from mertools_gui.base.progress import checkpoint
from mertools_gui.base.version import __version__

CONNECTIONS = 6
TRIES = 4
FIRST_PAUSE_SECONDS = 0.3
CONNECT_SECONDS, READ_SECONDS = 10.0, 20.0
_LONGEST_PAUSE_SECONDS = 10
_MOST_REDIRECTS = 5
_BUSY = (429, 500, 502, 503, 504)
_CHUNK = 65536
_HEADERS = {"User-Agent": f"MER-Tools/{__version__}", "Accept-Encoding": "identity"}

Response = Any
T = TypeVar("T")
_turns: dict[str, BoundedSemaphore] = {}


class Interrupted(Exception):
    """The request may succeed if it is made again."""

    def __init__(self, cause: str, seconds: float = 0) -> None:
        super().__init__(cause)
        self.seconds = seconds


@cache
def _manager(proxy: str) -> urllib3.PoolManager:
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if not proxy:
        return urllib3.PoolManager(maxsize=CONNECTIONS, ssl_context=context)
    parts = urlsplit(proxy := proxy if "://" in proxy else f"http://{proxy}")
    login = unquote(f"{parts.username}:{parts.password or ''}") if parts.username else None
    headers = urllib3.make_headers(proxy_basic_auth=login)
    return urllib3.ProxyManager(proxy, maxsize=CONNECTIONS, ssl_context=context, proxy_headers=headers)


def _send(link: Path, method: str, url: str, headers: Mapping[str, str]) -> Response:
    parts = urlsplit(url)
    proxy = "" if proxy_bypass(parts.netloc) else getproxies().get(parts.scheme, "")
    try:
        return _manager(proxy).request(
            method,
            url,
            headers={**_HEADERS, **headers},
            retries=False,
            redirect=False,
            preload_content=False,
            decode_content=False,
            timeout=urllib3.Timeout(connect=CONNECT_SECONDS, read=READ_SECONDS),
        )
    except SSLError as error:
        raise ProductError(
            link, f"{parts.netloc} has no certificate that this system trusts ({error})"
        ) from error
    except ValueError as error:
        raise ProductError(link, f"cannot be requested: {error}") from error
    except (HTTPError, OSError) as error:
        cause = str(error).rpartition(": ")[2].rpartition("] ")[2].strip("')") or type(error).__name__
        raise Interrupted(f"{parts.netloc} cannot be reached ({cause[:1].lower()}{cause[1:]})") from error


@contextmanager
def _turn(host: str) -> Iterator[None]:
    turns = _turns.setdefault(host, BoundedSemaphore(CONNECTIONS))
    while not turns.acquire(timeout=0.05):
        checkpoint()
    try:
        yield
    finally:
        turns.release()


@contextmanager
def request(
    link: Path, method: str = "GET", headers: Mapping[str, str] = {}, is_folder: bool = False
) -> Iterator[Response]:
    """One try, through any redirects. The response's `is_folder` says whether they ended at one."""
    if not was_given(link):
        raise ProductError(link, f"lies on {host_of(link)}, which is contacted only for a link that you give")
    url = url_of(link, is_folder)
    for _ in range(_MOST_REDIRECTS + 1):
        with _turn(urlsplit(url).netloc):
            response = _send(link, method, url, headers)
            try:
                if response.status in _BUSY:
                    wait = response.headers.get("Retry-After", "")
                    raise Interrupted(answer_of(response), float(wait) if wait.isdecimal() else 0)
                if not (target := response.get_redirect_location()):
                    response.is_folder = urlsplit(url).path.endswith("/")
                    yield response
                    return
            finally:
                _finish(response)
        url, was_secure = urljoin(url, target), url.startswith("https:")
        if not url.startswith("https://" if was_secure else ("http://", "https://")):
            raise ProductError(
                link, f"the server redirects it to {url[:80]}, which is less secure or no link"
            )
    raise ProductError(link, "the server redirects it too many times")


def _finish(response: Response) -> None:
    """A connection is kept for the next request only if little of this one is left to read."""
    if response.length_remaining is not None and response.length_remaining <= 4096:
        response.drain_conn()
    else:
        response.close()
    response.release_conn()


def answer_of(response: Response) -> str:
    return f"the server answers {response.status} {response.reason or ''}".strip()


def chunks_of(response: Response) -> Iterator[bytes]:
    while True:
        checkpoint()
        try:
            chunk = response.read1(_CHUNK)
        except (HTTPError, OSError) as error:
            raise Interrupted("the connection was cut, or timed out") from error
        if not chunk:
            if response.length_remaining:
                raise Interrupted("the connection was cut")
            return
        yield chunk


def persistently(link: Path, attempt: Callable[[], T]) -> T:
    """Tries again after longer and longer pauses, or as long as the server asks."""
    for tried in count(1):
        try:
            return attempt()
        except Interrupted as fault:
            if tried == TRIES:
                raise ProductError(
                    link, f"cannot be fetched: {fault}; what arrived is kept, so try again"
                ) from fault
            pause = min(max(fault.seconds, FIRST_PAUSE_SECONDS * 2 ** (tried - 1)), _LONGEST_PAUSE_SECONDS)
        deadline = time.monotonic() + pause
        while time.monotonic() < deadline:
            checkpoint()
            time.sleep(0.02)
    raise AssertionError
