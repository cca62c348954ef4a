"""This module reads a PDS4 label. Entities are refused, and never expanded."""

import re
from contextlib import suppress

from mertools_gui.base import limits
from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.text import decode_text
from mertools_gui.base.notes import LabelLineNote
from mertools_gui.formats.pds4.terms import pds3_terms
from mertools_gui.formats.pds4.tree import Element, Tree
from mertools_gui.model.label import LabelDocument


def is_pds4_label(file: DataFile) -> bool:
    """Return whether a file begins as the XML label of a PDS4 product does."""
    head = decode_text(file.read(0, 8192))[0].lstrip()
    return head.startswith("<") and re.search(r"<(?:\w+:)?Product_\w", head) is not None


def read_pds4_label(file: DataFile) -> LabelDocument:
    """Parse a PDS4 label.

    One that breaks off or is malformed gives what came before the fault, with a note.
    """

    from lxml import etree

    if file.size > limits.LABEL_BYTES:
        raise ProductError(file.path, f"its label is longer than the {limits.LABEL_BYTES >> 20} MB allowed")
    text = decode_text(file.read())[0].lstrip()
    notes: list[str] = []
    # The parser is given exactly this text, so no encoding can hide a declaration from the search.
    if entity := re.search(r"<!ENTITY[\s%]*(\S{0,40})", text):
        cause = f"its label declares the entity {entity[1]}, which PDS4 forbids and MER Tools never expands"
        raise ProductError(file.path, cause)

    parser = etree.XMLParser(
        encoding="utf-8",
        recover=True,
        resolve_entities=False,
        no_network=True,
        remove_blank_text=True,
        remove_pis=True,
        collect_ids=False,
    )
    holder = etree.Element("label")
    with suppress(etree.XMLSyntaxError, TypeError):  # where nothing at all can be read
        holder.append(etree.fromstring(text.replace("\0", " ").encode(errors="replace"), parser))
    for error in list(parser.error_log.filter_from_errors())[:1]:
        notes.append(
            LabelLineNote(f"line {error.line} is not XML ({error.message.strip()}); some of it may be unread")
        )
    return LabelDocument(text, Element(Tree(text, holder), holder), notes, pds3_terms)
