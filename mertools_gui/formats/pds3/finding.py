"""From a product's label or its data file to the same PDS3 label."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.formats.companions import find_entry, folder_listing
from mertools_gui.formats.pds3.label.reading import read_label, starts_with_label
from mertools_gui.formats.pds3.pointers import named_files
from mertools_gui.formats.source import Source

# In a folder with more labels than this, only those with no data file of their own name are searched.
_LABELS_TO_SEARCH = 200


def find_labelled(file: DataFile) -> Source | None:
    path = file.path
    is_labelled = starts_with_label(file)
    if not (is_labelled and path.suffix.lower() == ".lbl"):
        # A detached label wins over an attached one, so that either file gives the same product.
        for candidate in _label_candidates(path, search_folder=not is_labelled):
            if source := _label_pointing_to(candidate, path):
                return source
    return Source(file, read_label(file)) if is_labelled else None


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
