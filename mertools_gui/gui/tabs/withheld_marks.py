"""This module decides when a tab's saved regions and pins must not be laid on its product, and says why."""

from mertools_gui.base.formatting import format_count
from mertools_gui.catalog.workspace import TabState
from mertools_gui.gui.documents.opening import OpenedFiles


def must_withhold(state: TabState, opened: OpenedFiles) -> bool:
    """Return whether there is no product for a state's marks, or one of other frames than they were on."""
    if not state.files:  # it is carried from another product, on purpose
        return False
    if opened.product is None:
        return True
    if not (state.marks and opened.grid):
        return False
    return state.grid.frames != opened.grid.frames if state.grid else bool(opened.lacking)


def why_withheld(state: TabState, opened: OpenedFiles) -> str:
    """Return what to tell the user of a withheld state, or "" if it has no marks."""
    if not state.marks:
        return ""
    if opened.grid is None:
        remedy = ", or name the files afresh in “Made of”" if opened.is_combined else ""
        return f"Its steps, regions and pins are kept. Put back what is missing and reload{remedy}."
    if state.grid and state.grid.frames < opened.grid.frames:
        cause = f"they were drawn on only {format_count(state.grid.frames, 'frame')} of these"
        remedy = "Untick the rest in “Made of” to see them"
    else:
        names = ", ".join(file.name for file in opened.left_out[:3]) or "a frame"
        cause = f"they were drawn with {names}{' and more' if opened.left_out[3:] else ''}, now left out"
        remedy = "Put back what is missing and reload, or add it in “Made of”"
    return f"The saved regions are kept but not shown, as they might cover other ground: {cause}. {remedy}."
