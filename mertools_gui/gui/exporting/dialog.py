"""Choosing what to export, in which format, and from which part of the image."""

from dataclasses import dataclass, replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QSpinBox, QWidget

from mertools_gui.base.wording import byte_size
from mertools_gui.export.formats import FORMATS
from mertools_gui.export.subject import Subject
from mertools_gui.export.writing import kind_of
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.controls import (
    choice_box,
    configured,
    holder,
    plain_label,
    quietly,
    refill,
    row,
)
from mertools_gui.model.image import Window

_WHOLE, _TYPED = "The whole image", "As typed"


@dataclass(frozen=True)
class ExportChoice:
    title: str
    suffix: str
    is_as_shown: bool = False
    table_name: str = ""


def choices_for(subject: Subject, has_plot: bool, has_data: bool = True) -> list[ExportChoice]:
    kind = kind_of(subject)
    choices = [ExportChoice("PNG of the view as shown", ".png", True)] + (
        [ExportChoice("SVG of the plot as shown", ".svg", True)] if has_plot else []
    )
    if has_data:
        choices += [
            ExportChoice(f"Data as {each.title}", each.suffixes[0])
            for each in FORMATS
            if kind in each.kinds and each.suffixes[0] not in (".png", ".svg")
        ]
        choices += [
            ExportChoice(f"Table of {name} as CSV", ".csv", table_name=name) for name in subject.tables
        ]
    return choices


class ExportDialog(QDialog):
    chosen = Signal(object, object)  # the choice, and the subject with its window and level

    def __init__(
        self, parent: QWidget, subject: Subject, choices: list[ExportChoice], windows: dict[str, Window]
    ) -> None:
        super().__init__(parent)
        configured(self, windowTitle="Export")
        self._subject = subject
        self._choices = choices
        self._windows = windows
        self.what = choice_box("What to export", [choice.title for choice in choices], self._update)
        self.area = choice_box("Area", [_WHOLE, *windows, _TYPED], self._fill_area)
        self.numbers = [
            configured(QSpinBox(), accessibleName=name, toolTip=name, minimum=1, maximum=2**24)
            for name in ("First line", "First sample", "Lines", "Samples")
        ]
        self.level = choice_box("Resolution", (), self._update)
        self.outcome = plain_label(role=theme.MUTED, wraps=True)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.save = self.buttons.addButton("Choose the file…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._form = QFormLayout(self)
        self._form.addRow("&Export", self.what)
        self._for_rasters = [
            self.area,
            holder(row(*self.numbers[:2])),
            holder(row(*self.numbers[2:])),
            self.level,
        ]
        for title, widget in zip(
            ("&Area", "First line, sample", "Lines, samples", "&Resolution"), self._for_rasters, strict=True
        ):
            self._form.addRow(title, widget)
        self._form.addRow(self.outcome)
        self._form.addRow(self.buttons)
        for box in self.numbers:
            box.valueChanged.connect(self._type_area)
        if subject.result.is_raster:
            levels = range(subject.image.level_within(32**2) + 1)
            refill(self.level, [f"Level {level}: 1/{2**level}" if level else "Full" for level in levels])
        self.setMinimumWidth(440)
        self._fill_area()
        self.accepted.connect(lambda: self.chosen.emit(self.choice, self.subject))

    @property
    def choice(self) -> ExportChoice:
        return self._choices[self.what.currentIndex()]

    @property
    def _takes_area(self) -> bool:
        return self._subject.result.is_raster and not (self.choice.is_as_shown or self.choice.table_name)

    @property
    def subject(self) -> Subject:
        if not self._takes_area:
            return replace(self._subject, table_name=self.choice.table_name)
        line, sample, height, width = (box.value() for box in self.numbers)
        level = self.level.currentIndex()
        top, left = line - 1 >> level, sample - 1 >> level
        window = Window(
            top, left, (line + height - 2 >> level) - top + 1, (sample + width - 2 >> level) - left + 1
        )
        return replace(self._subject, window=window, level=level)

    def _fill_area(self) -> None:
        if self._subject.result.is_raster and self.area.currentText() != _TYPED:
            window = self._windows.get(self.area.currentText(), Window(0, 0, *self._subject.image.shape[1:]))
            with quietly(*self.numbers):
                for box, value in zip(
                    self.numbers,
                    (window.line + 1, window.sample + 1, window.height, window.width),
                    strict=True,
                ):
                    box.setValue(value)
        self._update()

    def _type_area(self) -> None:
        self.area.setCurrentText(_TYPED)
        self._update()

    def _update(self) -> None:
        for widget in self._for_rasters:
            self._form.setRowVisible(widget, self._subject.result.is_raster)
            widget.setEnabled(self._takes_area)
        steps = ", ".join(step.name for step in self._subject.result.steps)
        text, is_possible = f"The result of {steps}." if steps else "The stored values.", True
        if self._takes_area:
            line, sample, height, width = (box.value() for box in self.numbers)
            _, lines, samples = self._subject.image.shape
            if is_possible := line + height - 1 <= lines and sample + width - 1 <= samples:
                bands, height, width = (subject := self.subject).shape
                text += (
                    f" {height:,} lines × {width:,} samples, "
                    f"{byte_size(bands * height * width * subject.dtype.itemsize)} of values."
                )
            else:
                text = f"That area runs past the image's {lines:,} lines and {samples:,} samples."
        self.outcome.setText(
            text
            + (
                " The source, the steps and the program's version are recorded with it."
                if is_possible
                else ""
            )
        )
        self.save.setEnabled(is_possible)
