"""This module tests the choice of a product's PDS3 label over its PDS4 one, by what each can read."""

from collections.abc import Callable
from contextlib import suppress

from mertools_gui.base.errors import ProductError
from mertools_gui.base.location import Location
from mertools_gui.base.notes import TruncationNote
from mertools_gui.formats.pds3.format import PDS3
from mertools_gui.formats.pds4.format import pds4_source_of
from mertools_gui.formats.source import ProductSource
from mertools_gui.instruments.common.plain import PlainProduct
from mertools_gui.model.product import Product
from mertools_gui.model.text import Text

Opened = tuple[ProductSource, Product]


def open_by_better_label(
    given: Location, found: ProductSource, open_by: Callable[[ProductSource], Opened]
) -> Opened:
    """Open a product by the label that was found, unless that is a faulty PDS3 one beside a whole PDS4 one.

    A detached PDS3 label that the user gave is kept all the same, with a note of the other.
    """
    if found.format is not PDS3:
        return open_by(found)
    try:
        source, product = open_by(found)
    except ProductError as error:
        other = _whole_pds4(found, [], open_by)
        if other is None or _is_given_label(given, found, other):
            raise
        return _in_place_of(found, other, str(error))
    fault = _fault(product)
    # With no data file at hand, no label can do better.
    is_hopeless = bool(product.missing_files) and not product.locations and not found.also
    if not fault or is_hopeless or not (other := _whole_pds4(found, product.files, open_by)):
        return source, product
    if _is_given_label(given, found, other):
        product.notes.add(f"The PDS4 label {other[0].path.name} reads these data whole; open that instead.")
        return source, product
    return _in_place_of(found, other, fault)


def _has_data(product: Product) -> bool:
    return not all(isinstance(data, Text) for data in product.objects.values())


def _fault(product: Product) -> str:
    """Say what a product's label could not read, or return "" if it read all.

    A family that knows the product keeps it while it has any data, since it can do more with them.
    """
    faults = [*product.missing_files, *product.objects.unreadable.values()]
    if not _has_data(product):
        return next(iter(faults), "it describes no image or table")
    if type(product) is not PlainProduct:
        return ""
    faults += [note for note in product.notes if isinstance(note, TruncationNote)]
    return next(iter(faults), "").rstrip(".")


def _whole_pds4(
    found: ProductSource, files: list[Location], open_by: Callable[[ProductSource], Opened]
) -> Opened | None:
    with suppress(ProductError):
        if source := pds4_source_of(list(dict.fromkeys([found.path, *found.also, *files]))):
            source, product = open_by(source)
            is_whole = not (_fault(product) or product.missing_files or product.objects.unreadable)
            return (source, product) if is_whole else None
    return None


def _is_given_label(given: Location, found: ProductSource, other: Opened) -> bool:
    """Return whether the user gave the PDS3 label itself, and not a data file that begins with it."""
    return given == found.path and all(file != given for file, _ in other[1].locations.values())


def _in_place_of(found: ProductSource, opened: Opened, fault: str) -> Opened:
    source, _ = opened
    source.also += [found.path, *found.also]
    source.notes.append(
        f"The PDS4 label was used, since the PDS3 label in {found.path.name} falls short: {fault}."
    )
    return opened
