"""Saving a copy of a product that lies on a server."""

from pathlib import Path

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.archives import zip_holding
from mertools_gui.base.files.folders import is_file
from mertools_gui.base.links.address import is_link
from mertools_gui.base.progress import stage
from mertools_gui.formats.companions import labels_named_like
from mertools_gui.model.product import Product


def save_copy(product: Product, folder: Path) -> list[tuple[Path, bool]]:
    """Each of its files, and whether it was fetched now. Format files go beside the label."""
    from mertools_gui.base.links.download import download

    links = [file for file in product.files if is_link(file) and not zip_holding(file.parent)]
    if not links:
        raise ProductError(product.path, "is not on a server, so there is nothing to download")
    home = (zip_holding(product.path) or product.path).parent
    links = list(dict.fromkeys([*links, *filter(is_file, labels_named_like(links[0], (".xml",)))]))
    saved = []
    # The label comes last, so that a product never looks whole before it is.
    for done, link in enumerate(reversed(links)):
        target = folder / (link.relative_to(home) if link.is_relative_to(home) else link.name)
        with stage(done, len(links)):
            saved.append((target, download(link, target)))
    return saved[::-1]
