"""This module makes a panorama into a product like any other."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from math import degrees, radians
from time import monotonic

import numpy as np

from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.formatting import axis_title, format_count
from mertools_gui.base.location import LocationLike
from mertools_gui.base.parallel import CORES, map_on_cores
from mertools_gui.base.progress import stage
from mertools_gui.combine.frame_notes import pass_on_notes
from mertools_gui.combine.panorama import steps
from mertools_gui.combine.panorama.gathering import gather_frames
from mertools_gui.combine.panorama.image import DisplayOptions, PanoramaImage
from mertools_gui.combine.panorama.layout import PanoramaLayout, common_viewpoint, fit_grid
from mertools_gui.combine.panorama.refining import refine as refined_layout
from mertools_gui.instruments.common.position_facts import position_facts
from mertools_gui.model import quantity as quantities
from mertools_gui.model.capabilities import HasMembers, HasPreviews
from mertools_gui.model.geometry.projections import Cylindrical
from mertools_gui.model.geometry.rover_pose import FAR, GroundPlane
from mertools_gui.model.geometry.view_geometry import ViewGeometry
from mertools_gui.model.pipeline import calibrate
from mertools_gui.model.product import Product, describe_object
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.steps.effects import DisplayAdjustment
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.recipe import Recipe
from mertools_gui.model.steps.step import Calibration
from mertools_gui.model.values import ValueInfo

_FIRST_PREVIEW_SECONDS = 0.08
_PREVIEW_SECONDS = 1.5


class Panorama(Product, HasMembers, HasPreviews):
    """A `Panorama` is a mosaic of frames from one rover position. Its label is that of its first frame."""

    is_combined = True
    plain_values = "the frames' values, joined"
    pointing = ""  # how the frames were aimed, in words

    def __init__(self, layout: PanoramaLayout, has_given_ground: bool) -> None:
        first = layout.frames[0].product
        super().__init__(first.path, first.document)
        self.files = list(dict.fromkeys(file for frame in layout.frames for file in frame.product.files))
        # Frames are read as they are needed, so theirs is the list that later notes reach.
        self.notes = layout.frames[0].skipped.notes
        self.has_given_ground = has_given_ground
        self.refines_at_first = False
        self.one_of_each_kind = list({frame.kind: frame for frame in reversed(layout.frames)}.values())
        calibrations = map_on_cores(lambda frame: frame.calibration, self.one_of_each_kind)
        self.files += {path for calibration in calibrations for path in calibration.sources}
        kinds = dict.fromkeys((calibration.quantity, calibration.unit) for calibration in calibrations)
        if len(kinds) == 1:
            self._value_info = ValueInfo(*next(iter(kinds)))
        else:
            self._value_info = ValueInfo(Quantity("Each frame's own value"))
        if len(kinds) > 1 or len({frame.kind[:2] for frame in layout.frames}) > 1:
            held = ", ".join(axis_title(*kind) for kind in kinds)
            self.notes.add(
                f"The frames differ in camera, filter or kind ({held}), so their values do not compare."
            )
        self.notes.add_all(note for calibration in calibrations for note in calibration.notes)
        self._bands = max(calibration.bands for calibration in calibrations)
        self.lay_out(layout)

    def lay_out(self, layout: PanoramaLayout) -> None:
        """Make IMAGE draw the frames by this layout."""
        self._layout = layout
        self.objects["IMAGE"] = PanoramaImage(layout, self._bands, self._value_info)

    @property
    def name(self) -> str:
        return f"{self.path.stem}_panorama"

    @cached_property
    def view_geometry(self) -> ViewGeometry:
        return self._layout.view_geometry

    def calibration(self, name: str) -> Calibration:
        if name != "IMAGE":
            return Calibration()
        preferred = ["refine", "display"] if self.refines_at_first else ["display"]
        return Calibration((steps.REFINE, steps.PROJECT, steps.DISPLAY), Recipe.of(preferred))

    def previews(self) -> Iterator[ImageResult]:
        """Read the frames, and yield a picture of those read so far at intervals."""
        frames = self._layout.frames
        due = monotonic() + _FIRST_PREVIEW_SECONDS
        display = DisplayOptions(gamma=max(frame.calibration.gamma for frame in self.one_of_each_kind))
        physical = calibrate(self, [], name="IMAGE").as_kind(ImageResult)
        for start in range(0, len(frames), CORES):
            with stage(start // CORES, -(-len(frames) // CORES)):
                map_on_cores(lambda frame: frame.calibration, frames[start : start + CORES])
            if monotonic() > due or start + CORES >= len(frames):
                read = {index for index, frame in enumerate(frames) if frame.is_read}
                image = PanoramaImage(
                    self._layout, self._bands, ValueInfo(quantities.DISPLAY_VALUE), display, read
                )
                remark = f"a first look at {len(read)} of {format_count(len(frames), 'frame')}"
                yield physical.then(
                    image, DisplayAdjustment(), remark, quantity=quantities.DISPLAY_VALUE, unit=""
                )
                due = monotonic() + _PREVIEW_SECONDS


def mosaic(
    paths: Sequence[LocationLike],
    *,
    degrees_per_pixel: float | None = None,
    ground: float | None = None,
    origin: Sequence[float] | None = None,
    refine: bool = True,
    recipe: Recipe | None = None,
) -> Panorama:
    """Make a panorama of the frames of one rover position, azimuth by elevation.

    `ground` is the plane's z and `origin` the viewpoint, in rover-frame metres. Each frame goes through
    `recipe`, or else through the steps that first show it.
    """
    frames, members, notes = gather_frames(paths, recipe)
    cameras = tuple(frame.camera for frame in frames)
    view_geometry = frames[0].view_geometry
    try:
        given = steps.PROJECT.settle(
            {"degrees_per_pixel": degrees_per_pixel, "ground": ground, "origin": origin}
        )
        projection = Cylindrical(
            view_geometry.pose,
            common_viewpoint(cameras) if origin is None else np.array(given["origin"]),
            view_geometry.ground if ground is None else GroundPlane(given["ground"]),
            radians(given["degrees_per_pixel"] or 0) or min(camera.pixel_angle for camera in cameras),
        )
        layout = fit_grid(PanoramaLayout(tuple(frames), cameras, projection), projection)
    except Refusal as refusal:
        raise ProductError(frames[0].product.path, f"no panorama can be made: {refusal}") from None
    panorama = Panorama(layout, ground is not None)
    panorama.members = members
    panorama.notes[:0] = notes
    remark = "as the labels give it, until the refine step"
    if refine:
        layout, panorama.objects["SEAMS"], remark, notes = refined_layout(layout, ground is None)
        panorama.lay_out(layout)
        panorama.notes.add_all(notes)
    _describe(panorama, layout, remark)
    return panorama


def check_projection(
    paths: Sequence[LocationLike], recipe: Recipe, ground: float | None, origin: Sequence[float] | None
) -> None:
    """Raise at once what a recipe's choice of scale would raise only after the frames had been refined."""
    scaled = [call for call in recipe if call.name == "project" and call.parameters.get("degrees_per_pixel")]
    if scaled:
        calibrate(mosaic(paths, ground=ground, origin=origin, refine=False), scaled)


