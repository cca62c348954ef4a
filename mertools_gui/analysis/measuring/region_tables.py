"""This module measures regions, pins and lines into tidy tables, with a row for each band of each."""

from collections.abc import Iterator
from math import dist
from typing import Any

import numpy as np

from mertools_gui.analysis.cubes.band_maps import MapChoice
from mertools_gui.analysis.cubes.layouts import CubeLayout, CubeMap, lay_out_cube, layouts_for
from mertools_gui.analysis.measuring.distances import length_between
from mertools_gui.analysis.regions.region import Region, RegionMeasurement, Shape, measure_region, spectra_at
from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import axis_title
from mertools_gui.model.cube import Cube
from mertools_gui.model.geometry.pixel_geometry import PixelGeometry
from mertools_gui.model.image import ArrayImage, Image
from mertools_gui.model.steps.cube_result import CubeResult, FittedModel
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.table import ArrayTable, Table
from mertools_gui.model.values import Array

STATISTICS = "regions"
PROFILES = "profiles"
SHARES = "shares"
Columns = dict[str, Any]


def measure_all(result: ImageResult, marks: RegionSet) -> dict[str, Table]:
    """Return the tables of statistics, profiles and shares for a set of regions, by name.

    Values are in physical units, before any gains and gamma for display. Saturated values are left out.
    """
    result = result.physical
    image = result.image
    if marks.layout not in ("", CubeLayout.GRID) and not (
        isinstance(image, Cube) and marks.layout in layouts_for(image)
    ):
        raise Refusal(f"the regions were drawn on the layout {marks.layout!r}, which these data lack")
    picture = None
    if isinstance(image, Cube):
        layout = CubeLayout(marks.layout or CubeLayout.GRID)
        picture = lay_out_cube(image, MapChoice().suited_to(image), layout)
    lines = [region for region in marks.regions if region.shape == Shape.LINE]
    parts = {
        STATISTICS: list(_statistics(result, picture, marks)),
        PROFILES: [part for line in lines for part in _profiles(image, picture, line, result.geometry)],
    }
    if isinstance(result, CubeResult) and result.model:
        parts[SHARES] = [_shares(columns, result.model) for columns in parts[STATISTICS]]
    return {name: _concatenate(groups) for name, groups in parts.items() if groups}


def _shares(statistics: Columns, model: FittedModel) -> Columns:
    """Return the end-member shares of a region's mean spectrum."""
    shares = model.refit(statistics["Mean"])[1]
    values, errors = np.array(list(shares.values())).T
    return {"Region": statistics["Region"], "End-member": list(shares), "Share": values, "Error": errors}


def _concatenate(parts: list[Columns]) -> Table:
    """Concatenate groups of columns into one table, repeating a single value down its group."""
    sizes = [max(np.size(column) for column in part.values()) for part in parts]
    columns = {}
    for name in parts[0]:
        pieces = [np.broadcast_to(part[name], size) for part, size in zip(parts, sizes, strict=True)]
        columns[name] = np.concatenate(pieces)
    return ArrayTable.of(columns)


def _band_columns(image: Image, bands: Array) -> Columns:
    columns: Columns = {"Band": np.array(image.band_names)[bands] if image.band_names else bands + 1}
    if isinstance(image, Cube):
        columns[axis_title(image.axis.name, image.axis.unit)] = image.axis.values[bands]
    return columns | {"Quantity": image.value_info.quantity or "Value", "Unit": image.value_info.unit}


def _statistics(result: ImageResult, picture: CubeMap | None, marks: RegionSet) -> Iterator[Columns]:
    """Yield the statistics columns of each pin, and of each region that is not a line."""
    image = result.image
    for index, pin in enumerate(marks.pins):
        if picture and (place := picture.place_of(*pin)):
            pixels = picture.under(place[0] or 0, place[1])
            yield _statistics_columns(result, f"P{index + 1}", "Pin", spectra_at(image, *pixels), pixels)
    for region in marks.regions:
        if region.shape == Shape.LINE:
            continue
        within = picture.within(region) if picture else None
        measurement = measure_region(image, region) if within is None else spectra_at(image, *within)
        if within is None and result.alternative:
            within = np.nonzero(region.contains(*np.ogrid[: image.shape[1], : image.shape[2]]))  # type: ignore[assignment]
        yield _statistics_columns(result, region.name, region.shape, measurement, within)


def _statistics_columns(
    result: ImageResult,
    name: str,
    shape: str,
    measurement: RegionMeasurement,
    pixels: tuple[Array, Array] | None,
) -> Columns:
    """Return one measurement's statistics columns, with a row for each band."""
    values = measurement.values.astype(float)
    bands = np.arange(len(measurement.values))
    columns = {"Region": name, "Shape": shape, **_band_columns(result.image, bands)} | {
        "Pixels": np.isfinite(values).sum(axis=1),
        "Mean": measurement.mean,
        "Standard deviation": measurement.spread,
        "Minimum": np.fmin.reduce(values, axis=1, initial=np.nan),
        "Maximum": np.fmax.reduce(values, axis=1, initial=np.nan),
        "Saturated, left out": [measurement.saturated_in(band) for band in range(len(bands))],
        "Pixel step": 1 << measurement.level,
    }
    if result.alternative and pixels is not None:
        columns["Undecided"] = np.isfinite(result.alternative.values[:, *pixels]).sum(axis=1)
    return columns


def _profiles(
    image: Image,
    picture: CubeMap | None,
    line: Region,
    geometry: PixelGeometry,
) -> Iterator[Columns]:
    """Yield the columns of a line's profile, once for each band."""
    if picture and picture.sequence is not None:
        raise Refusal("a line on a spectrogram has no profile for each band")
    sky = picture.sky if picture else None
    measurement = measure_region(ArrayImage(sky.arrange(image.physical())) if sky else image, line)
    start, end = np.add(line.points[:2], 1)
    distances = np.asarray(measurement.distances)
    shares = distances / max(dist(start, end), 1e-9)
    places = start + np.outer(shares, end - start)
    columns: Columns = {"Distance (pixels)": distances}
    if geometry.is_mapped:
        columns["Distance (m)"] = geometry.metres_along(tuple(start), tuple(end), distances)
        columns["Latitude (°)"], columns["Longitude (°)"] = geometry.locate(*places.T)
    if view_geometry := geometry.view_geometry:
        length = length_between(view_geometry, *line.points[:2])
        metres, error, basis = length or (np.nan, None, "")
        columns |= {"Whole length (m)": metres, "Its error (m)": error or np.nan, "Measured": basis}
        frame = view_geometry.pose.frame
        azimuth, elevation = view_geometry.direction(*places.T)
        columns[f"Azimuth (°, {frame})"] = azimuth
        columns[f"Elevation (°, {frame})"] = elevation
    columns |= {"Line": places[:, 0].round(3), "Sample": places[:, 1].round(3)}
    for band, values in enumerate(measurement.values):
        yield {"Region": line.name, **_band_columns(image, np.array([band])), **columns, "Value": values}
