"""This module holds the panel that summarises a product."""

from collections.abc import Collection
from html import escape

from PySide6.QtCore import QEvent, QTimer, QUrl, Signal
from PySide6.QtGui import QTextOption
from PySide6.QtWidgets import QTextBrowser

from mertools_gui.base.formatting import format_count
from mertools_gui.base.notes import is_routine
from mertools_gui.gui.panels import check_section
from mertools_gui.gui.panels.panel import Panel
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import column, with_properties
from mertools_gui.model.product import Product

_MAX_ROWS = 100
_MAX_CHARACTERS = 600
_MAX_OPEN_NOTES = 4
_MAX_FILES = 20
_DELAY_MS = 70
_NOTES = "notes"


def _text(text: str) -> str:
    """Return text cut to the longest length shown, and escaped for HTML."""
    return escape(text if len(text) <= _MAX_CHARACTERS else text[:_MAX_CHARACTERS] + "…")


def summary_html(
    product: Product, shows_all_notes: bool = True, check: str = "", found: Collection[str] = ()
) -> str:
    """Return a product's title, notes, facts and files as HTML, with the `check` section after the notes.

    Unless `shows_all_notes` is true, all but the first few pressing notes are folded behind a link. Those
    that the check has `found` too are left to its section.
    """
    colours = theme.colours()
    summary = product.summary
    parts = [f"<h3>{_text(summary.title)}</h3><p>{_text(summary.description)}</p>"]
    own_notes = [note for note in product.notes if note not in found]
    pressing = [note for note in own_notes if not is_routine(note)][:_MAX_OPEN_NOTES]
    folded = [note for note in own_notes if note not in pressing]
    note_count = _MAX_ROWS if shows_all_notes else len(pressing)
    listed = [*pressing, *folded][:note_count]
    if listed:
        notes = "".join(f"<tr><td>{_text(note)}</td></tr>" for note in listed)
        parts.append(
            f'<table width="100%" cellpadding="4" cellspacing="0" bgcolor="{colours.warning_base}" '
            f'style="color:{colours.warning}">{notes}</table>'
        )
    if folded:
        what = "on how it was read" if all(map(is_routine, folded)) else "more"
        words = "Fold the notes" if shows_all_notes else f"Show {format_count(len(folded), 'note')} {what}"
        parts.append(f'<div><a href="{_NOTES}:" style="color:{colours.accent}">{words}</a></div>')
    parts += [check, '<table width="100%" cellspacing="0" cellpadding="2">']
    for section, facts in summary.sections.items():
        parts.append(_heading(section))
        parts += [
            f'<tr><td width="38%" style="color:{colours.muted}">{_text(name)}</td>'
            f"<td>{_text(value)}</td></tr>"
            for name, value in list(facts.items())[:_MAX_ROWS]
        ]
    # Across both columns, since a product's name is too long for one.
    folder = f'<span style="color:{colours.muted}">In {_text(str(product.path.parent))}</span>'
    names = [_text(file.name) for file in product.files[:_MAX_FILES]]
    if len(product.files) > _MAX_FILES:
        names.append(f"and {len(product.files) - _MAX_FILES:,} more")
    files = f'<tr><td colspan="2">{"<br>".join([*names, folder])}</td></tr>'
    return "".join([*parts, _heading("Files"), files, "</table>"])


def _heading(section: str) -> str:
    return f'<tr><td colspan="2" style="padding-top:10px"><b>{_text(section)}</b></td></tr>'


class SummaryPanel(Panel):
    """The `SummaryPanel` says in plain words what the product is, and what is wrong with it."""

    keyword_wanted = Signal(object)
    bytes_wanted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.browser = with_properties(
            QTextBrowser(),
            accessibleName="Summary",
            placeholderText="What a product is, in plain words, appears here.",
            openLinks=False,
            tabChangesFocus=True,
        )
        self.browser.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.browser.setWordWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        self.browser.document().setDocumentMargin(8)
        self.setLayout(column(self.browser))
        self.setFocusProxy(self.browser)
        self._shows_all_notes = False
        self._shows_all_findings = False
        self.browser.anchorClicked.connect(self._follow_link)
        # Laying out the text would hold up the picture, which comes first.
        self._fill_timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._fill_timer.timeout.connect(self._fill)

    def show_notes(self, shows_all: bool = True) -> None:
        self._shows_all_notes = shows_all
        self._fill()

    def _follow_link(self, link: QUrl) -> None:
        check = self.document.check if self.document else None
        scheme = link.scheme()
        if scheme == _NOTES:
            self.show_notes(not self._shows_all_notes)
        elif scheme == check_section.FOLD:
            self._shows_all_findings = not self._shows_all_findings
            self._fill()
        elif check and scheme == check_section.RUN:
            check.run_in_full()
        elif check and check.findings and scheme == check_section.KEYWORD:
            self.keyword_wanted.emit(check.findings[int(link.path())].keyword)
        elif check and check.findings and scheme == check_section.BYTES:
            self.bytes_wanted.emit(check.findings[int(link.path())].span)

    def refresh(self) -> None:
        self._fill_timer.start()

    def _fill(self) -> None:
        if self.document and self.document.product:
            section = check_section.check_html(self.document.check, self._shows_all_findings)
            found = {each.message for each in (self.document.check.findings or [])[: check_section.MOST_ROWS]}
            self.browser.setHtml(summary_html(self.document.product, self._shows_all_notes, section, found))
        else:
            self.browser.setPlainText(self.document.opened.error if self.document else "")

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.follow(self.document)
