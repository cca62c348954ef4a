"""This module finds the products in a folder tree: one entry each, however many files they have."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from time import time
from typing import Any

from mertools_gui.base.errors import ProductError, describe_os_error
from mertools_gui.base.files.archives import without_compression
from mertools_gui.base.files.identity import is_same_file
from mertools_gui.base.files.names import is_macos_metadata, name_key
from mertools_gui.base.location import route_from
from mertools_gui.base.progress import checkpoint
from mertools_gui.catalog import describe
from mertools_gui.catalog.cache import CatalogCache
from mertools_gui.catalog.entry import Entry, shared_identity
from mertools_gui.catalog.skim import LabelSkimmer
from mertools_gui.formats.companions import base_name, find_data_file, why_not_found
from mertools_gui.formats.pds3.label.reading import looks_like_label
from mertools_gui.formats.pds4.format import pds4_file_names
from mertools_gui.model.identity import ProductIdentity

# Documents, browse pictures, format files and our own outputs. They count only where a label points to them.
NOT_PRODUCTS = frozenset({
    "asc", "bak", "cat", "crdownload", "db", "doc", "docx", "fmt", "gif", "hdr", "htm", "html", "ini", "jpeg",
    "jpg", "json", "log", "mca", "md", "md5", "mertools", "npy", "part", "pdf", "png", "py", "svg", "tex",
    "tmp", "txt",
})  # fmt: skip
_ONLY_IF_READABLE = frozenset({"csv", "tif", "tiff", "xml"})
_SETTLING_SECONDS = 120


class FolderScan:
    """A `FolderScan` yields an entry for each product in a folder tree.

    Afterwards, `has_changed` says cheaply whether to scan again.
    """

    def __init__(self, folder: Path, store: CatalogCache | None = None, skip: Path | None = None) -> None:
        self.folder = folder.absolute()
        self._store = store
        self._skip = skip
        self._watched: dict[str, str] = {}

    def __iter__(self) -> Iterator[Entry]:
        pending = [str(self.folder)]
        seen = set()
        while pending:
            folder = pending.pop()
            try:
                status = os.stat(folder)  # noqa: PTH116
                if (status.st_dev, status.st_ino) in seen and status.st_ino:
                    continue
                seen.add((status.st_dev, status.st_ino))
                self._watched[folder] = _stamp(status)
                files, folders = _list(folder)
            except OSError as error:
                if folder == str(self.folder):
                    raise ProductError(folder, f"cannot be listed: {describe_os_error(error)}") from error
                parent, name = os.path.split(folder)
                yield Entry(parent, (name,), "", **describe.unreadable_fields(error))
                continue
            pending += [path for path in sorted(folders, reverse=True) if not self._is_skipped(path)]
            yield from _FolderScan(folder, files, self._store, self._watched)

    def _is_skipped(self, folder: str) -> bool:
        return self._skip is not None and is_same_file(Path(folder), self._skip)

    def has_changed(self) -> bool:
        for path, stamp in self._watched.items():
            checkpoint()
            try:
                if _stamp(os.stat(path)) != stamp:  # noqa: PTH116
                    return True
            except OSError:
                return True
        return False


def _stamp(status: os.stat_result) -> str:
    return f"{status.st_size}.{status.st_mtime_ns}"


def _list(folder: str) -> tuple[dict[str, os.DirEntry[str]], list[str]]:
    """Return a folder's files by name, and the paths of its subfolders. Hidden ones are left out."""
    files = {}
    folders = []
    with os.scandir(folder) as entries:
        for entry in entries:
            if not (entry.name.startswith(".") or is_macos_metadata(entry.name)):
                with suppress(OSError):
                    if entry.is_dir():
                        folders.append(entry.path)
                    elif entry.is_file() or entry.is_symlink():
                        files[entry.name] = entry
    return files, folders


def _suffix(name: str) -> str:
    return name.rpartition(".")[2].lower()


def stem_of(name: str) -> str:
    """Return a file's name in lower case, without its suffix or that of any compression."""
    return (without_compression(name).rpartition(".")[0] or name).lower()


