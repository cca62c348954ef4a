"""This module shows the list of shortcuts, and the program's own details."""

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMessageBox, QWidget

from mertools_gui.base.version import __version__
from mertools_gui.gui.widgets.controls import column, with_properties
from mertools_gui.gui.widgets.dialogs import show_dialog
from mertools_gui.gui.widgets.fact_table import FactTable

# Keys that belong to a view and not to a menu.
_VIEW_SHORTCUTS = (
    ("Anywhere", "B, held", "See the data before calibration"),
    ("Picture", "Wheel; drag", "Zoom; pan"),
    ("Picture", "Arrows; with Shift", "Pan, and read the centre; by one pixel"),
    ("Picture", "[ and ]", "Move the before and after slider"),
    ("Region", "Enter; Esc", "Place or finish the shape; cancel it"),
    ("Region", "Ctrl+arrows; with Shift", "Move it; move its corner"),
    ("Region", "Delete", "Remove it"),
    ("Video", "Space; comma and full stop", "Play or pause; step a frame"),
    ("Cube", "Arrows; Enter", "Move the cursor; pin its spectrum"),
    ("Plot", "Left and Right; double click", "Pan, and read the centre; fit"),
    ("Table", "Enter; Ctrl+C", "Sort by this column; copy the cells"),
    ("Measurements", "Space", "Tick or untick"),
    ("Calibration", "Up and Down", "Nudge a number"),
    ("Label", "Ctrl+C; Ctrl+Alt+C; Enter", "Copy the value; copy the path; show in the text"),
    ("Files", "Arrows; Enter", "Preview each product; keep it in a tab"),
)


def show_shortcuts(parent: QWidget, actions: list[tuple[str, QAction]]) -> None:
    """Show the shortcuts of the menus and the views. Each action comes with the title of its menu."""
    dialog = with_properties(QDialog(parent), windowTitle="Shortcuts")
    table = FactTable("Shortcuts")
    native = QKeySequence.SequenceFormat.NativeText
    rows = [
        (menu, action.shortcut().toString(native), action.text().replace("&", ""))
        for menu, action in actions
        if not action.shortcut().isEmpty()
    ]
    table.show_rows(("Where", "Keys", "What they do"), [*rows, *_VIEW_SHORTCUTS])
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.reject)
    dialog.setLayout(column(table, buttons, margin=8, spacing=8))
    dialog.resize(700, 580)
    show_dialog(dialog)


def show_about(parent: QWidget) -> None:
    """Show the program's name and version."""
    text = (
        f"MER Tools {__version__}\n\nA quick-look viewer and inspector for Mars data in NASA's PDS3 format."
    )
    show_dialog(QMessageBox(QMessageBox.Icon.NoIcon, "About MER Tools", text, parent=parent))
