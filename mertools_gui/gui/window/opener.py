"""This module opens whatever is dropped, chosen or handed over."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, QObject, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QInputDialog

from mertools_gui.analysis.regions import region_file
from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.folders import is_folder
from mertools_gui.base.files.text import decode_text
from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Link, Location, LocationLike, looks_like_link
from mertools_gui.base.user_folders import cache_folder
from mertools_gui.catalog.workspace import SUFFIX
from mertools_gui.gui.documents.settings import Settings
from mertools_gui.gui.tabs.open_tabs import Tabs
from mertools_gui.gui.tabs.product_tab import ProductTab
from mertools_gui.gui.widgets import dialogs
from mertools_gui.gui.widgets.controls import with_properties
from mertools_gui.gui.window.docks import Docks
from mertools_gui.gui.window.workspaces import Workspaces
from mertools_gui.gui.work.priority import Priority
from mertools_gui.gui.work.scheduler import scheduler
from mertools_gui.instruments.opening import resolve_location
from mertools_gui.instruments.registry import FAMILIES
from mertools_gui.instruments.samples import write_samples
from mertools_gui.model.product import Product

_PRODUCT_FILTER = (
    "Products (*.lbl *.img *.dat *.qub *.jp2 *.xml *.tab *.csv *.cub *.imq *.vic *.gz *.bz2 *.zip "
    "*.ZIP *.VIC *.LBL "
    "*.IMG *.DAT *.QUB *.JP2 *.TAB *.CSV);;All files (*)"
)


class Opener(QObject):
    """An `Opener` asks for paths and links, and sends each to the part of the window that opens it."""

    started = Signal()
    status_message = Signal(str)

    def __init__(self, tabs: Tabs, docks: Docks, workspaces: Workspaces, settings: Settings) -> None:
        super().__init__(tabs)
        self._tabs = tabs
        self._docks = docks
        self._workspaces = workspaces
        self._settings = settings

    def open_paths(self, paths: Sequence[LocationLike]) -> None:
        """Open products, folders, workspaces, recipes and regions, which are told apart by name."""
        if paths:
            self.started.emit()
        products = []
        for path in map(self._resolve, paths):
            if path is None:
                continue
            if isinstance(path, Link):
                self._open_link(path)
            elif is_folder(path):
                self.show_folder(path)
            elif path.suffix.lower() == SUFFIX:
                self._settings.add_recent(path)
                self._workspaces.open(path)
            elif path.suffix.lower() == ".json" and _holds_regions(path):
                self.load_regions(path)
            elif path.suffix.lower() == ".json":
                self._docks.calibration.load_recipe(path)
            else:
                products.append([path])
        if products:
            self._tabs.open(products)

    def _resolve(self, given: LocationLike) -> Location | None:
        try:
            return resolve_location(given)
        except ProductError as error:
            scheduler().problem.emit(str(error))
            return None

    def _open_link(self, link: Link) -> None:
        def follow(is_listing: bool) -> None:
            if is_listing:
                self.show_folder(link)
            else:
                self._tabs.open([[link]])

        scheduler().start(
            self, lambda: is_folder(link), follow, title=f"Contacting {link.host}", priority=Priority.OPENING
        )

    def ask_for_link(self) -> None:
        dialog = with_properties(
            QInputDialog(self._tabs),
            windowTitle="Open a link",
            labelText="The link of a product or a folder, or a HiRISE id such as ESP_011677_1655_RED:",
        )
        dialog.textValueSelected.connect(
            lambda text: self.open_paths(locations_in_text(text) or [text.strip()])
        )
        dialogs.show_dialog(dialog)

    def paste(self) -> None:
        data = QGuiApplication.clipboard().mimeData()
        if places := dropped_locations(data):
            self.open_paths(places)
        else:
            scheduler().problem.emit("The clipboard holds no link, path or HiRISE id to open.")

    def ask_to_save_copy(self) -> None:
        def report(count: int, warnings: list[str], folder: Path) -> None:
            self.status_message.emit(f"Saved and checked {format_count(count, 'file')} in {folder}")
            if warnings:
                scheduler().problem.emit(
                    f"The copy is as the server sent it, and fails its check. {' '.join(warnings)}"
                )

        def start(product: Product, folder: Path) -> None:
            # Imported late: it loads urllib3, which local work never needs.
            from mertools_gui.catalog.downloading import save_copy

            job = scheduler().start(
                self,
                lambda: save_copy(product, folder),
                lambda saved: report(len(saved.files), saved.warnings, folder),
                title=f"Downloading {product.name}",
                priority=Priority.BACKGROUND,
            )
            job.must_finish = True

        tab = self._tabs.current
        if tab and (product := tab.document.product):
            dialogs.ask_for_folder(self._tabs, "Where to save a copy", partial(start, product))

    def show_folder(self, folder: Location) -> None:
        self._settings.add_recent(folder)
        self._docks.files.show_folder(folder)
        self._docks.reveal(self._docks.files)

    def ask_for_files(self) -> None:
        dialogs.ask_for_files(self._tabs, "Open products", _PRODUCT_FILTER, self.open_paths)

    def ask_for_folder(self) -> None:
        dialogs.ask_for_folder(self._tabs, "Open a folder of products", self.show_folder)

    def open_samples(self) -> None:
        folder = cache_folder() / "synthetic samples"
        scheduler().start(
            self,
            lambda: write_samples(folder),
            self.open_paths,
            title="Making the synthetic samples",
            priority=Priority.BACKGROUND,
        )

    def reload(self) -> None:
        if isinstance(tab := self._tabs.current, ProductTab):
            tab.reload()

    def ask_for_regions(self) -> None:
        dialogs.ask_for_files(
            self._tabs,
            "Load regions",
            "Regions (*.json)",
            lambda paths: self.load_regions(paths[0]),
            is_one=True,
        )

    def load_regions(self, path: Path) -> None:
        if (view := self._tabs.view) and view.has_picture:
            scheduler().start(view, lambda: RegionSet.load(path), view.document.add_marks)
        else:
            scheduler().problem.emit(
                f"{path.name} holds regions; open a picture first, and then drop it on that."
            )


def locations_in_text(text: str) -> list[str]:
    """Return the lines of a text that are links, paths or product ids."""
    lines = (line.strip().strip("\"'<>") for line in text.splitlines()[:200])
    return [
        line
        for line in lines
        if looks_like_link(line)
        or Path(line).is_absolute()
        or any(family.address_of(line) for family in FAMILIES)
    ]


def dropped_locations(data: QMimeData) -> list[str]:
    """Return the paths and links in dropped or pasted data, or else those in its text."""
    files = [url.toLocalFile() for url in data.urls() if url.isLocalFile()]
    links = [
        bytes(url.toEncoded().data()).decode() for url in data.urls() if url.scheme() in ("http", "https")
    ]
    return [*files, *links] or locations_in_text(data.text())


def _holds_regions(path: Path) -> bool:
    with suppress(ProductError):
        return region_file.FORMAT in decode_text(DataFile(path).read(0, 4096))[0]
    return False
