"""This module asks for files, folders and confirmation.

The dialogs do not block, and those for files open where the last one was.
"""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QMessageBox, QWidget

_last_folder = ""


def show_dialog(dialog: QDialog) -> None:
    """Open a dialog without blocking, and delete it when it closes."""
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()


def _ask(dialog: QFileDialog, chosen: Callable[[list[Path]], object]) -> None:
    def accept(names: list[str]) -> None:
        global _last_folder
        if names:
            _last_folder = str(Path(names[0]).parent)
            chosen([Path(name) for name in names])

    dialog.filesSelected.connect(accept)
    show_dialog(dialog)


def ask_for_files(
    parent: QWidget, title: str, kinds: str, chosen: Callable[[list[Path]], object], is_one: bool = False
) -> None:
    """Ask for existing files, and pass them to `chosen`. `kinds` is a Qt name filter."""
    dialog = QFileDialog(parent, title, _last_folder, kinds)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile if is_one else QFileDialog.FileMode.ExistingFiles)
    _ask(dialog, chosen)


def ask_for_folder(parent: QWidget, title: str, chosen: Callable[[Path], object]) -> None:
    """Ask for a folder, and pass it to `chosen`."""
    dialog = QFileDialog(parent, title, _last_folder)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    _ask(dialog, lambda paths: chosen(paths[0]))


def ask_where_to_save(
    parent: QWidget, title: str, kinds: str, suggestion: Path, chosen: Callable[[Path], object]
) -> None:
    """Ask for a path to save to, and pass it to `chosen`. `kinds` is a Qt name filter."""
    dialog = QFileDialog(
        parent, title, str(suggestion.parent) if suggestion.is_absolute() else _last_folder, kinds
    )
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggestion.suffix)
    dialog.selectFile(suggestion.name)
    _ask(dialog, lambda paths: chosen(paths[0]))


def confirm(parent: QWidget, question: str, detail: str, verb: str, then: Callable[[], object]) -> QDialog:
    """Ask a question, and call `then` if the user agrees.

    Cancel is the default, so that a stray Enter loses nothing.
    """
    box = QMessageBox(QMessageBox.Icon.Warning, "MER Tools", f"{question}\n\n{detail}", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.addButton(verb, QMessageBox.ButtonRole.AcceptRole).clicked.connect(lambda: then())
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    show_dialog(box)
    return box
