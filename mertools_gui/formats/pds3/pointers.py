"""This module reads the pointers of a label: which objects it has, and where their bytes begin."""

from collections.abc import Iterator
from dataclasses import dataclass

from pvl import Quantity

from mertools_gui.base.errors import Refusal, Unsupported
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.location import Location
from mertools_gui.formats.companions import base_name, find_data_file, require_data_file
from mertools_gui.model.label import Block, Statement, as_number

_NOT_DATA = ("STRUCTURE", "DESCRIPTION", "_DESC", "CATALOG", "MAP_PROJECTION")
_SCAN_BYTES = 2**20
_MAX_WORDS = 16  # ODL allows a name 30 characters


@dataclass(frozen=True)
class Pointer:
    """A `Pointer` is a ^NAME statement, with the object that describes its data."""

    name: str
    scope: Block  # the label or FILE object whose RECORD_BYTES applies
    definition: Block | None
    file_name: str | None  # None: the label's own file
    position: int  # 1-based
    in_bytes: bool
    archive: str = ""  # the ZIP file that the label says holds it

    def open(self, label: Location) -> DataFile:
        """Return the file that holds the object."""
        if self.file_name is None:
            return DataFile(label)
        if self.archive and not find_data_file(label, self.file_name):
            return require_data_file(label, f"{self.archive}/{base_name(self.file_name)}")
        return require_data_file(label, self.file_name)

    def offset(self, file: DataFile) -> int:
        """Return the 0-based byte offset of the object in its file."""
        if self.position < 1:
            raise Refusal(f"its pointer is {self.position}, but records and bytes count from 1")
        if self.in_bytes or self.position == 1:
            return self.position - 1
        record_type = self.scope.text("RECORD_TYPE").upper()
        record_bytes = self.scope.integer("RECORD_BYTES")
        if record_type == "VARIABLE_LENGTH":
            raise Unsupported("it is stored in variable-length records, which MER Tools does not decode")
        if record_type == "STREAM":
            return line_offset(file, self.position - 1)
        if record_bytes is None or record_bytes < 1:
            raise Refusal("its pointer counts records, but the label gives no RECORD_BYTES")
        return (self.position - 1) * record_bytes


def line_offset(file: DataFile, lines: int) -> int:
    """Return the byte offset just after this many lines, or the file's size where it has fewer."""
    for start in range(0, file.size, _SCAN_BYTES):
        chunk = file.read(start, _SCAN_BYTES)
        if (count := chunk.count(b"\n")) >= lines:
            return start + len(chunk) - len(chunk.split(b"\n", lines)[-1])
        lines -= count
    return file.size


def file_scopes(root: Block) -> list[Block]:
    """Return the label itself, and each object in it that describes a file."""
    return [root, *(block for block in root.blocks() if block.name.upper().endswith("FILE"))]


def data_pointers(root: Block) -> Iterator[Pointer]:
    """Yield each pointer to data, matched with the object that describes it."""
    packed = root.block("COMPRESSED_FILE").text("FILE_NAME")
    archive = packed if packed.lower().endswith(".zip") else ""
    for scope in file_scopes(root):
        statements = [
            member
            for member in scope.members()
            if isinstance(member, Statement)
            and member.name.startswith("^")
            and not member.name.upper().endswith(_NOT_DATA)
        ]
        names = {statement.name[1:].upper() for statement in statements}
        named = {name: scope.blocks(name) or root.blocks(name) for name in names}
        unclaimed = [] if all(named.values()) else scope.blocks()
        matcher = _SuffixMatcher([block for block in unclaimed if block.name.upper() not in names])
        seen: dict[str, int] = {}
        for statement in statements:
            name = statement.name[1:].upper()
            seen[name] = seen.get(name, -1) + 1
            if named[name]:
                definition: Block | None = named[name][min(seen[name], len(named[name]) - 1)]
            elif (definition := matcher.first(name)) is None:
                definition = root.block(name) or None
            yield _pointer(statement, scope, definition, root, "" if scope is root else archive)


class _SuffixMatcher:
    """This finds a block whose name ends in a pointer's, or the reverse. VIMS has ^QUBE for SPECTRAL_QUBE."""

    def __init__(self, blocks: list[Block]) -> None:
        self._blocks = blocks
        self._by_name: dict[str, int] = {}
        self._by_ending: dict[str, int] = {}
        for at, block in enumerate(blocks):
            self._by_name.setdefault(block.name.upper(), at)
            for ending in _endings(block.name.upper()):
                self._by_ending.setdefault(ending, at)

    def first(self, name: str) -> Block | None:
        matches = [self._by_ending.get(name), *map(self._by_name.get, _endings(name))]
        indices = [index for index in matches if index is not None]
        return self._blocks[min(indices)] if indices else None


def _endings(name: str) -> list[str]:
    """List what follows each of a name's last underscores: B_C and C, of A_B_C."""
    words = name.rsplit("_", _MAX_WORDS)
    return ["_".join(words[at:]) for at in range(1, len(words))]


def _pointer(
    statement: Statement, scope: Block, definition: Block | None, root: Block, archive: str
) -> Pointer:
    file_name = (scope.text("FILE_NAME") or None) if scope is not root else None
    position = 1
    in_bytes = False
    for part in statement.value if isinstance(statement.value, list) else [statement.value]:
        if isinstance(part, str):
            file_name = part
        else:
            position = int(as_number(part) or 0)
            in_bytes = isinstance(part, Quantity) and part.units.upper().startswith("BYTE")
    return Pointer(statement.name[1:].upper(), scope, definition, file_name, position, in_bytes, archive)


def named_files(root: Block) -> list[str]:
    """Return the names of the data files that a label points to."""
    names = [pointer.file_name for pointer in data_pointers(root) if pointer.file_name]
    names += [name for scope in file_scopes(root)[1:] for name in scope.texts("FILE_NAME")]
    return list(dict.fromkeys(names))
