"""This module tests the MD5 digests that PDS4 labels and some PDS3 labels hold."""

import hashlib
import re
from collections.abc import Iterator

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.location import Location
from mertools_gui.base.progress import checkpoint
from mertools_gui.instruments.checks.comparing import Outcomes
from mertools_gui.instruments.checks.files import pds4_files
from mertools_gui.model.findings import CheckOptions, Finding, Keyword, Level, Untested, keyword_of
from mertools_gui.model.label import Block
from mertools_gui.model.product import Product

_CHUNK = 2**20
_DIGEST = re.compile(r"[0-9a-f]{32}")

Part = tuple[DataFile, int, int]  # a file, and the offsets at which a part of it begins and ends


def md5_of(file: DataFile, start: int = 0, end: int | None = None) -> str:
    """Return the MD5 digest of a file, or of a part of it, in hexadecimal."""
    end = file.size if end is None else end
    digest = hashlib.md5(usedforsecurity=False)
    with file.opened() as stream:
        stream.seek(start)
        while start < end and (chunk := stream.read(min(_CHUNK, end - start))):
            digest.update(chunk)
            start += len(chunk)
            checkpoint(start / end)
    return digest.hexdigest()


def check_listed_digest(path: Location, digest: str, list_name: str) -> Finding:
    """Test a file, as it lies on the disk, against the digest that a volume's list gives it."""
    try:
        is_same = md5_of(DataFile(path, expands=False)) == digest
    except ProductError as error:
        return Finding(Level.ERROR, "MD5 list", f"{error}.")
    if is_same:
        return Finding(Level.PASSED, "MD5 list", f"{path.name} has the MD5 that {list_name} gives.")
    return Finding(
        Level.ERROR, "MD5 list", f"{path.name} differs from the MD5 in {list_name}; download it again."
    )


def check_digests(product: Product, options: CheckOptions) -> Outcomes:
    """Test each digest in the product's labels against the bytes that it covers."""
    for block, file in pds4_files(product):
        keyword = keyword_of(block, "md5_checksum", "PDS4")
        yield from _test(block.text("md5_checksum"), [(file, 0, file.size)], keyword, options)
    for block in product.document.root.walk() if "MD5_CHECKSUM" in product.document.text else ():
        if statement := block.statement("MD5_CHECKSUM"):
            # As it is written, since a digest can look like a number.
            given = statement.spelling.strip("\"'")
            yield from _test(given, list(_parts(product, block)), keyword_of(block, "MD5_CHECKSUM"), options)


def _parts(product: Product, block: Block) -> Iterator[Part]:
    """Yield each run of bytes that a PDS3 digest may cover, which the standard leaves open."""
    name = block.name.upper()
    inner = [each.name.upper() for each in block.walk()] if block.name else list(product.locations)
    if name == "COMPRESSED_FILE":
        inner = ["IMAGE"]
    elif name == "UNCOMPRESSED_FILE":
        return
    places = [product.locations[each] for each in inner if each in product.locations]
    for path in dict.fromkeys(path for path, _ in places):
        file = DataFile(path)
        first = min(start for place, start in places if place == path)
        later = [start for place, start in product.locations.values() if place == path and start > first]
        ends = [min(later)] if later and name in product.locations else []
        yield from dict.fromkeys([*((file, first, end) for end in (*ends, file.size)), (file, 0, file.size)])


def _test(given: str, parts: list[Part], keyword: Keyword | None, options: CheckOptions) -> Outcomes:
    given = given.strip().lower()
    if not (_DIGEST.fullmatch(given) and parts):
        return
    name = parts[0][0].path.name
    if parts[0][0].is_remote and not options.fetch:
        yield Untested(
            f"The MD5 of {name} was not tested, since that needs the whole file.", needs_fetch=True
        )
    elif any(md5_of(*part) == given for part in parts):
        yield Finding(Level.PASSED, "MD5", f"{name} has the MD5 that the label gives.", keyword)
    else:
        message = f"{name} does not have the MD5 that the label gives, so it has changed; download it again."
        yield Finding(Level.ERROR, "MD5", message, keyword)
