"""This module holds the tab of one product."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics, QShowEvent
from PySide6.QtWidgets import QStackedWidget, QToolButton

from mertools_gui.base.formatting import format_count
from mertools_gui.catalog.workspace import TabState, ViewState
from mertools_gui.gui.documents.document import Document
from mertools_gui.gui.documents.opening import OpenedFiles, open_files
from mertools_gui.gui.documents.settings import Settings
from mertools_gui.gui.documents.tab_signals import TabSignals
from mertools_gui.gui.panels.calibration.editors import Editor, editor_for
from mertools_gui.gui.tabs.tab import Tab
from mertools_gui.gui.tabs.withheld_marks import must_withhold, why_withheld
from mertools_gui.gui.views.raster.view import RasterView
from mertools_gui.gui.views.registry import view_class, view_kind
from mertools_gui.gui.views.view import View
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import (
    Banner,
    ElidedLabel,
    button,
    choice_box,
    column,
    current_key,
    emphasised,
    plain_label,
    plain_tooltip,
    refill,
    row,
    widget_for_layout,
)
from mertools_gui.gui.work.jobs import dispose
from mertools_gui.gui.work.priority import Priority
from mertools_gui.gui.work.scheduler import scheduler
from mertools_gui.model.findings import Level


class ProductTab(Tab):
    """A `ProductTab` shows a product: a chooser of its objects, and the view that suits the chosen one.

    Views are kept and reused when the tab moves on to another product, which makes stepping quick.
    """

    def __init__(self, settings: Settings, tab_signals: TabSignals) -> None:
        super().__init__()
        self.document = document = Document(self, settings)
        document.tab_signals = tab_signals
        self._views: dict[str, View] = {}
        self._showing: tuple[str, str] | None = None  # the object and the kind of view
        self._states: dict[str, ViewState] = {}
        self.withheld: TabState | None = None  # a saved state whose marks do not fit what could be opened
        self._prominent: dict[tuple[str, str], Editor] = {}
        self.objects = choice_box("Object", (), lambda: document.choose_object(current_key(self.objects)), 19)
        self.calibrated = self._mode_button(
            "Calibrated", False, "Show the result of the steps that are switched on"
        )
        self.stored = self._mode_button("Stored", True, "Show the values as the file holds them")
        self.showing = ElidedLabel(theme.MUTED)
        self.banner = Banner()
        self.fault = Banner(is_error=True)  # what the check found wrong
        self.message = plain_label(wraps=True)
        self.caveats = Banner()  # what the shown steps assumed, or could not decide
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.setMargin(40)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.message)
        self.trouble = Banner()  # with keeping the regions
        self.follow_link = button(
            "Follow the link", self._trust_links, "Let this folder's links lead anywhere"
        )
        self.follow_link.hide()
        self.members = button(
            "Files", tab_signals.members_wanted.emit, "See why each file was taken, and add or drop one"
        )
        self._modes = widget_for_layout(row(self.calibrated, self.stored, spacing=0))
        self._strip = row(
            self.objects,
            self._modes,
            self.follow_link,
            self.showing,
            self.members,
            grow=self.showing,
            margin=4,
        )
        self.setLayout(
            column(
                self._strip,
                self.fault,
                self.banner,
                self.trouble,
                self.caveats,
                self._pages,
                grow=self._pages,
            )
        )
        document.marks.failed.connect(self.trouble.say)
        document.check.changed.connect(self._show_faults)
        document.replaced.connect(self._replace)
        document.presented.connect(self._present)
        document.pick_wanted.connect(self._pick)
        for signal in (document.edited, document.notes_changed, document.check.changed):
            signal.connect(self.changed)

    def _mode_button(self, text: str, is_stored: bool, help_: str) -> QToolButton:
        mode_button = button(text, lambda: self.document.inspect_step(None, stored=is_stored), help_)
        mode_button.setCheckable(True)
        mode_button.setAutoExclusive(True)
        # A pressed button is hard to tell in a dark theme, so the chosen one is bold too.
        bold = emphasised(self.font())
        plain = self.font()
        mode_button.setMinimumWidth(QFontMetrics(bold).horizontalAdvance(text) + 18)
        mode_button.toggled.connect(lambda is_chosen: mode_button.setFont(bold if is_chosen else plain))
        return mode_button

    @property
    def view(self) -> View | None:
        page = self._pages.currentWidget()
        return page if isinstance(page, View) else None

    def open(self, opened: OpenedFiles, state: TabState | None = None) -> None:
        state = state or TabState(opened.files, kind=opened.kind)
        self._showing = None
        self.withheld = state if must_withhold(state, opened) else None
        if self.withheld:
            # The product's kept marks were drawn on the same frames as these.
            opened = replace(opened, lacking=opened.left_out)
            plain = ViewState()
            views = {key: replace(view.with_marks_of(plain), area=()) for key, view in state.views.items()}
            state = replace(state, views=views)
        self._states = dict(state.views)
        self.document.shows_stored = state.shows_stored
        self.document.replace(opened, state.steps, state.object)
        self._adopt_marks(state)
        if state.frame:
            self.document.set_frame(state.frame)

    def _adopt_marks(self, state: TabState) -> None:
        """Lay a workspace's marks over the product's own, to which Undo returns."""
        for name, marks in state.marks.items():
            product_marks = self.document.marks.of(name)
            if state.files and product_marks.value:
                product_marks.change(marks)
            else:
                self.document.marks.lend(name, marks)
        self.document.marks_replaced.emit()

    def reload(self) -> None:
        files = self.document.opened.files
        kind = self.document.opened.kind
        scheduler().start(
            self,
            lambda: open_files(files, kind),
            lambda opened: self.open(opened, self.state()),
            title="Opening",
            priority=Priority.OPENING,
        )

    def _trust_links(self) -> None:
        if product := self.document.product:
            self.document.settings.trust_links_in(product.path.parent)
            self.reload()

    def state(self) -> TabState:
        """Return what is to be saved of the tab, which includes whatever is withheld."""
        if self.withheld and self.document.product is None:
            return self.withheld
        state = self.shown_state()
        if self.withheld is None:
            return state
        views = {key: view.with_marks_of(ViewState()) for key, view in state.views.items()}
        views |= {key: view for key, view in self.withheld.views.items() if view.marks}
        return replace(state, views=views, grid=self.withheld.grid)

    def shown_state(self) -> TabState:
        self._remember_view()
        document = self.document
        frame = 0 if document.playlist else document.frame
        return TabState(
            document.opened.files,
            document.name,
            frame,
            document.shows_stored,
            document.steps_by_object(),
            dict(self._states),
            document.opened.kind,
            document.opened.grid,
        )

    def state_to_carry(self, zoom: bool, stretch: bool, recipe: bool) -> TabState:
        """Return the part of this tab's state that the next product is to inherit."""
        state = self.shown_state()
        plain = ViewState()
        views = {
            key: replace(
                view if stretch else plain,
                area=view.area if zoom else (),
                regions=view.regions if zoom else (),
                pins=view.pins if zoom else (),
            )
            for key, view in state.views.items()
        }
        steps = {**state.steps, self.document.name: self.document.portable_steps()} if recipe else {}
        return TabState((), "", 0, state.shows_stored and recipe, steps, views)

    def _remember_view(self) -> None:
        if self._showing and self.view:
            self._states[" ".join(self._showing)] = self.view.state()

    def _replace(self) -> None:
        document = self.document
        product = self.document.product
        names = [*product.objects, *product.extras] if product else []
        refill(self.objects, names, document.name)
        self.objects.setVisible(len(names) > 1)
        self.follow_link.setVisible(product is not None and product.has_refused_link)
        opened = document.opened
        taken = f"{len(opened.files) - len(opened.left_out)} of " if opened.left_out else ""
        self.members.setText(f"Made of {taken}{format_count(len(opened.files), 'file')}…")
        self.members.setVisible(document.opened.is_combined)
        self.trouble.say(why_withheld(self.withheld, opened) if self.withheld else "")
        steps = document.editor.calibration.steps if document.editor else ()
        self._modes.setVisible(bool(steps))
        wanted = {
            (step.name, parameter.name): parameter
            for step in steps
            for parameter in step.parameters
            if parameter.prominent
        }
        for key in set(self._prominent) - set(wanted):
            dispose(self._prominent.pop(key))
        for key in set(wanted) - set(self._prominent):
            self._prominent[key] = editor = editor_for(wanted[key])
            editor.edited.connect(partial(document.set_parameter, *key))
            self._strip.insertWidget(2, editor)
        self.changed.emit()

    def _present(self) -> None:
        document = self.document
        if document.shown and not document.problem:
            self._view_for(document.name, view_kind(document.shown)).present(document.shown)
        elif document.shown is None and (document.problem or not document.name):
            self._remember_view()
            self._showing = None
            self.message.setText(document.problem or self._why_empty())
            self._pages.setCurrentWidget(self.message)
        self.banner.say(document.problem if document.shown else "")
        self.caveats.say(
            "\n".join([*self._skipped(), *document.shown.result.notes]) if document.shown else ""
        )
        self.calibrated.setEnabled(bool(document.editor and document.editor.recipe))
        # By what is drawn: every step may have been skipped, or the user may be holding B.
        is_calibrated = bool(document.shown.result.steps) if document.shown else not document.shows_stored
        mode = self.calibrated if is_calibrated and self.calibrated.isEnabled() else self.stored
        mode.setChecked(True)
        self.showing.setText(self._description())
        self.showing.setToolTip(plain_tooltip(self.showing.text()))
        for (step, name), editor in self._prominent.items():
            state = document.editor.state(step) if document.editor else None
            editor.show_value(state.parameters.get(name) if state else None, None)
        if self.isVisible() and (document.shown or document.problem or not document.name):
            document.check.start()
        self.changed.emit()

    def _skipped(self) -> list[str]:
        """Say why each step that the user asked for was skipped, unless it could never apply here."""
        shown, editor = self.document.shown, self.document.editor
        if not (shown and editor):
            return []
        usual = {call.name for call in editor.calibration.preferred}
        steps = {step.name: step for step in editor.calibration.steps if step.name not in usual}
        return [
            f"The step {step.title} was skipped: {outcome.refusal.rstrip('.')}."
            for outcome in shown.run.outcomes
            if outcome.refusal and (step := steps.get(outcome.name)) and not step.obstacle(shown.product)
        ]

    def _show_faults(self) -> None:
        findings = self.document.check.findings
        # Where there is no picture, the page itself says why.
        errors = findings.at(Level.ERROR) if findings and self.document.name else []
        more = f" The Summary lists {format_count(len(errors) - 1, 'more error')}." if errors[1:] else ""
        self.fault.say(errors[0].message + more if errors else "")

    def view_of_kind(self, kind: str) -> View:
        if kind not in self._views:
            self._views[kind] = view = view_class(kind)(self.document)
            view.readout.connect(self.readout)
            view.failed.connect(self.banner.say)
            view.tool_ended.connect(self.tool_ended)
            view.measurements_wanted.connect(self.measurements_wanted)
            self._pages.addWidget(view)
        return self._views[kind]

    def _view_for(self, name: str, kind: str) -> View:
        view = self.view_of_kind(kind)
        if self._showing != (name, kind):
            self._remember_view()
            self._showing = name, kind
            view.restore(self._states.get(f"{name} {kind}", ViewState()))
            self._pages.setCurrentWidget(view)
            self.setFocusProxy(view)
        return view

    def _why_empty(self) -> str:
        product = self.document.product
        if not product:
            return ""
        reasons = dict.fromkeys(product.objects.unreadable.values())
        listed = [f"{reason[:1].upper()}{reason[1:]}." for reason in list(reasons)[:4]]
        return "\n\n".join(
            ["This product has no data that can be shown.", *listed, "Its label is in the Label panel."]
        )

    def _description(self) -> str:
        document = self.document
        shown = self.document.shown
        if shown is None:
            return ""
        steps = " → ".join(step.name for step in shown.result.steps)
        skipped = [outcome.name for outcome in shown.run.outcomes if outcome.refusal]
        plain = shown.product.plain_values
        text = f"Showing {steps or shown.result.remark or plain}"
        if shown.result.is_approximate:
            text += " (approximate)"
        if document.is_peeking:
            text += " (before)"
        elif steps and len(shown.run.outcomes) < len(shown.whole_run.outcomes):
            text += " (later steps not shown)"
        if skipped:
            text += f"; skipped {', '.join(skipped)}"
        return text

    def _pick(self, step: str, name: str) -> None:
        if isinstance(view := self.view, RasterView):
            view.pick_window(lambda window: self.document.set_parameter(step, name, tuple(window)))

    def showEvent(self, event: QShowEvent) -> None:
        self.document.activate()
        if self.document.shown:
            self.document.check.start()
