"""This module holds an open product with the user's choices: which object, which steps, which frame."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from mertools_gui.analysis.display.precomputing import precompute_display
from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.base.location import Location
from mertools_gui.base.undo_history import UndoHistory
from mertools_gui.export.request import ExportRequest
from mertools_gui.gui.documents.opening import OpenedFiles, list_frames
from mertools_gui.gui.documents.product_check import ProductCheck
from mertools_gui.gui.documents.region_store import RegionStore
from mertools_gui.gui.documents.settings import Settings
from mertools_gui.gui.documents.tab_signals import PinnedSpectra, SharedMap, TabSignals
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.gui.work.note_signal import note_signal
from mertools_gui.gui.work.priority import Priority
from mertools_gui.model.capabilities import HasPreviews
from mertools_gui.model.image import Image
from mertools_gui.model.pipeline import Pipeline, PipelineRun
from mertools_gui.model.product import DataObject, Product
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.recipe import Recipe
from mertools_gui.model.steps.recipe_editor import RecipeEditor, States, with_settled
from mertools_gui.model.steps.result import Result
from mertools_gui.model.steps.spectrum_result import SpectrumResult

READS_DISPLAY_VALUES = "reads_display_values"


@dataclass(frozen=True, eq=False)
class ViewData:
    """`ViewData` is what the view is to draw."""

    product: Product
    name: str
    data: DataObject
    frame: int
    whole_run: PipelineRun
    run: PipelineRun  # as far as the step that is shown
    before: Result  # for comparing: the data before the inspected step, or else as stored

    @property
    def result(self) -> Result:
        return self.run.final

    @property
    def raster(self) -> ImageResult:
        """Return the result, for a view of images or cubes."""
        return self.result.as_kind(ImageResult)

    @property
    def cube(self) -> CubeResult:
        """Return the result, for the view of cubes."""
        return self.result.as_kind(CubeResult)

    @property
    def spectrum(self) -> SpectrumResult:
        """Return the result, for the view of spectra."""
        return self.result.as_kind(SpectrumResult)

    @property
    def export_request(self) -> ExportRequest:
        return ExportRequest(self.product, self.name, self.result, self.frame)


class Document(QObject):
    """A `Document` is the state of one tab.

    It runs the chosen steps in the background, and emits `presented` when `shown` holds their result.
    """

    replaced = Signal()  # another product or object
    edited = Signal()  # the recipe, or which step is looked at
    presented = Signal()  # `shown` or `problem` is new
    marks_replaced = Signal()  # by anything but the view that draws them
    notes_changed = Signal()
    peers_changed = Signal()
    traced = Signal(dict)  # step → the value under the cursor as of that step
    pick_wanted = Signal(str, str)  # a step's parameter is to be drawn on the picture

    def __init__(self, parent: QObject, settings: Settings) -> None:
        super().__init__(parent)
        self.settings = settings
        self.peers: Callable[[], list[Product]] = list  # the other open products
        self.tab_signals = TabSignals(self)  # replaced by the window's own
        self.shared_map: SharedMap | None = None
        self.kept_spectra: PinnedSpectra | None = None
        self.wanted_spot: tuple[float, float] | None = None  # for the view to go to
        self.opened = OpenedFiles((Path(),))
        self.name = ""
        self.shown: ViewData | None = None
        self.problem = ""
        self.inspected: str | None = None
        self.shows_stored = False
        self.is_peeking = False
        self.is_split = False
        self.frame = 0
        self.playlist: list[tuple[Product, int]] = []  # a video's frames across its files
        self.marks = RegionStore(self)
        self.check = ProductCheck(self)
        self._editors: dict[str, RecipeEditor] = {}
        self._pipeline: Pipeline | None = None
        self._pipeline_job = LatestJob(self)
        self._frame_list_job = LatestJob(self, Priority.BACKGROUND)
        self._is_active = False
        self._note_count = 0
        note_signal().added.connect(self._check_notes)

    @property
    def product(self) -> Product | None:
        return self.opened.product

    @property
    def editor(self) -> RecipeEditor | None:
        return self._editors.get(self.name)

    @property
    def reads_display_values(self) -> bool:
        """Return whether the readout is to give the values as displayed, and not the physical ones."""
        return self.settings.get(READS_DISPLAY_VALUES, False)

    @property
    def is_busy(self) -> bool:
        return self._pipeline_job.is_busy

    @property
    def frames(self) -> int:
        data = self.product.data(self.name) if self.product and self.name else None
        return len(self.playlist) or (data.frames if isinstance(data, Image) else 1)

    @property
    def input_files(self) -> list[Location]:
        """Return the product's files and those that its steps read, which no output may replace."""
        read = self.shown.whole_run.final.sources if self.shown else ()
        return [*(self.product.files if self.product else self.opened.files), *read]

    def steps_by_object(self) -> dict[str, States]:
        return {name: editor.states for name, editor in self._editors.items() if editor.states}

    def step_history(self, name: str) -> UndoHistory[States] | None:
        """Return the history of an object's steps, or None if it has not been shown."""
        return self._editors[name].history if name in self._editors else None

    def portable_steps(self) -> States:
        """Return the shown object's steps as another product is to get them: with gains for a patch."""
        outcomes = self.shown.whole_run.outcomes if self.shown else ()
        settled = {outcome.name: outcome.result.settled for outcome in outcomes if not outcome.refusal}
        return with_settled(self.editor.states, settled) if self.editor else ()

    def replace(self, opened: OpenedFiles, steps: dict[str, States] | None = None, name: str = "") -> None:
        """Take up newly opened files, with `steps` by object, and show the object `name` or the main one."""
        self._pipeline_job.cancel()
        self.marks.follow(opened.marks_key, opened.queries)
        self.opened = opened
        self.check.follow(None if opened.is_preview else opened.product)
        self.shared_map = None
        self.kept_spectra = None
        self._pipeline = opened.pipeline
        self._editors = {}
        product = opened.product
        if product:
            note_signal().watch(product.notes)
            self._note_count = len(product.notes)
        names = [*product.objects, *product.extras] if product else []
        steps = steps or {}
        for known in set(steps) & set(names):
            self._editor_for(known).adopt(steps[known])
        if name not in names:
            name = (product and product.primary) or ""
        self.choose_object(name)

    def choose_object(self, name: str) -> None:
        self._frame_list_job.cancel()
        self.name = name
        self.shown = None
        self.problem = self.opened.error
        self.inspected = None
        self.frame = 0
        self.playlist = []
        if name:
            self._editor_for(name)
        self.replaced.emit()
        self._update()

    def _editor_for(self, name: str) -> RecipeEditor:
        if name not in self._editors and self.product:
            self._editors[name] = RecipeEditor(
                self.product.calibration(name), self.settings.get("parameters", dict[str, Any]())
            )
        return self._editors[name]

    def activate(self) -> None:
        """Start to run the steps. Nothing is decoded until a tab is first looked at."""
        if not self._is_active:
            self._is_active = True
            self._update()

    def switch(self, step: str, is_on: bool) -> None:
        """Switch a step on or off. Switching it on also switches on the steps that it needs."""
        if self.editor:
            self.editor.switch(step, is_on)
            if is_on:
                self._switch_on_needs(self.editor, step)
            self.recipe_changed()

    def _switch_on_needs(self, editor: RecipeEditor, step: str) -> None:
        needed = map(editor.calibration.step, editor.calibration.step(step).needs)
        editor.switch_on_too(
            [needed_step.name for needed_step in needed if not needed_step.obstacle(self.product)]
        )

    def set_parameter(self, step: str, name: str, value: Any) -> None:
        """Set a step's parameter, and keep the value in the settings if the parameter is remembered."""
        if editor := self.editor:
            editor.set_parameter(step, name, value)
            self._switch_on_needs(editor, step)
            if any(
                parameter.name == name and parameter.remembered
                for parameter in editor.calibration.step(step).parameters
            ):
                self._remember_parameter(f"{step}.{name}", value)
            self.recipe_changed()

    def _remember_parameter(self, key: str, value: Any) -> None:
        remembered = self.settings.get("parameters", dict[str, Any]())
        if isinstance(value, list | tuple) and value:  # files, which join those of earlier products
            earlier = str(remembered.get(key) or "").split(";")
            value = ";".join(dict.fromkeys(filter(None, [*map(str, value), *earlier])))
        self.settings.set("parameters", {**remembered, key: str(value) if value else None})

    def apply_recipe(self, recipe: Recipe) -> None:
        if self.editor:
            self.editor.load(recipe)
            self.recipe_changed()

    def set_marks(self, marks: RegionSet, merge: bool = False) -> None:
        self.marks.change(self.name, marks, merge)
        if not merge:
            self.edited.emit()

    def add_marks(self, marks: RegionSet) -> None:
        """Add regions and pins to those that are there. A name that is taken gets a prime."""
        self.set_marks(self.marks.of(self.name).value.with_added(marks))
        self.marks_replaced.emit()

    def _histories(self) -> list[UndoHistory[Any]]:
        return [self.editor.history, self.marks.of(self.name)] if self.editor else []

    @property
    def can_undo(self) -> bool:
        return any(history.undo_ticket for history in self._histories())

    @property
    def can_redo(self) -> bool:
        return any(history.redo_ticket for history in self._histories())

    def undo(self) -> None:
        """Undo the latest change, whether of the steps or of the regions and pins."""
        if self.can_undo:
            latest = max(self._histories(), key=lambda history: history.undo_ticket)
            latest.undo()
            self._after_history_change(latest)

    def redo(self) -> None:
        if self.can_redo:
            latest = max(self._histories(), key=lambda history: history.redo_ticket)
            latest.redo()
            self._after_history_change(latest)

    def _after_history_change(self, changed: UndoHistory[Any]) -> None:
        """Update whatever depends on the history that an undo or a redo has changed."""
        if changed is self.marks.of(self.name):
            self.marks.touch(self.name)
            self.marks_replaced.emit()
            self.edited.emit()
        else:
            self.recipe_changed()

    def reset_steps(self) -> None:
        if self.editor:
            self.editor.reset()
            self.recipe_changed()

    def recipe_changed(self) -> None:
        state = self.editor.state(self.inspected) if self.editor and self.inspected else None
        self.inspect_step(self.inspected if state and state.is_on else None)

    def inspect_step(self, step: str | None, stored: bool = False) -> None:
        """Show the result as of `step`, or of all steps for None, or else the stored values."""
        self.inspected = step
        self.shows_stored = stored
        self.edited.emit()
        self._update(is_step=True)

    def peek(self, is_peeking: bool) -> None:
        """Show the data before the inspected step, or else as stored, while `is_peeking` is true."""
        if is_peeking != self.is_peeking:
            self.is_peeking = is_peeking
            self._update()

    def split(self, is_split: bool) -> None:
        self.is_split = is_split
        self.inspect_step(self.inspected)

    def set_frame(self, frame: int) -> None:
        self.frame = min(max(frame, 0), self.frames - 1)
        self._update(is_step=True)

    def play_sequence(self, is_whole: bool) -> None:
        """Let the frames run across all the files of the video, or only this one."""
        product = self.product
        if product is None:
            return
        name = self.name
        frame_in_file = self.playlist[self.frame][1] if self.playlist else self.frame

        def adopt(playlist: list[tuple[Product, int]]) -> None:
            self.playlist = playlist
            current = product, frame_in_file
            self.set_frame(playlist.index(current) if current in playlist else frame_in_file)

        self._frame_list_job.run(
            lambda: list_frames(product, name) if is_whole else [], adopt, title="Finding the video's frames"
        )

    def _check_notes(self) -> None:
        if self.product and len(self.product.notes) != self._note_count:
            self._note_count = len(self.product.notes)
            self.notes_changed.emit()

    def _update(self, is_step: bool = False) -> None:
        """Run the recipe in the background. `is_step` marks one of a stream of changes, as from a drag."""
        if not (self._is_active and self.product and self.editor):
            self.presented.emit()
            return
        product, frame = self.playlist[self.frame] if self.playlist else (self.product, self.frame)
        if self._pipeline is None or (self._pipeline.product, self._pipeline.name) != (product, self.name):
            self._pipeline = Pipeline(product, self.name)
        pipeline = self._pipeline
        recipe = self.editor.recipe
        inspected = self.inspected
        stored = self.shows_stored
        peeking = self.is_peeking

        is_first = self.shown is None and self.name == product.primary

        def work() -> Iterator[ViewData]:
            if is_first and isinstance(product, HasPreviews):
                for preview in product.previews():
                    yield ViewData(
                        product,
                        pipeline.name,
                        pipeline.data,
                        frame,
                        PipelineRun(preview),
                        PipelineRun(preview),
                        preview,
                    )
            whole = pipeline.run(recipe, frame, skip_refused=True)
            run = PipelineRun(whole.stored) if stored else whole.until(inspected)
            before = run.before(last_only=inspected is not None)
            precompute_display(run.final)
            yield ViewData(
                product, pipeline.name, pipeline.data, frame, whole, before if peeking else run, before.final
            )

        self._pipeline_job.run(work, self._present, self._fail, "Calibrating", is_step)

    def _present(self, shown: ViewData) -> None:
        self.shown = shown
        self.problem = ""
        self.presented.emit()

    def _fail(self, problem: str) -> None:
        self.problem = problem
        self.presented.emit()
