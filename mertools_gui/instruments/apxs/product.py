"""This module opens an APXS product: an EDR with or without its label, or the team's X-ray RDR."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Location
from mertools_gui.formats.pds3.label.parser import parse_label
from mertools_gui.formats.pds3.objects import mark_unreadable, read_pds3_objects
from mertools_gui.formats.pds3.table import read_table
from mertools_gui.formats.registry import find_source
from mertools_gui.formats.source import ProductSource
from mertools_gui.instruments.apxs import layout
from mertools_gui.instruments.apxs.engineering import command_log, describe_engineering, read_log_book
from mertools_gui.instruments.apxs.listings import all_spectra
from mertools_gui.instruments.apxs.measurements import Measurement, read_measurements
from mertools_gui.instruments.apxs.placement import Placement
from mertools_gui.instruments.apxs.rdr import read_xray_rdr
from mertools_gui.instruments.apxs.recognition import is_apxs, is_csv
from mertools_gui.instruments.apxs.steps.chain import CALIBRATION
from mertools_gui.instruments.common.mer_names import decode_mer_name
from mertools_gui.instruments.common.summary import summarise
from mertools_gui.model.axis import Axis
from mertools_gui.model.header import Header
from mertools_gui.model.product import DataObject, Product
from mertools_gui.model.steps.step import Calibration
from mertools_gui.model.table import Table

MEASUREMENTS = "MEASUREMENT_TABLE"
ENGINEERING = "ENGINEERING_TABLE"


class ApxsProduct(Product):
    """An `ApxsProduct` holds the measurements of one APXS EDR or X-ray RDR."""

    def __init__(self, source: ProductSource) -> None:
        super().__init__(source.path, source.document)
        if source.has_label:
            read_pds3_objects(self)
        elif not is_csv(source.path):
            self._read_memory(source.file)
        self.is_rdr = MEASUREMENTS not in self.locations and any(is_csv(path) for path in self.files)
        if self.is_rdr:
            self._read_rdr(next(path for path in self.files if is_csv(path)))
        self.file_name = decode_mer_name(source.path.name) or decode_mer_name(source.root.text("PRODUCT_ID"))
        self.placement = Placement.of(source.root, self.file_name)
        self.notes.add_all(self.placement.notes())
        self.measurements: list[Measurement] = []
        if isinstance(table := self.objects.get(MEASUREMENTS), Table):
            try:
                self.measurements = read_measurements(table, self.name)
                _name_channels(table)
            except Refusal as refusal:
                self.notes.add(f"The spectra cannot be summed: {refusal}.")
        self._summarise()

    def _read_memory(self, file: DataFile) -> None:
        """Read an EDR that has no label, using the memory layout in the specification."""
        self.notes.add("There is no label; the file was read with the layout in the APXS specification.")
        offsets = (0, layout.SLOTS * layout.SLOT_BYTES)
        for block, offset in zip(parse_label(layout.table_objects()).root.blocks(), offsets, strict=True):
            self.locations[block.name] = file.path, offset
            try:
                self.objects[block.name] = read_table(block.name, block, file, offset, self.notes, None)
            except Refusal as refusal:
                mark_unreadable(self, block.name, refusal)

    def _read_rdr(self, path: Location) -> None:
        try:
            self.objects[MEASUREMENTS] = read_xray_rdr(path)
        except ProductError as error:
            if not self.document.root:
                raise
            self.notes.add(f"{error}.")

    def _summarise(self) -> None:
        name = self.file_name
        placement = self.placement
        filled = [measurement for measurement in self.measurements if measurement.holds_data]
        spectra = "X-ray spectra" if self.is_rdr else "X-ray and alpha spectra"
        about = f"{spectra} of {format_count(len(filled), 'measurement')}" if self.measurements else ""
        summarise(self, "APXS", "RDR" if self.is_rdr else "EDR", about, name)
        hours = sum(measurement.spectra["xray"].live_seconds for measurement in filled) / 3600
        self.summary.add(
            "Observation",
            {
                "X-ray live time": f"{hours:.2f} h" if filled else None,
                "Doors": placement.doors or "not recorded",
                "Contact switch": placement.contact,
                "Magnet": placement.magnet or ("none named" if self.document.root else "not recorded"),
            },
        )

    @cached_property
    def _engineering_block(self) -> tuple[bytes, int] | None:
        """Return the engineering block and its byte offset, or None if it is missing or cut short."""
        if ENGINEERING not in self.objects:
            return None
        path, offset = self.locations[ENGINEERING]
        block = DataFile(path).read(offset, layout.ENGINEERING_BYTES)
        return (block, offset) if len(block) == layout.ENGINEERING_BYTES else None

    @cached_property
    def extras(self) -> dict[str, DataObject]:
        extras: dict[str, DataObject] = {}
        if self.measurements:
            extras["All spectra"] = all_spectra(self.measurements)
        if self._engineering_block:
            extras["Command log"] = command_log(read_log_book(self._engineering_block[0]))
        return extras

    def headers(self) -> Iterator[Header]:
        if self._engineering_block:
            yield describe_engineering(*self._engineering_block)

    def calibration(self, name: str) -> Calibration:
        return CALIBRATION if name == MEASUREMENTS and self.measurements else Calibration()

    def measurements_of(self, path: Location) -> tuple[list[Measurement], Placement]:
        """Return the measurements and placement of another APXS product.

        If `path` is this product, no measurements are returned, so that none counts twice.
        """
        source = find_source(path)
        if not is_apxs(source):
            raise Refusal(f"{path.name} is not an APXS product")
        if source.path == self.path:
            return [], self.placement
        other = ApxsProduct(source)
        return [replace(m, product=source.path.name) for m in other.measurements], other.placement


def _name_channels(table: Table) -> None:
    """Give each detector's column of counts its channel axis and its unit."""
    for detector in layout.DETECTORS.values():
        if column := table.columns.get(f"{detector.prefix}_COUNTS"):
            axis = Axis(layout.FIRST_CHANNEL + np.arange(float(column.items or 1)), "Channel", is_index=True)
            table.columns[column.name] = replace(
                column, axis=axis, value_info=replace(column.value_info, unit="counts")
            )
