"""This module turns each frame a little, and moves the ground plane, until the overlaps agree."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mertools_gui.base.progress import checkpoint, stage
from mertools_gui.combine.panorama.layout import PanoramaLayout
from mertools_gui.combine.panorama.overlaps import Overlap, transfer_points
from mertools_gui.combine.panorama.tie_points import find_tie_points
from mertools_gui.model.geometry.rover_pose import FAR, GroundPlane
from mertools_gui.model.geometry.vectors import length, normalize, rotation_from_quaternion
from mertools_gui.model.table import ArrayTable, Table
from mertools_gui.model.values import Array

# From coarse to fine, so that an error of tens of pixels is still found.
_SPACINGS = (4, 2, 1)
_MOST_AT_FULL_SIZE = 24  # more frames would each have to be decoded again
_POOR_SEAM = 3  # pixels
# How far each unknown is let stray for the cost of one pixel at one tie: radians; metres; slope.
_TURN = 0.003
_DEPTH = 0.1
_SLOPE = 0.03
_ROUNDS = 12
_DIFFERENCE_STEP = 1e-6
BEFORE = "Error before"
AFTER = "Error after"


class Refinement(NamedTuple):
    """A `Refinement` is an adjusted layout, with the table of its seams' errors and what to tell the user."""

    layout: PanoramaLayout
    seams: Table
    remark: str
    notes: list[str]


def refine(layout: PanoramaLayout, moves_ground: bool) -> Refinement:
    """Adjust a layout to tie points that are found from coarse to fine, and measure its seams."""
    refined = layout
    ties = []
    spacings = _SPACINGS if len(layout.frames) <= _MOST_AT_FULL_SIZE else _SPACINGS[:-1]
    for done, spacing in enumerate(spacings):
        with stage(done, len(spacings)):
            if new_ties := find_tie_points(refined, spacing):
                ties = new_ties
                refined = _adjust_layout(layout, ties, moves_ground and layout.ground.depth < FAR)
    before = [_errors(layout, tie) for tie in ties]
    after = [_errors(refined, tie) for tie in ties]
    names = [frame.product.name for frame in layout.frames]
    seams = ArrayTable.of(
        {
            "Frame": np.array([names[tie.first] for tie in ties], str),
            "Neighbour": np.array([names[tie.second] for tie in ties], str),
            "Points": np.array([len(tie.in_first) for tie in ties], int),
            BEFORE: [np.nanmedian(seam_errors) for seam_errors in before],
            AFTER: [np.nanmedian(seam_errors) for seam_errors in after],
        },
        {BEFORE: "pixels", AFTER: "pixels"},
    )
    seams.caption = (
        "Each seam's median error, in the pixels of its coarser frame, at the points that were fitted"
    )
    tied = {index for tie in ties for index in tie[:2]}
    alone = [name for index, name in enumerate(names) if index not in tied and len(names) > 1]
    notes = []
    if alone:
        listed = ", ".join(alone[:4]) + (f" and {len(alone) - 4} more" if len(alone) > 4 else "")
        notes.append(f"No overlap could be matched for {listed}; the label's pointing stands.")
    if poor := int((seams[AFTER] > _POOR_SEAM).sum()):
        notes.append(
            f"{poor} of the {len(ties)} seams are still off by over {_POOR_SEAM} pixels; see the table."
        )
    if not ties:
        return Refinement(layout, seams, "no overlap could be matched", notes)
    medians = (np.nanmedian(np.concatenate(seam_errors)) for seam_errors in (before, after))
    remark = "the seams' median error went from {:.2f} to {:.2f} pixels".format(*medians)
    if refined.ground != layout.ground:
        tilt = np.degrees(np.arctan(np.hypot(*refined.ground.slope)))
        remark += f"; the ground is at z = {refined.ground.depth:.3f} m, tilted {tilt:.1f}°"
    return Refinement(refined, seams, remark, notes)


def _errors(layout: PanoramaLayout, tie: Overlap) -> Array:
    """Return how far each tie point is off, in the second frame's pixels."""
    return length(transfer_points(layout, tie.first, tie.second, tie.in_first) - tie.in_second)


def _adjust_layout(layout: PanoramaLayout, ties: list[Overlap], moves_ground: bool) -> PanoramaLayout:
    """Fit the frames' turns and the ground plane to the tie points, by the Gauss-Newton method.

    Cauchy weights let a wrong match or a rock count for little.
    """
    cameras = layout.cameras
    count = len(layout.cameras)
    rays = [
        (*cameras[tie.first].ray(*tie.in_first.T), *cameras[tie.second].ray(*tie.in_second.T)) for tie in ties
    ]
    origin, direction, other_origin, other_direction = (
        np.concatenate(part) for part in zip(*rays, strict=True)
    )
    pairs = np.repeat([tie[:2] for tie in ties], [len(tie.in_first) for tie in ties], axis=0)
    pixel = np.array([camera.pixel_angle for camera in cameras])[pairs[:, 1], None]
    # Each tie depends on nine unknowns: its two frames' turns, and the plane.
    owners = np.column_stack([pairs, np.full(len(pairs), count)])
    unknowns = (3 * owners[:, :, None] + np.arange(3)).reshape(-1, 9)
    ground_priors = np.array([_DEPTH, _SLOPE, _SLOPE]) * (1 if moves_ground else 1e-9)
    priors = np.r_[np.full(3 * count, _TURN), ground_priors]

    def ground_at(change: Array) -> GroundPlane:
        depth, *slope = (np.array([layout.ground.depth, *layout.ground.slope]) + change).tolist()
        return GroundPlane(depth, (slope[0], slope[1])) if moves_ground else layout.ground

    def misfits(parameters: Array) -> Array:
        points = ground_at(parameters[0, 6:]).intersect(origin, _rotate(direction, parameters[:, :3]))
        return np.nan_to_num(
            (normalize(points - other_origin) - _rotate(other_direction, parameters[:, 3:6])) / pixel
        )

    solution = np.zeros(len(priors))
    for _ in range(_ROUNDS):
        checkpoint()
        parameters = solution[unknowns]
        misfit = misfits(parameters)
        jacobian = np.stack(
            [
                (misfits(parameters + nudge) - misfit) / _DIFFERENCE_STEP
                for nudge in _DIFFERENCE_STEP * np.eye(9)
            ],
            axis=-1,
        )
        sizes = length(misfit)
        weighted = jacobian / (1 + (sizes / max(float(np.median(sizes)), 0.3)) ** 2)[:, None, None]
        cells = (unknowns[:, :, None] * len(priors) + unknowns[:, None]).ravel()
        normal = np.bincount(cells, (weighted.transpose(0, 2, 1) @ jacobian).ravel(), len(priors) ** 2)
        sums = np.bincount(unknowns.ravel(), np.einsum("pki,pk->pi", weighted, misfit).ravel(), len(priors))
        solution -= np.linalg.solve(
            normal.reshape(len(priors), -1) + np.diag(priors**-2), sums + solution / priors**2
        )
    turns = (rotation_from_quaternion([1, *turn / 2]) for turn in solution[:-3].reshape(-1, 3))
    return replace(
        layout,
        cameras=tuple(camera.turned(turn) for camera, turn in zip(cameras, turns, strict=True)),
        projection=replace(layout.projection, ground=ground_at(solution[-3:])),
    )


def _rotate(directions: Array, turns: Array) -> Array:
    """Rotate directions by rotation vectors, to the second order, which is ample for a degree."""
    once = np.cross(turns, directions)
    return directions + once + np.cross(turns, once) / 2
