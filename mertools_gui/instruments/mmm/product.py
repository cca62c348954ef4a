"""This module opens the products of Mastcam, MAHLI and MARDI."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.folders import names_starting
from mertools_gui.base.location import Location
from mertools_gui.base.notes import RoutineNote
from mertools_gui.formats.pds3.objects import read_with_encoded_image
from mertools_gui.formats.registry import find_source
from mertools_gui.formats.source import ProductSource
from mertools_gui.instruments.common.summary import summarise
from mertools_gui.instruments.mmm.acquisition import is_stack_product, read_acquisition
from mertools_gui.instruments.mmm.cameras import DARK_COLUMNS, MASKED_COLUMNS, SENSOR_LINES, SENSOR_SAMPLES
from mertools_gui.instruments.mmm.companding import describe_table
from mertools_gui.instruments.mmm.dat import mini_header
from mertools_gui.instruments.mmm.dat.encoding import decide_encoding
from mertools_gui.instruments.mmm.dat.header_fields import describe_filter, describe_mini_header
from mertools_gui.instruments.mmm.dat.image import open_dat_image
from mertools_gui.instruments.mmm.dat.payload import Payload, find_mini_header
from mertools_gui.instruments.mmm.filters import mastcam_bands, mastcam_wavelength
from mertools_gui.instruments.mmm.mahli_scale import mahli_pixel_scale
from mertools_gui.instruments.mmm.names import PRODUCT_TYPES, VIDEO_TYPES, decode_mmm_name
from mertools_gui.instruments.mmm.range_map import describe_range
from mertools_gui.instruments.mmm.sequence import video_files
from mertools_gui.instruments.mmm.steps.chain import camera_calibration
from mertools_gui.instruments.mmm.values import describe_values
from mertools_gui.model.capabilities import (
    DescribesPixels,
    FilterBand,
    HasFilters,
    HasOutlines,
    HasReference,
    HasVideoSequence,
    Outline,
)
from mertools_gui.model.geometry.from_label import read_view_geometry
from mertools_gui.model.geometry.view_geometry import ViewGeometry
from mertools_gui.model.header import Header
from mertools_gui.model.identity import ProductIdentity
from mertools_gui.model.image import Image
from mertools_gui.model.pipeline import calibrate
from mertools_gui.model.product import Product
from mertools_gui.model.quantity import QuantityKind
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.step import Calibration


class MmmProduct(Product, DescribesPixels, HasFilters, HasOutlines, HasReference, HasVideoSequence):
    """An `MmmProduct` is a .DAT with or without its label, a decoded EDR, or an RDR."""

    def __init__(self, source: ProductSource) -> None:
        super().__init__(source.path, source.document)
        root = source.root
        self.file_name = decode_mmm_name(source.path.name) or decode_mmm_name(root.text("PRODUCT_ID"))
        self._header_bytes = b""
        self._header_offset = 0
        self._encoding: mini_header.Encoding | None = None
        read_with_encoded_image(self, source, self._read_dat)
        data = self.objects.get("IMAGE")
        image = data if isinstance(data, Image) else None
        self.acquisition = read_acquisition(self.mini_header, self._encoding, root, self.file_name, image)
        if camera := self.acquisition.camera:
            self.identity = ProductIdentity(camera.instrument, camera.eye)
        if image:
            describe_values(image, self.acquisition, root, self.notes)
        if self.acquisition.is_rdr and self.acquisition.is_mosaic:
            self.notes.add(RoutineNote("Though this is an RDR, its pixels are still in the Bayer pattern."))
        self._summarise()

    def _read_dat(self, file: DataFile) -> None:
        table_file, stated = self.locations.get("MINIHEADER_TABLE", (file.path, 0))
        self._header_offset, data = find_mini_header(
            file, stated if table_file == file.path else 0, self.notes
        )
        payload = Payload(file, self._header_offset)
        root = self.document.root
        self._header_bytes = data
        self.mini_header = header = mini_header.parse_mini_header(
            data, is_stack_product(self.file_name, root)
        )
        if (header.magic0, header.magic1) != (mini_header.MAGIC0, mini_header.MAGIC1):
            self.notes.add(
                "One of the mini-header's two magic words is wrong, so other fields may be damaged too."
            )
        lines, samples = root.block("IMAGE").integer("LINES"), root.block("IMAGE").integer("LINE_SAMPLES")
        is_video = self.file_name is not None and self.file_name.product_type in VIDEO_TYPES
        size = (lines, samples) if lines and samples else None
        self._encoding = decide_encoding(payload, header, self.notes)
        self.objects["IMAGE"] = open_dat_image(payload, header, self._encoding, size, is_video, self.notes)
        self.locations["IMAGE"] = file.path, payload.start

    def _summarise(self) -> None:
        acquisition = self.acquisition
        name = self.file_name
        if name:
            kind = PRODUCT_TYPES[name.product_type]
        else:
            kind = "thumbnail" if acquisition.is_thumbnail else "image"
        article = "An" if kind[0] in "aeiou" else "A"
        if acquisition.is_rdr:
            about = f"{article} {kind}, calibrated by the camera team"
        else:
            about = f"{article} {kind} as the camera sent it"
        if acquisition.is_contrast_enhanced:
            about += " and contrast-enhanced to 8 bits"
        if acquisition.is_mosaic:
            about += ", still in its Bayer pattern"
        instrument = acquisition.camera.name if acquisition.camera else "MMM camera"
        summarise(self, instrument, "RDR" if acquisition.is_rdr else "EDR", about, name)
        filter_text = None
        if acquisition.filter is not None and acquisition.camera and acquisition.camera.is_mastcam:
            filter_text = describe_filter(acquisition.filter, acquisition.camera)
        companding = None
        if acquisition.is_companded and acquisition.table is not None:
            companding = f"table {acquisition.table}, {describe_table(acquisition.table)}"
        top, left = acquisition.origin
        self.summary.add(
            "Observation",
            {
                "Filter": filter_text,
                "Exposure": acquisition.exposure_ms and f"{acquisition.exposure_ms:g} ms",
                "Place on sensor": f"from line {top + 1}, sample {left + 1}",
                "Companding": companding,
            },
        )

    def headers(self) -> Iterator[Header]:
        if self.mini_header:
            header = describe_mini_header(self._header_bytes, self.mini_header, self.acquisition.camera)
            yield replace(header, offset=self._header_offset)

    def calibration(self, name: str) -> Calibration:
        data = self.data(name)
        if name == "IMAGE" and isinstance(data, Image):
            return camera_calibration(
                self.acquisition, data.shape, self.acquisition.is_rdr and data.value_info.is_scaled
            )
        return super().calibration(name)

    @cached_property
    def view_geometry(self) -> ViewGeometry | None:
        view_geometry = read_view_geometry(self.document.root)
        if view_geometry is None:
            return None
        return replace(view_geometry, close_up=mahli_pixel_scale(self.document.root, self.acquisition))

    def describe_pixel(self, line: float, sample: float, stored: float | None) -> list[str]:
        facts = []
        acquisition = self.acquisition
        if acquisition.is_range_map and stored is not None:
            facts.append(describe_range(stored, acquisition.stack_depth, acquisition.stack_first_id))
        return facts

    def outlines(self) -> list[Outline]:
        acquisition = self.acquisition
        if "L" in acquisition.processing:
            return []

        def columns(name: str, run: range) -> Outline:
            edges = -acquisition.origin[0], run.start - acquisition.origin[1], SENSOR_LINES, len(run)
            line, sample, height, width = (edge / acquisition.scale for edge in edges)
            return Outline(name, line, sample, height, width)

        masked = [replace(columns("Masked columns", run), is_blind=True) for run in MASKED_COLUMNS]
        return [columns("Sensor", range(SENSOR_SAMPLES)), *masked, columns("Dark columns 9–16", DARK_COLUMNS)]

    @property
    def wavelength(self) -> float | None:
        return mastcam_wavelength(self.acquisition)

    def filter_bands(self) -> list[FilterBand]:
        return mastcam_bands(self, self.acquisition)

    def reference_for(self, result: ImageResult) -> tuple[str, Image] | None:
        """Return the title and I/F image of this EDR's 16-bit RDR, if one of its shape lies beside it."""
        calibrated = result.physical.image
        if (
            self.acquisition.is_rdr
            or not self.file_name
            or calibrated.value_info.quantity.kind is not QuantityKind.I_OVER_F
        ):
            return None
        siblings = names_starting(self.path.parent, self.path.name[:23])
        ending = "_drlx.lbl" if result.has("linearize") else "_drxx.lbl"
        for lower, name in sorted(siblings.items(), reverse=True):
            if lower.endswith(ending):
                with suppress(ProductError):
                    other = MmmProduct(find_source(self.path.parent / name))
                    steps = ["demosaic"] if other.acquisition.is_mosaic and result.has("demosaic") else []
                    archived = calibrate(other, [*steps, "i_over_f"]).image
                    if archived.shape == calibrated.shape:
                        return f"Archived {name[-8:-4].upper()}", archived
        return None

    def sequence_files(self) -> list[Location]:
        return video_files(self.path, self.file_name) if self.file_name else []
