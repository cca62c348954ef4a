"""This module finds what a batch leaves out of a product, and says so in a few lines."""

from collections.abc import Sequence

from mertools_gui.base.formatting import format_count
from mertools_gui.base.notes import TruncationNote, UnreadProductsNote
from mertools_gui.catalog.batch.contact_sheet import BatchRow
from mertools_gui.export.request import ExportRequest
from mertools_gui.model.cube import Cube
from mertools_gui.model.image import Image
from mertools_gui.model.text import Text

_MAX_NAMED = 3


def frames_of(request: ExportRequest) -> int:
    """Return the number of frames in the requested object, which is 1 unless it is a video."""
    data = request.product.data(request.name)
    return data.frames if isinstance(data, Image) else 1


def other_parts(request: ExportRequest, suffix: str) -> tuple[str, ...]:
    """Name the data of a product that its output lacks, apart from frames, headers and histories."""
    objects = request.product.objects
    parts = [name for name, data in objects.items() if name != request.name and not isinstance(data, Text)]
    parts += [f"{name} (unreadable)" for name in objects.unreadable]
    cube = request.product.data(request.name)
    is_cube_csv = suffix == ".csv" and request.table is None and request.is_raster
    if isinstance(cube, Cube) and cube.planes and not is_cube_csv:
        parts.append("the back-planes")
    for note in request.product.notes:
        if isinstance(note, TruncationNote):
            parts.append(f"what the input lacks ({note.rstrip('.')})")
        elif isinstance(note, UnreadProductsNote):
            parts.append(f"other products ({note.rstrip('.')})")
    return tuple(parts)


def describe_omissions(rows: Sequence[BatchRow], frames_option: str) -> list[str]:
    """Return a sentence on the videos, and one for each other kind of omission in the whole batch."""
    sentences = []
    if videos := [row for row in rows if row.frames_left_out]:
        frames = format_count(sum(row.frames_left_out for row in videos), "frame")
        sentences.append(
            f"Only the first frame of {format_count(len(videos), 'video')} was written ({_names(videos)}), "
            f"which leaves out {frames}; {frames_option} writes them all."
        )
    by_parts: dict[tuple[str, ...], list[BatchRow]] = {}
    for row in rows:
        if row.parts_left_out:
            by_parts.setdefault(row.parts_left_out, []).append(row)
    sentences += [f"Left out of {_names(alike)}: {', '.join(parts)}." for parts, alike in by_parts.items()]
    return sentences


def _names(rows: Sequence[BatchRow]) -> str:
    named = ", ".join(row.entry.files[0] for row in rows[:_MAX_NAMED])
    return named if len(rows) <= _MAX_NAMED else f"{named} and {len(rows) - _MAX_NAMED:,} more"
