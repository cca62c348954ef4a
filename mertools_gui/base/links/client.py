"""This module makes HTTP requests.

It uses the system's certificates and proxies, time-outs, retries and few connections.
"""

import ssl
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from http.client import RemoteDisconnected
from threading import BoundedSemaphore
from typing import TypeVar
from urllib.parse import quote, unquote, urljoin, urlsplit
from urllib.request import getproxies, proxy_bypass

import truststore
import urllib3
from urllib3.exceptions import HTTPError

from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.base.links.consent import may_contact
from mertools_gui.base.links.response import HttpResponse, TransientError
from mertools_gui.base.location import Link
from mertools_gui.base.progress import checkpoint
from mertools_gui.base.version import __version__

CONNECTIONS = 6
TRIES = 4
FIRST_PAUSE_SECONDS = 0.3
CONNECT_SECONDS = 10.0
READ_SECONDS = 20.0
LONGEST_PAUSE_SECONDS = 30
_MAX_REDIRECTS = 10
_TRANSIENT_STATUSES = (408, 429, 500, 502, 503, 504)
_HEADERS = {"User-Agent": f"MER-Tools/{__version__}", "Accept-Encoding": "identity"}
_PRINTABLE_ASCII = bytes(range(0x21, 0x7F))

T = TypeVar("T")
_connection_slots: dict[str, BoundedSemaphore] = {}


@cache
def _manager(proxy: str) -> urllib3.PoolManager:
    """Return the connection pool for a proxy, or for direct connections if `proxy` is empty."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if not proxy:
        return urllib3.PoolManager(maxsize=CONNECTIONS, ssl_context=context)
    if "://" not in proxy:
        proxy = f"http://{proxy}"
    parts = urlsplit(proxy)
    login = unquote(f"{parts.username}:{parts.password or ''}") if parts.username else None
    headers = urllib3.make_headers(proxy_basic_auth=login)
    return urllib3.ProxyManager(proxy, maxsize=CONNECTIONS, ssl_context=context, proxy_headers=headers)


def _send(link: Link, method: str, url: str, headers: Mapping[str, str]) -> HttpResponse:
    parts = urlsplit(url)
    proxy = "" if proxy_bypass(parts.netloc) else getproxies().get(parts.scheme, "")
    try:
        raw = _manager(proxy).request(
            method,
            url,
            headers={**_HEADERS, **headers},
            retries=False,
            redirect=False,
            preload_content=False,
            decode_content=False,
            timeout=urllib3.Timeout(connect=CONNECT_SECONDS, read=READ_SECONDS),
        )
    except (HTTPError, OSError, ValueError) as error:
        cause = _root_cause(error)
        if isinstance(cause, ssl.SSLCertVerificationError):
            problem = f"{parts.netloc} has no certificate that this system trusts ({cause})"
            raise ProductError(link, problem) from error
        if isinstance(error, ValueError):
            raise ProductError(link, f"cannot be requested: {error}") from error
        raise TransientError(f"{parts.netloc} cannot be reached ({_describe(cause)})") from error
    return HttpResponse(raw, url)


def _root_cause(error: BaseException) -> BaseException:
    """Unwrap urllib3's errors, which carry the system's as their cause or among their arguments."""
    while isinstance(error, HTTPError):
        inner = [item for item in (error.__cause__, *error.args) if isinstance(item, BaseException)]
        if not inner:
            break
        error = inner[0]
    return error


def _describe(cause: BaseException) -> str:
    if isinstance(cause, TimeoutError):
        return "it timed out"
    if isinstance(
        cause, ssl.SSLEOFError | ssl.SSLZeroReturnError | RemoteDisconnected | ConnectionResetError
    ):
        return "the connection was cut"
    if isinstance(cause, ssl.SSLError):
        return f"no secure connection was agreed: {getattr(cause, 'reason', None) or cause}"
    if isinstance(cause, OSError):
        return describe_os_error(cause)
    return f"its answer is not understood: {cause}"


@contextmanager
def _connection_slot(host: str) -> Iterator[None]:
    """Wait until the host has fewer than CONNECTIONS requests under way, and hold one place."""
    slots = _connection_slots.setdefault(host, BoundedSemaphore(CONNECTIONS))
    while not slots.acquire(timeout=0.05):
        checkpoint()
    try:
        yield
    finally:
        slots.release()


@contextmanager
def request(
    link: Link, method: str = "GET", headers: Mapping[str, str] | None = None, url: str = ""
) -> Iterator[HttpResponse]:
    """Make one try at a request, through any redirects. `url` is another address on the link's host."""
    if not may_contact(link):
        raise ProductError(link, f"lies on {link.host}, which is contacted only for a link that you give")
    url = url or str(link)
    for _ in range(_MAX_REDIRECTS + 1):
        with _connection_slot(urlsplit(url).netloc):
            response = _send(link, method, url, headers or {})
            try:
                if response.status in _TRANSIENT_STATUSES:
                    raise TransientError(response.answer, response.retry_after)
                if not response.redirect:
                    yield response
                    return
            finally:
                response.release()
        url = _redirected(link, url, response.redirect)
    raise ProductError(link, "the server redirects it too many times")


def _redirected(link: Link, url: str, location: str) -> str:
    """Return the absolute address that a redirect leads to, unless it is less secure or no link."""
    # Headers arrive as Latin-1, so this gives back the bytes of a name that the server left unencoded.
    location = quote(location, _PRINTABLE_ASCII, encoding="latin-1", errors="replace")
    try:
        target = urljoin(url, location)
        scheme = urlsplit(target).scheme
    except ValueError:
        target = location
        scheme = ""
    if scheme not in ("https", urlsplit(url).scheme):
        raise ProductError(link, f"the server redirects it to {target[:80]}, which is less secure or no link")
    return target


def with_retries(link: Link, attempt: Callable[[], T]) -> T:
    """Repeat an interrupted attempt, with exponential backoff or after as long as the server asks."""
    failures = 0
    while True:
        try:
            return attempt()
        except TransientError as fault:
            if fault.made_progress:
                failures = 0
                continue
            failures += 1
            if fault.seconds > LONGEST_PAUSE_SECONDS:
                cause = f"{fault}, and asks to be left for {fault.seconds:,.0f} s; try again then"
                raise ProductError(link, f"cannot be fetched: {cause}") from fault
            if failures == TRIES:
                raise ProductError(link, f"cannot be fetched: {fault}; try again") from fault
            _pause(max(fault.seconds, FIRST_PAUSE_SECONDS * 2 ** (failures - 1)))


def _pause(seconds: float) -> None:
    """Sleep in a way that can be cancelled."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        checkpoint()
        time.sleep(min(seconds, 0.02))
