"""What a batch leaves out of a product, and saying so in a few lines."""

from collections.abc import Sequence

from mertools_gui.base.notes import CutShort, Unread
from mertools_gui.base.wording import counted
from mertools_gui.catalog.batch.contact_sheet import Listed
from mertools_gui.export.subject import Subject
from mertools_gui.model.cube import Cube
from mertools_gui.model.image import Image
from mertools_gui.model.text import Text

_MOST_NAMED = 3


def frames_of(subject: Subject) -> int:
    data = subject.product.data(subject.name)
    return data.frames if isinstance(data, Image) else 1


def other_parts(subject: Subject, suffix: str) -> tuple[str, ...]:
    """The data of a product that its output lacks, apart from frames. Headers and histories do not count."""
    objects = subject.product.objects
    parts = [name for name, data in objects.items() if name != subject.name and not isinstance(data, Text)]
    parts += [f"{name} (unreadable)" for name in objects.unreadable]
    cube = subject.product.data(subject.name)
    is_cube_csv = suffix == ".csv" and subject.table is None and subject.is_raster
    if isinstance(cube, Cube) and cube.planes and not is_cube_csv:
        parts.append("the back-planes")
    for note in subject.product.notes:
        if isinstance(note, CutShort):
            parts.append(f"what the input lacks ({note.rstrip('.')})")
        elif isinstance(note, Unread):
            parts.append(f"other products ({note.rstrip('.')})")
    return tuple(parts)


def describe_omissions(rows: Sequence[Listed], frames_option: str) -> list[str]:
    """A sentence on the videos, and one for each other kind of omission, however many products there are."""
    sentences = []
    if videos := [row for row in rows if row.frames_left_out]:
        frames = counted(sum(row.frames_left_out for row in videos), "frame")
        sentences.append(
            f"Only the first frame of {counted(len(videos), 'video')} was written ({_names(videos)}), "
            f"which leaves out {frames}; {frames_option} writes them all."
        )
    by_parts: dict[tuple[str, ...], list[Listed]] = {}
    for row in rows:
        if row.parts_left_out:
            by_parts.setdefault(row.parts_left_out, []).append(row)
    sentences += [f"Left out of {_names(alike)}: {', '.join(parts)}." for parts, alike in by_parts.items()]
    return sentences


def _names(rows: Sequence[Listed]) -> str:
    named = ", ".join(row.entry.files[0] for row in rows[:_MOST_NAMED])
    return named if len(rows) <= _MOST_NAMED else f"{named} and {len(rows) - _MOST_NAMED:,} more"
