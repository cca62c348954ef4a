"""This module holds the page of an empty window."""

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QLabel, QPushButton, QWidget

from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import column, emphasised, plain_label, row
from mertools_gui.gui.widgets.icons import application_icon

_FAMILIES = (
    "Mini-TES cubes · APXS spectra · Mastcam, MAHLI and MARDI images · HiRISE maps · other PDS3 products"
)


class Welcome(QWidget):
    """This page invites the user to drop or open a product, or to try the samples."""

    files_wanted = Signal()
    folder_wanted = Signal()
    samples_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.is_targeted = False
        emblem = QLabel(pixmap=application_icon().pixmap(84, 84))
        title = plain_label("Drop a file or a folder here")
        title.setFont(emphasised(self.font(), 1.8))
        families = plain_label(_FAMILIES, theme.MUTED, wraps=True)
        hint = plain_label("The label, the data file or the PDS4 .xml will do.", theme.MUTED, wraps=True)
        for label in (emblem, title, families, hint):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.files = QPushButton("Open files…")
        self.folder = QPushButton("Open a folder…")
        self.samples = QPushButton("Try the synthetic samples")
        for push_button, signal in (
            (self.files, self.files_wanted),
            (self.folder, self.folder_wanted),
            (self.samples, self.samples_wanted),
        ):
            push_button.setAutoDefault(True)
            push_button.clicked.connect(signal)
        buttons = row(None, self.files, self.folder, self.samples, None, margin=10, spacing=10)
        self.setLayout(column(None, emblem, title, families, hint, buttons, None, margin=40, spacing=10))

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.colours()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(
                QPen(QColor(colours.accent if self.is_targeted else colours.line), 2, Qt.PenStyle.DashLine)
            )
            painter.setBrush(QColor(colours.base))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(20, 20, -20, -20), 14, 14)
