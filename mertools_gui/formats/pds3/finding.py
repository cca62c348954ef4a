"""This module finds a product's PDS3 label, from the label itself or from a data file."""

from itertools import chain
from urllib.parse import unquote

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.location import Link, Location
from mertools_gui.base.notes import RoutineNote
from mertools_gui.formats.companions import base_name, find_data_file, label_points_to, labels_named_like
from mertools_gui.formats.jp2.boxes import named_label
from mertools_gui.formats.pds3.label.reading import read_label, starts_with_label
from mertools_gui.formats.pds3.pointers import data_pointers, named_files
from mertools_gui.formats.searching import labels_mentioning
from mertools_gui.formats.source import ProductSource
from mertools_gui.model.label import LabelDocument

_LABEL_SUFFIXES = (".LBL", ".LBL.txt", ".LBL.gz", ".txt")
_SIZES = ("BANDS", "LINES", "LINE_SAMPLES", "SAMPLE_BITS")


def find_pds3_label(file: DataFile) -> ProductSource | None:
    """Return the detached or attached PDS3 label of a file, or None if it has neither."""
    path = file.path
    is_labelled = starts_with_label(file)
    if not (is_labelled and path.name.upper().endswith(tuple(map(str.upper, _LABEL_SUFFIXES)))):
        # A detached label wins over an attached one, so that either file gives the same product.
        others = () if is_labelled else labels_mentioning(path, ".lbl")
        for candidate in chain(labels_named_like(path, _LABEL_SUFFIXES), others):
            if source := _label_pointing_to(candidate, path):
                if is_labelled:
                    source.notes += _disagreements(source, file)
                return source
    if not is_labelled:
        return _label_named_in(file)
    document = read_label(file)
    return ProductSource(file, document, _saved_as_text(path) if any(data_pointers(document.root)) else [])


def _disagreements(detached: ProductSource, data: DataFile) -> list[str]:
    """Return a note if a file's own label gives its image another size than the detached one does."""
    try:
        attached = read_label(data).root.block("IMAGE")
    except ProductError:
        return []
    image = detached.document.root.block("IMAGE")
    pairs = {keyword: {attached.integer(keyword), image.integer(keyword)} - {None} for keyword in _SIZES}
    if not (keywords := [keyword for keyword, values in pairs.items() if len(values) > 1]):
        return []
    return [
        f"{detached.path.name} was used, but the label in {data.path.name} disagrees on "
        f"{', '.join(keywords)}; move the former away to use the latter."
    ]


def _saved_as_text(label: Location) -> list[str]:
    return [RoutineNote(f"The label was saved as {label.name}.")] if label.suffix.lower() == ".txt" else []


def _label_named_in(file: DataFile) -> ProductSource | None:
    """Return the label that a renamed JP2's URL box names, if it lies beside the file and is of its size.

    A picture cut or reduced from a product may keep the box, and would be misplaced by the label's map.
    """
    address, shape = named_label(file) or ("", None)
    # The name alone is used, so that the box cannot lead to another folder or host.
    label = find_data_file(file.path, base_name(unquote(address))) if address else None
    document = _read_if_label(label) if label else None
    if label is None or document is None:
        return None
    image = document.root.block("IMAGE")
    original = document.root.block("COMPRESSED_FILE").text("FILE_NAME")
    if not original or shape != (
        image.integer("BANDS") or 1,
        image.integer("LINES"),
        image.integer("LINE_SAMPLES"),
    ):
        return None
    note = (
        f"{file.path.name} was taken for {original}: it names {label.name} as its label, and has that size."
    )
    return ProductSource(file, document, [RoutineNote(note)], also=[label], is_renamed=True)


def _read_if_label(label: Location) -> LabelDocument | None:
    try:
        file = DataFile(label)
        return read_label(file) if starts_with_label(file) else None
    except ProductError as error:
        if isinstance(label, Link):  # passing over it would open the data without their scaling
            raise error
        return None


def _label_pointing_to(label: Location, data: Location) -> ProductSource | None:
    document = _read_if_label(label)
    if document is None or not label_points_to(label, named_files(document.root), data):
        return None
    return ProductSource(DataFile(label), document, _saved_as_text(label), also=[data])
