"""This module holds the panel for binary headers."""

from PySide6.QtCore import Qt

from mertools_gui.base.files.data_file import DataFile
from mertools_gui.gui.panels.field_tree import FieldTree
from mertools_gui.gui.panels.hex_view import HexView
from mertools_gui.gui.panels.panel import Panel
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import (
    choice_box,
    column,
    current_key,
    plain_label,
    refill,
    row,
    select_key,
    signals_blocked,
    splitter,
)
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.model.findings import Span
from mertools_gui.model.header import SHOWN_BYTES, Header, HeaderField
from mertools_gui.model.product import Product

_FIRST_BYTES = 1024
_BYTES_BEFORE = 64


def _headers_of(product: Product, name: str) -> list[Header]:
    """Return a product's binary headers, or the first bytes of its data if it has none to decode."""
    if headers := list(product.headers()):
        return headers
    path, offset = product.locations.get(name, (product.path, 0))
    title = name if name in product.locations else path.name
    return [Header(f"First bytes of {title}", DataFile(path).read(offset, _FIRST_BYTES), offset)]


def _has_field_at(header: Header, span: Span) -> bool:
    return any(0 <= span.offset - header.offset - field.start < field.size for field in header.fields)


def _bytes_around(span: Span) -> Header:
    first = max(span.offset // 16 * 16 - _BYTES_BEFORE, 0)
    return Header(f"Bytes of {span.file.name}", DataFile(span.file).read(first, SHOWN_BYTES), first)


class HeaderPanel(Panel):
    """The `HeaderPanel` lists each field of a binary header with its meaning, and highlights its bytes."""

    title = "Header"

    def __init__(self) -> None:
        super().__init__()
        self._headers: list[Header] = []
        self._first_shown = 0  # the header's byte with which the dump begins
        self._reading = LatestJob(self)
        self._fetching = LatestJob(self)
        self.which = choice_box("Header", (), self._show_header, 12)
        self.fields = FieldTree()
        self.bytes = HexView()
        self.message = plain_label(role=theme.MUTED, wraps=True)
        self.message.setContentsMargins(6, 2, 6, 4)
        self.fields.chosen.connect(self._show_field)
        self.bytes.byte_clicked.connect(self._find_field)
        parts = splitter(Qt.Orientation.Vertical, (self.fields, 4), (self.bytes, 1))
        self.setFocusProxy(self.fields)
        self.setLayout(column(row(self.which, margin=4), parts, self.message, grow=parts))

    def refresh(self) -> None:
        self._reading.cancel()
        self._set_headers([])
        if self.document and (product := self.document.product):
            name = self.document.name
            self._reading.run(lambda: _headers_of(product, name), self._set_headers, self.message.setText)

    def show_span(self, span: Span) -> None:
        """Go to some bytes: to the field that holds them, or else to a dump of the file around them."""
        product = self.document.product if self.document else None
        if self.document is None or product is None:
            return
        name = self.document.name

        def work() -> tuple[list[Header], Header]:
            headers = _headers_of(product, name)
            is_in_main_file = product.locations.get(name, (product.path, 0))[0] == span.file
            holder = next((each for each in headers if is_in_main_file and _has_field_at(each, span)), None)
            holder = holder or _bytes_around(span)
            return list(dict.fromkeys([*headers, holder])), holder

        def go(found: tuple[list[Header], Header]) -> None:
            headers, holder = found
            self._set_headers(headers)
            select_key(self.which, holder.title)
            if holder.fields:
                self._find_field(span.offset - holder.offset - self._first_shown)
            else:
                self.bytes.highlight(span.offset - holder.offset, span.size)
                self.message.setText(f"Bytes {span.offset:,}–{span.offset + span.size - 1:,} are marked.")

        self._reading.run(work, go, self.message.setText)

    def _set_headers(self, headers: list[Header]) -> None:
        self._headers = headers
        refill(self.which, [header.title for header in headers], current_key(self.which))
        self.which.setEnabled(len(headers) > 1)
        self._show_header()

    def _header(self) -> Header:
        return self._headers[self.which.currentIndex()] if self._headers else Header("", b"")

    def _show_header(self) -> None:
        header = self._header()
        self._fetching.cancel()
        self._first_shown = 0
        self.fields.show_fields(header.fields)
        self.fields.setVisible(bool(header.fields))
        self.bytes.show_bytes(header.data, header.offset)
        if header.fields:
            self.message.setText("Choose a field to see its bytes.")
        elif self._headers:
            self.message.setText("There is no binary header to decode.")
        else:
            self.message.setText("")

    def _say_where(self, field: HeaderField) -> None:
        first = self._header().offset + field.start
        span = f"bytes {first}–{first + field.size - 1}" if field.size > 1 else f"byte {first}"
        meaning = f": {field.meaning}" if field.meaning else ""
        self.message.setText(f"{field.name}, {span}{meaning}")

    def _show_field(self, number: int) -> None:
        header = self._header()
        field = header.fields[number]
        self._say_where(field)

        def show(window: tuple[bytes, int]) -> None:
            data, start = window
            if start != self._first_shown:
                self._first_shown = start
                self.bytes.show_bytes(data, header.offset + start)
            self.bytes.highlight(field.start - start, field.size)

        self._fetching.run(lambda: header.bytes_around(field.start), show, self.message.setText)

    def _find_field(self, shown_byte: int) -> None:
        """Select the smallest field that holds a byte of the dump, and leave the dump where it is."""
        byte = self._first_shown + shown_byte
        holding = [
            (field.size, at)
            for at, field in enumerate(self._header().fields)
            if field.start <= byte < field.start + field.size
        ]
        if holding:
            number = min(holding)[1]
            field = self._header().fields[number]
            self._fetching.cancel()
            with signals_blocked(self.fields):
                self.fields.choose(number)
            self._say_where(field)
            self.bytes.highlight(field.start - self._first_shown, field.size, scrolls=False)
