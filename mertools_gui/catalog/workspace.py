"""This module saves and loads workspaces: the open files with their views, regions and recipes."""

from dataclasses import asdict, dataclass, field, replace
from math import isfinite
from pathlib import Path
from typing import Any

from mertools_gui.analysis.cubes.band_maps import MapChoice, MapKind
from mertools_gui.analysis.cubes.layouts import CubeLayout
from mertools_gui.analysis.display.mapping import ColourMap, DisplaySettings, LimitRule
from mertools_gui.analysis.display.stretch import ToneCurve
from mertools_gui.analysis.regions.region import Region
from mertools_gui.analysis.regions.region_file import RegionSet, layout_named, read_region
from mertools_gui.base import limits
from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.output import write_atomically
from mertools_gui.base.files.stored_file import read_stored, to_json
from mertools_gui.base.location import Location, parse_location
from mertools_gui.catalog.arrangement import GROUPINGS, ListingOptions
from mertools_gui.model.pixel_grid import PixelGrid
from mertools_gui.model.steps.recipe_editor import States, StepState

# Version 2 added regions' colours, tabs' kinds and the listing, which a file of version 1 opens without.
VERSION = 2
SUFFIX = ".mertools"


@dataclass(frozen=True)
class ViewState:
    """A `ViewState` holds how one object is shown, and the regions and pins on it."""

    display: DisplaySettings = field(default_factory=DisplaySettings)
    area: tuple[float, ...] = ()  # left, top, right, bottom; empty to fit
    regions: tuple[Region, ...] = ()
    map: MapChoice = field(default_factory=MapChoice)
    pins: tuple[tuple[int, int], ...] = ()
    references: tuple[Location, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)  # the state of the view's own controls

    @property
    def marks(self) -> RegionSet:
        layout = str(self.options.get("layout", ""))
        return RegionSet(
            self.regions, self.pins, layout if self.regions and layout != CubeLayout.GRID else ""
        )

    def with_marks_of(self, other: "ViewState") -> "ViewState":
        return replace(self, regions=other.regions, pins=other.pins)


@dataclass(frozen=True)
class TabState:
    """A `TabState` holds one tab's files, with the steps and view of each of its objects."""

    files: tuple[Location, ...]
    object: str = ""
    frame: int = 0
    shows_stored: bool = False
    steps: dict[str, States] = field(default_factory=dict)  # by object
    views: dict[str, ViewState] = field(default_factory=dict)
    kind: str = ""  # how several files are combined; see combine.kinds
    grid: PixelGrid | None = None  # of the combined product that the marks were drawn on, if known

    @property
    def marks(self) -> dict[str, RegionSet]:
        """Return the regions and pins of each object that has any."""
        return {key.rpartition(" ")[0]: view.marks for key, view in self.views.items() if view.marks}


@dataclass(frozen=True)
class Workspace:
    """A `Workspace` holds the window's tabs, comparisons and open folder."""

    tabs: tuple[TabState, ...] = ()
    comparisons: tuple[tuple[int, int, str], ...] = ()  # two tabs and the mode
    current: int = 0
    folder: Location | None = None
    listing: ListingOptions | None = None  # how the folder's products are filtered, sorted and grouped
    order: tuple[int, ...] = ()  # of the tabs and then the comparisons, from left to right

    def save(self, path: Path) -> None:
        views = (view for tab in self.tabs for view in tab.views.values())
        vertices = sum(len(region.points) for view in views for region in view.regions)
        if vertices > limits.WORKSPACE_VERTICES:
            raise ProductError(
                path,
                f"cannot hold regions of {vertices:,} vertices, more than the {limits.WORKSPACE_VERTICES:,} "
                "allowed; keep the largest with Save regions, and remove them from the picture",
            )
        content = {"format": "mertools-workspace", "version": VERSION, **asdict(self)}
        write_atomically(path, to_json(content, path.absolute().parent, indent=1) + "\n")

    @classmethod
    def load(cls, path: Path) -> "Workspace":
        content = read_stored(path, "workspace", VERSION)
        try:
            return cls(
                tuple(_tab(tab) for tab in content["tabs"]),
                tuple((int(a), int(b), str(mode)) for a, b, mode in content.get("comparisons", ())),
                int(content.get("current", 0)),
                None if content.get("folder") is None else parse_location(content["folder"]),
                _listing(content["listing"]) if content.get("listing") else None,
                tuple(map(int, content.get("order", ()))),
            )
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
            fault = f"it lacks {error}" if isinstance(error, KeyError) else "a value in it has the wrong form"
            raise ProductError(path, f"is a damaged workspace: {fault}") from None


def _numbers(values: Any, count: int) -> Any:
    """Return exactly `count` finite floats, or raise ValueError."""
    numbers = tuple(float(value) for value in values)
    if len(numbers) != count or not all(map(isfinite, numbers)):
        raise ValueError(values)
    return numbers


def _listing(stored: dict[str, Any]) -> ListingOptions:
    return ListingOptions(
        str(stored["query"]),
        str(stored["sort_by"]),
        bool(stored["is_descending"]),
        stored["group_by"] if stored["group_by"] in GROUPINGS else "",
        tuple(map(str, stored["keywords"])),
    )


def _tab(tab: dict[str, Any]) -> TabState:
    first, *others = map(parse_location, tab["files"])
    steps = {
        str(name): tuple(
            StepState(str(step["name"]), bool(step["is_on"]), dict(step["parameters"])) for step in states
        )
        for name, states in tab.get("steps", {}).items()
    }
    views = {str(name): _view(view) for name, view in tab.get("views", {}).items()}
    return TabState(
        (first, *others),
        str(tab.get("object", "")),
        max(0, int(tab.get("frame", 0))),
        bool(tab.get("shows_stored")),
        steps,
        views,
        str(tab.get("kind", "")),
        _grid(tab["grid"]) if tab.get("grid") else None,
    )


def _grid(grid: dict[str, Any]) -> PixelGrid:
    return PixelGrid(
        int(grid["frames"]),
        tuple(map(int, grid["shape"])),
        tuple(_numbers(ray, 3) for ray in grid["corners"]),
        float(grid["pixel_angle"]),
    )


def _view(view: dict[str, Any]) -> ViewState:
    display = view["display"]
    choice = view["map"]
    return ViewState(
        DisplaySettings(
            tuple(map(int, display["bands"])),
            LimitRule.parse(display["cut"], LimitRule.AUTOMATIC),
            tuple(_numbers(pair, 2) for pair in display["limits"]),
            ToneCurve.parse(display["curve"], ToneCurve.LINEAR),
            ColourMap.parse(display["colour_map"], ColourMap.GREY),
            None if display["linked"] is None else bool(display["linked"]),
            bool(display["decorrelated"]),
            marks_saturation=bool(display.get("marks_saturation", True)),
            is_shaded=bool(display.get("is_shaded")),
        ),
        _numbers(view["area"], 4) if view["area"] else (),
        tuple(read_region(region, index) for index, region in enumerate(view["regions"])),
        MapChoice(
            MapKind.parse(choice["kind"], MapKind.BAND),
            tuple(map(int, choice["bands"])),
            str(choice["plane"]),
            str(choice.get("preset", "")),
        ),
        tuple((int(line), int(sample)) for line, sample in view["pins"]),
        tuple(map(parse_location, view["references"])),
        {
            name: layout_named(str(value)) if name == "layout" else value
            for name, value in view["options"].items()
        },
    )
