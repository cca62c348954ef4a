"""Opening whatever is dropped, chosen or handed over."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mertools_gui.analysis import region_file
from mertools_gui.analysis.region_file import RegionSet
from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.text import decode_text
from mertools_gui.base.user_folders import cache_folder
from mertools_gui.catalog.workspace import SUFFIX
from mertools_gui.gui.documents.settings import Settings
from mertools_gui.gui.tabs.open_tabs import Tabs
from mertools_gui.gui.tabs.product_tab import ProductTab
from mertools_gui.gui.widgets import dialogs
from mertools_gui.gui.window.docks import Docks
from mertools_gui.gui.window.workspaces import Workspaces
from mertools_gui.gui.work.jobs import jobs
from mertools_gui.instruments.samples import write_samples

_PRODUCTS = (
    "Products (*.lbl *.img *.dat *.qub *.jp2 *.xml *.tab *.csv *.cub *.imq *.LBL "
    "*.IMG *.DAT *.QUB *.JP2 *.TAB *.CSV);;All files (*)"
)


class Opener(QObject):
    started = Signal()

    def __init__(self, tabs: Tabs, docks: Docks, workspaces: Workspaces, settings: Settings) -> None:
        super().__init__(tabs)
        self._tabs = tabs
        self._docks = docks
        self._workspaces = workspaces
        self._settings = settings

    def open_paths(self, paths: Sequence[Path]) -> None:
        """Products, folders, workspaces, recipes and regions, told apart by name."""
        if paths:
            self.started.emit()
        products = []
        for path in (path.expanduser().absolute() for path in paths):
            if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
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

    def show_folder(self, folder: Path) -> None:
        self._settings.add_recent(folder)
        self._docks.files.show_folder(folder)
        self._docks.reveal(self._docks.files)

    def ask_for_files(self) -> None:
        dialogs.ask_for_files(self._tabs, "Open products", _PRODUCTS, self.open_paths)

    def ask_for_folder(self) -> None:
        dialogs.ask_for_folder(self._tabs, "Open a folder of products", self.show_folder)

    def open_samples(self) -> None:
        folder = cache_folder() / "synthetic samples"
        jobs().start(
            self,
            lambda: write_samples(folder),
            self.open_paths,
            title="Making the synthetic samples",
            lane="long",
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
            jobs().start(view, lambda: RegionSet.load(path), view.document.add_marks)
        else:
            jobs().problem.emit(f"{path.name} holds regions; open a picture first, and then drop it on that.")


def _holds_regions(path: Path) -> bool:
    with suppress(ProductError):
        return region_file.FORMAT in decode_text(DataFile(path).read(0, 4096))[0]
    return False
