"""An MMM product: a .DAT with or without its label, a decoded EDR, or an RDR."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from mertools_gui.instruments.mmm import mini_header
from mertools_gui.instruments.mmm.acquisition import is_stack_product, read_acquisition
from mertools_gui.instruments.mmm.cameras import DARK_COLUMNS, MASKED_COLUMNS, SENSOR_LINES, SENSOR_SAMPLES
from mertools_gui.instruments.mmm.companding import describe_table
from mertools_gui.instruments.mmm.dat_image import open_dat_image
from mertools_gui.instruments.mmm.filters import mastcam_bands
from mertools_gui.instruments.mmm.header_fields import describe_filter, describe_mini_header
from mertools_gui.instruments.mmm.names import PRODUCT_TYPES, VIDEO_TYPES, decode_mmm_name
from mertools_gui.instruments.mmm.pointing import CameraModel, read_camera_model
from mertools_gui.instruments.mmm.range_map import describe_range
from mertools_gui.instruments.mmm.sequence import video_files
from mertools_gui.instruments.mmm.steps.chain import camera_calibration
from mertools_gui.instruments.summary import summarise
from mertools_gui.model.errors import Refusal
from mertools_gui.model.files import DataFile
from mertools_gui.model.header import Header
from mertools_gui.model.image import Image
from mertools_gui.model.product import FilterBand, Outline, Product
from mertools_gui.model.step import Calibration
from mertools_gui.pds3.keywords import per_band
from mertools_gui.pds3.objects import read_with_encoded_image
from mertools_gui.pds3.source import Source


class MmmProduct(Product):
    def __init__(self, source: Source) -> None:
        super().__init__(source.path, source.document)
        root = source.root
        self.file_name = decode_mmm_name(source.path.name) or decode_mmm_name(root.text("PRODUCT_ID"))
        self._header_bytes = b""
        is_dat = read_with_encoded_image(self, source, self._read_dat)
        image = self.objects.get("IMAGE")
        bands, bits = (image.shape[0], 8 * image.dtype.itemsize) if isinstance(image, Image) else (1, 8)
        self.acquisition = read_acquisition(self.mini_header, root, self.file_name, bands, bits)
        if isinstance(image, Image) and not is_dat:
            self._describe_values(image)
        self._summarise()

    def _read_dat(self, file: DataFile) -> None:
        data = file.read(0, mini_header.SIZE)
        if len(data) < mini_header.SIZE or not mini_header.has_mini_header(data):
            raise Refusal(f"{file.path.name} does not begin with a whole mini-header; download it again")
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
        self.objects["IMAGE"] = open_dat_image(file, header, size, is_video, self.notes)
        self.locations["IMAGE"] = file.path, mini_header.SIZE

    def _describe_values(self, image: Image) -> None:
        bands, processing = image.shape[0], self.document.root.block("PROCESSING_PARMS")
        image.band_names = ("Red", "Green", "Blue") if bands == 3 else ()
        image.meaning = replace(image.meaning, quantity="Stored value", unit="DN")

        def terms(keyword: str) -> tuple[float, ...] | None:
            # A grey product still lists three values, of which only the first may be filled in.
            first = processing.numbers(keyword)[:1]
            is_one = bands == 1 or len(processing.items(keyword)) == 1
            return (
                (first[0],)
                if is_one and first and first[0] is not None
                else per_band(processing, keyword, bands)
            )

        if (factors := terms("RADIANCE_SCALING_FACTOR")) and all(factors):
            # Sources disagree on whether the result is radiance or I/F, so it gets no unit.
            offsets = terms("RADIANCE_OFFSET") or (0.0,)
            image.meaning = replace(
                image.meaning, quantity="Label-scaled value", unit="", factor=factors, offset=offsets
            )

    def _summarise(self) -> None:
        taken, name = self.acquisition, self.file_name
        kind = PRODUCT_TYPES[name.product_type] if name else "thumbnail" if taken.is_thumbnail else "image"
        article = "An" if kind[0] in "aeiou" else "A"
        if taken.is_rdr:
            about = f"{article} {kind}, calibrated by the camera team"
        else:
            about = f"{article} {kind} as the camera sent it" + (
                ", still in its Bayer pattern" if taken.is_mosaic else ""
            )
        instrument = taken.camera.name if taken.camera else "MMM camera"
        summarise(self, instrument, "RDR" if taken.is_rdr else "EDR", about, name.facts() if name else {})
        has_filters = taken.filter is not None and taken.camera is not None and taken.camera.is_mastcam
        self.summary.add(
            "Observation",
            {
                "Filter": describe_filter(taken.filter or 0, taken.camera) if has_filters else None,
                "Exposure": taken.exposure_ms and f"{taken.exposure_ms:g} ms",
                "Place on sensor": f"from line {taken.origin[0] + 1}, sample {taken.origin[1] + 1}",
                "Companding": (
                    taken.is_companded
                    and taken.table is not None
                    and f"table {taken.table}, {describe_table(taken.table)}"
                )
                or None,
            },
        )

    def headers(self) -> Iterator[Header]:
        if self.mini_header:
            yield describe_mini_header(self._header_bytes, self.mini_header, self.acquisition.camera)

    def calibration(self, name: str) -> Calibration:
        data = self.data(name)
        if name == "IMAGE" and isinstance(data, Image):
            return camera_calibration(self.acquisition, data.shape)
        return super().calibration(name)

    @cached_property
    def camera_model(self) -> CameraModel | None:
        return read_camera_model(self.document.root)

    def describe_pixel(self, line: float, sample: float, stored: float | None) -> list[str]:
        facts, taken = [], self.acquisition
        if taken.is_range_map and stored is not None:
            facts.append(describe_range(stored, taken.stack_depth, taken.stack_first_id))
        if model := self.camera_model:
            azimuth, elevation = model.azimuth_elevation(line, sample)
            facts.append(f"azimuth {azimuth:.3f}°  elevation {elevation:.3f}° ({model.frame})")
        return facts

    def outlines(self) -> list[Outline]:
        taken = self.acquisition
        if "L" in taken.processing:
            return []

        def columns(name: str, run: range) -> Outline:
            edges = -taken.origin[0], run.start - taken.origin[1], SENSOR_LINES, len(run)
            return Outline(name, *(edge / taken.scale for edge in edges))

        masked = [columns("Masked columns", run) for run in MASKED_COLUMNS]
        return [columns("Sensor", range(SENSOR_SAMPLES)), *masked, columns("Dark columns 9–16", DARK_COLUMNS)]

    def filter_bands(self) -> list[FilterBand]:
        return mastcam_bands(self, self.acquisition)

    def sequence_files(self) -> list[Path]:
        return video_files(self.path, self.file_name) if self.file_name else []
