"""Links as paths. https://host/a/b is the relative path https:/host/a/b, which no local place starts like."""

import os
import re
from os import PathLike
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from mertools_gui.base.errors import ProductError

_SCHEMES = ("http:", "https:")
_LINK = re.compile(r"\s*(https?):[/\\]+", re.I)
_queries: dict[Path, str] = {}
_given_hosts: set[str] = set()


def is_link(path: Path) -> bool:
    return len(path.parts) > 1 and path.parts[0] in _SCHEMES


def host_of(link: Path) -> str:
    return link.parts[1]


def name_of(segment: str) -> str:
    """A part of an address as a file's name. One that would lead elsewhere stays encoded."""
    name = unquote(segment, errors="surrogateescape")
    return segment if re.search(r"[/\\%?#\0]|^\.\.?$", name) else name


def place_of(given: str | PathLike[str]) -> Path:
    """An absolute path, or a link."""
    text = os.fspath(given)
    if not (match := _LINK.match(text)):
        return Path(os.path.expanduser(text)).absolute()  # noqa: PTH111 (Path's raises for an unknown user)
    try:
        parts = urlsplit(f"{match[1].lower()}://{text[match.end() :].strip().replace(os.sep, '/')}")
        _ = parts.port
    except ValueError as error:
        raise ProductError(None, f"{text.strip()} is not a possible link: {error}") from None
    if not parts.hostname or "@" in parts.netloc:
        raise ProductError(None, "a link needs a host, and may not hold a name or password")
    path = Path(f"{parts.scheme}:", parts.netloc.lower())
    for segment in parts.path.split("/"):
        if segment == "..":
            path = path.parent if len(path.parts) > 2 else path
        else:
            path /= name_of(segment)
    if parts.query:
        _queries[path] = parts.query
    return path


def given_by_user(given: str | PathLike[str]) -> Path:
    """As `place_of`; and a link's host may be contacted from now on."""
    path = place_of(given)
    if is_link(path):
        _given_hosts.add(host_of(path))
    return path


def was_given(link: Path) -> bool:
    return host_of(link) in _given_hosts


def url_of(link: Path, is_folder: bool = False) -> str:
    scheme, host, *names = link.parts
    route = "".join("/" + quote(name, safe="%:@!$&'()*+,;=", errors="surrogateescape") for name in names)
    query = f"?{_queries[link]}" if link in _queries and not is_folder else ""
    return f"{scheme}//{host}{route}{'/' if is_folder or not names else ''}{query}"


def written(path: Path) -> str:
    """As a person would type it."""
    return url_of(path) if is_link(path) else str(path)
