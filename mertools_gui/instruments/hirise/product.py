"""A HiRISE product: an RDR's JP2 with or without its label, or an uncompressed EDR."""

from collections.abc import Iterator
from dataclasses import replace

from mertools_gui.instruments.hirise.names import decode_hirise_name
from mertools_gui.instruments.hirise.projection import geometry_from_geotiff, geometry_from_label
from mertools_gui.instruments.hirise.steps import I_OVER_F
from mertools_gui.instruments.summary import first_text, summarise
from mertools_gui.jp2.boxes import GEOJP2, HIRISE, uuid_content
from mertools_gui.jp2.describe import describe_boxes, describe_codestream
from mertools_gui.jp2.image import Jp2Image
from mertools_gui.model.errors import Refusal
from mertools_gui.model.files import DataFile
from mertools_gui.model.header import Header
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block
from mertools_gui.model.product import Product
from mertools_gui.model.step import Calibration
from mertools_gui.model.values import Flag, Meaning, Special
from mertools_gui.model.wording import place
from mertools_gui.pds3.image import band_names, image_meaning
from mertools_gui.pds3.keywords import per_band
from mertools_gui.pds3.objects import read_with_encoded_image
from mertools_gui.pds3.source import Source

_COLOUR_BANDS = ("Near-infrared", "Red", "Blue-green")
_RDR_BITS = 10
_RDR_SPECIALS = (
    Special(0, "null"),
    Special(1, "below the storable range", Flag.LOW),
    Special(2, "below the instrument's range", Flag.LOW),
    Special(1022, "instrument saturated", Flag.HIGH),
    Special(1023, "above the storable range", Flag.HIGH),
)


class HiriseProduct(Product):
    """Other JPEG 2000 products open here too, without HiRISE's conventions."""

    def __init__(self, source: Source) -> None:
        super().__init__(source.path, source.document)
        root = source.root
        self.file_name = decode_hirise_name(source.path.name) or decode_hirise_name(root.text("PRODUCT_ID"))
        self.is_hirise = root.text("INSTRUMENT_ID").upper() == "HIRISE" or self.file_name is not None
        self._jp2: Jp2Image | None = None
        is_jp2 = read_with_encoded_image(self, source, self._read_jp2)
        self._read_geometry(root)
        self._summarise(is_jp2 or self.geometry is not None)

    def _read_jp2(self, file: DataFile) -> None:
        self._jp2 = self.objects["IMAGE"] = image = Jp2Image(file, self.notes)
        self.locations["IMAGE"] = file.path, 0
        self.is_hirise |= any(box.kind == "ulst" and HIRISE.bytes in box.content(file) for box in image.boxes)
        block, bands = self.document.root.block("IMAGE"), image.shape[0]
        if block:
            self._describe_from_label(image, block)
        else:
            self.notes.add(
                "There is no label, so values cannot be scaled; put the .LBL file in the same folder."
            )
            is_rdr = self.is_hirise and image.stream.bits == _RDR_BITS
            image.meaning = Meaning("Stored value", "DN", specials=_RDR_SPECIALS if is_rdr else ())
        if self.is_hirise and bands == 3 and not image.band_names:
            image.band_names = _COLOUR_BANDS

    def _describe_from_label(self, image: Image, block: Block) -> None:
        bands, names = image.shape[0], band_names(block)
        meaning = image_meaning(block, None, bands)
        if self.is_hirise:
            meaning = replace(meaning, quantity="I/F" if meaning.is_scaled else "Stored value", unit="")
        image.meaning, image.band_names = meaning, tuple(names) if len(names) == bands else ()
        low, high = (
            per_band(block, "MRO:MINIMUM_STRETCH", bands),
            per_band(block, "MRO:MAXIMUM_STRETCH", bands),
        )
        if low and high and all(a < b for a, b in zip(low, high, strict=True)):
            image.suggested_limits = tuple(zip(low, high, strict=True))
        declared = block.integer("BANDS") or 1, block.integer("LINES"), block.integer("LINE_SAMPLES")
        if declared != image.shape:
            self.notes.add(
                "The label says {} × {} × {} bands, lines and samples, but the JP2 has {} × {} × {}; "
                "positions on the map may be wrong.".format(*declared, *image.shape)
            )

    def _read_geometry(self, root: Block) -> None:
        # Other missions count their offsets otherwise, so only HiRISE labels are believed.
        if self.is_hirise and root.block("IMAGE_MAP_PROJECTION"):
            try:
                self.geometry = geometry_from_label(root)
                return
            except Refusal as refusal:
                self.notes.add(f"The label's map projection cannot be used: {refusal}.")
        if self._jp2 and (geotiff := uuid_content(self._jp2.file, self._jp2.boxes, GEOJP2)):
            try:
                self.geometry = geometry_from_geotiff(geotiff)
                self.notes.add("The map projection was taken from the GeoJP2 box.")
            except Refusal as refusal:
                self.notes.add(f"There is no map projection: {refusal}.")

    def _summarise(self, is_map: bool) -> None:
        root, image = self.document.root, self.objects.get("IMAGE")
        facts = self.file_name.facts() if self.file_name else {}
        if not self.is_hirise:
            summarise(self, "" if root else "JPEG 2000", name_facts=facts)
        elif is_map:
            bands = image.shape[0] if isinstance(image, Image) else root.block("IMAGE").integer("BANDS")
            about = f"A map-projected {'false-colour' if bands == 3 else 'red-filter'} mosaic"
            summarise(self, "HiRISE", "RDR", about, facts)
        else:
            summarise(self, "HiRISE", name_facts=facts)
        if geometry := self.geometry:
            block = root.block("IMAGE_MAP_PROJECTION")
            self.summary.add(
                "Map",
                {
                    "Projection": geometry.projection,
                    "Scale": f"{geometry.scale:g} m a pixel",
                    "Latitudes": _span(block, "MINIMUM_LATITUDE", "MAXIMUM_LATITUDE", "° N"),
                    "Longitudes": _span(block, "WESTERNMOST_LONGITUDE", "EASTERNMOST_LONGITUDE", "° E"),
                    "Incidence angle": first_text(root, "INCIDENCE_ANGLE"),
                    "Emission angle": first_text(root, "EMISSION_ANGLE"),
                },
            )

    def headers(self) -> Iterator[Header]:
        if self._jp2:
            yield describe_boxes(self._jp2.file, self._jp2.boxes)
            yield describe_codestream(self._jp2.stream)

    def calibration(self, name: str) -> Calibration:
        return Calibration((I_OVER_F,)) if self.is_hirise and name == "IMAGE" else super().calibration(name)

    def describe_pixel(self, line: float, sample: float, stored: float | None) -> list[str]:
        return [place(*self.geometry.locate(line + 1, sample + 1))] if self.geometry else []


def _span(block: Block, first: str, last: str, unit: str) -> str | None:
    low, high = block.number(first), block.number(last)
    return None if low is None or high is None else f"{low:.4f} to {high:.4f}{unit}"
