"""This module joins a picture with its histogram and the controls of its stretch."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QRectF, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from mertools_gui.analysis.display.histogram import Distribution
from mertools_gui.analysis.display.mapping import (
    FULL_SAMPLE,
    DisplayMapping,
    DisplaySettings,
    LimitRule,
    choose_display,
)
from mertools_gui.analysis.display.precomputing import precomputed_display
from mertools_gui.analysis.regions.region import Region, Shape
from mertools_gui.base.formatting import axis_title
from mertools_gui.export.figures.picture_layout import IN_VIEW, PictureContent
from mertools_gui.gui.views.raster.before_after import BeforeAfterSlider
from mertools_gui.gui.views.raster.canvas import Canvas
from mertools_gui.gui.views.raster.colour_maps import colour_table
from mertools_gui.gui.views.raster.display_bar import DisplayBar
from mertools_gui.gui.views.raster.histogram import Histogram
from mertools_gui.gui.widgets.controls import column
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.gui.work.priority import Priority
from mertools_gui.model.image import Image, Window

_SETTLED_MS = 250
_LEAST_FOR_HISTOGRAM = 380
_VISIBLE_SAMPLE = 2**19


class RasterPane(QWidget):
    """A `RasterPane` shows one image, and computes its display limits in the background."""

    failed = Signal(str)
    adopted = Signal()  # the canvas has a new image, or other bands of it

    def __init__(self, offers_bands: bool = True) -> None:
        super().__init__()
        self.canvas = Canvas()
        self.histogram = Histogram()
        self._histogram_height = self.histogram.minimumHeight()
        self.bar = DisplayBar(offers_bands)
        self.split = BeforeAfterSlider(self.canvas)
        self.image: Image | None = None
        self.display: DisplayMapping | None = None
        self.settings = DisplaySettings()
        self._shown_image: Image | None = None
        self._measuring = LatestJob(self)
        self._counting = LatestJob(self, Priority.IDLE)
        self._measuring_before = LatestJob(self)
        # Counting every pixel waits until the user has stopped changing things.
        self.settling = QTimer(self, singleShot=True, interval=_SETTLED_MS)
        self.settling.timeout.connect(self._count_all)
        self.bar.chosen.connect(self.choose)
        self.bar.limits_typed.connect(self.set_limits)
        self.bar.band_chosen.connect(self._edit_band)
        self.bar.visible_area_wanted.connect(self.limits_from_view)
        self.histogram.dragged.connect(self.set_limits)
        self.canvas.layer.failed.connect(self.failed)
        self.setLayout(column(self.canvas, self.histogram, self.bar, grow=self.canvas))

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Shrink the histogram in a low pane, where it keeps only its title and its scale of colours."""
        is_low = self.height() < _LEAST_FOR_HISTOGRAM
        self.histogram.setFixedHeight(self._histogram_height - (22 if is_low else 0))

    @property
    def is_drawn(self) -> bool:
        return not self._measuring.is_busy and self.canvas.layer.is_complete

    def present(self, image: Image, title: str = "", keep_limits: bool = False) -> None:
        """Show an image. `keep_limits` holds the stretch steady, as from one frame of a video to the next."""
        old = self.image
        self.image = image
        value_info = image.value_info
        if value_info.is_scaled:
            stored = "Stored value (DN)"
        else:
            stored = axis_title(value_info.quantity or "Stored value", value_info.unit)
        self.histogram.title = title or stored
        if old and (old.shape[0] == 1) != (image.shape[0] == 1):
            self.settings = replace(self.settings, linked=None)
        if keep_limits and self.display and old and old.shape == image.shape and not self._measuring.is_busy:
            self._adopt((image, replace(self.display, is_complete=False), None))
        else:
            self._measure()

    def present_before(self, image: Image | None, limits_of: Image | None = None) -> None:
        """Show an image left of the split slider, by default with its own limits. None removes it."""
        if image is None:
            self._measuring_before.cancel()
            self.split.show(None)
            return
        settings = replace(
            self.settings,
            cut=LimitRule.AUTOMATIC if self.settings.cut == LimitRule.MANUAL else self.settings.cut,
            linked=None,
        )
        colours = colour_table(settings.colour_map)
        self._measuring_before.run(
            lambda: (image, choose_display(limits_of or image, settings, colours)),
            self.split.show,
            self.failed.emit,
            is_step=True,
        )

    def clear(self) -> None:
        self._measuring.cancel()
        self.image = self.display = self._shown_image = None
        self.canvas.layer.clear()
        self.canvas.bounds = QRectF()
        self.canvas.update()
        self.histogram.show_display(None)

    def forget_limits(self) -> None:
        """Drop typed or dragged limits, which mean nothing once the values are of another kind."""
        if self.settings.cut == LimitRule.MANUAL:
            self.settings = replace(self.settings, cut=LimitRule.AUTOMATIC)

    def choose(self, settings: DisplaySettings) -> None:
        self.settings = settings
        self._measure()

    def set_limits(self, low: float, high: float) -> None:
        if self.display and self._shown_image:
            old = self.display
            limits = tuple(
                (low, high) if old.settings.linked or band == self.bar.edited_band else pair
                for band, pair in enumerate(old.limits)
            )
            self.settings = replace(old.settings, cut=LimitRule.MANUAL, limits=limits)
            self._adopt((self._shown_image, replace(old, settings=self.settings, limits=limits), None))

    def visible_window(self, most_pixels: float = float("inf")) -> tuple[Window, int] | None:
        """Return the window in view and its level, the finest at which it has at most `most_pixels`."""
        area = self.canvas.view.visible
        level = 0
        region = Region("", Shape.RECTANGLE, ((area.top(), area.left()), (area.bottom(), area.right())))
        while self.image and (window := region.window(self.image, level)):
            if window.height * window.width <= most_pixels:
                return window, level
            level += 1
        return None

    def figure_content(self, **changes: Any) -> PictureContent | None:
        if self._shown_image is None or self.display is None:
            return None
        visible = None if self.canvas.is_fitted else self.visible_window()
        windows = {IN_VIEW: visible[0]} if visible else {}
        windows |= changes.pop("windows", {})
        figure_content = PictureContent(
            self._shown_image, self.display, self.histogram.title, windows, self.canvas.pixel_aspect
        )
        return replace(figure_content, **changes)

    def limits_from_view(self) -> None:
        self.forget_limits()
        self._measure(self.visible_window(_VISIBLE_SAMPLE))

    def _measure(self, area: tuple[Window, int] | None = None) -> None:
        """Compute the display and histogram in the background, from one window and level if given."""
        if (image := self.image) is None:
            return
        settings = self.settings
        colours = colour_table(self.settings.colour_map)

        def work() -> tuple[Image, DisplayMapping, Distribution]:
            display = choose_display(image, settings, colours, area=area)
            if area:
                display = replace(
                    display, settings=replace(display.settings, cut=LimitRule.MANUAL, limits=display.limits)
                )
            return image, display, Distribution.of(display)

        def adopt(measured: tuple[Image, DisplayMapping, Distribution]) -> None:
            if area:
                self.settings = measured[1].settings
            self._adopt(measured)

        self._counting.cancel()
        if area is None and (ready := precomputed_display(image, settings)):
            self._measuring.cancel()
            self._adopt((image, *ready))
        else:
            self._measuring.run(work, adopt, self.failed.emit, "Reading", is_step=True)

    def _adopt(self, measured: tuple[Image, DisplayMapping, Distribution | None]) -> None:
        image, display, distribution = measured
        is_new = image is not self._shown_image or distribution is not None
        self._shown_image = image
        self.display = display
        self.canvas.layer.show(image, display)
        self.canvas.set_size(*image.shape[1:])
        self.histogram.show_display(display, distribution)
        self.bar.show_settings(image, display.settings, display.limits)
        self.bar.saturation.setVisible(display.saturated_share > 0)
        if not display.is_complete and image.shape[1] * image.shape[2] <= FULL_SAMPLE:
            self.settling.start()
        if is_new:
            self.adopted.emit()

    def _count_all(self) -> None:
        """Recompute the histogram from the full sample of pixels, keeping the limits."""
        image = self._shown_image
        shown = self.display
        if image is None or shown is None:
            return

        def work() -> tuple[Distribution, bool]:
            whole = replace(choose_display(image, shown.settings, sample=FULL_SAMPLE), limits=shown.limits)
            return Distribution.of(whole), whole.saturated_share > 0

        def adopt(measured: tuple[Distribution, bool]) -> None:
            if self.display is shown:
                self.display = replace(shown, is_complete=True)
                self.histogram.show_display(shown, measured[0])
                self.bar.saturation.setVisible(measured[1])

        self._counting.run(work, adopt, lambda problem: None)

    def _edit_band(self, band: int) -> None:
        self.histogram.band = band
        self.histogram.update()
