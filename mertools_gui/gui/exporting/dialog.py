"""This module holds the dialog that asks what to export, in which format, and from which area."""

from dataclasses import replace

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QDoubleSpinBox, QFormLayout, QSpinBox, QWidget

from mertools_gui.analysis.display.mapping import ColourMap
from mertools_gui.base.formatting import axis_title, format_bytes
from mertools_gui.export.figures.page import FigureContent
from mertools_gui.export.figures.picture_layout import IN_VIEW, Framing, can_have_colour_bar
from mertools_gui.export.formats import FIGURE_SIZES, LEAST_FIGURE_SIDE, MOST_FIGURE_SIDE
from mertools_gui.export.rendering import MOST_PIXELS
from mertools_gui.export.request import ExportRequest
from mertools_gui.gui.exporting.choices import ExportChoice, ExportForm
from mertools_gui.gui.exporting.picture import picture_size
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import (
    check_box,
    choice_box,
    current_key,
    plain_label,
    refill,
    row,
    signals_blocked,
    widget_for_layout,
    with_properties,
)
from mertools_gui.model.image import Image, Window

_WHOLE = "The whole image"
_TYPED = "As typed"
_AS_DISPLAYED = 1  # its place among the choices of values
_LARGE_IMAGE = 2**24
_SIZES = {size.title: size.millimetres for size in FIGURE_SIZES}


