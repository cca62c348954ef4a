"""This module lists the products on a server by their names alone, since each label costs a request."""

from collections.abc import Iterator
from itertools import groupby

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.names import is_macos_metadata
from mertools_gui.base.links.consent import given_by_user
from mertools_gui.base.location import Link
from mertools_gui.catalog.describe import fields_from_name
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.scan import NOT_PRODUCTS, stem_of

MOST_FOLDERS = 200


def _products_among(names: list[str]) -> list[tuple[str, ...]]:
    """Group files of one stem by product, with the file to open first.

    Only a label joins files, and which of several data files it names cannot be told without reading it.
    So each data file is a product, which finds its own label if it has one.
    """
    pds3 = [name for name in names if name.lower().endswith(".lbl")]
    pds4 = [name for name in names if name.lower().endswith(".xml")]
    data = [name for name in names if name not in pds3 + pds4]
    if len(data) > 1:
        return [(name,) for name in data]
    return [(*pds3, *data, *pds4)]


def _unlisted(folder: Link, problem: str) -> Entry:
    return Entry(str(folder.parent), (folder.name,), "", problem=problem)


class ServerScan:
    """A `ServerScan` yields an entry for each product in a server's folder and those below it."""

    def __init__(self, folder: Link | str) -> None:
        self.folder = folder if isinstance(folder, Link) else Link.parse(folder)
        given_by_user(self.folder)

    def __iter__(self) -> Iterator[Entry]:
        from mertools_gui.base.links.listing import fetch_listing

        folders = [self.folder]
        for listed, folder in enumerate(folders):
            if listed == MOST_FOLDERS:
                problem = f"only the first {MOST_FOLDERS} folders are listed; open this one by its own link"
                yield from (_unlisted(other, problem) for other in folders[listed:])
                return
            try:
                names = fetch_listing(folder)
                if names is None:
                    raise ProductError(folder, "cannot be listed: the server gives no listing for it")
            except ProductError as error:
                if folder == self.folder:
                    raise
                yield _unlisted(folder, error.cause)
                continue
            folders += [folder / name for name, is_folder in names.items() if is_folder]
            files = [name for name, is_folder in names.items() if not (is_folder or is_macos_metadata(name))]
            kept = sorted(
                (name for name in files if name.rpartition(".")[2].lower() not in NOT_PRODUCTS), key=stem_of
            )
            for _, group in groupby(kept, stem_of):
                for product_files in _products_among(list(group)):
                    yield Entry(str(folder), product_files, "", **fields_from_name(product_files[0]))

    def has_changed(self) -> bool:
        """Return False, since a server is not polled."""
        return False
