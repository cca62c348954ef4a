"""This module tells whether a file is part of a data product, even an unreadable one, and finds the rest."""

from contextlib import suppress
from pathlib import Path

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.files.identity import real_path
from mertools_gui.base.files.source_recording import without_recording
from mertools_gui.base.location import Location
from mertools_gui.formats.companions import find_data_file, following_links, labels_named_like
from mertools_gui.formats.pds3.pointers import named_files
from mertools_gui.formats.pds4.objects import file_names
from mertools_gui.formats.registry import find_source
from mertools_gui.instruments.opening import open_product
from mertools_gui.instruments.registry import FAMILIES

# Bare data say nothing of themselves once their label is lost, so these endings are taken at their word.
_PRODUCT_SUFFIXES = frozenset({
    ".bil", ".bip", ".bsq", ".bz2", ".cub", ".dat", ".envi", ".fit", ".fits", ".fmt", ".gz", ".hdr", ".img",
    ".imq", ".jp2", ".lbl", ".lblx", ".qub", ".raw", ".tab", ".vic", ".zip",
})  # fmt: skip


def is_data_product(path: Path) -> bool:
    """Return whether a local file is any part of a data product. One that cannot be read counts too."""
    # The label of a symbolic link's target lies beside the target.
    candidates = dict.fromkeys([path.absolute(), real_path(path)])
    if any(candidate.suffix.lower() in _PRODUCT_SUFFIXES for candidate in candidates):
        return True
    with without_recording(), following_links(True):
        return path.exists() and any(map(_is_recognised, candidates))


def _is_recognised(path: Path) -> bool:
    try:
        source = find_source(path)
        if source.format or any(family.recognises(source) for family in FAMILIES):
            return True
    except ProductError:
        return True
    return _is_geotiff(path) or path.with_name(f"{path.name}.hdr").exists()


def _is_geotiff(path: Path) -> bool:
    if path.suffix.lower() not in (".tif", ".tiff"):
        return False
    import tifffile

    # A damaged TIFF raises many kinds of exception.
    with suppress(Exception), path.open("rb") as stream, tifffile.TiffFile(stream) as file:
        return bool(file.is_geotiff)
    return False


def files_of_product(path: Location) -> set[Location]:
    """Return a local file and the label, data and format files that can be found to go with it."""
    files = {path}
    with without_recording(), following_links(True):
        with suppress(ProductError, Refusal):
            source = find_source(path)
            files |= {source.path, *source.also}
            names = [*named_files(source.document.root), *file_names(source.document.root)]
            files.update(filter(None, (find_data_file(source.path, name) for name in names)))
        with suppress(ProductError):
            files.update(open_product(path).files)
        # A product is opened by one label, and may have another in the other standard.
        for label in labels_named_like(path, (".LBL", ".xml", ".lblx")):
            with suppress(ProductError):
                other = find_source(label)
                if files & {other.path, *other.also}:
                    files.add(label)
    return files
