"""Synthetic maps in each format, whose places and bounds come from PROJ."""

from dataclasses import dataclass

import numpy as np
import pyproj
import rasterio

from tests.support import pds3, pds4
from tests.support.pds4 import element

RADIUS = 3396190.0
POLAR_RADIUS = 3376200.0
DEGREE = np.radians(RADIUS)
NAMES = {"eqc": "Equirectangular", "sinu": "Sinusoidal", "stere": "Polar Stereographic"}
WORDS = {"DOWN": "Top to Bottom", "UP": "Bottom to Top", "RIGHT": "Left to Right", "LEFT": "Right to Left"}


@dataclass(frozen=True)
class Map:
    """A north-up map. `bounds` is (south, north, west, east), with east the greater."""

    kind: str = "eqc"
    parallel: float = 0.0
    centre: float = 0.0
    scale: float = DEGREE
    left: float = 70 * DEGREE
    top: float = 20 * DEGREE
    shape: tuple = (12, 18)
    bounds: tuple | None = (8, 20, 70, 88)
    is_west: bool = False
    domain: int = 0  # the least longitude that the label writes

    @property
    def polar_radius(self):
        return POLAR_RADIUS if self.kind == "stere" else RADIUS

    @property
    def crs(self):
        pole = self.parallel if self.kind == "stere" else 0
        parallel = "" if self.kind == "sinu" else f"+lat_ts={self.parallel} +lat_0={pole}"
        return f"+proj={self.kind} {parallel} +lon_0={self.centre} +a={RADIUS} +b={self.polar_radius}"

    @property
    def values(self):
        return pds3.ramp(1, *self.shape, dtype=">i2") + np.array(1, ">i2")

    def place(self, line, sample):
        x, y = self.left + (sample - 0.5) * self.scale, self.top - (line - 0.5) * self.scale
        longitude, latitude = pyproj.Proj(self.crs)(x, y, inverse=True)
        return np.degrees(
            np.arctan(np.tan(np.radians(latitude)) * (self.polar_radius / RADIUS) ** 2)
        ), longitude

    def written(self, longitude):
        return float(((-longitude if self.is_west else longitude) - self.domain) % 360 + self.domain)

    @property
    def written_bounds(self):
        if self.bounds is None:
            return (None,) * 4
        south, north, west, east = map(float, self.bounds)
        if east - west < 360:
            return south, north, self.written(west), self.written(east)
        start = self.written(west)
        return (south, north, start + 360, start) if self.is_west else (south, north, start, start + 360)


def _known(**values):
    return {name: value for name, value in values.items() if value is not None}


def as_pds3(folder, truth, head="", **changes):
    south, north, west, east = truth.written_bounds
    terms = {
        "MAP_PROJECTION_TYPE": f'"{NAMES[truth.kind].upper()}"',
        "A_AXIS_RADIUS": f"{RADIUS / 1000} <KM>",
        "C_AXIS_RADIUS": f"{truth.polar_radius / 1000} <KM>",
        "POSITIVE_LONGITUDE_DIRECTION": "WEST" if truth.is_west else "EAST",
        "CENTER_LATITUDE": truth.parallel,
        "CENTER_LONGITUDE": truth.written(truth.centre),
        "MAP_SCALE": f"{truth.scale} <METERS/PIXEL>",
        "LINE_PROJECTION_OFFSET": truth.top / truth.scale - 0.5,
        "SAMPLE_PROJECTION_OFFSET": -truth.left / truth.scale - 0.5,
        "MINIMUM_LATITUDE": south,
        "MAXIMUM_LATITUDE": north,
        "WESTERNMOST_LONGITUDE": west,
        "EASTERNMOST_LONGITUDE": east,
    }
    projection = pds3.block("IMAGE_MAP_PROJECTION", **_known(**terms | changes))
    return pds3.image(folder, truth.values.astype(">i2"), head=head + projection)


def as_hirise(folder, truth):
    return as_pds3(folder, truth, "INSTRUMENT_ID = HIRISE\n")


