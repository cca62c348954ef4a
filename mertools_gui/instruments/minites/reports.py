"""This module reads what a cube's HISTORY says was done to records that did not fit."""

from collections.abc import Iterator

from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.formatting import format_count, format_ranges
from mertools_gui.model.findings import Finding, Level, Span
from mertools_gui.model.label import Block, as_number
from mertools_gui.model.product import Product
from mertools_gui.model.text import Text

# By keyword: how many items describe one record, and what became of it. The second item is its ICK.
_REPAIRS = {
    "REJECTED_RECORDS": (3, "rejected, and left out of the cube"),
    "REJECTED_ICKS": (3, "rejected, and left out of the cube"),
    "RELOCATED_ICKS": (6, "moved to a place in the cube that differs from the recorded pointing"),
    "RENUMBERED_ICKS": (3, "given a new observation number"),
}


def history_reports(product: Product) -> Iterator[Finding]:
    """Yield a warning for each kind of repair that the label or its HISTORY lists."""
    history = product.objects.get("HISTORY")
    roots = [product.document.root]
    if isinstance(history, Text) and any(name in history.text for name in _REPAIRS) and history.tree:
        roots.append(history.tree.root)
    for block in (block for root in roots for block in root.walk()):
        for name, (width, fate) in _REPAIRS.items():
            if icks := _icks(block, name, width):
                count = format_count(len(icks), "record was", "records were")
                message = (
                    f"By the team's own report, {count} {fate} (ICK {format_ranges(sorted(set(icks)))})."
                )
                yield Finding(Level.WARNING, "Records", message, span=_span_of(product, name))


def _icks(block: Block, name: str, width: int) -> list[int]:
    """Return the ICK of each record that a keyword lists, whether the records are nested or run on."""
    items = [part for item in block.items(name) for part in (item if isinstance(item, list) else [item])]
    numbers = map(as_number, items[1::width])
    return [int(number) for number in numbers if number is not None]


def _span_of(product: Product, name: str) -> Span | None:
    """Return where a keyword of the HISTORY lies in the file."""
    history = product.objects.get("HISTORY")
    if not isinstance(history, Text) or name not in history.text:
        return None
    path, start = product.locations["HISTORY"]
    found = DataFile(path).read(start, 2 * len(history.text)).find(name.encode())
    return Span(path, start + max(found, 0), len(name))
