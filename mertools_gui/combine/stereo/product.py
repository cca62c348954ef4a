"""This module makes a stereo pair's anaglyph, ranges and points, on the left picture's pixels."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mertools_gui.analysis.numerics.likeness import Verdict
from mertools_gui.analysis.numerics.resampling import INSIDE, interpolate_mesh, make_mesh, resample
from mertools_gui.base.cache import ByteCache
from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.formatting import format_length
from mertools_gui.base.location import LocationLike
from mertools_gui.base.notes import Notes
from mertools_gui.base.parallel import map_on_cores
from mertools_gui.combine.frame_notes import pass_on_notes
from mertools_gui.combine.frames import CameraFrame, SkippedSteps
from mertools_gui.combine.scene import Evidence, compare_positions, wavelength_of
from mertools_gui.combine.stereo.pairing import MESH, StereoMatch, match_stereo_pair, resample_antialiased
from mertools_gui.instruments.common.position_facts import position_facts
from mertools_gui.instruments.opening import open_product
from mertools_gui.model import quantity as quantities
from mertools_gui.model.capabilities import HasMembers
from mertools_gui.model.geometry.camera import CameraModel
from mertools_gui.model.geometry.view_geometry import RangeData
from mertools_gui.model.identity import RGB_BANDS, Eye
from mertools_gui.model.image import ArrayImage
from mertools_gui.model.members import Member
from mertools_gui.model.product import Product
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.values import Array, ValueInfo

_MIN_MATCH_ERROR = 0.25  # pixels; matching is not believed to be better, however well the rays meet
_MAX_RELATIVE_ERROR = 0.25  # of the range
_MAX_NANOMETRES_APART = 100


class StereoPair(Product, HasMembers):
    """A `StereoPair` is the product that two eyes' pictures give. Its label is the left picture's."""

    is_combined = True
    plain_values = "what the two eyes give"
    figures: dict[str, str]  # how well the pair matched, in words

    @property
    def name(self) -> str:
        return f"{self.path.stem}_stereo"

    @property
    def primary(self) -> str:
        return "ANAGLYPH"


def stereo(left: LocationLike, right: LocationLike) -> StereoPair:
    """Compute XYZ in the rover frame and range from the left camera, in metres.

    Unreliable matches are NaN.
    """
    cache = ByteCache(2**30)
    skipped = SkippedSteps(Notes())
    frames = [CameraFrame(open_product(path), cache, skipped) for path in (left, right)]
    first, second = frames
    position = compare_positions(first.product, second.product)
    if position.verdict is Verdict.DIFFERS:
        raise ProductError(
            second.product.path, f"is from another rover position than {first.product.path.name}"
        )
    left_values, right_values = map_on_cores(
        lambda frame: frame.values(0)[INSIDE][: frame.calibration.bands], frames
    )
    greys = left_values.mean(axis=0), right_values.mean(axis=0)
    try:
        pairing = match_stereo_pair(*greys, (first.camera, second.camera), first.view_geometry.ground)
    except Refusal as refusal:
        raise ProductError(
            second.product.path, f"makes no pair with {first.product.path.name}: {refusal}"
        ) from None
    points, ranges, errors, miss = _triangulate(pairing, first, second)

    product = StereoPair(first.product.path, first.product.document)
    product.files = [*first.product.files, *second.product.files]
    pass_on_notes([first.product, second.product], product.notes)
    product.notes.add_all(skipped.notes)
    colours = RGB_BANDS
    xyz = ArrayImage(points, ValueInfo(Quantity("Position"), "m"), "XYZ")
    range_errors = ArrayImage(errors[None], ValueInfo(Quantity("Error of range"), "m"))
    typical = float(np.nanmedian(ranges[::7, ::7])) if np.isfinite(ranges[::7, ::7]).any() else np.inf
    product.objects.update(
        ANAGLYPH=ArrayImage(
            _anaglyph(greys, first.camera, second.camera, pairing, typical),
            ValueInfo(quantities.DISPLAY_VALUE),
            colours,
        ),
        IMAGE=ArrayImage(left_values, ValueInfo(first.calibration.quantity, first.calibration.unit), colours),
        RANGE=ArrayImage(ranges[None], ValueInfo(Quantity("Range"), "m")),
        RANGE_ERROR=range_errors,
        XYZ=xyz,
    )
    product.view_geometry = replace(
        first.view_geometry, find_range_data=lambda: RangeData("by stereo", xyz, range_errors)
    )
    share = float(np.isfinite(ranges).mean())
    if share < 0.2:
        product.notes.add(
            f"Only {share:.0%} of the picture has a range: the rest is too far, too plain or not seen twice."
        )
    product.notes.add_all(_doubts(first.product, second.product, position))
    evidence = f"{position.grounds}; {share:.0%} of the left picture was found in the right"
    product.members = [
        Member(frame.product.path, _role(frame.product, side), evidence)
        for frame, side in zip(frames, Eye, strict=True)
    ]
    product.inherit_from(frame.product for frame in frames)
    product.summary.plain_title = "stereo pair"
    product.summary.plain_description = (
        f"{first.product.name} with {second.product.name}. The anaglyph's red is for the left eye."
    )
    figures = {
        "Base": format_length(round(float(np.linalg.norm(first.camera.centre - second.camera.centre)), 3)),
        "Has a range": f"{share:.0%} of the left picture",
        "Median range": f"{typical:.3g} m" if typical < np.inf else None,
        "Rays miss by": f"{miss:.2f} pixels, from which the errors follow" if share else None,
    }
    product.figures = {name: text for name, text in figures.items() if text}
    product.summary.add("Stereo", product.figures)
    product.summary.add("Place", position_facts(first.product))
    return product


def _role(product: Product, side: Eye) -> str:
    wavelength = wavelength_of(product)
    return f"{side.display_name}, {wavelength:g} nm" if wavelength else side.display_name


def _doubts(left: Product, right: Product, position: Evidence) -> Iterator[str]:
    """Yield a note on each reason that two frames may make a poor pair."""
    if position.verdict is Verdict.UNDECIDED:
        yield "The labels give no site and drive, so the frames were taken to be from one position."
    first, second = wavelength_of(left), wavelength_of(right)
    if first and second and abs(first - second) > _MAX_NANOMETRES_APART:
        yield f"The frames are at {first:g} and {second:g} nm. Two of one wavelength would match better."


def _rays(camera: CameraModel, shape: tuple[int, int]) -> Array:
    """Return a (3, line, sample) mesh of ray directions, with three planes of origins too if those differ."""
    lines, samples = make_mesh(shape, MESH)
    origins, directions = camera.ray(lines + 1, samples + 1)
    return np.moveaxis(
        np.concatenate([directions, origins], axis=-1) if any(camera.entrance) else directions, -1, 0
    )


def _triangulate(
    pairing: StereoMatch, left: CameraFrame, right: CameraFrame
) -> tuple[Array, Array, Array, float]:
    """Return points, ranges and range errors in metres, and the median miss between the rays in pixels."""
    left_rays = interpolate_mesh(_rays(left.camera, left.shape), MESH, left.shape)
    right_rays = resample(_rays(right.camera, right.shape), pairing.lines / MESH, pairing.samples / MESH)
    origin, other_origin = (
        rays[3:] if len(rays) > 3 else frame.camera.centre.astype(np.float32)[:, None, None]
        for rays, frame in ((left_rays, left), (right_rays, right))
    )
    direction = left_rays[:3]
    other_direction = right_rays[:3]
    base = other_origin - origin

    def cross(first: Array, second: Array) -> Array:
        return np.array([first[at - 2] * second[at - 1] - first[at - 1] * second[at - 2] for at in range(3)])

    def dot(first: Array, second: Array) -> Array:
        return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]

    pixel = max(left.camera.pixel_angle, right.camera.pixel_angle)
    with np.errstate(all="ignore"):
        normal = cross(direction, other_direction)
        sine = np.sqrt(dot(normal, normal))
        ranges = dot(cross(base, other_direction), normal) / sine**2
        ranges[~(pairing.is_reliable & (ranges > 0))] = np.nan
        misses = (np.abs(dot(base, normal)) / sine / ranges)[::5, ::5] / pixel
        miss = float(np.nanmedian(misses)) if np.isfinite(misses).any() else 0.0
        # The models' error along the base cannot be told from range, so is taken to be as large as this.
        errors = ranges / sine * np.float32(pixel * np.hypot(_MIN_MATCH_ERROR, miss))
        is_blank = ~(errors < _MAX_RELATIVE_ERROR * ranges)
    ranges[is_blank] = errors[is_blank] = np.nan
    return origin + ranges * direction, ranges, errors, miss


def _anaglyph(
    greys: tuple[Array, Array], left: CameraModel, right: CameraModel, pairing: StereoMatch, distance: float
) -> Array:
    """Return a red-cyan anaglyph.

    The eyes coincide at `distance` metres, which seems to lie in the screen.
    """
    shape = greys[0].shape
    lines, samples = make_mesh(shape, MESH)
    origins, directions = left.ray(lines + 1 + np.median(pairing.down[::16, ::16]), samples + 1)
    places = interpolate_mesh(
        np.array(right.project(origins + min(distance, 1e6) * directions)) - 1, MESH, shape
    )
    eyes = [greys[0], resample_antialiased(greys[1][None], places[0], places[1], pairing.ratio)[0]]
    if np.cross(left.vertical, left.axis) @ (right.centre - left.centre) < 0:  # given in the other order
        eyes.reverse()
    shared = np.isfinite(eyes[0] + eyes[1])
    if shared.any():
        eyes = [eye / (eye[shared].mean() or 1) for eye in eyes]
    blanks = np.where(shared, np.float32(0), np.float32(np.nan))
    return np.array([eyes[0], eyes[1], eyes[1]], np.float32) + blanks