def as_isis(folder, truth):
    south, north, west, east = truth.written_bounds
    mapping = _known(
        ProjectionName=NAMES[truth.kind].replace(" ", ""),
        EquatorialRadius=RADIUS,
        PolarRadius=truth.polar_radius,
        LongitudeDirection="PositiveWest" if truth.is_west else "PositiveEast",
        CenterLatitude=truth.parallel,
        CenterLongitude=truth.written(truth.centre),
        UpperLeftCornerX=truth.left,
        UpperLeftCornerY=truth.top,
        PixelResolution=truth.scale,
        MinimumLatitude=south,
        MaximumLatitude=north,
        MinimumLongitude=east if truth.is_west else west,
        MaximumLongitude=west if truth.is_west else east,
    )
    return isis_cube(folder, truth.values.astype("<i2"), "SignedWord", pds3.block("Mapping", **mapping))


def isis_cube(folder, values, kind, groups=""):
    bands, lines, samples = values.shape
    sizes = pds3.block("Dimensions", Samples=samples, Lines=lines, Bands=bands)
    pixels = pds3.block("Pixels", Type=kind, ByteOrder="Lsb")
    core = pds3.block("Core", sizes, pixels, StartByte=4097, Format="BandSequential")
    path = folder / "product.cub"
    path.write_bytes(f"{pds3.block('IsisCube', core, groups)}End\n".encode().ljust(4096) + values.tobytes())
    return path


def measure(name, value, unit):
    return f'<{name} unit="{unit}">{value}</{name}>'


def reference(identifier):
    return element("Local_Internal_Reference", local_identifier_reference=identifier) if identifier else ""


def display_settings(directions, identifier=""):
    axes = dict(zip(directions, ("Line", "Sample"), strict=True))
    terms = {}
    for direction, axis in axes.items():
        way = "vertical" if direction in ("UP", "DOWN") else "horizontal"
        terms |= {f"{way}_display_axis": axis, f"{way}_display_direction": WORDS[direction]}
    return element("Display_Settings", reference(identifier), element("Display_Direction", **terms))


def cartography(truth, identifier="", **changes):
    """Each change is a (value, unit)."""
    numbers = {
        "standard_parallel_1": (truth.parallel, "deg"),
        "longitude_of_central_meridian": (truth.written(truth.centre), "deg"),
        "pixel_resolution_x": (truth.scale, "m/pixel"),
        "pixel_resolution_y": (truth.scale, "m/pixel"),
        "upperleft_corner_x": (truth.left, "m"),
        "upperleft_corner_y": (truth.top, "m"),
        "a_axis_radius": (RADIUS, "m"),
        "c_axis_radius": (truth.polar_radius, "m"),
    }
    for side, value in zip(("south", "north", "west", "east"), truth.written_bounds, strict=True):
        if value is not None:
            numbers[f"{side}_bounding_coordinate"] = value, "deg"
    return element(
        "Cartography",
        reference(identifier),
        element("Map_Projection", map_projection_name=NAMES[truth.kind]),
        element("Geodetic_Model", longitude_direction="Positive West" if truth.is_west else "Positive East"),
        element("Numbers", *(measure(name, *pair) for name, pair in (numbers | changes).items())),
    )


def stored(values, directions):
    """Return a north-up (band, line, sample) array as it is stored for these display directions."""
    values = values[:, :: -1 if "UP" in directions else 1, :: -1 if "LEFT" in directions else 1]
    return values.transpose(0, 2, 1) if directions[0] in ("LEFT", "RIGHT") else values


def as_pds4(folder, truth, directions=("DOWN", "RIGHT"), **changes):
    values = stored(truth.values, directions).astype(">i2")
    array = pds4.array("SignedMSB2", {"Line": values.shape[1], "Sample": values.shape[2]})
    classes = display_settings(directions) + cartography(truth, **changes)
    return pds4.product(folder, values.tobytes(), array, observation=classes)


def by_gdal(folder, truth, driver, crs=None, grid=None, **options):
    path = folder / {"VICAR": "product.vic", "PDS4": "product.xml", "ISIS3": "product.cub"}[driver]
    grid = grid or rasterio.Affine(truth.scale, 0, truth.left, 0, -truth.scale, truth.top)
    with rasterio.open(
        path, "w", driver, *truth.shape[::-1], 1, crs or truth.crs, grid, "int16", **options
    ) as file:
        file.write(truth.values.astype("i2"))
    return path


def as_vicar_geotiff(folder, truth, **more):
    return by_gdal(folder, truth, "VICAR", GEOREF_FORMAT="GEOTIFF", **more)
