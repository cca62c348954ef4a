"""This module includes the format files that ^STRUCTURE pointers name."""

from mertools_gui.base import limits
from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.location import Location
from mertools_gui.formats.companions import base_name, find_format_file, why_not_found
from mertools_gui.formats.pds3.label.reading import read_label
from mertools_gui.model.label import Block, Statement
from mertools_gui.model.product import Product

_MIN_COST_BYTES = 1024


class _Includer:
    """An `_Includer` expands one product's ^STRUCTURE pointers, within limits on depth, number and size."""

    def __init__(self, product: Product) -> None:
        self._product = product
        self._found: dict[str, Location | None] = {}
        self._bytes = 0

    def expand(self, block: Block, within: tuple[Location, ...], depth: int) -> None:
        """Include the format files named in a block. `within` lists the files that are being included."""
        if depth > limits.LABEL_NESTING:
            raise self._limit_error(f"nest more than {limits.LABEL_NESTING} deep")
        for child in block.children:
            if isinstance(child, Block):
                self.expand(child, within, depth + 1)
            elif isinstance(child, Statement) and _is_structure_pointer(child, block):
                self._include(child, block, within, depth)

    def _include(self, pointer: Statement, block: Block, within: tuple[Location, ...], depth: int) -> None:
        notes = self._product.notes
        name = str(pointer.value[0] if isinstance(pointer.value, list) and pointer.value else pointer.value)
        if name.upper() not in self._found:
            if len(self._found) == limits.INCLUDED_FILES:
                raise self._limit_error(f"number more than {limits.INCLUDED_FILES}")
            self._found[name.upper()] = find_format_file(self._product.path, name)
        elif self._found[name.upper()] is None:
            return
        path = self._found[name.upper()]
        if path is None:
            remedy = "put it beside the label or in the volume's LABEL folder"
            why = why_not_found(self._product.path, name, remedy)
            self._product.has_refused_link |= why.is_refused_link
            absence = f"format file {base_name(name)} {why}"
            notes.add(f"The {absence}.")
            self._product.missing_files.append(f"its {absence}")
            return
        if path in within:
            notes.add(f"The format file {path.name} includes itself; it was read once.")
            return
        try:
            file = DataFile(path)
            document = read_label(file, is_fragment=True)
        except ProductError as error:
            notes.add(f"{error}.")
            self._product.missing_files.append(str(error))
            return
        # Even a tiny file takes a while to read, each time that it is included.
        self._bytes += max(len(document.text), _MIN_COST_BYTES)
        if self._bytes > limits.LABEL_BYTES:
            raise self._limit_error(f"add up to more than {limits.LABEL_BYTES >> 20} MB")
        notes.add_all(f"{path.name}, {note}." for note in document.notes)
        self._product.add_file(path)
        self.expand(document.root, (*within, path), depth + 1)
        block.include(pointer, document)

    def _limit_error(self, how: str) -> ProductError:
        return ProductError(self._product.path, f"the format files that it includes {how}")


def _is_structure_pointer(statement: Statement, block: Block) -> bool:
    if not statement.name.startswith("^"):
        return False
    name = statement.name.upper()
    # In an image, ^LINE_PREFIX_STRUCTURE describes the prefix bytes, and its keywords are not the image's.
    return name == "^STRUCTURE" or (name.endswith("_STRUCTURE") and not block.name.upper().endswith("IMAGE"))


def include_structures(product: Product) -> None:
    """Include in a product's label the format files that it names. A missing one becomes a note."""
    _Includer(product).expand(product.document.root, (product.path,), 0)
