"""This module downloads a remote file, resuming where an earlier try stopped."""

import filecmp
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from mertools_gui.base import limits
from mertools_gui.base.disk_cache import shared_cache
from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.base.files.identity import real_path
from mertools_gui.base.files.partial_file import PartialFile, remove_abandoned_parts
from mertools_gui.base.links.client import request, with_retries
from mertools_gui.base.links.lookup import LinkStatus
from mertools_gui.base.links.remote_file import RemoteFile, open_remote_file
from mertools_gui.base.links.response import TransientError
from mertools_gui.base.links.transfer import is_same_version, part_chunks, refuse_failure, whole_chunks
from mertools_gui.base.location import Link
from mertools_gui.base.progress import checkpoint
from mertools_gui.base.user_folders import cache_folder

_COPY_BYTES = 2**22


def download(link: Link, target: Path) -> bool:
    """Save a file, and return False if the very same bytes were there already. Nothing is ever replaced."""
    file = open_remote_file(link)
    version = f"{link} {file.status.version}" if file.status.version else ""
    try:
        if target.exists() and target.stat().st_size != file.size:
            raise _name_taken(target)
        if version and target.exists() and _receipt(version, target).exists():
            return False
        target.parent.mkdir(parents=True, exist_ok=True)
        is_new = None
        if version and not file.is_cheap_to_read:
            is_new = _save_in_parts(link, file.status, target, version)
        if is_new is None:
            is_new = _save_whole(link, file, target)
        elif version:
            _write_receipt(version, target)
        remove_abandoned_parts(target)
    except OSError as error:
        raise ProductError(target, f"cannot be written: {describe_os_error(error)}") from error
    return is_new


def _name_taken(target: Path) -> ProductError:
    return ProductError(target, "is there already, and is not the same file; choose another folder")


def _receipt(version: str, target: Path) -> Path:
    """Return the cache file which says that the target, as it is now, was saved from this version."""
    status = target.stat()
    cache = shared_cache(cache_folder() / "links", limits.LINK_CACHE_BYTES)
    return cache.path(f"{version} saved as {real_path(target)} {status.st_size} {status.st_mtime_ns}")


def _write_receipt(version: str, target: Path) -> None:
    with suppress(OSError):
        receipt = _receipt(version, target)
        receipt.parent.mkdir(parents=True, exist_ok=True)
        receipt.touch()


def _publish(part: PartialFile, target: Path) -> bool:
    """Put a finished download in place, and return False if the same bytes were there already."""
    if part.publish():
        return True
    is_same = target.is_file() and filecmp.cmp(part.path, target, shallow=False)
    part.discard()
    if not is_same:
        raise _name_taken(target)
    return False


def _save_in_parts(link: Link, status: LinkStatus, target: Path, version: str) -> bool | None:
    """Save one version by as many responses as it takes, or return None if they cannot be joined."""
    with PartialFile(target, version) as part:
        try:
            is_whole = with_retries(link, lambda: _append(link, status, part.stream))
        except ProductError as error:
            if part.is_resumable and part.stream.tell():
                raise ProductError(link, f"{error.cause} (what arrived is kept)") from error
            raise
        if is_whole:
            return _publish(part, target)
        part.discard()
    return None


def _append(link: Link, status: LinkStatus, stream: BinaryIO) -> bool:
    """Fetch what the stream lacks, and return False if the server offers only another version."""
    size = status.size or 0
    while (start := stream.tell()) < size:
        with request(link, headers={"Range": f"bytes={start}-"} if start else {}) as response:
            refuse_failure(link, response)
            if not is_same_version(status, response):
                return False
            if response.status == 206:
                chunks = part_chunks(link, response, start)
            else:
                chunks = whole_chunks(link, response, size)
                stream.seek(0)
            try:
                for chunk in chunks:
                    stream.write(chunk)
                    checkpoint(stream.tell() / size)
            except TransientError as fault:
                fault.made_progress = stream.tell() > start
                raise
            finally:
                stream.seek(max(start, stream.tell()))
    return stream.tell() == size


def _save_whole(link: Link, file: RemoteFile, target: Path) -> bool:
    """Save the file from the cache or from one response, and return whether the target is new."""
    with PartialFile(target) as part:
        if file.is_cheap_to_read:
            for offset in range(0, file.size, _COPY_BYTES):
                checkpoint(offset / file.size)
                part.stream.write(file.read(offset, _COPY_BYTES))
        else:
            with_retries(link, lambda: _fetch_in_one(link, file.size, part.stream))
        return _publish(part, target)


def _fetch_in_one(link: Link, size: int, stream: BinaryIO) -> None:
    stream.seek(0)
    with request(link) as response:
        for chunk in whole_chunks(link, response, size):
            stream.write(chunk)
            checkpoint(stream.tell() / size)
