"""This module is the ISIS format's entry in the registry."""

import re
from dataclasses import replace
from typing import Any

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.formats.companions import label_points_to, labels_named_like, require_data_file
from mertools_gui.formats.isis.cube import read_core, read_isis_bounds, read_isis_mapping
from mertools_gui.formats.pds3.label.reading import read_label
from mertools_gui.formats.pds3.objects import mark_unreadable
from mertools_gui.formats.source import FileFormat, ProductSource
from mertools_gui.model.geometry.map_check import MapReading, check_map
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block, as_text, build_block
from mertools_gui.model.product import Product

_OPENING = re.compile(rb"\s*Object\s*=\s*IsisCube", re.I)


def _read_if_isis(file: DataFile) -> ProductSource | None:
    """Return the ISIS label at the start of a file, if there is one."""
    if not _OPENING.match(file.read(0, 256)):
        return None
    document = read_label(file)
    document.translate = _pds3_terms
    return ProductSource(file, document, format=ISIS)


def _find(file: DataFile) -> ProductSource | None:
    if (source := _read_if_isis(file)) or file.path.suffix.lower() != ".cub":
        return source
    for label in labels_named_like(file.path, (".lbl",)):
        source = _read_if_isis(DataFile(label))
        if source and label_points_to(label, [source.document.root.block("CORE").text("^CORE")], file.path):
            source.also.append(file.path)
            return source
    return None


def _pds3_terms(root: Block) -> Block:
    """Translate what an ISIS label says of its observation into PDS3 keywords."""
    instrument, archive, bins = (root.block(name) for name in ("INSTRUMENT", "ARCHIVE", "BANDBIN"))
    return build_block(
        "",
        build_block(
            "BAND_BIN",
            BAND_BIN_CENTER=_listed(bins, "CENTER") or None,
            BAND_BIN_UNIT=bins.text("UNIT") or bins.text("BANDBINUNIT"),
        ),
        SPACECRAFT_NAME=instrument.text("SPACECRAFTNAME"),
        INSTRUMENT_NAME=instrument.text("INSTRUMENTID"),
        TARGET_NAME=instrument.text("TARGETNAME") or root.block("MAPPING").text("TARGETNAME"),
        START_TIME=instrument.text("STARTTIME"),
        EXPOSURE_DURATION=instrument.get("EXPOSUREDURATION"),
        FILTER_NAME=bins.text("FILTERNAME"),
        PRODUCT_ID=archive.text("PRODUCTID"),
        DATA_SET_ID=archive.text("DATASETID"),
    )


def _listed(bins: Block, name: str) -> list[Any]:
    """Return a keyword's value for each band. GDAL can write an empty one before them."""
    return [item for item in bins.items(name) if getattr(item, "value", item) not in ("", None)]


def _name_bands(image: Image, bins: Block) -> None:
    for keyword in ("NAME", "FILTERNAME"):
        names = [as_text(item) for item in _listed(bins, keyword)]
        if len(names) == image.shape[0] > 1 and all(names) and len(set(names)) > 1:
            image.band_names = tuple(names)
            return


def _read_objects(product: Product, source: ProductSource) -> None:
    root = source.document.root
    core = root.block("CORE")
    try:
        file = require_data_file(source.path, core.text("^CORE")) if core.text("^CORE") else source.file
        product.add_file(file.path)
        image = read_core(core, file, product.notes)
        _name_bands(image, root.block("BANDBIN"))
        product.objects["IMAGE"] = image
        product.locations["IMAGE"] = file.path, (core.integer("STARTBYTE") or 1) - 1
    except (Refusal, ProductError) as reason:
        mark_unreadable(product, "IMAGE", reason)
    if root.block("MAPPING"):
        _read_map(product, root.block("MAPPING"), core.block("DIMENSIONS"))


def _read_map(product: Product, mapping: Block, sizes: Block) -> None:
    try:
        geometry = read_isis_mapping(mapping)
    except Refusal as refusal:
        product.notes.add(f"There are no map coordinates: {refusal}.")
        return
    shape = sizes.integer("LINES") or 1, sizes.integer("SAMPLES") or 1
    # ISIS itself places pixels by the corner alone.
    readings = [MapReading(replace(geometry, shape=shape))]
    product.set_map(*check_map(readings, read_isis_bounds(mapping), may_move=False))


ISIS: FileFormat = FileFormat("ISIS", _find, _read_objects)
