"""This module finds the archived XYZ product that gives the position of each pixel of an image."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.folders import names_starting
from mertools_gui.base.location import Location
from mertools_gui.model.geometry.view_geometry import RangeData
from mertools_gui.model.image import ArrayImage, Image
from mertools_gui.model.product import Product
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.values import ValueInfo

# What comes before and after the product type in MER's names and in MSL's.
_NAME = re.compile(r"(\d[a-z]\d{9}|[a-z]{2}[a-z_]_\d{9})[a-z]{3}(.{11})")


def _candidates(path: Location) -> Iterator[Location]:
    """Yield the XYZ files beside an image that are named for the same frame, the last by name first."""
    if match := _NAME.match(path.name.lower()):
        for lower, name in sorted(names_starting(path.parent, f"{match[1]}xy").items(), reverse=True):
            other = _NAME.match(lower)
            if other and other[2][1:] == match[2][1:] and lower.endswith((".img", ".vic", ".gz")):
                yield path.parent / name


def archived_range_data(product: Product, open_other: Callable[[Location], Product]) -> RangeData | None:
    """Return the range data of the first XYZ product beside this one that fits it, or None."""
    for path in _candidates(product.path):
        with suppress(ProductError):
            if range_data := _range_data_from(open_other(path), product):
                return range_data
    return None


def _range_data_from(other: Product, product: Product) -> RangeData | None:
    """Return the points of the XYZ product `other` in the rover's frame, or None if they do not fit.

    A linearised picture and a raw one have the same size, so their camera models must agree too.
    """
    xyz = other.objects.get("IMAGE")
    image = product.objects.get("IMAGE")
    if not (
        isinstance(xyz, Image) and isinstance(image, Image) and other.view_geometry and product.view_geometry
    ):
        return None
    corners = [1, image.shape[1]], [1, image.shape[2]]
    rays, other_rays = (
        geometry.ray_model.ray(*corners)[1] for geometry in (product.view_geometry, other.view_geometry)
    )
    if (
        xyz.shape != (3, *image.shape[1:])
        or not np.abs(rays - other_rays).max() < product.view_geometry.ray_model.pixel_angle / 2
    ):
        return None
    points = np.moveaxis(xyz.physical(), 0, -1).astype(float)
    points[~points.any(axis=-1)] = np.nan
    derived = other.document.terms.block("DERIVED_IMAGE_PARMS")
    pose = other.view_geometry.pose
    frame = derived.text("REFERENCE_COORD_SYSTEM_NAME").upper()
    index = derived.numbers("REFERENCE_COORD_SYSTEM_INDEX")
    if (
        frame.startswith("SITE")
        and pose.attitude is not None
        and pose.offset is not None
        and index[:1] in ([], [pose.site])
    ):
        points = pose.unlevelled(points - pose.offset)
    elif not frame.startswith(("ROVER_FRAME", "ROVER_NAV_FRAME")):
        product.notes.add(
            f"{other.path.name} was not used: its points cannot be brought to the rover's frame."
        )
        return None
    return RangeData(
        f"by {other.name}", ArrayImage(np.moveaxis(points, -1, 0), ValueInfo(Quantity("Position"), "m"))
    )