class ExportDialog(QDialog):
    """An `ExportDialog` gives the user's answers as `choice`, `request`, `framing` and `millimetres`."""

    def __init__(
        self,
        parent: QWidget,
        request: ExportRequest,
        figure_content: FigureContent,
        choices: list[ExportChoice],
    ) -> None:
        super().__init__(parent)
        with_properties(self, windowTitle="Export", minimumWidth=470)
        self._request = request
        self._choices = choices
        self._picture = figure_content.pictures[0] if figure_content.pictures else None
        self._windows: dict[str, Window] = {}
        self._image: Image | None = None
        self.what = choice_box("What to export", [choice.title for choice in choices], self._choose_form)
        self.area = choice_box("Area", (), self._fill_area)
        self.numbers = [
            with_properties(QSpinBox(), accessibleName=name, toolTip=name, minimum=1, maximum=2**24)
            for name in ("First line", "First sample", "Lines", "Samples")
        ]
        self.level = choice_box("Resolution", (), self._update)
        self.values = choice_box("Values", (), self._update)
        if request.physical.result is not request.result:
            physical = axis_title(request.physical.result.quantity, request.physical.result.unit)
            refill(self.values, [f"Physical: {physical}", f"As displayed: {request.result.quantity}"])
        self.marks = check_box("Regions and marks", self._update, is_checked=True)
        self.scale = check_box("Scale bar or axes", self._update, is_checked=True)
        self.colour_bar = check_box("Colour bar", self._update)
        self.size_name = choice_box("Size", [*_SIZES, _TYPED], self._fill_size)
        self.sides = [
            with_properties(
                QDoubleSpinBox(),
                accessibleName=name,
                toolTip=name,
                suffix=" mm",
                decimals=1,
                minimum=LEAST_FIGURE_SIDE,
                maximum=MOST_FIGURE_SIDE,
            )
            for name in ("Width", "Height")
        ]
        self.outcome = plain_label(role=theme.MUTED, wraps=True)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.save = self.buttons.addButton("Choose the file…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._lay_out()
        for box in self.numbers:
            box.valueChanged.connect(self._type_area)
        for side in self.sides:
            side.valueChanged.connect(lambda: self.size_name.setCurrentIndex(len(_SIZES)))
        self._fill_size()
        self._choose_form()

    def _lay_out(self) -> None:
        self._typed = [widget_for_layout(row(*self.numbers[:2])), widget_for_layout(row(*self.numbers[2:]))]
        self._extras = widget_for_layout(row(self.marks, self.scale, self.colour_bar, None))
        self._size_row = widget_for_layout(row(self.size_name, *self.sides, grow=self.size_name))
        self._form = QFormLayout(self)
        for title, widget in (
            ("&Export", self.what),
            ("&Values", self.values),
            ("Size", self._size_row),
            ("&Area", self.area),
            ("First line, sample", self._typed[0]),
            ("Lines, samples", self._typed[1]),
            ("&Resolution", self.level),
            ("With", self._extras),
        ):
            self._form.addRow(title, widget)
        self._form.addRow(self.outcome)
        self._form.addRow(self.buttons)

    @property
    def choice(self) -> ExportChoice:
        return self._choices[self.what.currentIndex()]

    @property
    def _is_drawn(self) -> bool:
        """Return whether the choice renders a picture, alone or in a figure."""
        return self._picture is not None and self.choice.form in (ExportForm.PICTURE, ExportForm.FIGURE)

    @property
    def millimetres(self) -> tuple[float, float]:
        return self.sides[0].value(), self.sides[1].value()

    @property
    def framing(self) -> Framing | None:
        """Return the chosen area, level and decorations, or None if the choice has no image."""
        if self._image is None:
            return None
        line, sample, height, width = (box.value() for box in self.numbers)
        level = 0 if self.choice.form is ExportForm.FIGURE else self.level.currentIndex()
        checked = (box.isChecked() for box in (self.marks, self.scale, self.colour_bar))
        return Framing(Window(line - 1, sample - 1, height, width).reduced(level), level, *checked)

    @property
    def request(self) -> ExportRequest:
        framing = self.framing
        request = self._request
        if self.choice.form is ExportForm.DATA and self.values.currentIndex() != _AS_DISPLAYED:
            request = request.physical
        is_stored_grid = self._picture is not None and self._picture.is_stored_grid
        if framing and (self.choice.form is ExportForm.DATA or is_stored_grid):
            return replace(request, window=framing.window, level=framing.level)
        return replace(request, table_name=self.choice.table_name)

    def _choose_form(self) -> None:
        """Show and fill the rows that apply to the chosen kind of output."""
        form = self.choice.form
        picture = self._picture
        has_data = form is ExportForm.DATA and self._request.is_raster
        image: Image | None = None
        if picture and self._is_drawn:
            image = picture.image
        elif has_data:
            image = self._request.image
        has_new_shape = image is not None and (
            self._image is None or image.shape[1:] != self._image.shape[1:]
        )
        self._image = image
        windows = picture.windows if picture and (self._is_drawn or picture.is_stored_grid) else {}
        has_new_windows = windows.keys() != self._windows.keys()
        self._windows = windows
        if image and (has_new_shape or has_new_windows):
            offers_view = IN_VIEW in self._windows and image.shape[1] * image.shape[2] > _LARGE_IMAGE
            refill(self.area, [_WHOLE, *self._windows, _TYPED], IN_VIEW if offers_view else _WHOLE)
            levels = range(image.level_within(32**2) + 1)
            refill(self.level, [f"Level {level}: 1/{2**level}" if level else "Full" for level in levels])
        for widget in (self.area, *self._typed):
            self._form.setRowVisible(widget, image is not None)
        self._form.setRowVisible(self.level, image is not None and form is not ExportForm.FIGURE)
        self._form.setRowVisible(self.values, has_data and self.values.count() > 0)
        self._form.setRowVisible(self._extras, self._is_drawn)
        self._form.setRowVisible(self._size_row, form is ExportForm.FIGURE)
        if picture:
            self.marks.setVisible(bool(picture.marks))
            self.scale.setVisible(bool(picture.scale_bar or picture.rulers))
            self.colour_bar.setVisible(can_have_colour_bar(picture))
            with signals_blocked(self.colour_bar):
                self.colour_bar.setChecked(
                    form is ExportForm.FIGURE or picture.display.settings.colour_map != ColourMap.GREY
                )
            if not (picture.marks or picture.scale_bar or picture.rulers or can_have_colour_bar(picture)):
                self._form.setRowVisible(self._extras, False)
        self._fill_area()
        self.adjustSize()

    def _fill_size(self) -> None:
        with signals_blocked(*self.sides):
            for box, value in zip(self.sides, _SIZES.get(current_key(self.size_name), ()), strict=False):
                box.setValue(value)

    def _fill_area(self) -> None:
        # By position, since a region may have any name: the whole image is first, and what is typed last.
        if self._image and self.area.currentIndex() < self.area.count() - 1:
            window = Window(0, 0, *self._image.shape[1:])
            if self.area.currentIndex() > 0:
                window = self._windows.get(current_key(self.area), window)
            with signals_blocked(*self.numbers, self.level):
                for box, value in zip(
                    self.numbers, (window.line + 1, window.sample + 1, *window[2:]), strict=True
                ):
                    box.setValue(value)
                while self.choice.form is ExportForm.PICTURE and self._is_too_large():
                    self.level.setCurrentIndex(self.level.currentIndex() + 1)
        self._update()

    def _type_area(self) -> None:
        self.area.setCurrentIndex(self.area.count() - 1)
        self._update()

    def _is_too_large(self) -> bool:
        framing = self.framing
        return framing is not None and framing.window.height * framing.window.width > MOST_PIXELS

    def _obstacle(self) -> str:
        """Return why the choices cannot be exported, or an empty string."""
        line, sample, height, width = (box.value() for box in self.numbers)
        image = self._image
        if image and (line + height - 1 > image.shape[1] or sample + width - 1 > image.shape[2]):
            return f"That area runs past the image's {image.shape[1]:,} lines and {image.shape[2]:,} samples."
        if self.choice.form is ExportForm.PICTURE and self._is_too_large():
            return "That is too many pixels for a picture; choose a smaller area or a lower resolution."
        return ""

    def _description(self) -> str:
        steps = ", ".join(step.name for step in self.request.result.steps)
        parts = [f"The result of {steps}." if steps else "The stored values."]
        framing = self.framing
        if framing and self._picture and self.choice.form is ExportForm.PICTURE:
            parts.append("{:,} × {:,} pixels, as displayed.".format(*picture_size(self._picture, framing)))
        elif framing and self.choice.form is ExportForm.DATA:
            bands, height, width = self.request.shape
            size = format_bytes(bands * height * width * self.request.usual_dtype.itemsize)
            parts.append(f"{height:,} lines × {width:,} samples, {size} of values.")
        return " ".join([*parts, "The source, the steps and the program's version are recorded with it."])

    def _update(self) -> None:
        obstacle = self._obstacle()
        self.outcome.setText(obstacle or self._description())
        self.save.setEnabled(not obstacle)
