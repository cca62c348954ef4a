"""This module holds the panel that lists a folder's products."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from functools import partial
from time import monotonic
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QInputDialog, QLineEdit, QMenu, QToolButton, QWidget

from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Link, Location
from mertools_gui.catalog.arrangement import CHECK, GROUPINGS, Keywords, ListingOptions, arrange
from mertools_gui.catalog.cache import CatalogCache
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.query import Query
from mertools_gui.catalog.scan import FolderScan
from mertools_gui.catalog.server_scan import ServerScan
from mertools_gui.gui.documents.settings import Settings
from mertools_gui.gui.panels.files.grid import FilesGrid
from mertools_gui.gui.panels.files.model import USUAL_COLUMNS, Groups
from mertools_gui.gui.panels.files.thumbnails import Thumbnails
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import (
    ElidedLabel,
    button,
    column,
    no_mnemonic,
    plain_tooltip,
    row,
    signals_blocked,
    with_properties,
)
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.gui.work.priority import Priority
from mertools_gui.model.findings import Findings

_WATCH_MS = 1500
_FIRST_BATCH_SECONDS = 0.03
_FILTER_HELP = (
    "Words, or terms such as:\ninstrument:mahli   sol:900-950   type:EDR   check:error\n"
    "FILTER_NUMBER=2   EXPOSURE_DURATION>50   IMAGE.LINES>=1000"
)
CARRY_OVER_OPTIONS = ("zoom", "stretch", "recipe")


def _batches(scan: FolderScan | ServerScan) -> Iterator[tuple[list[Entry], bool]]:
    """Yield all the entries so far, and whether the scan is complete.

    Batches grow, so the work of showing them stays linear.
    """
    entries = list[Entry]()
    started = monotonic()
    due = started + _FIRST_BATCH_SECONDS
    for entry in scan:
        entries.append(entry)
        if (now := monotonic()) >= due:
            yield list(entries), False
            due = now + max(0.15, (now - started) / 3)
    yield entries, True


class FilesPanel(QWidget):
    """The `FilesPanel` lists a folder's products, as they are found and as more arrive."""

    stepped = Signal()
    open_wanted = Signal()
    listed = Signal()  # there are rows, and none has been chosen yet
    check_wanted = Signal()
    failed = Signal(str)

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings
        self._cache = CatalogCache()
        self._scan: FolderScan | ServerScan | None = None
        self._scanning = LatestJob(self, Priority.BACKGROUND)
        self._watching = LatestJob(self, Priority.BACKGROUND)
        self._arranging = LatestJob(self, Priority.BACKGROUND)
        self.entries: list[Entry] = []
        self.is_complete = False
        keywords = tuple(str(keyword) for keyword in settings.get("columns", list[object]()))
        grouping = settings.get("group_by", "observation")
        self.arrangement = ListingOptions(
            group_by=grouping if grouping in GROUPINGS else "", keywords=keywords
        )
        self.grid = FilesGrid(Thumbnails(self, self._cache))
        self.grid.is_sheet = settings.get("contact_sheet", False)
        self.grid.stepped.connect(self.stepped)
        self.grid.opened.connect(self.open_wanted)
        self.grid.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        header = self.grid.horizontalHeader()
        header.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(
            lambda at, order: self.rearrange(
                sort_by=self.grid.files.columns[at], is_descending=order == Qt.SortOrder.DescendingOrder
            )
        )
        self.filter = with_properties(
            QLineEdit(),
            placeholderText="Filter: text, sol:926, KEYWORD=value",
            accessibleName="Filter",
            clearButtonEnabled=True,
            toolTip=plain_tooltip(_FILTER_HELP),
        )
        self.filter.textChanged.connect(lambda text: self.rearrange(query=text))
        self.filter.returnPressed.connect(self.grid.setFocus)
        self.sheet = button("Contact sheet", self._toggle_contact_sheet, icon_name="sheet")
        self.sheet.setCheckable(True)
        self.sheet.setChecked(self.grid.is_sheet)
        self.check = button(
            "Check", self.check_wanted.emit, "Test every product against its label and checksums"
        )
        self.options = button("Grouping, sorting and columns", icon_name="more")
        self.menu = QMenu(self.options)
        self.menu.aboutToShow.connect(self._fill_menu)
        self.options.setMenu(self.menu)
        self.options.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.count = ElidedLabel(theme.MUTED)
        self.count.setText("Drop a folder on the window.")
        self.clock = QTimer(self, interval=_WATCH_MS)
        self.clock.timeout.connect(self._watch)
        self.setFocusProxy(self.grid)
        self.setLayout(
            column(
                row(self.filter, self.sheet, self.options, margin=4, spacing=2),
                self.grid,
                row(self.count, self.check, grow=self.count, margin=4),
                grow=self.grid,
            )
        )

    @property
    def folder(self) -> Location | None:
        return self._scan.folder if self._scan else None

    def keeps(self, what: str) -> bool:
        """Return whether `what`, one of `CARRY_OVER_OPTIONS`, carries over from one product to the next."""
        return self._settings.get(f"keep_{what}", False)

    def show_folder(self, folder: Location) -> None:
        self.entries = []
        self.is_complete = False
        self._arranging.cancel()
        self.grid.files.keywords = Keywords()
        self.grid.files.root = str(folder if isinstance(folder, Link) else folder.absolute())
        self.grid.show_groups([], self.grid.files.columns)
        self.count.setText(f"Looking through {folder.name}…")
        scan = ServerScan(folder) if isinstance(folder, Link) else FolderScan(folder, self._cache)
        self._scan = scan
        self._watching.cancel()
        self._scanning.run(lambda: _batches(scan), self._set_entries, self._fail, f"Listing {folder.name}")
        self.clock.start()

    def _set_entries(self, batch: tuple[list[Entry], bool]) -> None:
        self.entries, self.is_complete = batch
        self.rearrange()

    def mark(self, checked: dict[Entry, Findings]) -> None:
        """Show on each of these entries' rows how its check came out."""
        for entry, findings in checked.items():
            self.grid.files.keywords.record_check(entry, findings)
        if CHECK in Query(self.arrangement.query).keywords:
            self.rearrange()
        self.grid.viewport().update()

    def _fail(self, problem: str) -> None:
        self.clock.stop()
        self.count.setText(f"{format_count(len(self.entries), 'product')} so far. {problem}")
        self.failed.emit(problem)

    def _watch(self) -> None:
        """Scan the folder again if it has changed. Polling also sees network drives, which send no events."""
        old = self._scan
        if not isinstance(old, FolderScan) or self._scanning.is_busy or self._watching.is_busy:
            return
        scan = FolderScan(old.folder, self._cache)

        def adopt(entries: list[Entry] | None) -> None:
            if entries is not None:
                self._scan = scan
                self._set_entries((entries, True))

        self._watching.run(lambda: list(scan) if old.has_changed() else None, adopt, self._fail)

    def arrange_as(self, options: ListingOptions) -> None:
        """Arrange the list by these options, and show them in the filter box and the header."""
        columns = (*USUAL_COLUMNS, *options.keywords)
        header = self.grid.horizontalHeader()
        order = Qt.SortOrder.DescendingOrder if options.is_descending else Qt.SortOrder.AscendingOrder
        with signals_blocked(self.filter, header):
            self.filter.setText(options.query)
            header.setSortIndicator(
                columns.index(options.sort_by) if options.sort_by in columns else -1, order
            )
        self.rearrange(**asdict(options))

    def rearrange(self, **changes: Any) -> None:
        """Change some fields of the `ListingOptions`, and arrange the entries again in the background."""
        self.arrangement = options = replace(self.arrangement, **changes)
        self._settings.set("columns", list(options.keywords))
        self._settings.set("group_by", options.group_by)
        entries = self.entries
        keywords = self.grid.files.keywords
        self._arranging.run(
            lambda: arrange(entries, options, keywords),
            partial(self._show, options),
            title="Reading labels",
            is_step=not changes,
        )

    def _show(self, options: ListingOptions, groups: Groups) -> None:
        self.grid.show_groups(groups, (*USUAL_COLUMNS, *options.keywords))
        shown = len(self.grid.files.entries)
        problems = sum(bool(entry.problem) for entry in self.entries)
        text = format_count(len(self.entries), "product")
        if options.query:
            text = f"{shown:,} of {text}"
        if problems:
            text += f", {problems:,} unreadable"
        if self.is_complete:
            text += f" in {self.folder.name if self.folder else ''}"
        else:
            text += " so far…"
        self.count.setText(text)
        if shown and not self.grid.currentIndex().isValid():
            self.listed.emit()

    def _toggle_contact_sheet(self) -> None:
        self.grid.is_sheet = self.sheet.isChecked()
        self._settings.set("contact_sheet", self.grid.is_sheet)
        self.grid.show_groups(self.grid.files.groups, self.grid.files.columns)

    def _fill_menu(self) -> None:
        menu = self.menu
        options = self.arrangement
        for child in menu.findChildren(QMenu):
            child.deleteLater()
        menu.clear()
        for title, field, choices in (
            ("&Group by", "group_by", ("", *GROUPINGS)),
            ("&Sort by", "sort_by", (*USUAL_COLUMNS, *options.keywords)),
        ):
            submenu = menu.addMenu(title)
            group = QActionGroup(submenu)
            for choice in choices:
                text = no_mnemonic(choice.capitalize() if choice.islower() else choice) or "Nothing"
                choose = partial(self.rearrange, **{field: choice})
                group.addAction(
                    _add_checkable_action(submenu, text, getattr(options, field) == choice, choose)
                )
        _add_checkable_action(
            menu,
            "&Descending",
            options.is_descending,
            partial(self.rearrange, is_descending=not options.is_descending),
        )
        menu.addAction("&Add a label keyword as a column…", self._ask_for_keyword)
        for keyword in options.keywords:
            others = tuple(other for other in options.keywords if other != keyword)
            menu.addAction(
                f"Remove {no_mnemonic(keyword)}",
                partial(
                    self.rearrange,
                    keywords=others,
                    sort_by="name" if options.sort_by == keyword else options.sort_by,
                ),
            )
        menu.addSeparator()
        for what in CARRY_OVER_OPTIONS:
            _add_checkable_action(
                menu,
                f"Keep the {what} from one product to the next",
                self.keeps(what),
                partial(self._settings.set, f"keep_{what}", not self.keeps(what)),
            )

    def _ask_for_keyword(self) -> None:
        dialog = with_properties(
            QInputDialog(self),
            labelText="A keyword, such as EXPOSURE_DURATION or IMAGE.LINES:",
            windowTitle="Add a column",
        )
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.textValueSelected.connect(self.add_column)
        dialog.open()

    def add_column(self, keyword: str) -> None:
        if keyword := keyword.strip().upper():
            self.rearrange(keywords=tuple(dict.fromkeys([*self.arrangement.keywords, keyword])))


def _add_checkable_action(menu: QMenu, text: str, is_checked: bool, act: Callable[[], object]) -> QAction:
    action = menu.addAction(text)
    action.setCheckable(True)
    action.setChecked(is_checked)
    action.triggered.connect(lambda: act())
    return action
