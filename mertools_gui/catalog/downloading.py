"""This module saves a copy of a product that lies on a server."""

import os
import re
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.archives import enclosing_zip
from mertools_gui.base.files.download import download
from mertools_gui.base.files.folders import is_file
from mertools_gui.base.links.remote_file import open_remote_file
from mertools_gui.base.links.whole_file import TooLargeToCache
from mertools_gui.base.location import Link, LocationLike
from mertools_gui.base.notes import TruncationNote
from mertools_gui.base.progress import stage
from mertools_gui.catalog.checking.folder import check_file
from mertools_gui.formats.companions import labels_named_like
from mertools_gui.instruments.opening import open_product, resolve_location
from mertools_gui.model.findings import CheckOptions, Level
from mertools_gui.model.image import Image
from mertools_gui.model.product import Product

_LABEL_ENDINGS = (".lbl", ".xml", ".lblx")
# These characters, a dot or space at the end, and the first letter of a device's name, as in NUL.IMG.
_FORBIDDEN_ON_WINDOWS = re.compile(
    r'[<>"|?*\x01-\x1f]|[. ]$|^(?=(?:CON|PRN|AUX|NUL|COM\d|LPT\d) *(?:\.|$)).', re.I
)


class SavedFile(NamedTuple):
    """A `SavedFile` is the local copy of one of a product's files."""

    path: Path
    is_new: bool  # false if the same bytes were there already


class SavedProduct(NamedTuple):
    """A `SavedProduct` lists the files that a download saved, with any warnings."""

    files: list[SavedFile]
    warnings: list[str]  # the errors that a check of the copy finds


def download_product(given: LocationLike, folder: Path) -> SavedProduct:
    """Open the product at a link, and save its files in a folder."""
    try:
        product = open_product(given)
    except TooLargeToCache as error:
        # It cannot be opened where it lies, which is the very reason to download it.
        files = dict.fromkeys([resolve_location(given), error.path])
        links = [file for file in files if isinstance(file, Link)]
        return _checked(_save(links, links[0].parent, folder))
    return save_copy(product, folder)


def save_copy(product: Product, folder: Path) -> SavedProduct:
    """Save each of a product's files, with its format files beside its label.

    If the server lacks a file that the label names, the others are saved and a ProductError names it.
    """
    links = [file for file in product.files if isinstance(file, Link) and not enclosing_zip(file.parent)]
    if not links:
        raise ProductError(product.path, "is not on a server, so there is nothing to download")
    missing = "; ".join(dict.fromkeys(product.missing_files))
    is_label_alone = len(links) == 1 and links[0].suffix.lower() in _LABEL_ENDINGS and not product.locations
    if missing and is_label_alone:
        raise ProductError(product.path, f"was not saved, because {missing}")
    _refuse_cut_transfer(product, links)
    pds4_labels = (label for label in labels_named_like(links[0], (".xml",)) if is_file(label))
    links += [label for label in pds4_labels if isinstance(label, Link) and label not in links]
    saved = _save(links, links[0].parent, folder)
    if missing:
        raise ProductError(product.path, f"was saved in {folder}, but is not whole, because {missing}")
    return _checked(saved)


def _checked(saved: list[SavedFile]) -> SavedProduct:
    findings = check_file(saved[0].path, CheckOptions())
    return SavedProduct(saved, [finding.message for finding in findings.at(Level.ERROR)])


def _refuse_cut_transfer(product: Product, links: list[Link]) -> None:
    """Refuse a file that holds none of its data, or too few where the server does not mark its end."""
    files = {link: open_remote_file(link) for link in links}
    for link, file in files.items():
        if not file.size:
            raise ProductError(link, "was not saved, because the server sends it empty; try again later")
    unmarked = [link for link, file in files.items() if not file.has_declared_end]
    if not unmarked:
        return
    for data in product.objects.values():
        # An encoded image finds out only as it is decoded.
        if isinstance(data, Image):
            data.read((data.shape[1] - 1, 0, 1, data.shape[2]), frame=data.frames - 1)
    signs: list[str] = [note for note in product.notes if isinstance(note, TruncationNote)]
    signs += [reason for name, reason in product.objects.unreadable.items() if name in product.locations]
    if signs:
        cause = f"was not saved, because the server declares no length and it seems cut: {signs[0]}"
        raise ProductError(unmarked[-1], cause)


def _save(links: list[Link], home: Link, folder: Path) -> list[SavedFile]:
    saved = []
    # The label comes last, so that a product never looks whole before it is.
    for done, link in enumerate(reversed(links)):
        route = link.relative_to(home) if link.is_relative_to(home) else PurePosixPath(link.name)
        target = folder.joinpath(*map(_local_name, route.parts))
        with stage(done, len(links)):
            saved.append(SavedFile(target, download(link, target)))
    return saved[::-1]


def _local_name(name: str) -> str:
    return windows_name(name) if os.name == "nt" else name


def windows_name(name: str) -> str:
    """Percent-encode whatever Windows forbids in a file's name."""
    return _FORBIDDEN_ON_WINDOWS.sub(lambda match: f"%{ord(match[0]):02X}", name)
