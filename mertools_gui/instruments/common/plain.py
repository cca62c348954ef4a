"""This module opens a product by its label alone, with no instrument's own reader."""

from mertools_gui.base.errors import ProductError
from mertools_gui.base.notes import Notes
from mertools_gui.formats.foreign import why_unreadable
from mertools_gui.formats.pds3.qube import band_axis
from mertools_gui.formats.source import ProductSource
from mertools_gui.instruments.common.camera_names import instrument_of
from mertools_gui.instruments.common.mer_names import decode_mer_name
from mertools_gui.instruments.common.quirks import apply_quirks
from mertools_gui.instruments.common.summary import summarise
from mertools_gui.model.cube import Cube
from mertools_gui.model.image import USUAL_DIRECTIONS, Image
from mertools_gui.model.label import Block
from mertools_gui.model.product import Product

_MIN_CUBE_BANDS = 5
_MAX_NAMED_BANDS = 64


class PlainProduct(Product):
    """A `PlainProduct` holds the objects that its label describes, with known archive quirks applied."""

    def __init__(self, source: ProductSource) -> None:
        super().__init__(source.path, source.document)
        if source.format is None:
            raise ProductError(source.path, why_unreadable(source.file))
        source.format.read_objects(self, source)
        apply_quirks(self)
        image = self.objects.get("IMAGE")
        if isinstance(image, Image) and (cube := _as_cube(image, source.root, self.notes)):
            self.objects["IMAGE"] = cube
        name = decode_mer_name(source.path.name) or decode_mer_name(source.root.text("PRODUCT_ID"))
        known = instrument_of(source.root.text("INSTRUMENT_ID"))
        instrument = known.display_name if known else ""
        if name:
            instrument = name.instrument_name
        summarise(self, instrument, name=name, label_format=source.format.name)


def _as_cube(image: Image, root: Block, notes: Notes) -> Cube | None:
    """Return an image of many bands as a spectral cube, or None if its bands are not a spectrum.

    Bands that each have a name and no wavelength, as a map's quantities have, are not one.
    """
    if isinstance(image, Cube) or image.shape[0] < _MIN_CUBE_BANDS or image.directions != USUAL_DIRECTIONS:
        return None
    bins = next((block for block in root.walk() if block.statement("BAND_BIN_CENTER")), Block())
    is_spectral = bins or not image.band_names or len(image.band_names) > _MAX_NAMED_BANDS
    return Cube(image, band_axis("IMAGE", bins, image.shape[0], notes)) if is_spectral else None
