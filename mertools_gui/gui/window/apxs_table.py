"""This module keeps the table of many APXS EDRs in step with the choices made in the EDRs' own tabs."""

from contextlib import suppress

from mertools_gui.base.errors import Refusal
from mertools_gui.combine.kinds import APXS_FITS
from mertools_gui.gui.documents.document import Document
from mertools_gui.gui.tabs.open_tabs import Tabs
from mertools_gui.model.line_table import LineTable
from mertools_gui.model.steps.recipe_editor import recipe_from_states


def follow_edr_tabs(tabs: Tabs) -> None:
    """Have a table of APXS fits take up the choices in its EDRs' tabs whenever it comes to the front."""

    def update() -> None:
        if tabs.current and tabs.current.document.opened.kind == APXS_FITS:
            # A fault in typed choices is already shown by the step that refuses them.
            with suppress(Refusal):
                _take_up_choices(tabs.current.document, [tab.document for tab in tabs.products])

    tabs.currentChanged.connect(update)


def _take_up_choices(table: Document, documents: list[Document]) -> None:
    # These load the APXS readers, which the launch does without.
    from mertools_gui.combine.apxs_choices import choices_in, from_text, to_text
    from mertools_gui.combine.apxs_fits import CHOOSE, ApxsFits

    state = table.editor.state(CHOOSE.name) if table.editor else None
    if not isinstance(table.product, ApxsFits) or state is None:
        return
    kept = from_text(state.parameters.get("choices"))
    choices = dict(kept)
    edrs = {edr.path: edr for edr in table.product.fitter.products}
    shown = table.shown.result.tables.get("fits") if table.shown else None
    origins = dict(shown.origins) if isinstance(shown, LineTable) else {}
    for document in documents:
        edr = edrs.get(document.product.path) if document.product else None
        if edr is None or not (states := document.steps_by_object().get(edr.primary or "")):
            continue
        folder = edr.path.parent
        with suppress(Refusal):
            made = choices_in(recipe_from_states(states), folder)
            # Neither a tab that was only opened, nor one that a click on a point set up, is a choice.
            is_touched = bool(made) or document.can_undo or document.can_redo
            is_as_in_table = edr.path in origins and made == choices_in(origins[edr.path], folder)
            if is_touched and not is_as_in_table:
                choices[edr.name] = made
    if to_text(choices) != to_text(kept):
        table.set_parameter(CHOOSE.name, "choices", to_text(choices))
