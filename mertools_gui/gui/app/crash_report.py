"""This module logs and shows an unexpected exception, after which the window carries on."""

import logging
import platform
import traceback
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from PySide6 import __version__ as qt_version
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QWidget

from mertools_gui.base.user_folders import cache_folder
from mertools_gui.base.version import __version__
from mertools_gui.gui.widgets.controls import column, fixed_font, plain_label, with_properties

_LOG_BYTES = 2**20


def log_path() -> Path:
    """Return the path of the log of unexpected exceptions."""
    return cache_folder() / "mertools.log"


def _log(details: str) -> None:
    with suppress(OSError):
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(
            log_path(), maxBytes=_LOG_BYTES, backupCount=1, encoding="utf-8", errors="replace"
        )
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        handler.emit(logging.makeLogRecord({"msg": details}))
        handler.close()


class CrashReport(QDialog):
    """A `CrashReport` shows a traceback.

    One dialog serves for all, so that a fault in a repeated event does not bury the window.
    """

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        with_properties(self, windowTitle="Unexpected error")
        self.details = with_properties(
            QPlainTextEdit(), readOnly=True, accessibleName="Details", tabChangesFocus=True
        )
        self.details.setFont(fixed_font(self.font()))
        self.details.setTextInteractionFlags(
            Qt.TextInteractionFlag.TextSelectableByMouse | Qt.TextInteractionFlag.TextSelectableByKeyboard
        )
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.copy = buttons.addButton("Copy the details", QDialogButtonBox.ButtonRole.ActionRole)
        self.copy.clicked.connect(lambda: QGuiApplication.clipboard().setText(self.details.toPlainText()))
        buttons.rejected.connect(self.reject)
        text = (
            "MER Tools met a fault of its own. Your files are unchanged, "
            f"and you can carry on.\nThe details are also in {log_path()}"
        )
        self.setLayout(column(plain_label(text, wraps=True), self.details, buttons, margin=10, spacing=8))
        self.resize(720, 400)


def report_crash(window: QWidget, error: BaseException) -> None:
    """Log an exception and show it, unless it is the same as the last one."""
    system = (
        f"MER Tools {__version__}, Python {platform.python_version()}, Qt {qt_version}, {platform.platform()}"
    )
    details = f"{system}\n{''.join(traceback.format_exception(error))}"
    dialog = window.findChild(CrashReport) or CrashReport(window)
    if details != dialog.details.toPlainText():
        _log(details)
        dialog.details.setPlainText(details)
        dialog.show()
