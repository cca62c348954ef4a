"""This module searches a folder for the label of a data file that has another name."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.archives import without_compression
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.folders import folder_listing
from mertools_gui.base.location import Location

# In a folder with more labels than this, only those with no data file of their own name are searched.
_LABELS_TO_SEARCH = 200
_SEARCH_BYTES = {".lbl": 65536, ".xml": 2**20}


def labels_mentioning(data: Location, suffix: str) -> Iterator[Location]:
    """Yield the labels in a data file's folder whose text holds its name.

    A server is never searched, since each label would cost a request.
    """
    if isinstance(data, Path):
        wanted = without_compression(data.name).lower().encode(errors="replace")
        labels = _labels_to_search(data.parent, _ListingKey(folder_listing(data.parent)), suffix)
        yield from (
            label for label in labels if label != data and _mentions(label, wanted, _SEARCH_BYTES[suffix])
        )


class _ListingKey:
    """This wraps a folder listing as a cache key that compares by identity.

    A listing is the same object for as long as its folder is unchanged.
    """

    def __init__(self, listing: dict[str, str]) -> None:
        self.listing = listing

    def __hash__(self) -> int:
        return id(self.listing)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ListingKey) and other.listing is self.listing


@lru_cache(maxsize=8)
def _labels_to_search(folder: Path, key: _ListingKey, suffix: str) -> list[Path]:
    listing = key.listing
    labels = sorted(name for name in listing if name.endswith(suffix))
    if len(labels) > _LABELS_TO_SEARCH or suffix == ".xml":
        stems = {name.rpartition(".")[0] for name in listing if not name.endswith((".lbl", ".xml"))}
        labels = [name for name in labels if name[:-4] not in stems or len(labels) < 20][:_LABELS_TO_SEARCH]
    return [folder / listing[name] for name in labels]


def _mentions(label: Location, name: bytes, max_bytes: int) -> bool:
    try:
        return name in DataFile(label).read(0, max_bytes).replace(b"\0", b"").lower()
    except ProductError:
        return False
