"""This module saves and loads a picture's regions and pins."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import dist, isfinite
from os import PathLike
from pathlib import Path
from typing import Any

from mertools_gui.analysis.regions.region import REGION_COLOURS, Region, Shape
from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.output import write_atomically
from mertools_gui.base.files.stored_file import read_stored, to_json
from mertools_gui.base.links.consent import absolute_location
from mertools_gui.base.location import LocationLike

VERSION = 1
FORMAT = "mertools-regions"
_PRIME = "′"


_FORMER_LAYOUTS = {"Azimuth, elevation": "Mast frame", "Az., el., dwells apart": "Mast frame, dwells apart"}


def layout_named(stored: str) -> str:
    """Return today's word for a cube's layout, which a stored file may hold under an older one."""
    return _FORMER_LAYOUTS.get(stored, stored)


@dataclass(frozen=True)
class RegionSet:
    """A `RegionSet` holds a picture's regions and pins.

    Positions are 0-based here. The file counts from 1, as labels and the readout do.
    """

    regions: tuple[Region, ...] = ()
    pins: tuple[tuple[int, int], ...] = ()  # a cube's line and sample
    layout: str = ""  # of the cube's picture that the regions were drawn on; empty for the stored grid

    def __bool__(self) -> bool:
        return bool(self.regions or self.pins)

    def with_added(self, other: "RegionSet") -> "RegionSet":
        """Return these marks and those of `other` that are new. A name that is taken gets a prime.

        Regions of two layouts cannot be shown together, so there `other`'s replace these.
        """
        layout = other.layout if other.regions else self.layout
        regions = list(self.regions) if self.layout == layout else []
        for region in other.regions:
            if any(_is_same(region, known) for known in regions):
                continue
            while region.name in [known.name for known in regions]:
                region = replace(region, name=region.name + _PRIME)
            regions.append(region)
        return RegionSet(tuple(regions), tuple(dict.fromkeys(self.pins + other.pins)), layout)

    def save(self, path: str | PathLike[str]) -> None:
        folder = Path(path).absolute().parent
        regions = ",\n".join("    " + to_json(_to_stored(region), folder) for region in self.regions)
        pins = to_json([(line + 1, sample + 1) for line, sample in self.pins], folder)
        head = (
            f'  "format": "{FORMAT}",\n  "version": {VERSION},\n  "layout": {to_json(self.layout, folder)},\n'
        )
        write_atomically(Path(path), f'{{\n{head}  "pins": {pins},\n  "regions": [\n{regions}\n  ]\n}}\n')

    @classmethod
    def load(cls, path: LocationLike) -> "RegionSet":
        path = absolute_location(path)
        content = read_stored(path, "regions", VERSION)
        if not isinstance(listed := content.get("regions"), list):
            raise ProductError(path, 'has no list of "regions"')
        regions = []
        for index, region in enumerate(listed):
            try:
                regions.append(read_region(region, index, first=1))
            except (KeyError, TypeError, ValueError, OverflowError):
                needs = f'a "name", a "shape" ({", ".join(Shape)}) and "points" of [line, sample]'
                raise ProductError(path, f"region {index + 1} needs {needs}") from None
        try:
            pins = tuple((int(line) - 1, int(sample) - 1) for line, sample in content.get("pins", ()))
        except (TypeError, ValueError, OverflowError):
            raise ProductError(path, 'its "pins" are not pairs of [line, sample]') from None
        return cls(tuple(regions), pins, layout_named(str(content.get("layout") or "")))


def _is_same(first: Region, second: Region) -> bool:
    """Return whether two regions differ only by primes, by colour, or by the rounding of a saved file."""
    return (
        first.name.rstrip(_PRIME) == second.name.rstrip(_PRIME)
        and (first.shape, len(first.points)) == (second.shape, len(second.points))
        and all(distance < 1e-5 for distance in map(dist, first.points, second.points))
    )


def _to_stored(region: Region) -> dict[str, Any]:
    points = [(round(line + 1, 6), round(sample + 1, 6)) for line, sample in region.points]
    return {"name": region.name, "shape": region.shape, "colour": region.colour, "points": points}


def read_region(stored: Mapping[str, Any], index: int, first: int = 0) -> Region:
    """Build a region from its stored form, in which lines and samples count from `first`.

    A fault raises KeyError, TypeError, ValueError or OverflowError.
    """
    points = tuple((float(line) - first, float(sample) - first) for line, sample in stored["points"])
    shape = Shape(str(stored["shape"]).strip().capitalize())
    is_whole = len(points) >= 3 if shape == Shape.POLYGON else len(points) == 2
    if not is_whole or not all(
        isfinite(coordinate) and abs(coordinate) < 1e12 for point in points for coordinate in point
    ):
        raise ValueError(stored)
    colour = str(stored.get("colour"))
    if not re.fullmatch("#[0-9a-fA-F]{6}", colour):
        colour = REGION_COLOURS[index % len(REGION_COLOURS)]
    return Region(str(stored["name"]), shape, points, colour)
