"""This module reads the map of a VICAR label: its MAP property, or else its GEOTIFF property."""

import re

from mertools_gui.base.errors import Refusal
from mertools_gui.formats.pds3.projection import read_projection, set_stated_map
from mertools_gui.formats.readers.geokeys import GeoKey, geometry_from_geokeys, geotransform_from_tags
from mertools_gui.model.label import Block, as_number
from mertools_gui.model.product import Product

_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
_TAGS = ("MODELPIXELSCALETAG", "MODELTIEPOINTTAG", "MODELTRANSFORMATIONTAG")


def read_vicar_map(product: Product) -> None:
    """Set a product's map geometry from its VICAR label, or note why that cannot be done."""
    read_projection(product)
    geotiff = product.document.root.block("GEOTIFF")
    if product.geometry or not any(map(geotiff.statement, _TAGS)):
        return
    # A key is written as its number and then its meaning: 17(CT_Equirectangular).
    keys = {key.value: found[0] for key in GeoKey if (found := _numbers(geotiff, f"{key.name}GeoKey"))}
    try:
        geotransform = geotransform_from_tags(*(_numbers(geotiff, tag) for tag in _TAGS))
        set_stated_map(product, geometry_from_geokeys(keys, geotransform))
    except Refusal as refusal:
        product.notes.add(f"There are no map coordinates: {refusal}.")


def _numbers(block: Block, name: str) -> list[float]:
    """Return the numbers in a keyword's text, or none if any of them is a placeholder."""
    words = _NUMBER.findall(block.text(name.upper()).partition(";")[0])
    numbers = [float(number) for number in map(as_number, words) if number is not None]
    return numbers if len(numbers) == len(words) else []