def _describe(panorama: Panorama, layout: PanoramaLayout, pointing: str) -> None:
    """Fill in the panorama's summary."""
    products = [frame.product for frame in layout.frames]
    projection = layout.projection
    cameras = dict.fromkeys(product.summary.instrument for product in products)
    panorama.inherit_from(products)
    pass_on_notes(products, panorama.notes)
    panorama.pointing = pointing
    summary = panorama.summary
    summary.plain_title = "panorama"
    summary.plain_description = (
        f"{format_count(len(products), 'frame')} from {' and '.join(cameras)}, as seen from one point."
    )
    summary.spacecraft = products[0].summary.spacecraft
    summary.sol = products[0].summary.sol
    summary.add("Observation", {"Spacecraft": summary.spacecraft, "Sol": summary.sol})
    summary.add("Place", position_facts(products[0], with_pointing=False))
    ground = layout.ground
    summary.add(
        "Panorama",
        {
            "Size": describe_object(panorama.objects["IMAGE"]),
            "Scale": f"{degrees(projection.pixel_angle):.4g}° a pixel, in the {projection.pose.frame}",
            "Viewpoint": "x {:.3f}, y {:.3f}, z {:.3f} m".format(*projection.centre),
            "Ground plane": f"z {ground.depth:.3f} m" if ground.depth < FAR else "none; all is at infinity",
            "Pointing": pointing,
            "Frames' steps": ", ".join(
                dict.fromkeys(step for frame in panorama.one_of_each_kind for step in frame.calibration.steps)
            ),
        },
    )
