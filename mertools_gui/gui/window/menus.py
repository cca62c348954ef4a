"""This module builds the window's menus and toolbar."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMainWindow, QMenu

from mertools_gui.analysis.regions.region import Shape
from mertools_gui.base.location import Link
from mertools_gui.gui.documents.document import READS_DISPLAY_VALUES, Document
from mertools_gui.gui.documents.settings import Settings
from mertools_gui.gui.exporting.batch import BatchExport
from mertools_gui.gui.exporting.commands import ExportCommands
from mertools_gui.gui.panels.header import HeaderPanel
from mertools_gui.gui.panels.label import LabelPanel
from mertools_gui.gui.tabs.open_tabs import Tabs
from mertools_gui.gui.tabs.product_tab import ProductTab
from mertools_gui.gui.widgets.controls import no_mnemonic, plain_tooltip
from mertools_gui.gui.widgets.dialogs import show_dialog
from mertools_gui.gui.widgets.icons import icon
from mertools_gui.gui.widgets.keys import MINIMISE, is_macos, key_name, key_sequences, shortcut_name
from mertools_gui.gui.widgets.theme import Theme, apply_theme
from mertools_gui.gui.window.combining import CombineCommands
from mertools_gui.gui.window.command_search import (
    CommandSearch,
    action_commands,
    control_commands,
    step_commands,
)
from mertools_gui.gui.window.docks import Docks
from mertools_gui.gui.window.help import show_about, show_shortcuts
from mertools_gui.gui.window.last_state import LastState
from mertools_gui.gui.window.opener import Opener
from mertools_gui.gui.window.status_bar import StatusBar
from mertools_gui.gui.window.workspaces import Workspaces
from mertools_gui.model.capabilities import HasBeams

_ZOOM = 1.5
_SHAPE_KEYS = ("Ctrl+Shift+R", "Ctrl+Shift+E", "Ctrl+Shift+G", "Ctrl+Shift+L")
_ROLES = {
    "about": QAction.MenuRole.AboutRole,
    "quit": QAction.MenuRole.QuitRole,
    # Only an item that Qt recognises as Paste lets the key work in macOS's own file dialogs.
    "paste": QAction.MenuRole.TextHeuristicRole,
}


@dataclass(frozen=True)
class WindowParts:
    """`WindowParts` holds the objects that the menus command."""

    settings: Settings
    tabs: Tabs
    docks: Docks
    status: StatusBar
    opener: Opener
    workspaces: Workspaces
    last_state: LastState
    exporting: ExportCommands
    batch: BatchExport
    combining: CombineCommands


class Menus:
    """`Menus` builds the menus and the toolbar. `actions` holds each action by a short name."""

    def __init__(self, window: QMainWindow, parts: WindowParts) -> None:
        self._window = window
        self._parts = parts
        self.actions: dict[str, QAction] = {}
        self._listed: list[tuple[str, QAction]] = []
        # Kept, and never asked of its action: PySide up to 6.10 lets it die with that action's wrapper.
        file_menu = window.menuBar().addMenu("&File")
        file_menu.aboutToShow.connect(self.refresh)
        self._add_file_menu(file_menu)
        self._add_edit_menu(window.menuBar().addMenu("&Edit"))
        self._add_view_menu(window.menuBar().addMenu("&View"))
        self._add_tools_menu(window.menuBar().addMenu("&Tools"))
        if is_macos():
            self._add_window_menu(window.menuBar().addMenu("Window"))
        menu = window.menuBar().addMenu("&Help")
        self._add(menu, "search", "Search &commands…", self._search_commands, "Ctrl+Shift+P")
        self._add(menu, "shortcuts", "&Shortcuts", lambda: show_shortcuts(window, self._listed), "F1")
        self._add(menu, "about", "&About MER Tools", lambda: show_about(window))
        self._add_toolbar()
        parts.docks.files.grid.addActions(
            [self.actions[name] for name in ("panorama", "stereo", "stack", "compare", "batch")]
        )

    def _add(self, menu: QMenu, name: str, text: str, act: Callable[[], object], keys: str = "") -> QAction:
        self.actions[name] = action = menu.addAction(text)
        action.setShortcuts(key_sequences(keys))
        # On macOS Qt would otherwise guess from an item's wording that it belongs in the application's menu.
        action.setMenuRole(_ROLES.get(name, QAction.MenuRole.NoRole))
        action.triggered.connect(lambda: act())
        self._listed.append((menu.title().replace("&", ""), action))
        return action

    def _in_view(self, method: str, *arguments: object) -> Callable[[], None]:
        """Return a function that calls this method of whichever view is then current."""

        def call() -> None:
            if view := self._parts.tabs.view:
                getattr(view, method)(*arguments)

        return call

    def _add_file_menu(self, menu: QMenu) -> None:
        parts = self._parts
        add = partial(self._add, menu)
        add("open", "&Open…", parts.opener.ask_for_files, "Ctrl+O")
        add("folder", "Open &folder…", parts.opener.ask_for_folder, "Ctrl+Shift+O")
        add("link", "Open lin&k…", parts.opener.ask_for_link, "Ctrl+L")
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._fill_recent)
        self._fill_recent()  # macOS may not open a menu that is empty
        add("samples", "Open the s&ynthetic samples", parts.opener.open_samples)
        add("reload", "Re&load", parts.opener.reload, "F5")
        add("save_copy", "Save a co&py…", parts.opener.ask_to_save_copy)
        menu.addSeparator()
        add("open_workspace", "Open &workspace…", parts.workspaces.ask_to_open)
        add("save_workspace", "&Save workspace…", parts.workspaces.ask_to_save, "Ctrl+S")
        add("last_state", "Restore the last ru&n's tabs", parts.last_state.restore)
        menu.addSeparator()
        add("load_regions", "Load re&gions…", parts.opener.ask_for_regions)
        add("save_regions", "Save reg&ions…", parts.exporting.ask_to_save_regions)
        add("export", "&Export…", parts.exporting.ask, "Ctrl+E")
        add("batch", "Export the selecte&d files…", parts.batch.ask, "Ctrl+Alt+E")
        menu.addSeparator()
        add("close", "&Close tab", lambda: parts.tabs.close_tab(parts.tabs.current), "Ctrl+W")
        add("close_all", "Close &all tabs", parts.tabs.close_all, "Ctrl+Shift+W")
        add("reopen", "Reopen the closed &tab", parts.tabs.reopen_closed, "Ctrl+Shift+T")
        add("quit", "&Quit", self._window.close, "Ctrl+Q")

    def _add_edit_menu(self, menu: QMenu) -> None:
        parts = self._parts
        add = partial(self._add, menu)
        calibration = self._parts.docks.calibration
        add("undo", "&Undo", partial(calibration.change, Document.undo), "Ctrl+Z")
        add("redo", "&Redo", partial(calibration.change, Document.redo), "Ctrl+Shift+Z or Ctrl+Y")
        add("reset", "Reset the &steps", partial(calibration.change, Document.reset_steps))
        add("load_recipe", "&Load recipe…", calibration.ask_to_load)
        add("save_recipe", "S&ave recipe…", calibration.ask_to_save, "Ctrl+Shift+S")
        menu.addSeparator()
        add("paste", "Paste" if is_macos() else "Paste a li&nk or path", parts.opener.paste, "Ctrl+V")
        add("copy_view", "&Copy the view", parts.exporting.copy_view, "Ctrl+Shift+C")
        add("copy_python", "Copy as &Python", parts.exporting.copy_python, "Ctrl+Shift+Y")

    def _add_view_menu(self, menu: QMenu) -> None:
        parts = self._parts
        add = partial(self._add, menu)
        add("fit", "&Fit", self._in_view("fit"), "Ctrl+0")
        add("actual", "&Actual size", self._in_view("actual_size"), "Ctrl+1")
        add("zoom_in", "Zoom &in", self._in_view("zoom", _ZOOM), "Ctrl++ or Ctrl+=")
        add("zoom_out", "Zoom &out", self._in_view("zoom", 1 / _ZOOM), "Ctrl+-")
        add("go_to", "&Go to…", self._in_view("go_to"), "Ctrl+G")
        menu.addSeparator()
        add("stored", "S&tored values", self._toggle_stored, "Ctrl+D").setCheckable(True)
        add("split", "&Before | after", self._toggle_split, "Ctrl+B").setCheckable(True)
        readout = add("display_values", "&Read out display values", self._toggle_display_values)
        readout.setCheckable(True)
        readout.setChecked(parts.settings.get(READS_DISPLAY_VALUES, False))
        menu.addSeparator()
        add(
            "next_product",
            "&Next product in the folder",
            partial(parts.docks.files.grid.step, 1),
            "Alt+Right",
        )
        add(
            "previous_product",
            "&Previous product in the folder",
            partial(parts.docks.files.grid.step, -1),
            "Alt+Left",
        )
        add("next_tab", "Ne&xt tab", partial(parts.tabs.step, 1), "Ctrl+PgDown")
        add("previous_tab", "Pre&vious tab", partial(parts.tabs.step, -1), "Ctrl+PgUp")
        menu.addSeparator()
        add("focus_view", "Go to the vie&w", self._in_view("setFocus"), "F6")
        for name, text, keys in (
            ("files", "Fil&es", "Ctrl+2"),
            ("summary", "&Summary", "Ctrl+3"),
            ("label", "&Label", "Ctrl+F or Ctrl+4"),
            ("header", "&Header", "Ctrl+5"),
            ("calibration", "&Calibration", "Ctrl+6"),
        ):
            add(name, f"{text} panel", partial(parts.docks.reveal, getattr(parts.docks, name)), keys)
        add("label_tab", "Label as a f&ull tab", partial(parts.tabs.show_panel, LabelPanel), "Ctrl+Shift+F")
        add(
            "header_tab", "Hea&der as a full tab", partial(parts.tabs.show_panel, HeaderPanel), "Ctrl+Shift+H"
        )
        add("pull_out", "Pull the panel out", parts.docks.pull_out)
        themes = menu.addMenu("The&me")
        group = QActionGroup(menu)
        for name in Theme:
            action = group.addAction(
                self._add(themes, name, f"&{name.display_name}", partial(self.choose_theme, name))
            )
            action.setCheckable(True)
            action.setChecked(name == parts.settings.get("theme", Theme.SYSTEM.value))

    def _add_tools_menu(self, menu: QMenu) -> None:
        parts = self._parts
        add = partial(self._add, menu)
        for shape, keys in zip(Shape, _SHAPE_KEYS, strict=True):
            text = "&Line: profile and distance" if shape is Shape.LINE else f"&{shape.display_name} region"
            add(shape, text, partial(self._choose_shape, shape), keys).setCheckable(True)
        menu.addSeparator()
        add("compare", "&Compare two products…", parts.combining.compare, "Ctrl+K")
        add("stack", "&Stack filters into a cube", parts.combining.stack, "Ctrl+T")
        add("panorama", "Make a p&anorama", parts.combining.panorama, "Ctrl+M")
        add("stereo", "Stere&o: anaglyph and range", parts.combining.stereo, "Ctrl+Shift+M")
        add("context", "Show &Mini-TES on a picture", parts.combining.show_context)
        add("target", "Calibration &target…", parts.combining.fit_target)
        add("apxs", "&Fit the folder's APXS EDRs", parts.combining.fit_apxs)
        add("check", "Chec&k the folder", parts.docks.files.check_wanted.emit)
        add("members", "A&dd or drop a frame…", parts.combining.members.review)

    def _add_window_menu(self, menu: QMenu) -> None:
        """Add the items that every Mac application has, and that Qt does not supply."""
        self._add(menu, "minimise", "Minimise", self._window.showMinimized, MINIMISE)
        self._add(menu, "maximise", "Zoom", self._toggle_maximised)

    def _toggle_maximised(self) -> None:
        self._window.setWindowState(self._window.windowState() ^ Qt.WindowState.WindowMaximized)

    def _add_toolbar(self) -> None:
        bar = self._window.addToolBar("Toolbar")
        bar.setObjectName("toolbar")
        bar.setMovable(False)
        bar.setIconSize(QSize(18, 18))
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        groups = (
            {"open": "Open", "folder": "Folder"},
            {"fit": "Fit", "actual": "Pixels"},
            {shape.value: shape.display_name for shape in Shape},
            {"panorama": "Panorama", "stereo": "Stereo", "stack": "Stack", "compare": "Compare"},
            {"export": "Export"},
        )
        for number, group in enumerate(groups):
            if number:
                bar.addSeparator()
            for name, text in group.items():
                action = self.actions[name]
                action.setIcon(icon(name))
                action.setIconVisibleInMenu(False)
                action.setToolTip(plain_tooltip(f"{action.iconText()} ({shortcut_name(action)})"))
                action.setIconText(text)
                bar.addAction(action)

    def _search_commands(self) -> None:
        self.refresh()
        commands = list(action_commands(self._listed))
        docks = self._parts.docks

        def switch(step: str, is_on: bool) -> None:
            docks.reveal(docks.calibration)
            docks.calibration.go_to_step(step, is_on)

        if tab := self._parts.tabs.current:
            commands = [*step_commands(tab.document, switch), *commands, *control_commands(tab)]
        show_dialog(CommandSearch(self._window, commands))

    def _fill_recent(self) -> None:
        self.recent.clear()
        for path in self._parts.settings.recent:
            self.recent.addAction(
                no_mnemonic(f"{path.name}  ({path.parent.name})"),
                partial(self._parts.opener.open_paths, [path]),
            )
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)

    def _choose_shape(self, shape: Shape) -> None:
        is_on = self.actions[shape].isChecked()
        self.end_tool()
        self.actions[shape].setChecked(is_on)
        self._in_view("start_region", shape if is_on else None)()
        if shape is Shape.POLYGON:
            how = "Click each corner, and double-click the last"
        else:
            how = "Drag on the picture"
        hint = f"{how}, or press {key_name('Return')} to place one. {key_name('Esc')} cancels."
        self._parts.status.tell(hint if is_on else "")

    def _toggle_stored(self) -> None:
        if tab := self._parts.tabs.current:
            tab.document.inspect_step(None, stored=not tab.document.shows_stored)

    def _toggle_split(self) -> None:
        if tab := self._parts.tabs.current:
            tab.document.split(not tab.document.is_split)

    def _toggle_display_values(self) -> None:
        self._parts.settings.set(READS_DISPLAY_VALUES, self.actions["display_values"].isChecked())

    def choose_theme(self, name: str) -> None:
        self._parts.settings.set("theme", name)
        apply_theme(name)

    def end_tool(self) -> None:
        for shape in Shape:
            self.actions[shape].setChecked(False)

    def refresh(self) -> None:
        """Enable and check the actions to suit the current tab."""
        tab = self._parts.tabs.current
        view = self._parts.tabs.view
        editor = tab.document.editor if tab else None
        for names, is_possible in (
            (("close", "close_all", "next_tab", "previous_tab", "label_tab", "header_tab"), tab),
            (("reload",), isinstance(tab, ProductTab)),
            (
                ("export", "copy_view", "copy_python", "fit", "zoom_in", "zoom_out", "actual", "focus_view"),
                view,
            ),
            ((*Shape, "load_regions", "save_regions"), view and view.has_picture),
            (("reopen",), self._parts.tabs.closed),
            (("context",), tab and isinstance(tab.document.product, HasBeams)),
            (("save_copy",), tab and tab.document.product and isinstance(tab.document.product.path, Link)),
            (("last_state",), self._parts.last_state.can_restore),
            (("go_to",), view and view.has_picture and not view.has_plot),
            (("stored", "split", "reset", "load_recipe", "save_recipe"), editor and editor.states),
            (("undo",), tab and tab.document.can_undo),
            (("redo",), tab and tab.document.can_redo),
        ):
            for name in names:
                self.actions[name].setEnabled(bool(is_possible))
        self.actions["stored"].setChecked(bool(tab and tab.document.shows_stored))
        self.actions["split"].setChecked(bool(tab and tab.document.is_split))
