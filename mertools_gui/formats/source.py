"""This module defines what a file format gives the registry, and what it finds for a file."""

from collections.abc import Callable
from dataclasses import dataclass, field

from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.location import Location
from mertools_gui.model.label import Block, LabelDocument
from mertools_gui.model.product import Product


@dataclass
class ProductSource:
    """A `ProductSource` is the label that was found for a product, with its file and format.

    `file` holds the label; where there is none, it holds the data and `document` is empty.
    """

    file: DataFile
    document: LabelDocument = field(default_factory=LabelDocument)
    notes: list[str] = field(default_factory=list)
    also: list[Location] = field(default_factory=list)  # files that led here
    format: "FileFormat | None" = None
    # The data file alone, which a family may know better than this label does.
    bare: "ProductSource | None" = None
    is_renamed: bool = False  # `file` holds the data, which the label knows by another name

    @property
    def path(self) -> Location:
        return self.file.path

    @property
    def root(self) -> Block:
        return self.document.terms

    @property
    def has_label(self) -> bool:
        return bool(self.document.root)


@dataclass(frozen=True)
class FileFormat:
    """A `FileFormat` holds the functions that find a format's labels and read its objects."""

    name: str
    find: Callable[[DataFile], ProductSource | None]  # the label of a file, if it has one in this format
    read_objects: Callable[[Product, ProductSource], None]
    # A label in this format for a product that was opened by another.
    other_label: Callable[[Product], LabelDocument | None] = lambda product: None
