"""This module takes a file's bytes from a response, only if they are that file's and of one version."""

import zlib
from collections.abc import Iterator
from itertools import chain

from mertools_gui.base.errors import ProductError
from mertools_gui.base.links.error_pages import SAMPLE_BYTES, ErrorPage, refuse_error_page
from mertools_gui.base.links.lookup import LinkStatus, distrust_head, forget_answers
from mertools_gui.base.links.response import HttpResponse, TransientError
from mertools_gui.base.location import Link

# A server may answer a range that it dislikes with any of these, and still send the file whole.
_RANGE_REFUSALS = (400, 413, 416, 501)
_GZIP_OR_ZLIB = 32 + zlib.MAX_WBITS
_GZIP_START = b"\x1f\x8b"
_LARGEST_PIECE = 2**20


class FileChanged(ProductError):
    """The server now holds another version of the file than the one that was opened."""

    def __init__(self, link: Link) -> None:
        super().__init__(link, "has changed on the server since it was opened; open it again")
        forget_answers()


def is_same_version(status: LinkStatus, response: HttpResponse) -> bool:
    """Say whether a response's bytes may be joined to others of the file that `status` describes."""
    if response.status not in (200, 206) or response.coding or response.is_web_page or status.size is None:
        return False
    if response.file_size not in (None, status.size):
        return False
    return status.validators.match(response.validators, status.size)


def refuse_failure(link: Link, response: HttpResponse) -> None:
    """Raise a ProductError for an answer that neither holds the file nor merely declines a range of it."""
    if response.status not in (200, 206, *_RANGE_REFUSALS):
        raise ProductError(link, f"cannot be fetched: {response.answer}")
    if response.status in (200, 206) and response.is_web_page:
        raise ErrorPage(link)


def part_chunks(link: Link, response: HttpResponse, start: int) -> Iterator[bytes]:
    """Yield the body of a partial response, which must begin at `start` but may end before what was asked."""
    span = response.content_range.span if response.content_range else range(0)
    if not span or span.start != start or response.length not in (None, len(span)):
        raise ProductError(link, "cannot be fetched: the server sends another part than was asked for")
    chunks = _checked_start(link, response.chunks(), is_whole=False) if start == 0 else response.chunks()
    missing = len(span)
    for chunk in chunks:
        yield chunk[:missing]
        missing -= len(chunk)
        if missing <= 0:
            return
    raise TransientError("the connection was cut")


def whole_chunks(link: Link, response: HttpResponse, size: int | None) -> Iterator[bytes]:
    """Yield a whole file, decoded, from one response. `size` is what the server gave for it before."""
    refuse_failure(link, response)
    content_range = response.content_range
    is_whole_part = (
        response.status == 206
        and content_range is not None
        and content_range.span == range(content_range.total or -1)
    )
    if response.status != 200 and not is_whole_part:
        raise ProductError(link, f"cannot be fetched in one piece: {response.answer}")
    chunks = _checked_start(link, decoded_chunks(link, response), is_whole=True)
    count = 0
    for chunk in chunks:
        count += len(chunk)
        if size is not None and (count > size or response.file_size not in (None, size)):
            break
        yield chunk
    if size is not None and count < size and not has_declared_end(response):
        raise TransientError("the connection was cut")
    if size is not None and (count != size or response.file_size not in (None, size)):
        distrust_head(link)
        raise FileChanged(link)


def has_declared_end(response: HttpResponse) -> bool:
    """Say whether a cut can be told from the end, which it cannot if only closing marks that."""
    return response.length is not None or response.is_chunked or bool(response.coding)


def _checked_start(link: Link, chunks: Iterator[bytes], is_whole: bool) -> Iterator[bytes]:
    """Return the same bytes, after checking that they do not start an error page."""
    start = _first_bytes(chunks, SAMPLE_BYTES + 1)
    refuse_error_page(link, start, is_whole)
    return chain([start], chunks)


def _first_bytes(chunks: Iterator[bytes], least: int) -> bytes:
    start = b""
    for chunk in chunks:
        start += chunk
        if len(start) >= least:
            break
    return start


def decoded_chunks(link: Link, response: HttpResponse) -> Iterator[bytes]:
    """Yield a body without its content coding, which some servers apply although they are asked not to."""
    chunks = response.chunks()
    if not response.coding:
        return chunks
    if response.coding not in ("gzip", "x-gzip", "deflate"):
        raise ProductError(link, f"is sent compressed as {response.coding}, which MER Tools cannot expand")
    start = _first_bytes(chunks, SAMPLE_BYTES)
    chunks = chain([start], chunks)
    # Apache gives a .gz file this header too, and then the body is the file itself.
    if link.suffix.lower() == ".gz" and not next(_expanded(link, iter([start]))).startswith(_GZIP_START):
        return chunks
    # Some servers send deflate without the zlib header that RFC 9110 asks for.
    has_header = start.startswith(_GZIP_START) or int.from_bytes(start[:2]) % 31 == 0
    is_bare = response.coding == "deflate" and not has_header
    return _expanded(link, chunks, -zlib.MAX_WBITS if is_bare else _GZIP_OR_ZLIB)


def _expanded(link: Link, chunks: Iterator[bytes], wbits: int = _GZIP_OR_ZLIB) -> Iterator[bytes]:
    """Expand gzip or zlib data piece by piece. urllib3's own decoder takes a cut stream for a whole one."""
    decompressor = zlib.decompressobj(wbits)
    try:
        for chunk in chunks:
            while chunk:
                if decompressor.eof:
                    decompressor = zlib.decompressobj(wbits)
                yield decompressor.decompress(chunk, _LARGEST_PIECE)
                chunk = decompressor.unused_data if decompressor.eof else decompressor.unconsumed_tail
        yield decompressor.flush()
    except zlib.error as error:
        raise ProductError(link, f"is sent compressed, but cannot be expanded ({error})") from error
    if not decompressor.eof:
        raise TransientError("the connection was cut")
