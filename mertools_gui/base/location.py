"""This module says where a file lies: on a disk, as a `Path`, or on a web server, as a `Link`."""

import os
import re
from functools import cached_property
from os import PathLike
from pathlib import Path, PurePath, PurePosixPath
from typing import Final
from urllib.parse import quote, unquote, urlsplit

# One slash is accepted, because that is what a link becomes in a Path, and released settings hold such.
_LINK_START = re.compile(r"\s*(https?):[/\\]+", re.I)
_LONE_PERCENT = re.compile(r"%(?![0-9a-f]{2})", re.I)
_SEPARATORS = re.compile(r"[/\\:\0]")
_ALLOWED_IN_SEGMENT = "%:@!$&'()*+,;="


class Link:
    """A link is the address of a file or folder on a web server.

    It has the parts of `PurePath` that finding a product's files needs, but it is no `os.PathLike`, so it
    cannot reach the local disk by mistake. A query belongs to one file: its folder and its neighbours have
    none, and it comes back with that file's name, so that `link.parent / link.name == link`.
    """

    # It is no dataclass, so that `asdict` of a workspace takes it as one value, as it does a path.
    def __init__(
        self,
        scheme: str,
        host: str,
        segments: tuple[str, ...] = (),
        query: str = "",
        is_given_as_folder: bool = False,
        origin: "Link | None" = None,
    ) -> None:
        self.scheme: Final = scheme
        self.host: Final = host  # with its port, if it has one
        self.segments: Final = segments  # percent-encoded, as they are sent
        self.query: Final = query
        self.is_given_as_folder: Final = is_given_as_folder  # it was written with a slash at its end
        self.origin: Final = origin  # the link that this one was reached from

    @classmethod
    def parse(cls, text: str) -> "Link":
        """Return the link that a text spells, or raise ValueError with the reason why it is none."""
        match = _LINK_START.match(text)
        if not match:
            raise ValueError(f"{text.strip()} is not a link")
        scheme = match[1].lower()
        rest = text[match.end() :].strip()
        try:
            parts = urlsplit(f"{scheme}://{rest.replace(os.sep, '/')}")
            _ = parts.port
            host = parts.netloc.lower()
            if not host.isascii():
                host = host.encode("idna").decode()
        except ValueError as error:
            raise ValueError(f"{text.strip()} is not a possible link: {error}") from None
        if not parts.hostname or "@" in host:
            raise ValueError("a link needs a host, and may not hold a name or password")
        segments: list[str] = []
        for segment in parts.path.split("/"):
            if unquote(segment) == "..":
                del segments[-1:]
            elif unquote(segment) not in ("", "."):
                segments.append(_repair_encoding(segment, _ALLOWED_IN_SEGMENT))
        query = _repair_encoding(parts.query, _ALLOWED_IN_SEGMENT + "/?")
        return cls(scheme, host, tuple(segments), query, parts.path.endswith("/"))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Return the names of its folders and its file, decoded as `decode_segment` does."""
        return tuple(map(decode_segment, self.segments))

    @property
    def name(self) -> str:
        return self.names[-1] if self.names else ""

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @property
    def parent(self) -> "Link":
        return self._with_segments(self.segments[:-1])

    @property
    def parents(self) -> tuple["Link", ...]:
        """Return the folders above it, from its own to the server's top one."""
        return tuple(
            self._with_segments(self.segments[:count]) for count in reversed(range(len(self.segments)))
        )

    def __truediv__(self, route: str) -> "Link":
        """Return the link of a name in this folder, or of several names with slashes between them."""
        link = self
        for name in route.split("/"):
            if name == "..":
                raise ValueError(f"{route} leads out of {self}")
            if name not in ("", "."):
                link = link._child(name)
        return link

    def _child(self, name: str) -> "Link":
        origin = self.origin or self
        depth = len(self.segments)
        if origin.names[:depth] == self.names and len(origin.segments) > depth:
            origin_name = origin.names[depth]
            # Labels name files in any case, and another spelling would lose the query.
            is_queried = bool(origin.query) and len(origin.segments) == depth + 1
            if origin_name == name or (is_queried and origin_name.lower() == name.lower()):
                return self._with_segments(origin.segments[: depth + 1])
        name = name.replace("%3A", ":")  # as `decode_segment` leaves it
        return self._with_segments((*self.segments, quote(name, safe="", errors="surrogateescape")))

    def _with_segments(self, segments: tuple[str, ...]) -> "Link":
        """Return the link with these segments on the same host: the origin, with its query, if it is that."""
        origin = self.origin or self
        if segments == origin.segments:
            return origin
        return Link(self.scheme, self.host, segments, origin=origin)

    def is_relative_to(self, other: "Location") -> bool:
        if not isinstance(other, Link) or (other.scheme, other.host) != (self.scheme, self.host):
            return False
        return self.names[: len(other.names)] == other.names

    def relative_to(self, other: "Location") -> PurePosixPath:
        if not (isinstance(other, Link) and self.is_relative_to(other)):
            raise ValueError(f"{self} does not lie in {other}")
        return PurePosixPath(*self.names[len(other.names) :])

    @property
    def folder_url(self) -> str:
        """Return its address as a folder: with a slash at the end, and no query."""
        return "/".join((f"{self.scheme}://{self.host}", *self.segments, ""))

    def __str__(self) -> str:
        url = f"{self.scheme}://{self.host}/" + "/".join(self.segments)
        return f"{url}?{self.query}" if self.query else url

    def __repr__(self) -> str:
        return f"Link({str(self)!r})"

    @cached_property
    def _key(self) -> tuple[object, ...]:
        decoded = tuple(unquote(segment, errors="surrogateescape") for segment in self.segments)
        return self.scheme, self.host, decoded, self.query

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Link) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __lt__(self, other: "Location") -> bool:
        return str(self) < str(other)

    def __gt__(self, other: "Location") -> bool:
        return str(self) > str(other)


Location = Path | Link
LocationLike = str | PathLike[str] | Link


def _repair_encoding(text: str, allowed: str) -> str:
    """Encode what may not stand in an address, and keep the rest, since a signature may cover it."""
    return quote(_LONE_PERCENT.sub("%25", text), safe=allowed, errors="surrogateescape")


def decode_segment(segment: str) -> str:
    """Return a part of an address as a file's name, in which slashes and colons stay encoded.

    No system takes such a name for a folder or a drive, so an output may be named after it.
    """
    name = unquote(segment, errors="surrogateescape")
    return _SEPARATORS.sub(lambda match: quote(match[0], safe=""), name)


def looks_like_link(text: str) -> bool:
    """Return whether a text starts like an HTTP or HTTPS link."""
    return bool(_LINK_START.match(text))


def parse_location(given: LocationLike) -> Location:
    """Return a link, or a path as it was given. A text that only starts like a link raises ValueError."""
    if isinstance(given, Link):
        return given
    text = os.fspath(given)
    return Link.parse(text) if looks_like_link(text) else Path(text)


def route_from(folder: Location, location: Location) -> PurePath:
    """Return the names that lead down from a folder to something in it."""
    if isinstance(location, Link):
        return location.relative_to(folder)
    if isinstance(folder, Link):
        raise ValueError(f"{location} does not lie in {folder}")
    return location.relative_to(folder)
