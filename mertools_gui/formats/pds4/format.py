"""PDS4's entry in the registry. A label leads to the PDS3 product that it describes."""

import html
import re
from pathlib import Path

from mertools_gui.base import limits
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.text import decode_text, read_text
from mertools_gui.formats.companions import find_data_file
from mertools_gui.formats.pds3.format import PDS3
from mertools_gui.formats.source import Format, Source
from mertools_gui.model.product import Product
from mertools_gui.model.text import Text

_XML_FILE_NAME = re.compile(r"<(?:\w+:)?file_name\s*>([^<]{1,1024})<")


def pds4_file_names(xml: Path) -> list[str]:
    # A pattern and not an XML parser: only the names are wanted, and entities are never expanded.
    return [html.unescape(name).strip() for name in _XML_FILE_NAME.findall(read_text(xml))]


def _find(xml: DataFile) -> Source | None:
    head = decode_text(xml.read(0, 4096))[0].lstrip()
    if not (head.startswith("<") and "Product_" in head):
        return None
    names = pds4_file_names(xml.path)
    for name in names[: limits.INCLUDED_FILES]:
        if (path := find_data_file(xml.path, name)) and path != xml.path:
            source = PDS3.find(data := DataFile(path)) or Source(data)
            source.also.append(xml.path)
            return source
    wanted = f"{names[0]}, which is missing; put it in the same folder" if names else "no data file"
    return Source(xml, notes=[f"This PDS4 label names {wanted}."], format=PDS4)


def _read_objects(product: Product, source: Source) -> None:
    product.objects["PDS4_LABEL"] = Text(lambda: read_text(source.path))


PDS4: Format = Format("PDS4", _find, _read_objects)
