"""A Mini-TES product: an EDR of interferograms or raw spectra, or an RDR, BTR or EMR."""

from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from math import degrees
from pathlib import Path

import numpy as np

from mertools_gui.instruments.mer_names import decode_mer_name
from mertools_gui.instruments.minites import instrument
from mertools_gui.instruments.minites.instrument import PRODUCT_TYPES, Level
from mertools_gui.instruments.minites.looks import name_columns, read_looks
from mertools_gui.instruments.minites.steps.chain import spectrometer_calibration
from mertools_gui.instruments.summary import summarise
from mertools_gui.model.axis import Axis
from mertools_gui.model.cube import Cube, Roles
from mertools_gui.model.errors import ProductError, Refusal
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block
from mertools_gui.model.pipeline import calibrate
from mertools_gui.model.planck import PER_WAVENUMBER
from mertools_gui.model.product import DataObject, Product
from mertools_gui.model.result import Result
from mertools_gui.model.step import Calibration
from mertools_gui.model.table import Table
from mertools_gui.model.text import Text
from mertools_gui.model.values import Array
from mertools_gui.pds3.companions import folder_listing
from mertools_gui.pds3.objects import read_objects
from mertools_gui.pds3.source import Source, find_source

# By a word of CORE_NAME: the level, and the plain name and unit of the values.
_CORES = (
    ("IFGM", Level.INTERFEROGRAM, "Interferogram", "DN"),
    ("INTERFEROGRAM", Level.INTERFEROGRAM, "Interferogram", "DN"),
    ("RAW", Level.STORED_SPECTRUM, "Raw signal", "transformed volts"),
    ("TEMPERATURE", Level.TEMPERATURE, "Brightness temperature", "K"),
    ("EMISSIVITY", Level.EMISSIVITY, "Emissivity", ""),
    ("RADIANCE", Level.RADIANCE, "Radiance", PER_WAVENUMBER),
)
_OBSERVATION_CHARACTERS = 11  # rover, instrument and clock


