"""Saving a remote file whole, going on from where an earlier try stopped."""

import hashlib
from pathlib import Path

from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.base.links.address import url_of
from mertools_gui.base.links.client import Interrupted, chunks_of, persistently, request
from mertools_gui.base.links.lookup import Status, status_of
from mertools_gui.base.links.remote_file import check_is_same
from mertools_gui.base.progress import checkpoint


def download(link: Path, target: Path) -> bool:
    """False if a file of its name and size was there already. Nothing is ever replaced."""
    status = status_of(link)
    if status.problem:
        raise ProductError(link, status.problem)
    # The name ties the part to this version of the file.
    tag = hashlib.sha256(f"{url_of(link)} {status.cache_key}".encode()).hexdigest()[:10]
    part = target.with_name(f"{target.name}.{tag}.part")
    try:
        if target.exists():
            if target.stat().st_size == status.size:
                return False
            raise ProductError(target, "is there already, and is not the same file; choose another folder")
        target.parent.mkdir(parents=True, exist_ok=True)
        part.touch()
        while part.stat().st_size != status.size and not persistently(
            link, lambda: _append(link, status, part)
        ):
            pass
        part.rename(target)
    except OSError as error:
        raise ProductError(target, f"cannot be written: {describe_os_error(error)}") from error
    return True


def _append(link: Path, status: Status, part: Path) -> bool:
    """Whether the file is whole. A cut that comes after some progress uses up no try."""
    before = part.stat().st_size
    with request(link, headers={"Range": f"bytes={before}-"} if before else {}) as response:
        check_is_same(link, status, response, before)
        with part.open("ab" if response.status == 206 else "wb") as stream:
            try:
                for chunk in chunks_of(response):
                    stream.write(chunk)
                    checkpoint(stream.tell() / status.size if status.size else None)
                if status.size not in (None, stream.tell()):
                    raise Interrupted("the server sent another length than it declared")
            except Interrupted:
                if before < stream.tell() < (status.size or 0):
                    return False
                raise
    return True
