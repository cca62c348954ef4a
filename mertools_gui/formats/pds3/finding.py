"""From any file of a product (label, data or PDS4 .xml) to the same label."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from mertools_gui.base import limits
from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile, decode_text, read_text
from mertools_gui.formats.companions import find_data_file, find_entry, folder_listing
from mertools_gui.formats.pds3.label.reading import read_label, starts_with_label
from mertools_gui.formats.pds3.pointers import named_files
from mertools_gui.model.label import Block, LabelDocument

# In a folder with more labels than this, only those with no data file of their own name are searched.
_LABELS_TO_SEARCH = 200
_XML_FILE_NAME = re.compile(r"<(?:\w+:)?file_name\s*>([^<]{1,1024})<")


@dataclass
class Source:
    """`file` holds the label; where there is none, it holds the data and `document` is empty."""

    file: DataFile
    document: LabelDocument = field(default_factory=LabelDocument)
    notes: list[str] = field(default_factory=list)
    also: list[Path] = field(default_factory=list)  # files that led here

    @property
    def path(self) -> Path:
        return self.file.path

    @property
    def root(self) -> Block:
        return self.document.root

    @property
    def has_label(self) -> bool:
        return bool(self.document.root)


def is_pds4_label(file: DataFile) -> bool:
    head = decode_text(file.read(0, 4096))[0].lstrip()
    return head.startswith("<") and "Product_" in head


def find_source(path: Path) -> Source:
    file = DataFile(path)
    if file.size == 0:
        raise ProductError(path, "is empty; download it again")
    return _from_pds4(file) if is_pds4_label(file) else _from_pds3(file)


def pds4_file_names(xml: Path) -> list[str]:
    # A pattern and not an XML parser: only the names are wanted, and entities are never expanded.
    return [html.unescape(name).strip() for name in _XML_FILE_NAME.findall(read_text(xml))]


def _from_pds4(xml: DataFile) -> Source:
    names = pds4_file_names(xml.path)
    for name in names[: limits.INCLUDED_FILES]:
        if (path := find_data_file(xml.path, name)) and path != xml.path:
            source = _from_pds3(DataFile(path))
            source.also.append(xml.path)
            return source
    wanted = f"{names[0]}, which is missing; put it in the same folder" if names else "no data file"
    return Source(xml, notes=[f"This PDS4 label names {wanted}."])


def _from_pds3(file: DataFile) -> Source:
    path = file.path
    is_labelled = starts_with_label(file)
    if not (is_labelled and path.suffix.lower() == ".lbl"):
        # A detached label wins over an attached one, so that either file gives the same product.
        for candidate in _label_candidates(path, search_folder=not is_labelled):
            if source := _label_pointing_to(candidate, path):
                return source
    return Source(file, read_label(file)) if is_labelled else Source(file)


def _label_candidates(path: Path, search_folder: bool) -> Iterator[Path]:
    """Labels that may point to `path`, those of its own name first."""
    folder = path.parent
    namesakes = [find_entry(folder, name + ".LBL") for name in (path.stem, path.name)]
    yield from (label for label in namesakes if label and label != path)
    if search_folder:
        wanted = path.name.lower().encode(errors="replace")
        others = (label for label in _other_labels(folder) if label != path and label not in namesakes)
        yield from (label for label in others if _mentions(label, wanted))


def _other_labels(folder: Path) -> list[Path]:
    try:
        return _searchable_labels(folder, folder.stat().st_mtime_ns)
    except OSError:
        return []


@lru_cache(maxsize=8)
def _searchable_labels(folder: Path, modified: int) -> list[Path]:
    listing = folder_listing(folder)
    labels = sorted(name for name in listing if name.endswith(".lbl"))
    if len(labels) > _LABELS_TO_SEARCH:
        stems = {name.rpartition(".")[0] for name in listing if not name.endswith((".lbl", ".xml"))}
        labels = [name for name in labels if name[:-4] not in stems][:_LABELS_TO_SEARCH]
    return [folder / listing[name] for name in labels]


def _mentions(label: Path, name: bytes) -> bool:
    try:
        return name in DataFile(label).read(0, 65536).replace(b"\0", b"").lower()
    except ProductError:
        return False


def _label_pointing_to(label: Path, data: Path) -> Source | None:
    try:
        file = DataFile(label)
        document = read_label(file) if starts_with_label(file) else None
    except ProductError:
        return None
    if document is None or data.name.lower() not in named_files(document.root):
        return None
    return Source(file, document, also=[data])
