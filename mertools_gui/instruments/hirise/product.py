"""This module opens a HiRISE JP2 with or without its label, a terrain model, or an uncompressed EDR."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from mertools_gui.base.errors import Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.formats.jp2.boxes import GEOJP2, HIRISE, is_jpeg2000, uuid_content
from mertools_gui.formats.jp2.image import Jp2Image
from mertools_gui.formats.pds3.image import band_names, image_value_info
from mertools_gui.formats.pds3.keywords import per_band
from mertools_gui.formats.pds3.objects import read_with_encoded_image
from mertools_gui.formats.pds3.projection import read_projection, set_stated_map
from mertools_gui.formats.source import ProductSource
from mertools_gui.instruments.common.quirks import apply_quirks
from mertools_gui.instruments.common.summary import first_text, summarise
from mertools_gui.instruments.hirise.ccds import ccd_facts, ccd_table
from mertools_gui.instruments.hirise.kinds import hirise_kind, is_terrain_name
from mertools_gui.instruments.hirise.names import decode_hirise_name
from mertools_gui.instruments.hirise.projection import geometry_from_geotiff, geometry_from_label
from mertools_gui.instruments.hirise.steps import I_OVER_F
from mertools_gui.model import quantity as quantities
from mertools_gui.model.header import Header
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block
from mertools_gui.model.product import DataObject, Product
from mertools_gui.model.steps.recipe import Recipe
from mertools_gui.model.steps.step import Calibration
from mertools_gui.model.values import PixelFlag, SpecialValue, ValueInfo

_BOUNDS_SLACK = 2  # pixels; the bounds in older labels lie about one from their map
_RDR_BITS = 10
_RDR_SPECIALS = (
    SpecialValue(0, "null"),
    SpecialValue(1, "below the storable range", PixelFlag.LOW),
    SpecialValue(2, "below the instrument's range", PixelFlag.LOW),
    SpecialValue(1022, "instrument saturated", PixelFlag.HIGH),
    SpecialValue(1023, "above the storable range", PixelFlag.HIGH),
)


class HiriseProduct(Product):
    """A `HiriseProduct` is a HiRISE image or terrain model, with its map geometry if it has one.

    Other JPEG 2000 products open here too, without HiRISE's conventions.
    """

    def __init__(self, source: ProductSource) -> None:
        super().__init__(source.path, source.document)
        root = source.root
        name = root.block("COMPRESSED_FILE").text("FILE_NAME") if source.is_renamed else source.path.name
        self.file_name = decode_hirise_name(name) or decode_hirise_name(root.text("PRODUCT_ID"))
        self.is_hirise = (
            root.text("INSTRUMENT_ID").upper() == "HIRISE"
            or self.file_name is not None
            or is_terrain_name(name)
        )
        self._jp2: Jp2Image | None = None
        self._jp2_file: DataFile | None = None  # also where its pixels cannot be decoded
        self._ccds = ccd_table(root)
        is_jp2 = read_with_encoded_image(self, source, self._read_jp2)
        data = self.objects.get("IMAGE")
        image = data if isinstance(data, Image) else None
        bands = image.shape[0] if image else root.block("IMAGE").integer("BANDS")
        self.kind = hirise_kind(name, root, bands)
        # A name only suggests that there is no map; a label says so.
        if self.kind.is_projected or not self.is_hirise or root.block("IMAGE_MAP_PROJECTION"):
            self._read_geometry(root)
        is_edr = self.kind.is_rdr and not (is_jp2 or self.geometry or root.block("COMPRESSED_FILE"))
        if is_edr or not self.is_hirise:
            apply_quirks(self)
        elif image:
            self._describe_values(image)
        self._summarise(is_edr)

    def _describe_values(self, image: Image) -> None:
        """Set the image's quantity, unit and band names by the kind of product."""
        kind = self.kind
        if kind.is_terrain:
            # The label's limits are the extremes rounded to centimetres, and no mask.
            image.value_info = replace(
                image.value_info,
                quantity=quantities.ELEVATION,
                unit="m",
                valid_minimum=None,
                valid_maximum=None,
            )
        elif image.value_info.is_scaled:
            image.value_info = replace(image.value_info, quantity=quantities.I_OVER_F, unit="")
        else:
            image.value_info = replace(image.value_info, quantity=quantities.STORED_VALUE, unit="DN")
        if kind.is_extra:
            self.notes.add("This extra is made for viewing, and has no scaling to I/F; measure on the RDR.")
        elif not self.document.root:
            self.notes.add(
                "There is no label, so values cannot be scaled; put the .LBL file in the same folder."
            )
        if image.shape[0] == 3 and not image.band_names:
            image.band_names = kind.band_names

    def _read_jp2(self, file: DataFile) -> None:
        self._jp2_file = file
        image = Jp2Image(file, self.notes)
        self._jp2 = image
        self.objects["IMAGE"] = image
        self.locations["IMAGE"] = file.path, 0
        self.is_hirise |= any(box.kind == "ulst" and HIRISE.bytes in box.content(file) for box in image.boxes)
        if block := self.document.root.block("IMAGE"):
            self._describe_from_label(image, block)
        elif self.is_hirise:
            is_rdr = image.stream.bits == _RDR_BITS
            image.value_info = ValueInfo(specials=_RDR_SPECIALS if is_rdr else _RDR_SPECIALS[:1])
        else:
            self.notes.add("There is no label, so the values are as stored.")
            image.value_info = ValueInfo(quantities.STORED_VALUE, "DN")

    def _describe_from_label(self, image: Image, block: Block) -> None:
        """Set a JP2 image's scaling, band names and suggested stretch from the label's IMAGE object."""
        bands = image.shape[0]
        names = band_names(block)
        image.value_info = image_value_info(block, None, bands)
        image.band_names = tuple(names) if len(names) == bands else ()
        low = per_band(block, "MRO:MINIMUM_STRETCH", bands)
        high = per_band(block, "MRO:MAXIMUM_STRETCH", bands)
        if low and high and all(a < b for a, b in zip(low, high, strict=True)):
            image.suggested_limits = tuple(zip(low, high, strict=True))
        declared = block.integer("BANDS") or 1, block.integer("LINES"), block.integer("LINE_SAMPLES")
        if declared != image.shape:
            self.notes.add(
                "The label says {} × {} × {} bands, lines and samples, but the JP2 has {} × {} × {}; "
                "positions on the map may be wrong.".format(*declared, *image.shape)
            )

    def _read_geometry(self, root: Block) -> None:
        """Read the map projection from the label or, failing that, from the GeoJP2 box."""
        if self.is_hirise and root.block("IMAGE_MAP_PROJECTION"):
            try:
                set_stated_map(self, geometry_from_label(root), _BOUNDS_SLACK)
                return
            except Refusal as refusal:
                self.notes.add(f"The label's map projection cannot be used: {refusal}.")
        if not self.is_hirise:
            read_projection(self)
        if not self._jp2 or self.geometry:
            return
        if geotiff := uuid_content(self._jp2.file, self._jp2.boxes, GEOJP2):
            try:
                set_stated_map(self, geometry_from_geotiff(geotiff), _BOUNDS_SLACK)
                self.notes.add("The map projection was taken from the GeoJP2 box.")
            except Refusal as refusal:
                self.notes.add(f"There is no map projection: {refusal}.")

    def _summarise(self, is_edr: bool) -> None:
        root = self.document.root
        if not self.is_hirise:
            summarise(self, "" if root else "JPEG 2000", name=self.file_name)
        elif is_edr:
            summarise(self, "HiRISE", name=self.file_name)
        else:
            summarise(self, "HiRISE", self.kind.title, self.kind.about, self.file_name)
        if self.geometry:
            angles = {"Incidence angle": "INCIDENCE_ANGLE", "Emission angle": "EMISSION_ANGLE"}
            self.summary.add("Map", {name: first_text(root, keyword) for name, keyword in angles.items()})
        if self._ccds is not None:
            self.summary.add("CCDs", ccd_facts(self._ccds))

    @cached_property
    def extras(self) -> dict[str, DataObject]:
        return {"CCD settings": self._ccds} if self._ccds is not None and self.objects else {}

    def headers(self) -> Iterator[Header]:
        if self._jp2_file and is_jpeg2000(self._jp2_file):
            from mertools_gui.formats.jp2.describe.tree import describe_jp2  # only the inspector needs it

            yield describe_jp2(self._jp2_file)

    def calibration(self, name: str) -> Calibration:
        if self.is_hirise and name == "IMAGE" and not (self.kind.is_terrain or self.kind.is_extra):
            has_scaling = "IMAGE" in self.objects and not I_OVER_F.obstacle(self)
            return Calibration((I_OVER_F,), Recipe.of(["i_over_f"] if has_scaling else []))
        return super().calibration(name)
