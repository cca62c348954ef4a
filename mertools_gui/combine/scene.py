"""This module weighs what two frames' labels say of whether they show one scene."""

from math import degrees
from typing import NamedTuple

import numpy as np

from mertools_gui.analysis.numerics.likeness import Verdict
from mertools_gui.model.capabilities import HasFilters
from mertools_gui.model.geometry.label_frames import read_rover_pose
from mertools_gui.model.geometry.rover_pose import RoverPose
from mertools_gui.model.geometry.vectors import normalize
from mertools_gui.model.product import Product

# Filters of one pointing lie a few pixels apart, and alignment reaches about this far.
MOST_SHIFT = 20  # pixels


class Evidence(NamedTuple):
    """`Evidence` is a verdict on two frames, with its grounds as a phrase."""

    verdict: Verdict
    grounds: str


def pose_of(product: Product) -> RoverPose:
    """Return where the rover stood, which a label may give without a camera model."""
    return product.view_geometry.pose if product.view_geometry else read_rover_pose(product.document.terms)


def wavelength_of(product: Product) -> float | None:
    """Return the wavelength in nm of a frame's filter, or None if it has none that is known."""
    return product.wavelength if isinstance(product, HasFilters) else None


def compare_positions(first: Product, second: Product) -> Evidence:
    """Compare the rover, site and drive of two frames."""
    poses = pose_of(first), pose_of(second)
    rovers = [pose.mer_rover or pose.rover for pose in poses]
    if all(rovers) and rovers[0] != rovers[1] and any(pose.mer_rover for pose in poses):
        return Evidence(Verdict.DIFFERS, "they are from different rovers")
    if poses[0].site is None or poses[1].site is None:
        return Evidence(Verdict.UNDECIDED, "no site and drive to compare")
    places = [f"site {pose.site}, drive {pose.drive}" for pose in poses]
    if (poses[0].site, poses[0].drive) != (poses[1].site, poses[1].drive):
        return Evidence(Verdict.DIFFERS, f"they are from different rover positions ({'; '.join(places)})")
    return Evidence(Verdict.AGREES, f"both at {places[0]}")


def angle_between(first: Product, second: Product) -> float | None:
    """Return the angle in radians between two cameras' axes, or None where either has no model."""
    if first.camera is None or second.camera is None:
        return None
    axes = normalize(first.camera.axis), normalize(second.camera.axis)
    return float(np.arctan2(np.linalg.norm(np.cross(*axes)), axes[0] @ axes[1]))


def compare_pointing(first: Product, second: Product) -> Evidence:
    """Compare the positions and camera models of two frames of one eye."""
    position = compare_positions(first, second)
    if position.verdict is Verdict.DIFFERS:
        return position
    angle = angle_between(first, second)
    if angle is None or first.camera is None:
        return Evidence(Verdict.UNDECIDED, "no camera models to compare")
    if angle > MOST_SHIFT * first.camera.pixel_angle:
        return Evidence(Verdict.DIFFERS, f"their camera models point {degrees(angle):.3g}° apart")
    if position.verdict is Verdict.UNDECIDED:
        return Evidence(Verdict.UNDECIDED, f"the camera models point alike, but there is {position.grounds}")
    return Evidence(Verdict.AGREES, f"{position.grounds}, and the camera models point alike")
