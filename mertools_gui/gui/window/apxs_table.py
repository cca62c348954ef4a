"""This module keeps the table of many APXS EDRs in step with the choices made in the EDRs' own tabs.

The APXS modules are imported on first use, since the launch does without them.
"""

from contextlib import suppress
from typing import TYPE_CHECKING

from mertools_gui.base.errors import Refusal
from mertools_gui.base.location import Location
from mertools_gui.base.undo_history import UndoHistory
from mertools_gui.combine.kinds import APXS_FITS
from mertools_gui.gui.documents.document import Document
from mertools_gui.gui.tabs.open_tabs import Tabs
from mertools_gui.model.line_table import LineTable
from mertools_gui.model.steps.recipe_editor import States, recipe_from_states

if TYPE_CHECKING:
    from mertools_gui.combine.apxs_choices import EdrChoices
    from mertools_gui.instruments.apxs.product import ApxsProduct


Histories = dict[Location, UndoHistory[States]]  # of the steps in products' tabs


def follow_edr_tabs(tabs: Tabs) -> None:
    """Have each table of APXS fits take up the choices in its EDRs' tabs.

    It does so when it comes to the front, and when a tab is closed or given to another product.
    """
    followed: Histories = {}

    def tables() -> list[Document]:
        return [tab.document for tab in tabs.products if tab.document.opened.kind == APXS_FITS]

    def take_from_departed() -> None:
        nonlocal followed
        earlier, followed = followed, _histories(tabs) if tables() else {}
        if departed := {path: steps for path, steps in earlier.items() if followed.get(path) is not steps}:
            for table in tables():
                _take_up_choices(table, departed)

    def take_from_open() -> None:
        if tabs.current and tabs.current.document.opened.kind == APXS_FITS:
            _take_up_choices(tabs.current.document, _histories(tabs))

    tabs.changed.connect(take_from_departed)
    tabs.currentChanged.connect(take_from_open)


def _histories(tabs: Tabs) -> Histories:
    histories = {}
    for tab in tabs.products:
        product = tab.document.product
        # A table has the path of its first EDR.
        if product and not product.is_combined:
            history = tab.document.step_history(product.primary or "")
            if history is not None:
                histories[product.path] = history
    return histories


def _take_up_choices(table: Document, histories: Histories) -> None:
    # A fault in typed choices is already shown by the step that refuses them.
    with suppress(Refusal):
        _set_choices(table, histories)


def _set_choices(table: Document, histories: Histories) -> None:
    from mertools_gui.combine.apxs_choices import choices_in, from_text, to_text
    from mertools_gui.combine.apxs_fits import CHOOSE, ApxsFits

    state = table.editor.state(CHOOSE.name) if table.editor else None
    if not isinstance(table.product, ApxsFits) or state is None:
        return
    kept = from_text(state.parameters.get("choices"))
    choices = dict(kept)
    edrs = {edr.path: edr for edr in table.product.fitter.products}
    shown = table.shown.export_request.table if table.shown else None
    origins = dict(shown.origins) if isinstance(shown, LineTable) else {}
    for path, history in histories.items():
        edr = edrs.get(path)
        if edr is None or (made := _choices_made(history, edr)) is None:
            continue
        # A click on a point sets the tab up as the table has it, which is no choice of the user's.
        if edr.path not in origins or made != choices_in(origins[edr.path], edr.path.parent):
            choices[edr.name] = made
    if to_text(choices) != to_text(kept):
        table.set_parameter(CHOOSE.name, "choices", to_text(choices))


def _choices_made(history: UndoHistory[States], edr: "ApxsProduct") -> "EdrChoices | None":
    """Return the choices in an EDR's tab, or None if it was only opened, and so leaves earlier ones alone."""
    from mertools_gui.combine.apxs_choices import choices_in, picks_measurements

    folder = edr.path.parent
    *earlier, made = (choices_in(recipe_from_states(s), folder) for s in (*history.earlier, history.value))
    if not picks_measurements(made) and any(map(picks_measurements, earlier)):
        # Tick all only clears the parameter, which to the table would mean leaving the flagged ones out.
        rows = [measurement.row for measurement in edr.measurements if measurement.holds_data]
        made["sum"] = {**made.get("sum", {}), "measurements": rows}
    return made if made or history.undo_ticket or history.redo_ticket else None
