"""This module lists a folder on a server, from an index page or from an S3 bucket's listing."""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import quote, unquote, urlencode, urljoin

from mertools_gui.base import limits
from mertools_gui.base.links.client import request, with_retries
from mertools_gui.base.links.lookup import cached_answer
from mertools_gui.base.links.response import TransientError
from mertools_gui.base.links.transfer import decoded_chunks, has_declared_end
from mertools_gui.base.location import Link

Listing = dict[str, bool]  # each name, and whether it is a folder

_HREF = re.compile(r"""href\s*=\s*(?:"([^"]{1,2000})"|'([^']{1,2000})'|([^\s"'>]{1,2000}))""", re.I)
_BUCKET_LISTING = re.compile(r"\s*(?:<\?xml[^>]*>\s*)?<ListBucketResult[\s>]")
_BUCKET_ERROR = re.compile(r"\s*(?:<\?xml[^>]*>\s*)?<Error[\s>]")
_EMPTY_INDEX = re.compile(r"""\A\s*\Z|Index of |Directory listing|Parent Directory|href=["']?\.\./""", re.I)
_MAX_BUCKET_PAGES = 200  # of up to 1,000 names each


class _Page(NamedTuple):
    """A `_Page` is a server's answer to a request for a listing."""

    url: str
    text: str
    is_index: bool
    is_from_bucket: bool


def fetch_listing(folder: Link) -> Listing | None:
    """Return what lies directly in a folder, or None if the server gives no listing."""
    return cached_answer("listing", folder, lambda: _request_listing(folder))


def _request_listing(folder: Link) -> Listing | None:
    page = _fetch(folder, folder.folder_url)
    if page.is_index:
        names = _names_in_index(page)
        return names if names or _EMPTY_INDEX.search(page.text) else None
    if not page.is_from_bucket:
        return None
    # The bucket is named by the host, or else by the first folder.
    for depth in range(min(len(folder.segments), 1) + 1):
        if names := _names_in_bucket(folder, depth):
            return names
    return None


def _fetch(folder: Link, url: str) -> _Page:
    def attempt() -> _Page:
        with request(folder, url=url) as response:
            body = bytearray()
            for chunk in decoded_chunks(folder, response):
                body += chunk
                if len(body) > limits.TEXT_BYTES:
                    break
        text = body.decode(errors="replace")
        is_unclosed = "<html" in text.lower() and "</html" not in text.lower()
        if response.status == 200 and is_unclosed and not has_declared_end(response):
            raise TransientError("the connection was cut")
        is_xml = bool(_BUCKET_LISTING.match(text) or _BUCKET_ERROR.match(text))
        is_s3 = "x-amz-request-id" in response.headers or response.headers.get("Server") == "AmazonS3"
        is_index = response.status == 200 and response.is_web_page and not is_xml
        return _Page(response.url, text, is_index, is_xml or is_s3)

    return with_retries(folder, attempt)


def _is_plain_name(name: str) -> bool:
    return name not in ("", ".", "..") and not re.search(r"[/\\\0]|%(?:2e|2f|5c|00)", name, re.I)


def _names_in_index(page: _Page) -> Listing:
    """Keep only what lies directly in the folder, so that a listing cannot lead to other places or hosts."""
    folder = Link.parse(urljoin(page.url, "."))
    names = {}
    for spellings in _HREF.findall(page.text):
        try:
            target = Link.parse(urljoin(page.url, html.unescape("".join(spellings))))
        except ValueError:
            continue
        if target.host == folder.host and target.names[:-1] == folder.names and _is_plain_name(target.name):
            names[target.name] = target.is_given_as_folder
    return names


def _names_in_bucket(folder: Link, depth: int) -> Listing:
    """List a folder by S3's ListObjects, where the first `depth` of its folders name the bucket."""
    bucket = Link(folder.scheme, folder.host, folder.segments[:depth])
    prefix = "".join(f"{unquote(segment)}/" for segment in folder.segments[depth:])
    query = {"list-type": "2", "delimiter": "/", "prefix": prefix}
    position: dict[str, str] = {}
    names = {}
    for _ in range(_MAX_BUCKET_PAGES):
        text = _fetch(folder, f"{bucket}?{urlencode(query | position, quote_via=quote)}").text
        if not _BUCKET_LISTING.match(text):
            break
        keys = [*_elements(text, "Key"), *_elements(text, "Prefix")]
        for key in keys:
            name, slash, _ = key.removeprefix(prefix).partition("/")
            if key.startswith(prefix) and _is_plain_name(name):
                names[name.replace(":", "%3A")] = bool(slash)
        previous = position
        position = _next_position(text, keys)
        if position in ({}, previous):
            break
    return names


def _next_position(text: str, keys: list[str]) -> dict[str, str]:
    """Return the query that asks for the next page, in the version of ListObjects that answered."""
    if "true" not in _elements(text, "IsTruncated"):
        return {}
    if token := next(_elements(text, "NextContinuationToken"), ""):
        return {"continuation-token": token}
    return {"marker": next(_elements(text, "NextMarker"), max(keys, default=""))}


def _elements(text: str, tag: str) -> Iterator[str]:
    """Return the text of each XML element with this tag."""
    return map(html.unescape, re.findall(f"<{tag}>([^<]*)</{tag}>", text))
