"""This module finds the inputs of the open products, which nothing that the window saves may replace."""

from collections.abc import Iterable

from mertools_gui.base.location import Location
from mertools_gui.export.guard import OverwriteGuard, existing_local_paths, step_input_paths
from mertools_gui.gui.documents.document import Document
from mertools_gui.model.steps.recipe import StepCall


def guard_for(documents: Iterable[Document], also_given: Iterable[str | Location] = ()) -> OverwriteGuard:
    """Return an overwrite guard that protects these documents' inputs.

    A file that a panorama left out is an input too, and so is that of a step which is switched off.
    """
    read: list[Location] = []
    given = list(existing_local_paths(also_given))
    for document in documents:
        in_use = set(document.input_files if document.product else ())
        read += in_use
        given += existing_local_paths(file for file in document.opened.files if file not in in_use)
        for states in document.steps_by_object().values():
            given += step_input_paths(StepCall(state.name, state.parameters) for state in states)
    return OverwriteGuard(tuple(given), tuple(read))
