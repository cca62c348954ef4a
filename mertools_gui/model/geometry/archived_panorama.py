"""This module reads the projection of a rover panorama that a camera team made, and tests it."""

from dataclasses import replace
from math import degrees, radians
from typing import Any

import numpy as np

from mertools_gui.base.errors import Refusal
from mertools_gui.model.geometry.label_frames import LabelFrame, find_group, read_frame, read_vector
from mertools_gui.model.geometry.map_check import MapCheck, MapVerdict
from mertools_gui.model.geometry.projections import Cylindrical, PanoramaProjection, Polar
from mertools_gui.model.geometry.rover_pose import NO_GROUND, GroundPlane
from mertools_gui.model.geometry.view_geometry import ViewGeometry
from mertools_gui.model.label import Block

_AGREEMENT = 2  # pixels; the limits may be those of the outer pixels' edges or centres, and are rounded


def panorama_group(root: Block) -> Block:
    """Return the group of a label's panorama, or an empty one if a camera model describes its pixels."""
    group = find_group(root, ("SURFACE_PROJECTION_PARMS",))
    return Block() if group.text("MAP_PROJECTION_TYPE").upper() in ("", "PERSPECTIVE") else group


def read_panorama(root: Block) -> tuple[ViewGeometry, MapCheck]:
    """Return what an archived panorama's pixels look at, and what its limits say of that."""
    group = panorama_group(root)
    kind = group.text("MAP_PROJECTION_TYPE").upper()
    if kind not in ("CYLINDRICAL", "POLAR"):
        raise Refusal(f"MER Tools does not know the projection {kind.lower().replace('_', ' ')}")
    frame = read_frame(root, group)
    scale = _degrees_per_pixel(group)
    centre = read_vector(group, "PROJECTION_ORIGIN_VECTOR")
    image = root.block("IMAGE")
    terms: dict[str, Any] = {
        # The angles of a panorama in the rover frame take no account of the rover's attitude.
        "pose": frame.pose if frame.is_level else replace(frame.pose, attitude=None),
        "centre": np.zeros(3) if centre is None else frame.point(centre),
        "ground": NO_GROUND if centre is None else _surface(root, group, frame),
        "pixel_angle": radians(scale),
        "scale": scale,
        "shape": (image.integer("LINES") or 1, image.integer("LINE_SAMPLES") or 1),
    }
    projection, misfits = (_cylindrical if kind == "CYLINDRICAL" else _polar)(group, terms)
    return ViewGeometry(projection, frame.pose, projection.ground), _check(misfits, scale)


def _angle(group: Block, name: str) -> float | None:
    number = group.number(name)
    return degrees(number) if number and group.unit(name).lower().startswith("rad") else number


def _degrees_per_pixel(group: Block) -> float:
    resolutions = group.numbers("MAP_RESOLUTION")
    if len(set(resolutions)) != 1 or not resolutions[0] or not 1e-3 < resolutions[0] < 1e9:
        raise Refusal("its MAP_RESOLUTION is absent, or is not the same each way")
    return (
        degrees(1 / resolutions[0]) if "rad" in group.unit("MAP_RESOLUTION").lower() else 1 / resolutions[0]
    )


def _cylindrical(group: Block, terms: dict[str, Any]) -> tuple[PanoramaProjection, list[float | None]]:
    """Return the projection, and the degrees by which its azimuths and elevations miss their limits."""
    scale = terms["scale"]
    lines, samples = terms["shape"]
    start, stop, lowest, highest = (
        _angle(group, name)
        for name in ("START_AZIMUTH", "STOP_AZIMUTH", "MINIMUM_ELEVATION", "MAXIMUM_ELEVATION")
    )
    horizon = group.number("ZERO_ELEVATION_LINE")
    first = highest if horizon is None else (horizon - 1) * scale
    if start is None or first is None:
        raise Refusal("the label gives no START_AZIMUTH or no ZERO_ELEVATION_LINE")
    across = None if stop is None else abs((start + samples * scale - stop + 180) % 360 - 180)
    # A limit that placed the picture cannot also test it.
    pairs = ((None if horizon is None else highest, first), (lowest, first - lines * scale))
    up = max((abs(limit - edge) for limit, edge in pairs if limit is not None), default=None)
    return Cylindrical(**terms, left=start - scale / 2, top=first + scale / 2), [across, up]


def _polar(group: Block, terms: dict[str, Any]) -> tuple[PanoramaProjection, list[float | None]]:
    """Return the projection, and the degrees by which its rim misses the highest elevation."""
    scale = terms["scale"]
    line, sample = (group.number(f"{axis}_PROJECTION_OFFSET") for axis in ("LINE", "SAMPLE"))
    if line is None or sample is None or (_angle(group, "REFERENCE_AZIMUTH") or 0) % 360:
        raise Refusal("the label does not place its nadir, or its top is not at azimuth 0")
    highest = _angle(group, "MAXIMUM_ELEVATION")
    lines, samples = terms["shape"]
    rim = min(line - 0.5, sample - 0.5, lines + 0.5 - line, samples + 0.5 - sample) * scale - 90
    projection = Polar(**terms, left=(0.5 - sample) * scale, top=(line - 0.5) * scale)
    return projection, [None if highest is None else abs(rim - highest)]


def _surface(root: Block, group: Block, frame: LabelFrame) -> GroundPlane:
    """Return the plane that the panorama was drawn on. One drawn on anything else has no ground."""
    model = find_group(root, ("SURFACE_MODEL_PARMS",))
    normal, point = (
        read_vector(model, name) for name in ("SURFACE_NORMAL_VECTOR", "SURFACE_GROUND_LOCATION")
    )
    frames = {block.text("REFERENCE_COORD_SYSTEM_NAME").upper() for block in (model, group)} - {""}
    is_plane = model.text("SURFACE_MODEL_TYPE").upper().startswith("PLAN")
    if not is_plane or normal is None or point is None or len(frames) > 1:
        return NO_GROUND
    normal = frame.vector(normal)
    if abs(normal[2]) <= np.hypot(normal[0], normal[1]):
        return NO_GROUND
    slope = float(-normal[0] / normal[2]), float(-normal[1] / normal[2])
    return GroundPlane(float(frame.point(point) @ normal / normal[2]), slope)


def _check(misfits: list[float | None], scale: float) -> MapCheck:
    worst = max((misfit for misfit in misfits if misfit is not None), default=0)
    if worst > _AGREEMENT * scale + 1e-9:
        message = f"The panorama misses its label's bounds by {worst:.3g}°, so its directions may be wrong."
        return MapCheck(MapVerdict.CONTRADICTED, message, needs_note=True)
    if None in misfits:
        return MapCheck(
            MapVerdict.NO_EVIDENCE, "The label lacks bounds to test the panorama's directions by."
        )
    return MapCheck(MapVerdict.CONFIRMED, "The panorama meets its label's bounds.")
