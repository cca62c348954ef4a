"""From a path to a product."""

from os import PathLike
from pathlib import Path

from mertools_gui.formats.companions import following_links
from mertools_gui.formats.registry import find_source
from mertools_gui.instruments.common.plain import PlainProduct
from mertools_gui.instruments.registry import FAMILIES
from mertools_gui.model.product import Product


def open_product(path: str | PathLike[str], *, follow_links: bool = False) -> Product:
    """Open a label, a data file or a PDS4 .xml beside them. Data are read on demand.

    `follow_links` lets the label's files be symbolic links to places outside its folder.
    """
    with following_links(follow_links):
        source = find_source(Path(path).expanduser().absolute())
        family = next((family for family in FAMILIES if family.recognises(source)), None)
        product = family.open(source) if family else PlainProduct(source)
    product.notes[:0] = [*source.notes, *(_label_note(note) for note in source.document.notes)]
    for other in source.also:
        product.add_file(other)
    if "SYNTHETIC" in source.document.text[:400].upper() or "synthetic" in source.path.name.lower():
        product.summary.title = f"Synthetic {product.summary.title}"
        product.summary.description += " It is synthetic, not flight data."
    return product


def _label_note(note: str) -> str:
    return f"Label{',' if note.startswith('line') else ':'} {note}."
