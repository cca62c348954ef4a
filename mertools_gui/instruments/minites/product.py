"""This module opens a Mini-TES product: an EDR of interferograms or raw spectra, or an RDR, BTR or EMR."""

from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from math import degrees
from typing import Any

import numpy as np

from mertools_gui.analysis.spectra.planck import PER_WAVENUMBER
from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.files.folders import names_starting
from mertools_gui.base.location import Location
from mertools_gui.formats.pds3.objects import read_pds3_objects
from mertools_gui.formats.registry import find_source
from mertools_gui.formats.source import ProductSource
from mertools_gui.instruments.common.mer_names import decode_mer_name
from mertools_gui.instruments.common.summary import summarise
from mertools_gui.instruments.minites import instrument
from mertools_gui.instruments.minites.codes import add_code_words
from mertools_gui.instruments.minites.family import is_minites
from mertools_gui.instruments.minites.instrument import PRODUCT_TYPES, ProcessingLevel
from mertools_gui.instruments.minites.looks import name_columns, read_looks
from mertools_gui.instruments.minites.pointing import UNCHECKED, WIDEST_VIEW_MRAD, Mast
from mertools_gui.instruments.minites.settings import InstrumentSettings
from mertools_gui.instruments.minites.steps.archive import is_same_observation, matching_archived_values
from mertools_gui.instruments.minites.steps.chain import spectrometer_calibration
from mertools_gui.instruments.minites.steps.common import level_of
from mertools_gui.model import quantity as quantities
from mertools_gui.model.axis import MICROMETRE, Axis
from mertools_gui.model.capabilities import Beams, HasBeams, HasReference
from mertools_gui.model.cube import Cube, PlaneRoles
from mertools_gui.model.geometry.rover_pose import MER_MAST_HEAD
from mertools_gui.model.identity import MerRover
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block
from mertools_gui.model.product import DataObject, Product
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.step import Calibration
from mertools_gui.model.table import Table
from mertools_gui.model.text import Text
from mertools_gui.model.values import Array

# By a word of CORE_NAME: the level, and the plain name and unit of the values.
_CORES = (
    ("IFGM", ProcessingLevel.INTERFEROGRAM, Quantity("Interferogram"), "DN"),
    ("INTERFEROGRAM", ProcessingLevel.INTERFEROGRAM, Quantity("Interferogram"), "DN"),
    ("RAW", ProcessingLevel.STORED_SPECTRUM, instrument.RAW_SIGNAL, "transformed volts"),
    ("TEMPERATURE", ProcessingLevel.TEMPERATURE, quantities.BRIGHTNESS_TEMPERATURE, "K"),
    ("EMISSIVITY", ProcessingLevel.EMISSIVITY, quantities.EMISSIVITY, ""),
    ("RADIANCE", ProcessingLevel.RADIANCE, quantities.RADIANCE, PER_WAVENUMBER),
)
_COMPLEX = ProcessingLevel.COMPLEX, Quantity("Part of a complex spectrum"), "DN"
_OBSERVATION_CHARACTERS = 11  # rover, instrument and clock


