"""This module defines one row of a folder's listing."""

import os
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from mertools_gui.base.location import Location, looks_like_link, parse_location
from mertools_gui.model.identity import Eye, Instrument, ProductIdentity


@lru_cache(maxsize=1024)
def shared_identity(
    instrument: str | None, eye: str | None, filter_number: int | None, product_type: str, is_thumbnail: bool
) -> ProductIdentity:
    """Return the identity with these stored fields, as one object for all the entries that have it."""
    return ProductIdentity(
        Instrument(instrument) if instrument else None,
        Eye(eye) if eye else None,
        filter_number,
        product_type,
        is_thumbnail,
    )


class Entry(NamedTuple):
    """An `Entry` is a product in a listing, kept small since a folder can hold tens of thousands.

    `instrument` and `type` are words for people to read and search. Code decides by `identity`.
    """

    folder: str
    files: tuple[str, ...]  # the one to open comes first
    stamp: str  # changes when any of the files does
    instrument: str = ""
    sol: int | None = None
    type: str = ""
    time: str = ""
    sequence: str = ""
    observation: str = ""
    target: str = ""
    problem: str = ""  # why it, or its data, cannot be read
    identity: ProductIdentity = ProductIdentity()  # last, where `from_stored` expects it

    @classmethod
    def from_stored(cls, folder: str, stored: Sequence[Any]) -> "Entry":
        """Return the entry whose fields after the folder have been through JSON."""
        files, *words, identity = stored
        return cls._make((folder, tuple(files), *words, shared_identity(*identity)))

    @property
    def filter(self) -> str:
        """Return the filter's name, as in L2, or only the eye's letter where there is no number."""
        camera_filter = self.identity.filter
        return camera_filter.name if camera_filter else ""

    @property
    def folder_location(self) -> Location:
        return parse_location(self.folder)

    @property
    def location(self) -> Location:
        """Return the location of the file to open."""
        return self.folder_location / self.files[0]

    @property
    def path(self) -> str:
        """Return the location as text, which for a local file is much quicker to make."""
        if looks_like_link(self.folder):
            return str(self.location)
        return f"{self.folder.rstrip(os.sep)}{os.sep}{self.files[0]}"

    @property
    def name(self) -> str:
        return self.files[0].rpartition(".")[0] or self.files[0]