class _FolderScan:
    """A `_FolderScan` yields the entries of a single folder.

    What each file says of itself is cached, so a second scan reads only those that changed.
    """

    def __init__(
        self,
        folder: str,
        files: dict[str, os.DirEntry[str]],
        store: CatalogCache | None,
        watched: dict[str, str],
    ) -> None:
        self._folder = folder
        self._files = files
        self._store = store
        self._watched = watched
        self._names_by_lower_case = {name_key(name): name for name in files}
        self._known: dict[str, list[Any]] = {}
        self._facts: dict[str, list[Any]] = {}  # name → [stamp, fields or None if unlabelled, files named]
        self._stamps: dict[str, str] = {}
        self._claimed: set[str] = set()
        self._settled = time() - _SETTLING_SECONDS

    def __iter__(self) -> Iterator[Entry]:
        store = self._store if self._files else None
        key = f"listing {self._folder}"
        kept = (store and store.read_json(key)) or {}
        if kept and kept.pop("/", None) == self._fingerprint():
            yield from (Entry.from_stored(self._folder, stored) for stored in kept.values())
            return
        self._known = (store and store.read_json(f"folder {self._folder}")) or {}
        entries = {}
        for entry in self._entries():
            entries[entry.files[0]] = entry[1:]
            yield entry
        if store and self._facts != self._known:
            store.write_json(f"folder {self._folder}", self._facts)
        # A problem can go away with no change here, so such a folder is looked through each time.
        if store and not any(Entry(self._folder, *rest).problem for rest in entries.values()):
            store.write_json(key, {"/": self._fingerprint(), **entries})

    def _fingerprint(self) -> str:
        stamps = "/".join(f"{name} {self._stamp_of(name)}" for name in self._files)
        return hashlib.sha256(stamps.encode(errors="surrogateescape")).hexdigest()

    def _entries(self) -> Iterator[Entry]:
        has_labels = any(name.endswith(".lbl") for name in self._names_by_lower_case)
        waiting = []
        for _, group in groupby(sorted(self._files, key=stem_of), key=stem_of):
            checkpoint()
            names = sorted(group, key=lambda name: (_suffix(name) != "lbl", _suffix(name) == "xml", name))
            for name in names:
                if name in self._claimed or _suffix(name) in NOT_PRODUCTS:
                    continue
                if _suffix(name) != "xml" and self._label_facts(name)[1] is not None:
                    yield self._labelled(name, names)
                elif has_labels or _suffix(name) == "xml":
                    # A label of another name, not met yet, may point to it.
                    waiting.append((name, names))
                else:
                    yield from self._unlabelled(name, names)
        for name, names in sorted(waiting, key=lambda pair: _suffix(pair[0]) == "xml"):
            checkpoint()
            if name not in self._claimed:
                yield from self._unlabelled(name, names)

    def _stamp_of(self, name: str) -> str:
        if name not in self._stamps:
            try:
                status = self._files[name].stat()
            except OSError:
                return ""
            self._stamps[name] = _stamp(status)
            if status.st_mtime > self._settled and len(self._watched) < 2000:
                # A file that is still arriving grows without its folder changing.
                self._watched[self._files[name].path] = self._stamps[name]
        return self._stamps[name]

    def _cached_facts(self, key: str, name: str) -> list[Any] | None:
        """Return a file's cached facts, or None if there are none or the file has changed."""
        facts = self._known.get(key)
        if isinstance(facts, list) and len(facts) == 3 and facts[0] == self._stamp_of(name):
            return facts
        return None

    def _label_facts(self, name: str) -> list[Any]:
        """Return a file's stamp, its fields (None if it has no label) and the files that it names."""
        if (facts := self._cached_facts(name, name)) is None:
            try:
                skim = LabelSkimmer(self._files[name].path)
            except OSError:
                return ["", None, []]
            is_label = looks_like_label(skim.head)
            facts = [
                self._stamp_of(name),
                describe.fields_from_label(skim, name) if is_label else None,
                skim.data_files() if is_label else [],
            ]
        self._facts[name] = facts
        return facts

    def _labelled(self, name: str, namesakes: list[str]) -> Entry:
        """Return the entry of a file with a PDS3 label, which claims the data files that it names."""
        _, fields, named = self._facts[name]
        data_files = [self._names_by_lower_case.get(name_key(base_name(wanted))) for wanted in named]
        if not all(data_files) or "(" in name:
            paths = (find_data_file(Path(self._folder, name), wanted) for wanted in named)
            firsts = (route_from(Path(self._folder), path).parts[0] if path else "" for path in paths)
            data_files = [self._names_by_lower_case.get(name_key(first)) for first in firsts]
        files = [name, *(file for file in data_files if file and file != name)]
        is_detached = _suffix(name) == "lbl" and named and not any(data_files)
        if is_detached and not any(find_data_file(Path(self._folder, name), wanted) for wanted in named):
            cause = why_not_found(Path(self._folder, name), named[0]).cause
            fields = fields | {"problem": f"its data file {named[0]} {cause}"}
        return self._entry(files, namesakes, fields)

    def _unlabelled(self, name: str, namesakes: list[str]) -> Iterator[Entry]:
        """Yield the entry of a file without a PDS3 label, if it is to be listed."""
        path = self._files[name].path
        if _suffix(name) == "xml":
            with suppress(ProductError):
                if any(
                    name_key(base_name(wanted)) in self._names_by_lower_case
                    for wanted in pds4_file_names(Path(path))
                ):
                    return
        facts = self._cached_facts(f"/{name}", name)
        is_lasting = True
        if facts is None:
            stamp = self._stamp_of(name)
            fields, is_lasting = describe.fields_by_opening(path)
            facts = [stamp, fields, []]
        if is_lasting:
            self._facts[f"/{name}"] = facts
        if not (facts[1]["problem"] and _suffix(name) in _ONLY_IF_READABLE):
            yield self._entry([name], namesakes, facts[1])

    def _entry(self, files: list[str], namesakes: list[str], fields: dict[str, Any]) -> Entry:
        files += [
            other
            for other in namesakes
            if _suffix(other) == "xml" and other not in files and other not in self._claimed
        ]
        self._claimed.update(files)
        fields = fields | {"identity": shared_identity(*fields.get("identity", ProductIdentity()))}
        return Entry(self._folder, tuple(files), " ".join(map(self._stamp_of, files)), **fields)
