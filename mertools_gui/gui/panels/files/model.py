"""The arranged entries as a Qt table: one to a row in the list, and several in the contact sheet."""

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt

from mertools_gui.catalog.arrangement import Keywords
from mertools_gui.catalog.entry import Entry
from mertools_gui.gui.views.fact_table import Index, Role
from mertools_gui.gui.widgets import tip
from mertools_gui.pds3.glossary import explain

USUAL_COLUMNS = ("name", "sol", "instrument", "type", "time", "sequence", "target")
_PICKABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable

Groups = list[tuple[str, list[Entry]]]


class FilesModel(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.keywords = Keywords()
        self.columns: tuple[str, ...] = USUAL_COLUMNS
        self.across = 0  # entries to a row of the contact sheet; 0 for the list
        self.groups: Groups = []
        self.entries: list[Entry] = []
        self.heading_rows: list[int] = []
        self._rows: list[str | range] = []  # a heading, or positions in `entries`

    def lay_out(self, groups: Groups, columns: tuple[str, ...], across: int) -> None:
        self.beginResetModel()
        self.groups, self.columns, self.across = groups, columns, across
        self.entries, self.heading_rows, self._rows = [], [], []
        step = across or 1
        for title, members in groups:
            if title:
                self.heading_rows.append(len(self._rows))
                self._rows.append(f"{title}  ({len(members):,})")
            start, stop = len(self.entries), len(self.entries) + len(members)
            self._rows += [range(first, min(first + step, stop)) for first in range(start, stop, step)]
            self.entries += members
        self.endResetModel()

    def heading_at(self, row: int) -> str | None:
        return content if isinstance(content := self._rows[row], str) else None

    def position_at(self, index: Index) -> int | None:
        content = self._rows[index.row()] if index.isValid() and index.row() < len(self._rows) else ""
        at = index.column() if self.across else 0
        return content[at] if isinstance(content, range) and at < len(content) else None

    def entry_at(self, index: Index) -> Entry | None:
        return None if (position := self.position_at(index)) is None else self.entries[position]

    def index_at(self, position: int) -> QModelIndex:
        """Headings only push an entry down, so the search starts at the row it would have without them."""
        for row in range(position // (self.across or 1), len(self._rows)):
            if isinstance(content := self._rows[row], range) and position in content:
                return self.index(row, position - content.start)
        return QModelIndex()

    def indices_of(self, wanted: set[tuple[str, str]]) -> list[QModelIndex]:
        """Where the entries with these folders and first files now are."""
        names = {name for _, name in wanted}
        positions = {
            at
            for at, entry in enumerate(self.entries if wanted else ())
            if entry.files[0] in names and key_of(entry) in wanted
        }
        rows = enumerate(self._rows if positions else ())
        return [
            self.index(row, at - content.start)
            for row, content in rows
            if isinstance(content, range)
            for at in content
            if at in positions
        ]

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self._rows)

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return self.across or len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return Qt.ItemFlag.NoItemFlags if self.position_at(index) is None else _PICKABLE

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        if orientation != Qt.Orientation.Horizontal or self.across:
            return None
        column = self.columns[section]
        if role == Role.DisplayRole:
            return column.capitalize() if column in USUAL_COLUMNS else column
        return (
            tip(explain(column))
            if role == Role.ToolTipRole
            else Qt.AlignmentFlag.AlignLeft
            if role == Role.TextAlignmentRole
            else None
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        if role not in (Role.DisplayRole, Role.ToolTipRole) or (entry := self.entry_at(index)) is None:
            return None
        if role == Role.ToolTipRole:
            return tip("\n".join(filter(None, [*entry.files, entry.folder, facts_of(entry), entry.problem])))
        return self.keywords.text(entry, "name" if self.across else self.columns[index.column()])


def key_of(entry: Entry) -> tuple[str, str]:
    return entry.folder, entry.files[0]


def facts_of(entry: Entry) -> str:
    return " · ".join(
        filter(None, ("" if entry.sol is None else f"Sol {entry.sol}", entry.instrument, entry.type))
    )
