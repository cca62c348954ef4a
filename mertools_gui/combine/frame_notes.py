"""This module passes on to a combined product what its frames note of themselves."""

from collections.abc import Sequence
from functools import partial

from mertools_gui.base.notes import Notes, is_routine
from mertools_gui.model.product import Product

_MAX_NAMED = 3


def pass_on_notes(frames: Sequence[Product], notes: Notes) -> None:
    """Add each frame's notes that bear on its values, under its name, now and as later reading finds more."""
    names_by_note: dict[str, list[str]] = {}
    for frame in frames:
        known = list(frame.notes)
        for note in known:
            names_by_note.setdefault(note, []).append(frame.path.name)
        # A panorama decodes most of its frames only when they are drawn.
        frame.notes.listener = partial(_pass_on_later, frame.notes, len(known), frame.path.name, notes)
    for note, names in names_by_note.items():
        _add(note, names, notes)


def _pass_on_later(own: Notes, start: int, name: str, notes: Notes) -> None:
    for note in own[start:]:
        _add(note, [name], notes)


def _add(note: str, names: Sequence[str], notes: Notes) -> None:
    if not is_routine(note):
        more = f" and {len(names) - _MAX_NAMED:,} more" if len(names) > _MAX_NAMED else ""
        notes.add(type(note)(f"{', '.join(names[:_MAX_NAMED])}{more}: {note}"))