class MinitesProduct(Product, HasBeams, HasReference):
    """A `MinitesProduct` holds a Mini-TES cube, with its pointing and its calibration looks."""

    def __init__(self, source: ProductSource) -> None:
        super().__init__(source.path, source.document)
        read_pds3_objects(self)
        root = source.root
        self.file_name = decode_mer_name(source.path.name) or decode_mer_name(root.text("PRODUCT_ID"))
        self.settings = InstrumentSettings.of(root, self.file_name)
        self._mast = Mast.of(root)
        self._cube = next((data for data in self.objects.values() if isinstance(data, Cube)), None)
        self.level, quantity, unit = self._contents(root)
        self._table = next((data for data in self.objects.values() if isinstance(data, Table)), None)
        if self._cube:
            if self.level is ProcessingLevel.STORED_SPECTRUM and "SPEC_EXP" in self._cube.planes:
                quantity = instrument.RAW_MANTISSA
            self._cube.value_info = replace(self._cube.value_info, quantity=quantity, unit=unit)
            self._cube.axis = self._axis(self._cube, root)
            self._describe_planes(self._cube, root)
            if self._table is not None:
                name_columns(self._table, self._cube.axis)
        self._summarise(root)

    def _contents(self, root: Block) -> tuple[ProcessingLevel, Quantity, str]:
        """Return the cube's processing level, quantity and unit, going mainly by CORE_NAME."""
        core_name = (root.block("SPECTRAL_QUBE") or root.block("QUBE")).text("CORE_NAME").upper()
        named = next((core[1:] for core in _CORES if core[0] in core_name), None)
        if named and named[0] in PRODUCT_TYPES:
            return named
        if (
            root.text("TELEMETRY_FORMAT_ID").upper() in ("SPT", "114")
            or "COMPLEX" in core_name
            or (self._cube and self._cube.dtype.kind == "c")
        ):
            self.notes.add(
                "The cube holds complex (SPT) spectra, whose layout the specification does not give. "
                "They are shown as stored, and cannot be calibrated here."
            )
            return _COMPLEX
        if named is None and self._cube:
            self.notes.add(f"CORE_NAME is {core_name or 'missing'}; the cube was taken to hold raw spectra.")
        named = named or _CORES[2][1:]
        if (
            named[0] is ProcessingLevel.STORED_SPECTRUM
            and str(root.get("INST_CMD_PHASE_ALGORITHM_NAME")).upper() == "NONE"
        ):
            self.notes.add(
                "The phase was not corrected on board, so the spectra may not follow the radiance."
            )
        return named

    def _axis(self, cube: Cube, root: Block) -> Axis:
        """Return the band axis: wavenumbers in cm⁻¹ for spectra, and otherwise a 1-based index."""
        count = cube.shape[0]
        if self.level in (ProcessingLevel.INTERFEROGRAM, ProcessingLevel.COMPLEX):
            name = "Interferogram point" if self.level is ProcessingLevel.INTERFEROGRAM else "Stored item"
            return Axis(np.arange(1.0, count + 1), name, is_index=True)
        if not cube.axis.is_index:
            centres = cube.axis.values
            with np.errstate(divide="ignore"):
                return instrument.wavenumber_axis(1e4 / centres if cube.axis.unit == MICROMETRE else centres)
        first = root.integer("INST_CMD_LOW_CHANNEL") or instrument.CHANNELS.start
        self.notes.add(f"The label gives no band centres; they were computed from channel {first} on.")
        return instrument.wavenumber_axis((first + np.arange(count)) * instrument.CHANNEL_SPACING)

    def _describe_planes(self, cube: Cube, root: Block) -> None:
        """Give the back-planes their plain names, units and roles, and mark the dropouts."""
        planes = cube.planes
        planes.value_infos = {
            name: instrument.plane_value_info(name, value_info)
            for name, value_info in planes.value_infos.items()
        }
        add_code_words(planes)
        azimuth = root.number("INST_CMD_CENTER_AZIMUTH")
        elevation = root.number("INST_CMD_CENTER_ELEVATION")
        is_pointed = "AZIMUTH" in planes and "ELEVATION" in planes
        planes.roles = PlaneRoles(
            "AZIMUTH" if is_pointed else "",
            "ELEVATION" if is_pointed else "",
            tuple(name for name in ("ICK", "LOCAL_TRUE_SOLAR_TIME") if name in planes),
            tuple(name for name in planes if name.endswith("_FLAG")),
            None if azimuth is None or elevation is None else (degrees(azimuth), degrees(elevation)),
            frames=self._mast.other_frames(),
        )
        # A dropout has zeros in every back-plane, so its azimuth of 0 is not a position.
        loaders = [planes.loader(name) for name in ("ICK", "AZIMUTH", "ELEVATION") if name in planes]

        def dropouts() -> Array:
            return ~np.any([load() != 0 for load in loaders], axis=0)

        planes.dropouts = cache(dropouts) if loaders else None

    def _summarise(self, root: Block) -> None:
        shape = self._cube.shape if self._cube else (0, 0, 0)
        layout = "stare" if shape[2] == 1 else "raster"
        holds = ProcessingLevel.SIGNAL if self.level is ProcessingLevel.STORED_SPECTRUM else self.level
        summarise(
            self,
            "Mini-TES",
            PRODUCT_TYPES.get(self.level, "EDR"),
            f"A thermal-infrared {layout} of {holds.value}",
            self.file_name,
        )
        aim = self._cube.planes.roles.aim if self._cube else None
        self.summary.add(
            "Observation",
            {
                "Commanded centre": aim and f"mast azimuth {aim[0]:.1f}°, elevation {aim[1]:.1f}°",
                "Field of view": self.settings.field_of_view,
                "Gain state": self.settings.gain_state,
                "Phase correction": root.text("INST_CMD_PHASE_ALGORITHM_NAME"),
                "Dwell": root.integer("INST_CMD_DWELL"),
                "Co-add": root.integer("INST_CMD_CO_ADD"),
                "Telemetry": root.text("TELEMETRY_FMT_EXTENSION_TYPE").lower(),
            },
        )
        is_spirit = self.settings.rover is MerRover.SPIRIT
        if is_spirit and (root.integer("PLANET_DAY_NUMBER") or 0) >= instrument.SPIRIT_DUSTY_FROM_SOL:
            self.notes.add(
                f"By the team's account, dust on the mirror affects Spirit's spectra from sol "
                f"{instrument.SPIRIT_DUSTY_FROM_SOL} on. MER Tools does not correct for it."
            )

    @cached_property
    def looks(self) -> Cube | None:
        """Return the looks at the internal calibration target, or None if the product has none."""
        return read_looks(self._table, self._cube) if self._cube and self._table is not None else None

    @cached_property
    def extras(self) -> dict[str, DataObject]:
        return {"Calibration looks": self.looks} if self.looks else {}

    @cached_property
    def history(self) -> Block:
        """Return the statements of the HISTORY object, or an empty block."""
        text = self.objects.get("HISTORY")
        return text.tree.root if isinstance(text, Text) and text.tree else Block()

    def beams(self) -> Beams | None:
        if self._cube is None or not self._cube.planes.roles.azimuth:
            return None
        planes = self._cube.planes
        directions = self._mast.direction(planes.physical("AZIMUTH"), planes.physical("ELEVATION"))
        width = self.document.root.number("INST_FIELD_OF_VIEW") or WIDEST_VIEW_MRAD
        return Beams(self._mast.pose, MER_MAST_HEAD, directions, width / 1000, UNCHECKED)

    def direction(self, line: Any, sample: Any) -> tuple[Any, Any]:
        beams = self.beams()
        if beams is None or beams.pose.attitude is None:
            raise ProductError(self.path, "gives no pointing, or no attitude for the rover")
        position = np.rint(np.broadcast_arrays(line, sample)).astype(int) - 1
        for indices, size in zip(position, beams.directions.shape, strict=False):
            if ((indices < 0) | (indices >= size)).any():
                raise ProductError(self.path, "has no such spectrum; lines and samples count from 1")
        return beams.pose.angles(beams.directions[*position])

    def calibration(self, name: str) -> Calibration:
        return spectrometer_calibration(self) if self.data(name) is self._cube else Calibration()

    def sibling(self, product_type: str) -> Location | None:
        """Return the latest EDR, RDR, BTR or EMR of the same observation in this folder.

        Return None if there is none, or if it is this product.
        """
        own_name = (
            self.path.name if decode_mer_name(self.path.name) else self.document.root.text("PRODUCT_ID")
        )
        prefix = (own_name[:_OBSERVATION_CHARACTERS] + product_type).lower()
        listing = names_starting(self.path.parent, prefix)
        names = [name for name in listing if name.endswith(".qub") and decode_mer_name(name)]
        latest = self.path.parent / listing[max(names)] if names else None
        return None if latest == self.path else latest

    def open_other(self, path: Location) -> "MinitesProduct":
        """Open another Mini-TES product. This product's own path gives this product."""
        source = find_source(path)
        if not is_minites(source):
            raise Refusal(f"{path.name} is not a Mini-TES product")
        return self if source.path == self.path else MinitesProduct(source)

    def reference_for(self, result: ImageResult) -> tuple[str, Image] | None:
        result = result.as_kind(CubeResult)
        level = level_of(self, result)
        if level not in PRODUCT_TYPES or level is self.level:
            return None
        path = self.sibling(PRODUCT_TYPES[level])
        if not path:
            return None
        with suppress(Refusal, ProductError):
            other = self.open_other(path)
            if is_same_observation(self, other) and (archived := matching_archived_values(other, result)):
                return f"Archived {PRODUCT_TYPES[level]}", archived.image
        return None
