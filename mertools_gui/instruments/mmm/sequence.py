"""This module finds the files of one video. A file holds at most 16 frames, and only one of raw video."""

from mertools_gui.base.files.folders import folder_listing
from mertools_gui.base.location import Location
from mertools_gui.instruments.mmm.names import VIDEO_TYPES, MmmName, decode_mmm_name


def video_files(path: Location, name: MmmName) -> list[Location]:
    """Return the data files beside `path` that the same command made, in the order taken."""
    if name.product_type not in VIDEO_TYPES:
        return []
    best: dict[tuple[int, int, int], tuple[tuple[bool, int], str]] = {}
    for entry in folder_listing(path.parent).values():
        other = decode_mmm_name(entry)
        if other and entry.upper().endswith((".DAT", ".IMG")) and _video_key(other) == _video_key(name):
            frame_key = other.id_reuse, other.product_id, other.frame_in_group
            # Of several versions of one frame, take the one that is open, or else the latest.
            candidate = (other == name, other.version), entry
            best[frame_key] = max(best.get(frame_key, candidate), candidate)
    return [path.parent / best[frame_key][1] for frame_key in sorted(best)]


def _video_key(name: MmmName) -> tuple[object, ...]:
    """Return the fields of a name that all the files of one video share."""
    return name.sol, name.phase, name.camera, name.sequence, name.command, name.product_type, name.processing
