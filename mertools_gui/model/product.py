"""This module defines a product: one label and the data objects that it describes."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.archives import enclosing_zip, without_compression
from mertools_gui.base.formatting import format_count, sentence_case
from mertools_gui.base.location import Location
from mertools_gui.base.notes import Notes, PlacementNote, is_routine
from mertools_gui.model.cube import Cube
from mertools_gui.model.findings import CheckOptions, Finding, Findings
from mertools_gui.model.geometry.camera import CameraModel
from mertools_gui.model.geometry.from_label import read_view_geometry
from mertools_gui.model.geometry.map import MapGeometry
from mertools_gui.model.geometry.map_check import MapCheck
from mertools_gui.model.geometry.pixel_geometry import PixelGeometry
from mertools_gui.model.geometry.view_geometry import ViewGeometry
from mertools_gui.model.glossary.glossary import Glossary
from mertools_gui.model.header import Header
from mertools_gui.model.identity import ProductIdentity
from mertools_gui.model.image import USUAL_DIRECTIONS, Image
from mertools_gui.model.label import Block, LabelDocument, Statement
from mertools_gui.model.steps.label_steps import label_steps
from mertools_gui.model.steps.map_step import OTHER_MAP
from mertools_gui.model.steps.result import Result
from mertools_gui.model.steps.step import Calibration
from mertools_gui.model.table import Table
from mertools_gui.model.text import Text

DataObject = Image | Table | Text


class DataObjects(dict[str, DataObject]):
    """`DataObjects` holds the readable objects by name.

    Asking for one that the label names, but that cannot be read, raises an error that says why.
    """

    def __init__(self, path: Location) -> None:
        super().__init__()
        self._path = path
        self.unreadable: dict[str, str] = {}
        self.failures: dict[str, type[Exception]] = {}  # the kind of each of those reasons

    def __missing__(self, name: str) -> DataObject:
        if name in self.unreadable:
            raise ProductError(self._path, f"{name} cannot be read: {self.unreadable[name]}")
        raise KeyError(f"{self._path.name} has no object {name}; it has {', '.join(self) or 'none'}")


@dataclass
class Summary:
    """A `Summary` says what a product is, in plain words.

    The sections are only ever shown; code reads the other fields.
    """

    plain_title: str = ""  # as it stands within a sentence
    plain_description: str = ""
    is_synthetic: bool = False
    spacecraft: str = ""
    instrument: str = ""  # the short name, as in the title
    full_instrument: str = ""  # as the label spells it out
    sol: str = ""
    sections: dict[str, dict[str, str]] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return f"Synthetic {self.plain_title}" if self.is_synthetic else sentence_case(self.plain_title)

    @property
    def description(self) -> str:
        if self.is_synthetic:
            return f"{self.plain_description} It is synthetic, not flight data."
        return self.plain_description

    def add(self, section: str, facts: Mapping[str, object]) -> None:
        """Add the facts that are known; a fact of the same name is replaced."""
        if known := {name: str(value) for name, value in facts.items() if value not in (None, "")}:
            self.sections.setdefault(section, {}).update(known)


class Product:
    """A `Product` is one label and the data objects that it describes.

    Instrument families subclass this to add their headers, steps and geometry.
    """

    mini_header: Any = None
    geometry: MapGeometry | None = None
    map_check: MapCheck | None = None  # what the label's bounds say of its map or its archived panorama
    mapped_objects: tuple[str, ...] = ()  # those that `geometry` is of, if the label names them
    identity: ProductIdentity | None = None  # where the data themselves say what took them
    is_combined = False  # it was made here, of other products
    plain_values = "the stored values"  # what it shows before any step

    def __init__(self, path: Location, document: LabelDocument) -> None:
        self.path = path  # the label's file, or the data file where there is no label
        self.document = document
        self.files = [path]
        self.missing_files: list[str] = []  # for each file that the label names in vain, the reason
        self.has_refused_link = False  # one of those is a symbolic link that the user could allow
        self._indexed_files = self.files
        self._file_index = {path}
        self.notes = Notes()
        self.find_documents: Callable[[], dict[str, LabelDocument]] = dict
        self.glossaries = {"": Glossary()}  # by the format of the label that each explains; "" is for any
        self.own_reports: list[Finding] = []  # what its label says of losses and repairs
        self.run_checks: Callable[[Product, CheckOptions], Findings] = lambda product, options: Findings()
        self.part_paths: list[Location] = []  # of the products that it is combined from
        self.objects = DataObjects(path)
        self.other_readings: dict[str, DataObject] = {}  # of objects whose layout is in doubt
        self.summary = Summary()
        self.locations: dict[str, tuple[Location, int]] = {}  # each object's file and byte offset

    @property
    def is_synthetic(self) -> bool:
        """Return whether any of its data were made up, and not measured in flight."""
        return self.summary.is_synthetic

    def inherit_from(self, parts: Iterable["Product"]) -> None:
        """Make a combined product synthetic if any part is, and have it explained and checked as they are."""
        parts = list(parts)
        self.part_paths = [part.path for part in parts]
        if parts:
            self.glossaries = parts[0].glossaries
            self.run_checks = parts[0].run_checks
        self.summary.is_synthetic = any(part.is_synthetic for part in parts)

    @property
    def label(self) -> Any:
        """Return the label as a pvl.PVLModule, which is empty where the product has none."""
        return self.document.module

    @cached_property
    def documents(self) -> dict[str, LabelDocument]:
        """Return each label that the product has, by the name of its format."""
        return self.find_documents() or {"": self.document}

    @property
    def labels(self) -> dict[str, Any]:
        """Return each label as a pvl.PVLModule, by the name of its format."""
        return {name: document.module for name, document in self.documents.items() if name}

    def look_up(self, path: str) -> Statement | Block | None:
        """Find a keyword in its own label, then in that label's PDS3 terms, then in its other labels."""
        found = self.document.lookup(path) or LabelDocument(root=self.document.terms).lookup(path)
        if found is not None:
            return found
        for document in self.documents.values():
            if found := document.lookup(path):
                return found
        return None

    @property
    def glossary(self) -> Glossary:
        """Return the meanings, codes and valid values of the keywords in its family's labels."""
        return self.glossaries[""]

    def check(self, *, fetch: bool = False, decode: bool = True) -> Findings:
        """Test the data against the label, and the label against itself and its specification.

        The findings come with the worst first. No whole file is read from a server without `fetch`, and
        compressed camera frames are decoded only with `decode`.
        """
        return self.run_checks(self, CheckOptions(fetch, decode))

    def explain(self, keyword: str) -> str:
        """Return what a keyword, column or back-plane means in its family, or "" if that is not known."""
        return self.glossary.meaning(keyword)

    @property
    def name(self) -> str:
        name = without_compression(self.path.name)
        return Path(name[:-4] if name.lower().endswith(".lbl.txt") else name).stem

    @property
    def primary(self) -> str | None:
        """Return the name of the object to show first."""

        def rank(name: str) -> tuple[int, bool, int]:
            data = self.objects[name]
            if isinstance(data, Image):
                return 2, name == "IMAGE" or isinstance(data, Cube), data.shape[1] * data.shape[2]
            if isinstance(data, Table):
                return 1, bool(self.calibration(name).steps), data.rows * len(data.columns)
            return 0, False, 0

        return max(self.objects, key=rank, default=None)

    @cached_property
    def extras(self) -> dict[str, DataObject]:
        """Return views of the data that the label has no object for, such as a qube's side planes."""
        cubes = [data for data in self.objects.values() if isinstance(data, Cube)]
        extras = dict(self.other_readings)
        for cube in cubes:
            for name in cube.side_planes:
                extras[f"{name} (band by line)"] = cube.side_planes.image(name)
            for name in cube.bottom_planes:
                extras[f"{name} (band by sample)"] = cube.bottom_planes.image(name)
        return extras

    def data(self, name: str) -> DataObject:
        """Return the object or the extra of this name."""
        if name in self.objects or name in self.objects.unreadable:
            return self.objects[name]
        if name not in self.extras:
            raise ProductError(
                self.path, f"has no object {name}; it has {', '.join([*self.objects, *self.extras])}"
            )
        return self.extras[name]

    def add_file(self, path: Location) -> None:
        """Add a file, and the ZIP file that holds it, unless they are listed already."""
        # The list is public, and may have been extended or replaced since it was indexed.
        if self._indexed_files is not self.files or len(self._file_index) != len(self.files):
            self._indexed_files = self.files
            self._file_index = set(self.files)
        for file in (path, enclosing_zip(path)):
            if file and file not in self._file_index:
                self._file_index.add(file)
                self.files.append(file)

    def headers(self) -> Iterator[Header]:
        """Return the binary headers that the product's family knows how to decode."""
        return iter(())

    def calibration(self, name: str) -> Calibration:
        """Return the steps that an object offers."""
        calibration = label_steps(self.data(name))
        if self.map_check and self.map_check.alternative and self._is_mapped(name):
            return replace(calibration, steps=(*calibration.steps, OTHER_MAP))
        return calibration

    def set_map(
        self, geometry: MapGeometry, check: MapCheck, directions: tuple[str, str] = USUAL_DIRECTIONS
    ) -> None:
        """Take a north-up map and its test, for stored lines and samples that run in these directions."""
        self.geometry = geometry.stored_as(directions)
        if other := check.alternative:
            check = replace(check, alternative=other._replace(geometry=other.geometry.stored_as(directions)))
        self.map_check = check
        if check.needs_note:
            self.notes.add(PlacementNote(check.message))

    def notes_for(self, result: Result) -> list[str]:
        """Return the product's notes that still hold after a result's steps."""
        is_overruled = result.has(OTHER_MAP.name)
        return [note for note in self.notes if not (is_overruled and isinstance(note, PlacementNote))]

    def _is_mapped(self, name: str) -> bool:
        # Images first, since finding the main object asks each table for its steps.
        return isinstance(self.data(name), Image) and name in (self.mapped_objects or [self._main_name])

    def locate(self, line: float, sample: float) -> tuple[float, float]:
        """Return the planetocentric latitude and east longitude of a 1-based pixel centre, in degrees."""
        return self._map().locate(line, sample)

    def pixel_at(self, latitude: float, longitude: float) -> tuple[float, float]:
        """Return the 1-based line and sample of a place. It is the inverse of `locate`."""
        return self._map().pixel_at(latitude, longitude)

    @cached_property
    def view_geometry(self) -> ViewGeometry | None:
        """Return what the pixels of its pictures look at, or None if that is not known."""
        return read_view_geometry(self.document.terms)

    @property
    def camera(self) -> CameraModel | None:
        if self.view_geometry and isinstance(self.view_geometry.ray_model, CameraModel):
            return self.view_geometry.ray_model
        return None

    @property
    def figure_notes(self) -> list[str]:
        """Return the notes that a figure must carry: what was assumed or left out in combining products."""
        return [note for note in self.notes if not is_routine(note)] if self.is_combined else []

    @cached_property
    def _main_name(self) -> str | None:
        """Return `primary` as of the first calibration, since finding it looks at every object."""
        return self.primary

    def geometry_of(self, name: str) -> PixelGeometry:
        """Return the map or camera model of an object's stored pixels. A result has that of its own."""
        data = self.data(name)
        main = self.data(self._main_name or name)
        is_picture = isinstance(data, Image) and isinstance(main, Image) and data.shape[1:] == main.shape[1:]
        stored_map = self.geometry if self._is_mapped(name) else None
        view_geometry = self.view_geometry if is_picture else None
        return PixelGeometry(stored_map, view_geometry)

    def direction(self, line: Any, sample: Any) -> tuple[Any, Any]:
        """Return the site-frame azimuth and elevation of a 1-based pixel centre, in degrees."""
        if self.view_geometry is None:
            raise ProductError(self.path, "has no camera model, so its pixels have no directions")
        if self.view_geometry.pose.attitude is None:
            raise ProductError(
                self.path, "gives no attitude for the rover; camera.ray gives rover-frame rays"
            )
        return self.view_geometry.direction(line, sample)

    def _map(self) -> MapGeometry:
        if self.geometry is None:
            raise ProductError(self.path, "has no map projection that MER Tools can use")
        return self.geometry

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}: {', '.join(self.objects) or 'no data'}>"


def describe_object(data: DataObject) -> str:
    """Return an object's kind and size in a few words."""
    if isinstance(data, Image):
        bands, lines, samples = data.shape
        parts = [f"{format_count(lines, 'line')} × {format_count(samples, 'sample')}"]
        if bands > 1:
            parts.append(format_count(bands, "band"))
        if data.frames > 1:
            parts.append(format_count(data.frames, "frame"))
        if isinstance(data, Cube) and data.planes:
            parts.append(format_count(len(data.planes), "back-plane"))
        return f"{'cube' if isinstance(data, Cube) else 'image'}, {', '.join(parts)}, {data.dtype}"
    if isinstance(data, Table):
        return f"table, {format_count(data.rows, 'row')} × {format_count(len(data.columns), 'column')}"
    return "text"
