"""This module presents a folder's arranged entries as a Qt table model."""

from bisect import bisect_right
from itertools import islice

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt

from mertools_gui.catalog.arrangement import Keywords
from mertools_gui.catalog.entry import Entry
from mertools_gui.gui.widgets.controls import plain_tooltip
from mertools_gui.gui.widgets.fact_table import Index, Role
from mertools_gui.instruments.glossaries import GENERAL_GLOSSARY
from mertools_gui.model.findings import Level

USUAL_COLUMNS = ("name", "sol", "instrument", "type", "time", "sequence", "target")
_MOST_FAULTS = 5
_SELECTABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable

Groups = list[tuple[str, list[Entry]]]


class FilesModel(QAbstractTableModel):
    """A `FilesModel` holds one entry to a row in the list, and several in the contact sheet.

    A position is a 0-based index into `entries`. The heading of a group has a row of its own.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.keywords = Keywords()
        self.columns: tuple[str, ...] = USUAL_COLUMNS
        self.root = ""  # the open folder
        self.across = 0  # entries to a row of the contact sheet; 0 for the list
        self.groups: Groups = []
        self.entries: list[Entry] = []
        self._headings: dict[int, str] = {}
        # For each group, its first row of entries and its first position in `entries`; then the ends of both.
        self._first_rows = [0]
        self._first_positions = [0]

    def lay_out(self, groups: Groups, columns: tuple[str, ...], across: int) -> None:
        """Reset the model to these groups, with `across` entries to a row, or 0 for the list."""
        self.beginResetModel()
        self.groups = groups
        self.columns = columns
        self.across = across
        self.entries = []
        self._headings = {}
        self._first_rows = []
        self._first_positions = []
        row = 0
        for title, members in groups:
            if title:
                self._headings[row] = f"{title}  ({len(members):,})"
                row += 1
            self._first_rows.append(row)
            self._first_positions.append(len(self.entries))
            self.entries += members
            row += -(-len(members) // (across or 1))
        self._first_rows.append(row)
        self._first_positions.append(len(self.entries))
        self.endResetModel()

    @property
    def heading_rows(self) -> list[int]:
        return list(self._headings)

    def heading_at(self, row: int) -> str | None:
        return self._headings.get(row)

    def positions_under(self, heading_row: int) -> range:
        group = bisect_right(self._first_rows, heading_row + 1) - 1
        return range(self._first_positions[group], self._first_positions[group + 1])

    def position_at(self, index: Index) -> int | None:
        row = index.row()
        if not 0 <= row < self._first_rows[-1] or row in self._headings:
            return None
        group = bisect_right(self._first_rows, row) - 1
        down = row - self._first_rows[group]
        position = self._first_positions[group] + (
            down * self.across + index.column() if self.across else down
        )
        return position if position < self._first_positions[group + 1] else None

    def entry_at(self, index: Index) -> Entry | None:
        position = self.position_at(index)
        return None if position is None else self.entries[position]

    def index_at(self, position: int) -> QModelIndex:
        group = bisect_right(self._first_positions, position) - 1
        down, across = divmod(position - self._first_positions[group], self.across or 1)
        return self.index(self._first_rows[group] + down, across)

    def indices_of(self, wanted: set[tuple[str, str]]) -> list[QModelIndex]:
        """Return the model indices of the entries with these keys, as `key_of` gives them."""
        positions = (at for at, entry in enumerate(self.entries) if key_of(entry) in wanted)
        return [self.index_at(at) for at in islice(positions, len(wanted))]

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else self._first_rows[-1]

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return self.across or len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return Qt.ItemFlag.NoItemFlags if self.position_at(index) is None else _SELECTABLE

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        if orientation != Qt.Orientation.Horizontal or self.across:
            return None
        column = self.columns[section]
        if role == Role.DisplayRole:
            return column.capitalize() if column in USUAL_COLUMNS else column
        if role == Role.ToolTipRole:
            return plain_tooltip(GENERAL_GLOSSARY.keyword_meaning(column))
        if role == Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignLeft
        return None

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        if role not in (Role.DisplayRole, Role.ToolTipRole) or (entry := self.entry_at(index)) is None:
            return None
        if role == Role.ToolTipRole:
            lines = [*entry.files, entry.folder, facts_of(entry), entry.problem]
            if findings := self.keywords.findings(entry):
                faults = [finding.message for finding in findings if finding.level is not Level.PASSED]
                lines += [f"Check: {findings.tally()}", *faults[:_MOST_FAULTS]]
            return plain_tooltip("\n".join(filter(None, lines)))
        return self.keywords.text(entry, "name" if self.across else self.columns[index.column()])


def key_of(entry: Entry) -> tuple[str, str]:
    """Return an entry's folder and first file, which identify it from one scan to the next."""
    return entry.folder, entry.files[0]


def facts_of(entry: Entry, root: str = "") -> str:
    """Return one line with an entry's sol, camera and type, after its sub-folder if it lies below `root`."""
    below = entry.folder.removeprefix(root).strip("/\\") if root else ""
    camera = f"{entry.instrument} {entry.filter}".strip()
    folder = f"{below}/" if below else ""
    sol = "" if entry.sol is None else f"Sol {entry.sol}"
    return " · ".join(filter(None, (folder, sol, camera, entry.type)))
