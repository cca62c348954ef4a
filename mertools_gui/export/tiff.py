"""This module writes TIFF files tile by tile. A map product becomes a GeoTIFF."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import numpy as np

from mertools_gui.export.outputs import guarded_outputs
from mertools_gui.export.request import PROGRAM, ExportRequest
from mertools_gui.model.geometry.map import EQUIRECTANGULAR, POLAR_STEREOGRAPHIC, SINUSOIDAL, MapGeometry
from mertools_gui.model.values import Array

_TILE = 256
_VALUES_AT_ONCE = 2**22
_GDAL_METADATA = 42112
_GDAL_NODATA = 42113
_USER_DEFINED = 32767
_PROJECTION_CODES = {EQUIRECTANGULAR: 17, POLAR_STEREOGRAPHIC: 15, SINUSOIDAL: 24}
_CLASSIC_BYTES = 2**32 - 2**25  # leaves room for the tags

Tag = tuple[int, str, int, Any, bool]


def write_tiff(request: ExportRequest, path: Path) -> None:
    """Write the values as a tiled TIFF, with GDAL's tags for metadata and the no-data value."""
    import tifffile

    bands, lines, samples = request.shape
    # Tiles are multiples of 16, and no larger than a small image needs.
    tile = min(_TILE, -(-lines // 16) * 16), min(_TILE, -(-samples // 16) * 16)
    tags: list[Tag] = [(_GDAL_METADATA, "s", 0, _gdal_metadata(request), True)]
    if request.no_value is not None:
        tags.append((_GDAL_NODATA, "s", 0, str(request.no_value), True))
    if request.geometry:
        tags += geo_tags(request.geometry)
    # A stream, since tifffile would resolve a path, which can fail for a long one on Windows.
    with guarded_outputs(request, path) as (scratch,), scratch.open("wb") as stream:
        tifffile.imwrite(
            stream,
            _tiles(request, tile),
            shape=(lines, samples, bands) if bands > 1 else (lines, samples),
            dtype=request.dtype,
            tile=tile,
            photometric="rgb" if bands == 3 else "minisblack",
            planarconfig="contig" if bands > 1 else None,
            bigtiff=needs_bigtiff(request.shape, request.dtype.itemsize),
            description=request.provenance_text(),
            software=PROGRAM,
            metadata=None,
            extratags=tags,
            maxworkers=1,
        )


def needs_bigtiff(shape: tuple[int, int, int], item_bytes: int) -> bool:
    """Return whether (bands, lines, samples) values, padded to tiles, may pass classic TIFF's 4 GiB."""
    bands, lines, samples = shape
    return bands * (lines + _TILE) * (samples + _TILE) * item_bytes > _CLASSIC_BYTES


def _tiles(request: ExportRequest, tile: tuple[int, int]) -> Iterator[Array]:
    """Yield (line, sample, band) tiles in reading order."""
    tiles_at_once = max(1, _VALUES_AT_ONCE // (request.shape[0] * tile[0] * tile[1]))
    for _, values in request.blocks(tile[0], tiles_at_once * tile[1], request.no_value):
        for left in range(0, values.shape[2], tile[1]):
            yield np.ascontiguousarray(values[:, :, left : left + tile[1]].transpose(1, 2, 0))


def _gdal_metadata(request: ExportRequest) -> str:
    """Return the XML of GDAL's metadata tag: each band's name, unit and scaling, and the notes."""
    image = request.image
    axis = request.spectral_axis
    value_info = image.value_info
    names = list(image.band_names)
    if not names and axis and not request.is_spectrum:
        names = [f"{value:.7g} {axis.unit}" for value in axis.values]
    items = []
    for band in range(image.shape[0]):
        roles = {"description": names[band] if names else "", "unittype": value_info.unit}
        if value_info.is_scaled:
            roles |= {
                "scale": repr(value_info.factor[band % len(value_info.factor)]),
                "offset": repr(value_info.offset[band % len(value_info.offset)]),
            }
        items += [
            f'<Item name="{role.upper()}" sample="{band}" role="{role}">{escape(text)}</Item>'
            for role, text in roles.items()
            if text
        ]
    items += [
        f'<Item name="NOTE_{note_number}">{escape(note)}</Item>'
        for note_number, note in enumerate(request.notes, 1)
    ]
    text = re.sub(r"[\x00-\x1f\ud800-\udfff]", " ", "".join(items))
    return f"<GDALMetadata>{text}</GDALMetadata>".encode("ascii", "xmlcharrefreplace").decode()


def geo_tags(geometry: MapGeometry) -> list[Tag]:
    """Return the GeoTIFF tags of a map, in the form of tifffile's `extratags`."""
    is_polar = geometry.projection == POLAR_STEREOGRAPHIC
    latitude, longitude = geometry.center_latitude, geometry.center_longitude
    citation = f"{geometry.projection}|"
    # Projected, pixel is area; a body of our own in degrees; a projection of our own in metres.
    codes = {1024: 1, 1025: 1, 2054: 9102, 3075: _PROJECTION_CODES[geometry.projection], 3076: 9001}
    codes |= dict.fromkeys((2048, 2050, 2056, 3072, 3074), _USER_DEFINED)
    polar_radius = geometry.polar_radius if is_polar else geometry.equatorial_radius
    doubles = {2057: geometry.equatorial_radius, 2058: polar_radius, 3082: 0.0, 3083: 0.0}
    doubles |= {
        EQUIRECTANGULAR: {3078: latitude, 3088: longitude, 3089: 0.0},
        POLAR_STEREOGRAPHIC: {3081: latitude, 3092: 1.0, 3095: longitude},
        SINUSOIDAL: {3088: longitude},
    }[geometry.projection]
    entries = [(key, 0, 1, value) for key, value in codes.items()] + [(1026, 34737, len(citation), 0)]
    entries += [(key, 34736, 1, index) for index, key in enumerate(doubles)]
    directory = [number for entry in [(1, 1, 0, len(entries)), *sorted(entries)] for number in entry]
    return [
        *_grid_tags(geometry),
        (34735, "H", len(directory), directory, True),
        (34736, "d", len(doubles), tuple(doubles.values()), True),
        (34737, "s", 0, citation, True),
    ]


def _grid_tags(geometry: MapGeometry) -> list[Tag]:
    """Return the pixel scale and tie point, or the transformation of a grid that is mirrored or turned."""
    if geometry.is_north_up:
        return [
            (33550, "d", 3, (geometry.scale, geometry.scale, 0.0), True),
            (33922, "d", 6, (0.0, 0.0, 0.0, geometry.left, geometry.top, 0.0), True),
        ]
    left, sample_x, line_x, top, sample_y, line_y = geometry.geotransform
    matrix = [(sample_x, line_x, 0, left), (sample_y, line_y, 0, top), (0, 0, 0, 0), (0, 0, 0, 1)]
    return [(34264, "d", 16, tuple(float(number) for row in matrix for number in row), True)]
