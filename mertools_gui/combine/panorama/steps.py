"""This module defines a panorama's steps.

Each gives a new way to draw the frames, and reads no more than it must.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import degrees, radians
from typing import Any

import numpy as np

from mertools_gui.analysis.numerics.statistics import Statistics
from mertools_gui.combine.panorama.brightness import match_brightness
from mertools_gui.combine.panorama.image import DisplayOptions, PanoramaImage
from mertools_gui.combine.panorama.layout import PanoramaLayout, fit_grid
from mertools_gui.combine.panorama.refining import refine
from mertools_gui.model import quantity as quantities
from mertools_gui.model.geometry.pixel_transform import PixelTransform
from mertools_gui.model.geometry.projections import PROJECTIONS
from mertools_gui.model.geometry.rover_pose import FAR, GroundPlane
from mertools_gui.model.steps.effects import DisplayAdjustment, Resampling
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.step import AlreadyDone, Step
from mertools_gui.model.values import ValueInfo


def _image(result: ImageResult) -> PanoramaImage:
    assert isinstance(result.values, PanoramaImage)
    return result.values


def _with_layout(result: ImageResult, layout: PanoramaLayout, remark: str, **changes: Any) -> ImageResult:
    """Return the result that draws the same frames by another layout."""
    old = _image(result)

    transform = PixelTransform(
        partial(_same_point, layout, old.layout), partial(_same_point, old.layout, layout)
    )
    image = PanoramaImage(layout, old.shape[0], old.value_info, old.display)
    return result.then(image, Resampling(transform, layout.view_geometry), remark, **changes)


def _same_point(layout: PanoramaLayout, other: PanoramaLayout, line: Any, sample: Any) -> tuple[Any, Any]:
    """Return where the ground at a 0-based position of one layout lies in another."""
    place = other.projection.project(layout.view_geometry.point(line + 1, sample + 1))
    line, sample = np.nan_to_num(place, nan=-1) - 1
    return line, sample


def _refine(product: Any, result: ImageResult, plane: bool) -> ImageResult:
    refined = refine(_image(result).layout, plane and not product.has_given_ground)
    return _with_layout(
        result, refined.layout, refined.remark, tables={"seams": refined.seams}, notes=refined.notes
    )


def _project(
    product: Any,
    result: ImageResult,
    view: str,
    ground: float | None,
    degrees_per_pixel: float | None,
    origin: Sequence[float] | None,
) -> ImageResult:
    layout = _image(result).layout
    old = layout.projection
    projection = PROJECTIONS[view](
        old.pose,
        old.centre if origin is None else np.array(origin),
        old.ground if ground is None else GroundPlane(ground),
        radians(degrees_per_pixel) if degrees_per_pixel else old.pixel_angle,
    )
    if (view, projection.pixel_angle) == (old.name, old.pixel_angle) and origin is None:
        # The grid holds still while the plane moves, so that the eye can follow a seam.
        layout = replace(layout, projection=replace(old, ground=projection.ground))
    else:
        layout = fit_grid(layout, projection)
    found = {
        "degrees_per_pixel": degrees(projection.pixel_angle),
        "origin": tuple(projection.centre.tolist()),
    }
    if projection.ground.depth < FAR:
        found["ground"] = projection.ground.depth
    lines, samples = layout.projection.shape
    return _with_layout(result, layout, f"{view}, {lines:,} × {samples:,} pixels", found=found)


def _display(product: Any, result: ImageResult, match: bool, blend: bool) -> ImageResult:
    old = _image(result)
    gamma = max(frame.calibration.gamma for frame in product.one_of_each_kind)
    display = DisplayOptions(match_brightness(old.layout) if match else None, blend, gamma)
    image = PanoramaImage(old.layout, old.shape[0], ValueInfo(quantities.DISPLAY_VALUE), display)
    if image.shape[0] == 1:
        # A landscape looks harsh with its shadows cut to black.
        low, high = Statistics.of(image.sample(2**14)).limits(0.1)
        image.suggested_limits = ((low - (high - low) / 5, high),)
    done = [text for text, is_done in (("brightness matched", match), ("seams blended", blend)) if is_done]
    remark = ", ".join([*done, "for display only"])
    return result.then(
        image, DisplayAdjustment(gamma=gamma), remark, quantity=quantities.DISPLAY_VALUE, unit=""
    )


def _refine_obstacle(product: Any) -> str | None:
    if "SEAMS" in product.objects:
        return AlreadyDone(
            "it was refined as it was made; to use this step, give --no-refine or refine=False"
        )
    return None


REFINE = Step(
    "refine",
    "Refine",
    "Turn each frame a little, and move the ground plane, until the overlaps agree.",
    _refine,
    (Parameter("plane", ParameterKind.SWITCH, "Fit the ground plane's height and tilt too.", True),),
    _refine_obstacle,
)
PROJECT = Step(
    "project",
    "Projection",
    "Choose the view, the ground plane and the size of a pixel.",
    _project,
    (
        Parameter(
            "view",
            ParameterKind.CHOICE,
            "The projection.",
            "cylindrical",
            choices=tuple(PROJECTIONS),
            prominent=True,
        ),
        Parameter(
            "ground",
            ParameterKind.NUMBER,
            "The ground plane's z in the rover frame, which points down.",
            unit="m",
            minimum=-1e4,
            maximum=1e4,
        ),
        Parameter(
            "degrees_per_pixel",
            ParameterKind.NUMBER,
            "By default, the finest frame's.",
            unit="°",
            minimum=1e-4,
            maximum=5,
        ),
        Parameter(
            "origin",
            ParameterKind.NUMBERS,
            "The viewpoint, in the rover frame.",
            unit="m",
            minimum=-1e3,
            maximum=1e3,
            parts=("x", "y", "z"),
        ),
    ),
)
DISPLAY = Step(
    "display",
    "Display",
    "Even out the frames for the eye. Regions and profiles measure the values before this.",
    _display,
    (
        Parameter("match", ParameterKind.SWITCH, "Match the frames' brightness, and undo vignetting.", True),
        Parameter("blend", ParameterKind.SWITCH, "Fade from one frame to the next.", True),
    ),
)
