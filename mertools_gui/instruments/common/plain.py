"""This module opens a product by its label alone, with no instrument's own reader."""

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.notes import Notes
from mertools_gui.formats.foreign import why_unreadable
from mertools_gui.formats.pds3.qube import band_axis
from mertools_gui.formats.source import ProductSource
from mertools_gui.instruments.common.camera_names import instrument_of
from mertools_gui.instruments.common.mer_names import decode_mer_name
from mertools_gui.instruments.common.quirks import apply_quirks
from mertools_gui.instruments.common.summary import summarise
from mertools_gui.model.cube import Cube
from mertools_gui.model.geometry.archived_panorama import panorama_group, read_panorama
from mertools_gui.model.identity import RGB_BANDS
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
        for key, data in self.objects.items():
            if isinstance(data, Image) and not isinstance(data, Cube):
                self.objects[key] = _with_spectrum(key, data, source.root, self.notes)
        if panorama_group(source.root):
            self._check_panorama(source.root)
        name = decode_mer_name(source.path.name) or decode_mer_name(source.root.text("PRODUCT_ID"))
        known = instrument_of(source.root.text("INSTRUMENT_ID"))
        instrument = known.display_name if known else ""
        if name:
            instrument = name.instrument_name
        summarise(self, instrument, name=name, label_format=source.format.name)

    def _check_panorama(self, root: Block) -> None:
        try:
            self.map_check = read_panorama(root)[1]
        except Refusal as refusal:
            self.notes.add(f"The panorama's pixels have no directions: {refusal}.")
            return
        if self.map_check.needs_note:
            self.notes.add(self.map_check.message)


def _with_spectrum(name: str, image: Image, root: Block, notes: Notes) -> Image:
    """Return an image of many bands as a spectral cube, and one of a few with their centres in their names.

    Bands that each have a name and no wavelength, as a map's quantities have, are no spectrum.
    """
    bands = image.shape[0]
    is_many = bands >= _MIN_CUBE_BANDS
    axis = image.spectral_axis
    if axis is None and name == "IMAGE":
        bins = next((block for block in root.walk() if block.statement("BAND_BIN_CENTER")), Block())
        if is_many:
            is_spectral = bool(bins) or not image.band_names or bands > _MAX_NAMED_BANDS
        else:
            is_spectral = len(bins.items("BAND_BIN_CENTER")) == bands
        axis = band_axis(name, bins, bands, notes) if is_spectral else None
    if axis and is_many and image.directions == USUAL_DIRECTIONS:
        return Cube(image, axis)
    if axis and not axis.is_index:
        image.spectral_axis = axis
        if bands > 1 and image.band_names != RGB_BANDS:
            centres = [f"{centre:.7g} {axis.unit}".strip() for centre in axis.values]
            image.band_names = tuple(map(_band_name, image.band_names or centres, centres))
    return image


def _band_name(name: str, centre: str) -> str:
    # An export's band names hold their centres already.
    return name if centre.split()[0] in name else f"{centre} {name}"
