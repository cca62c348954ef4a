"""This module lists the products on a server by their names alone, since each label costs a request."""

from collections.abc import Iterator
from itertools import groupby

from mertools_gui.base.errors import ProductError
from mertools_gui.base.links.consent import given_by_user
from mertools_gui.base.location import Link
from mertools_gui.catalog.describe import fields_from_name
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.scan import NOT_PRODUCTS, stem_of

MOST_FOLDERS = 200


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
            files = [name for name, is_folder in names.items() if not is_folder]
            kept = sorted(
                (name for name in files if name.rpartition(".")[2].lower() not in NOT_PRODUCTS), key=stem_of
            )
            for _, group in groupby(kept, stem_of):
                product_files = sorted(
                    group, key=lambda name: (not name.lower().endswith(".lbl"), name.lower().endswith(".xml"))
                )
                yield Entry(str(folder), tuple(product_files), "", **fields_from_name(product_files[0]))

    def has_changed(self) -> bool:
        """Return False, since a server is not polled."""
        return False
