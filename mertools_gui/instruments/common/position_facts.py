"""This module says where the rover was, where it looked and where the Sun stood, or what a map covers."""

import numpy as np

from mertools_gui.model.geometry.label_frames import read_rover_pose
from mertools_gui.model.identity import MerRover
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block
from mertools_gui.model.product import Product

_DAY_HOURS = range(7, 17)


def sun_position(root: Block) -> tuple[float | None, float] | None:
    """Return the Sun's site-frame azimuth and elevation in degrees, or None if the label cannot tell.

    MER's labels disagree on the sign of the elevation, so it is taken as positive by day.
    """
    blocks = (root.block(name) for name in ("SITE_DERIVED_GEOMETRY_PARMS", "DERIVED_IMAGE_PARMS"))
    block = next((block for block in blocks if block.number("SOLAR_ELEVATION") is not None), Block())
    if (elevation := block.number("SOLAR_ELEVATION")) is None:
        return None
    hour = root.text("LOCAL_TRUE_SOLAR_TIME").partition(":")[0]
    if MerRover.from_host(root.text("INSTRUMENT_HOST_ID")):
        # Within an hour of sunrise or sunset the sign cannot be told, unless the Sun is well clear.
        if not hour.isdecimal() or int(hour) not in range(_DAY_HOURS.start - 1, _DAY_HOURS.stop + 1):
            return None
        if int(hour) not in _DAY_HOURS and abs(elevation) < 7:
            return None
        elevation = abs(elevation)
    return block.number("SOLAR_AZIMUTH"), elevation


def position_facts(product: Product, *, with_pointing: bool = True) -> dict[str, object]:
    """Return the summary's facts on the rover's site, the sequence, the pointing and the Sun."""
    root = product.document.terms
    view_geometry = product.view_geometry
    if view_geometry is None and not root.statement("ROVER_MOTION_COUNTER"):
        return {}
    pose = read_rover_pose(root)
    if view_geometry and view_geometry.pose.drive is not None:
        pose = view_geometry.pose
    image = product.objects.get("IMAGE")
    facts: dict[str, object] = {
        "Site, drive": None if pose.site is None else f"{pose.site}, {pose.drive}",
        "Sequence": root.text("SEQUENCE_ID"),
    }
    declared = [root.block("IMAGE").integer(name) or 0 for name in ("LINES", "LINE_SAMPLES")]
    lines, samples = image.shape[1:] if isinstance(image, Image) else declared
    if with_pointing and view_geometry and lines:
        angles = view_geometry.direction((lines + 1) / 2, (samples + 1) / 2)
        if np.isfinite(angles).all():
            facts["Pointing"] = (
                f"azimuth {angles[0]:.1f}°, elevation {angles[1]:.1f}° ({view_geometry.pose.frame})"
            )
    if sun := sun_position(root):
        azimuth, elevation = sun
        azimuth_text = "" if azimuth is None else f"azimuth {azimuth:.1f}°, "
        facts["Sun"] = f"{azimuth_text}elevation {elevation:.1f}°"
    return facts


def map_facts(product: Product) -> dict[str, object]:
    """Return the summary's facts on a map or an archived panorama, with the test against its bounds."""
    facts: dict[str, object] = {}
    if geometry := product.geometry:
        facts = {"Projection": geometry.projection, "Scale": f"{geometry.scale:g} m a pixel"}
    if check := product.map_check:
        if bounds := check.bounds:
            facts["Latitudes"] = f"{bounds.south:.4f} to {bounds.north:.4f}° N"
            east = bounds.east - 360 if bounds.east > 360 and not bounds.is_whole_turn else bounds.east
            facts["Longitudes"] = f"{bounds.west:.4f} to {east:.4f}° E"
        facts["Test by bounds"] = f"{check.verdict.display_name}. {check.message}"
    return facts
