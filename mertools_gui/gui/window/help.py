"""This module shows the list of shortcuts, and the program's own details."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMessageBox, QWidget

from mertools_gui.base.version import __version__
from mertools_gui.gui.widgets.controls import column, with_properties
from mertools_gui.gui.widgets.dialogs import show_dialog
from mertools_gui.gui.widgets.fact_table import FactTable
from mertools_gui.gui.widgets.keys import arrows_name, is_macos, key_name, shortcut_name


def _view_shortcuts() -> list[tuple[str, str, str]]:
    """Return the keys and gestures that belong to a view and not to a menu."""
    enter = key_name("Return")
    shift = key_name("Shift")
    space = key_name("Space")
    copy = key_name("Ctrl+C")
    return [
        ("Anywhere", "B, held", "See the data before calibration"),
        ("Picture or plot", "Wheel or pinch", "Zoom"),
        ("Picture or plot", "Drag or two fingers" if is_macos() else "Drag", "Pan"),
        ("Picture", f"Arrows; with {shift}", "Pan, and read the centre; by one pixel"),
        ("Picture", "[ and ]", "Move the before and after slider"),
        ("Region", f"{enter}; {key_name('Esc')}", "Place or finish the shape; cancel it"),
        ("Region", f"{arrows_name('Ctrl')}; with {shift}", "Move it; move its corner"),
        ("Region", key_name("Del"), "Remove it"),
        ("Video", f"{space}; comma and full stop", "Play or pause; step a frame"),
        ("Cube", f"Arrows; {enter}", "Move the cursor; pin its spectrum"),
        ("Plot", "Left and Right; double click", "Pan, and read the centre; fit"),
        ("Table", f"{enter}; {copy}", "Sort by this column; copy the cells"),
        ("Measurements", space, "Tick or untick"),
        ("Calibration", "Right and Left", "Open and close a step's parameters"),
        ("Calibration", "Up and Down", "Nudge a number"),
        (
            "Label",
            f"{copy}; {key_name('Ctrl+Alt+C')}; {enter}",
            "Copy the value; copy the path; show in the text",
        ),
        ("Files", f"Arrows; {enter}", "Preview each product; keep it in a tab"),
    ]


def show_shortcuts(parent: QWidget, actions: list[tuple[str, QAction]]) -> None:
    """Show the shortcuts of the menus and the views. Each action comes with the title of its menu."""
    dialog = with_properties(QDialog(parent), windowTitle="Shortcuts")
    table = FactTable("Shortcuts")
    rows = [
        (menu, shortcut_name(action), action.text().replace("&", ""))
        for menu, action in actions
        if not action.shortcut().isEmpty()
    ]
    table.show_rows(("Where", "Keys", "What they do"), [*rows, *_view_shortcuts()])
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