class MinitesProduct(Product):
    def __init__(self, source: Source) -> None:
        super().__init__(source.path, source.document)
        read_objects(self)
        root = source.root
        self.file_name = decode_mer_name(source.path.name) or decode_mer_name(root.text("PRODUCT_ID"))
        core_name = (root.block("SPECTRAL_QUBE") or root.block("QUBE")).text("CORE_NAME").upper()
        _, self.level, quantity, unit = next((core for core in _CORES if core[0] in core_name), _CORES[2])
        self._cube = next((data for data in self.objects.values() if isinstance(data, Cube)), None)
        self._table = next((data for data in self.objects.values() if isinstance(data, Table)), None)
        if self._cube:
            self._cube.meaning = replace(self._cube.meaning, quantity=quantity, unit=unit)
            self._cube.axis = self._axis(self._cube, root)
            self._describe_planes(self._cube, root)
            if self._table is not None:
                name_columns(self._table, self._cube.axis)
        self._summarise(root)

    def _axis(self, cube: Cube, root: Block) -> Axis:
        count = cube.shape[0]
        if self.level is Level.INTERFEROGRAM:
            return Axis(np.arange(1.0, count + 1), "Interferogram point")
        if cube.axis.name != "Band":
            return instrument.wavenumber_axis(cube.axis.values)
        first = root.integer("INST_CMD_LOW_CHANNEL") or instrument.CHANNELS.start
        self.notes.add(f"The label gives no band centres; they were computed from channel {first} on.")
        return instrument.wavenumber_axis((first + np.arange(count)) * instrument.CHANNEL_SPACING)

    def _describe_planes(self, cube: Cube, root: Block) -> None:
        planes = cube.planes
        planes.meanings = {
            name: instrument.plain_meaning(name, meaning) for name, meaning in planes.meanings.items()
        }
        azimuth, elevation = root.number("INST_CMD_CENTER_AZIMUTH"), root.number("INST_CMD_CENTER_ELEVATION")
        is_pointed = "AZIMUTH" in planes and "ELEVATION" in planes
        planes.roles = Roles(
            "AZIMUTH" * is_pointed,
            "ELEVATION" * is_pointed,
            tuple(name for name in ("ICK", "LOCAL_TRUE_SOLAR_TIME") if name in planes),
            tuple(name for name in planes if name.endswith("_FLAG")),
            None if azimuth is None or elevation is None else (degrees(azimuth), degrees(elevation)),
        )
        # A dropout has zeros in every back-plane, so its azimuth of 0 is not a position.
        telling = [planes.loader(name) for name in ("ICK", "AZIMUTH", "ELEVATION") if name in planes]

        def dropouts() -> Array:
            return ~np.any([load() != 0 for load in telling], axis=0)

        planes.dropouts = cache(dropouts) if telling else None

    def _summarise(self, root: Block) -> None:
        shape = self._cube.shape if self._cube else (0, 0, 0)
        layout = "stare" if shape[2] == 1 else "raster"
        holds = Level.SIGNAL if self.level is Level.STORED_SPECTRUM else self.level
        facts = self.file_name.facts() if self.file_name else {}
        summarise(
            self,
            "Mini-TES",
            PRODUCT_TYPES.get(self.level, "EDR"),
            f"A thermal-infrared {layout} of {holds.value}",
            facts,
        )
        aim = self._cube.planes.roles.aim if self._cube else None
        self.summary.add(
            "Observation",
            {
                "Commanded centre": aim and f"azimuth {aim[0]:.1f}°, elevation {aim[1]:.1f}°",
                "Field of view": root.number("INST_FIELD_OF_VIEW")
                and f"{root.number('INST_FIELD_OF_VIEW')} mrad",
                "Dwell": root.integer("INST_CMD_DWELL"),
                "Co-add": root.integer("INST_CMD_CO_ADD"),
                "Telemetry": root.text("TELEMETRY_FMT_EXTENSION_TYPE").lower(),
            },
        )
        is_spirit = root.text("INSTRUMENT_HOST_ID").upper() == "MER2" or "Spirit" in str(facts.get("Rover"))
        if is_spirit and (root.integer("PLANET_DAY_NUMBER") or 0) >= instrument.SPIRIT_DUSTY_FROM_SOL:
            self.notes.add(
                f"By the team's account, dust on the mirror affects Spirit's spectra from sol "
                f"{instrument.SPIRIT_DUSTY_FROM_SOL} on. MER Tools does not correct for it."
            )

    @cached_property
    def looks(self) -> Cube | None:
        """The looks at the internal calibration target."""
        return read_looks(self._table, self._cube) if self._cube and self._table is not None else None

    @cached_property
    def extras(self) -> dict[str, DataObject]:
        return {"Calibration looks": self.looks} if self.looks else {}

    @cached_property
    def history(self) -> Block:
        text = self.objects.get("HISTORY")
        return text.tree.root if isinstance(text, Text) and text.tree else Block()

    def calibration(self, name: str) -> Calibration:
        return spectrometer_calibration(self) if self.data(name) is self._cube else Calibration()

    def sibling(self, product_type: str) -> Path | None:
        """The latest EDR, RDR, BTR or EMR of the same observation in this folder."""
        own = self.path.name if decode_mer_name(self.path.name) else self.document.root.text("PRODUCT_ID")
        start = (own[:_OBSERVATION_CHARACTERS] + product_type).lower()
        listing = folder_listing(self.path.parent)
        names = [
            name
            for name in listing
            if name.startswith(start) and name.endswith(".qub") and decode_mer_name(name)
        ]
        found = self.path.parent / listing[max(names)] if names else None
        return None if found == self.path else found

    def open_other(self, path: Path) -> "MinitesProduct":
        source = find_source(path)
        if not is_minites(source):
            raise Refusal(f"{path.name} is not a Mini-TES product")
        return self if source.path == self.path else MinitesProduct(source)

    def reference_for(self, result: Result) -> tuple[str, Image] | None:
        level = result.state.get("level")
        if (
            level not in PRODUCT_TYPES
            or level is self.level
            or not (path := self.sibling(PRODUCT_TYPES[level]))
        ):
            return None
        with suppress(Refusal, ProductError):
            archived = calibrate(
                self.open_other(path), ["scale", *["average_dwells"] * result.has("average_dwells")]
            )
            if archived.values.shape == result.values.shape:
                return f"Archived {PRODUCT_TYPES[level]}", archived.image
        return None


def is_minites(source: Source) -> bool:
    return source.root.text("INSTRUMENT_ID").upper().replace("-", "").replace("_", "") in ("MINITES", "MTES")
