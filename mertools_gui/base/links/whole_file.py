"""This module takes a file whole from one response, where nothing proves that parts belong together."""

from collections.abc import Mapping
from dataclasses import dataclass

from mertools_gui.base import limits
from mertools_gui.base.disk_cache import KEPT_SHARE
from mertools_gui.base.errors import ProductError
from mertools_gui.base.formatting import format_bytes
from mertools_gui.base.links.blocks import BlockCache, BlockWriter
from mertools_gui.base.links.budget import spend
from mertools_gui.base.links.client import request, with_retries
from mertools_gui.base.links.response import HttpResponse, TransientError
from mertools_gui.base.links.transfer import FileChanged, has_declared_end, whole_chunks
from mertools_gui.base.location import Link
from mertools_gui.base.progress import checkpoint


class TooLargeToCache(ProductError):
    """The file can be had only whole, and the cache cannot hold it."""


@dataclass(frozen=True)
class WholeCopy:
    """A `WholeCopy` is all of a file as one response gave it, in blocks that no other opening shares."""

    blocks: BlockCache
    size: int
    checksums: list[int]
    has_declared_end: bool

    def agrees_with(self, known: Mapping[int, int]) -> bool:
        """Say whether each of these block numbers has the checksum that is given for it."""
        return all(self.checksums[block] == checksum for block, checksum in known.items())


def _largest_whole_file() -> int:
    # The margin is for the pages' indices.
    return int(0.99 * KEPT_SHARE * limits.LINK_CACHE_BYTES)


def refuse_too_large(link: Link, size: int) -> None:
    """Raise TooLargeToCache if the cache cannot hold a whole file of `size` bytes."""
    if size > _largest_whole_file():
        cause = f"has {format_bytes(size)}, and its server can give it only whole; use mertools download"
        raise TooLargeToCache(link, cause)


def cache_whole_body(
    link: Link, response: HttpResponse, size: int | None, known: Mapping[int, int]
) -> WholeCopy:
    """Keep a response's body, and stop at the first block that differs from its `known` checksum."""
    writer = BlockWriter(BlockCache())
    for chunk in whole_chunks(link, response, size):
        checked = len(writer.checksums)
        writer.write(chunk)
        for block, checksum in enumerate(writer.checksums[checked:], checked):
            if known.get(block, checksum) != checksum:
                raise FileChanged(link)
        if size:
            checkpoint(writer.position / size)
            continue
        spend(link, len(chunk))
        if writer.position > _largest_whole_file():
            cause = "is larger than the cache, and the server gives no size for it; save it with a browser"
            raise ProductError(link, cause)
    writer.finish()
    return WholeCopy(writer.blocks, writer.position, writer.checksums, has_declared_end(response))


def fetch_unsized(link: Link) -> WholeCopy:
    """Fetch a file whose size is not told. If its end is not marked either, two fetches must agree."""
    longest: WholeCopy | None = None

    def attempt() -> WholeCopy:
        nonlocal longest
        with request(link) as response:
            copy = cache_whole_body(link, response, None, {})
        if copy.has_declared_end or (longest and longest.checksums == copy.checksums):
            return copy
        is_first = longest is None
        if longest is None or copy.size >= longest.size:
            longest = copy
        raise TransientError("the server declares no length, and its answers differ", made_progress=is_first)

    return with_retries(link, attempt)
