"""This module opens a panorama's frames, and leaves out those that cannot belong to it."""

from collections import Counter
from collections.abc import Iterator, Sequence

from mertools_gui.base.cache import ByteCache
from mertools_gui.base.errors import ProductError
from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Location, LocationLike
from mertools_gui.base.notes import Notes
from mertools_gui.base.progress import checkpoint
from mertools_gui.base.spill_file import SpillFile
from mertools_gui.combine.frames import CameraFrame, SkippedSteps, check_frame_recipe
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.geometry.rover_pose import RoverPose
from mertools_gui.model.members import Member
from mertools_gui.model.steps.recipe import Recipe

_CACHE_BYTES = 160 * 2**20
_UNSPILLED_BYTES = 16 * 2**20
_MAX_NAMED = 5


def gather_frames(
    paths: Sequence[LocationLike], recipe: Recipe | None
) -> tuple[list[CameraFrame], list[Member], list[str]]:
    """Return the frames of the rover position that most share, the reason for each file, and notes."""
    frames, failures = _open_frames(paths, recipe)
    if not frames:
        raise next(iter(failures), ProductError(None, "a panorama needs at least one frame"))
    if recipe:
        check_frame_recipe(recipe, frames[0].product)
    position, _ = Counter(frame.view_geometry.pose.position for frame in frames).most_common(1)[0]
    kept = [frame for frame in frames if frame.view_geometry.pose.position == position]
    others = [frame for frame in frames if frame.view_geometry.pose.position != position]
    members = [
        *(_member(frame, is_taken=True) for frame in kept),
        *(_member(frame, is_taken=False) for frame in others),
        *map(Member.of_failure, failures),
    ]
    return kept, members, list(_notes(kept[0].view_geometry.pose, others, failures))


def _open_frames(
    paths: Sequence[LocationLike], recipe: Recipe | None
) -> tuple[list[CameraFrame], list[ProductError]]:
    cache = ByteCache(_CACHE_BYTES)
    spill_file = SpillFile(_UNSPILLED_BYTES)
    skipped = SkippedSteps(Notes())
    frames = dict[Location, CameraFrame]()
    failures = []
    for done, path in enumerate(paths):
        checkpoint(done / len(paths))
        try:
            frame = CameraFrame(open_product(path), cache, skipped, recipe, spill_file)
            frames.setdefault(frame.product.path, frame)
        except ProductError as error:
            failures.append(error)
    return list(frames.values()), failures


def _member(frame: CameraFrame, is_taken: bool) -> Member:
    pose = frame.view_geometry.pose
    azimuth, elevation = pose.angles(frame.camera.axis)
    place = "no site and drive" if pose.site is None else f"site {pose.site}, drive {pose.drive}"
    if not is_taken:
        reason = f"its label gives {place}, unlike most"
    elif pose.site is None:
        reason = f"it has a camera model, but {place} to compare"
    else:
        reason = f"it has a camera model, and is from {place}"
    return Member(frame.product.path, f"azimuth {azimuth:.1f}°, elevation {elevation:.1f}°", reason, is_taken)


def _notes(pose: RoverPose, others: list[CameraFrame], failures: list[ProductError]) -> Iterator[str]:
    for error in failures[:_MAX_NAMED]:
        yield f"Left out {error}."
    if len(failures) > _MAX_NAMED:
        yield f"{len(failures) - _MAX_NAMED} more files were left out."
    if others:
        names = ", ".join(frame.product.name for frame in others[:_MAX_NAMED])
        more = " and more" if len(others) > _MAX_NAMED else ""
        yield f"Left out {format_count(len(others), 'frame')} from another rover position: {names}{more}."
    if pose.site is None:
        yield "The labels give no site and drive, so the frames were taken to be from one position."
    if pose.attitude is None:
        yield "The labels give no attitude for the rover, so azimuth and elevation are in its own frame."
