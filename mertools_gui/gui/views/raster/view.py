"""This module holds what the image and cube views share: a picture, its zoom, regions and saved state."""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QPointF, QRectF

from mertools_gui.analysis.regions.region import Region, Shape
from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.catalog.workspace import ViewState
from mertools_gui.export.figures.picture_layout import PictureContent
from mertools_gui.gui.documents.document import Document, ViewData
from mertools_gui.gui.views.raster.canvas import Overlay
from mertools_gui.gui.views.raster.overview import Overview
from mertools_gui.gui.views.raster.pane import RasterPane
from mertools_gui.gui.views.raster.region_editor import RegionEditor
from mertools_gui.gui.views.view import View
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.model.image import Window

if TYPE_CHECKING:
    from mertools_gui.gui.views.raster.region_results import RegionResults


class RasterView(View):
    """A `RasterView` is the base of the views that show a picture with regions."""

    has_picture = True

    def __init__(self, document: Document, offers_bands: bool) -> None:
        super().__init__(document)
        self.pane = RasterPane(offers_bands)
        self.canvas = self.pane.canvas
        self.regions = RegionEditor(self.marks_edited, self.tool_ended.emit)
        self.canvas.overlays += [self.regions, Overview(self.canvas)]
        self.measuring = LatestJob(self)
        self.probing = LatestJob(self)
        self._area: tuple[float, ...] = ()
        self.pane.failed.connect(self.failed)
        self.pane.adopted.connect(self._picture_adopted)
        self.canvas.left.connect(self._stop_probing)
        document.marks_replaced.connect(self._follow_marks)

    def present(self, shown: ViewData) -> None:
        if self.shown and _step_names(self.shown) != _step_names(shown):
            self.pane.forget_limits()
        super().present(shown)

    def measure_regions(self) -> None: ...

    def region_set(self) -> RegionSet:
        return RegionSet(tuple(self.regions.regions))

    def show_marks(self, marks: RegionSet) -> None:
        self.regions.regions = list(marks.regions)
        self.regions.selected = None

    def marks_edited(self) -> None:
        self.document.set_marks(self.region_set(), merge=self.regions.is_mid_drag)
        self.canvas.update()
        self.measure_regions()

    def _follow_marks(self) -> None:
        if self.shown and (self.shown.name, self.isHidden()) == (self.document.name, False):
            self.show_marks(self.document.marks.of(self.document.name).value)
            self.canvas.update()
            self.measure_regions()

    def connect_results(self, results: "RegionResults") -> None:
        results.chosen.connect(self.select_region)
        results.removal_wanted.connect(self.remove_region)
        results.edited.connect(lambda changes: self.regions.edit_selected(**changes))
        results.export_wanted.connect(self.measurements_wanted)
        results.name.returnPressed.connect(self.canvas.setFocus)

    def _picture_adopted(self) -> None:
        if area := self._area:
            self._area = ()
            self.canvas.show_area(QRectF(QPointF(*area[:2]), QPointF(*area[2:])))

    def _stop_probing(self) -> None:
        self.probing.cancel()
        self.readout.emit("")
        self.document.traced.emit({})

    @property
    def is_drawn(self) -> bool:
        return self.pane.is_drawn

    def fit(self) -> None:
        self.canvas.fit()

    def actual_size(self) -> None:
        self.canvas.actual_size()

    def zoom(self, factor: float) -> None:
        self.canvas.zoom(factor)

    def start_region(self, shape: Shape | None) -> None:
        self.regions.start(shape)
        self.canvas.setFocus()

    def pick_window(self, on_picked: Callable[[Window], None]) -> None:
        """Let the user drag a rectangle, and pass its window of pixels to a callback."""

        def take(region: Region) -> None:
            if self.pane.image and (window := region.window(self.pane.image)):
                on_picked(window)

        self.regions.start(Shape.RECTANGLE, take)
        self.canvas.setFocus()

    def select_region(self, index: int) -> None:
        self.regions.selected = index
        self.measure_regions()
        self.canvas.update()

    def remove_region(self) -> None:
        index = self.regions.selected
        if index is None and self.regions.regions:
            index = len(self.regions.regions) - 1
        self.regions.remove(index)
        self.canvas.update()

    def picture_content(self, *marks: Overlay, **changes: Any) -> tuple[PictureContent, ...]:
        """Return the picture for a figure, if there is one, with these overlays and the regions."""
        image = self.pane.image
        areas = [region for region in self.regions.regions if region.shape != Shape.LINE]
        windows = {}
        for region in areas:
            if image and (window := region.window(image)):
                windows[f"Around {region.name}"] = window
        drawn = (*marks, self.regions.copy_for_figure()) if self.regions.regions else marks
        figure_content = self.pane.figure_content(windows=windows, marks=drawn, **changes)
        return (figure_content,) if figure_content else ()

    def describe_display(self) -> dict[str, object]:
        display = self.pane.display
        if not display:
            return {}
        settings = asdict(replace(display.settings, limits=display.limits))
        return settings | {"area": self.canvas.view.visible.getCoords()}

    def state(self) -> ViewState:
        seen = self.canvas.view.visible
        area = self._area
        if not area and not self.canvas.is_fitted:
            area = (seen.left(), seen.top(), seen.right(), seen.bottom())
        return replace(
            super().state(), display=self.pane.settings, area=area, regions=tuple(self.regions.regions)
        )

    def restore(self, state: ViewState) -> None:
        super().restore(state)
        self.pane.settings = state.display
        self._area = state.area
        self.show_marks(self.document.marks.of(self.document.name).value)
        self.canvas.is_fitted = not state.area


def _step_names(shown: ViewData) -> list[str]:
    return [step.name for step in shown.result.steps]
