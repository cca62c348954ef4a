"""This module defines what every view offers the window."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QAbstractButton, QComboBox, QDoubleSpinBox, QWidget

from mertools_gui.analysis.regions.region import Shape
from mertools_gui.catalog.workspace import ViewState
from mertools_gui.export.figures.page import FigureContent
from mertools_gui.gui.documents.document import Document, ViewData
from mertools_gui.gui.widgets.controls import current_key, select_key, signals_blocked


class View(QWidget):
    """A `View` shows one kind of data. It serves object after object: `restore` is followed by `present`."""

    readout = Signal(str)
    failed = Signal(str)
    tool_ended = Signal()
    measurements_wanted = Signal()
    has_picture = False  # and so zoom, regions and windows to export
    has_plot = False

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.shown: ViewData | None = None
        self._options: dict[str, tuple[QAbstractButton | QComboBox | QDoubleSpinBox, object]] = {}

    def present(self, shown: ViewData) -> None:
        self.shown = shown

    @property
    def is_drawn(self) -> bool:
        return True

    def fit(self) -> None: ...

    def actual_size(self) -> None: ...

    def zoom(self, factor: float) -> None: ...

    def start_region(self, shape: Shape | None) -> None: ...

    def go_to(self) -> None: ...

    def go_to_wanted_spot(self) -> None: ...

    def figure(self) -> QWidget | None:
        """Return the widget that a copy shows, or None if the copy is better drawn from `figure_content`."""
        return self

    def figure_content(self) -> FigureContent:
        return FigureContent()

    def describe_display(self) -> dict[str, Any]:
        return {}

    def keep(self, name: str, control: QAbstractButton | QComboBox | QDoubleSpinBox) -> None:
        """Make a control part of the view's saved state."""
        self._options[name] = control, _value_of(control)

    def state(self) -> ViewState:
        return ViewState(options={name: _value_of(control) for name, (control, _) in self._options.items()})

    def restore(self, state: ViewState) -> None:
        self.shown = None
        for name, (control, usual) in self._options.items():
            value = state.options.get(name)
            value = value if isinstance(value, type(usual)) else usual
            with signals_blocked(control):
                if isinstance(control, QComboBox):
                    select_key(control, str(value))
                elif isinstance(control, QDoubleSpinBox):
                    control.setValue(value)  # type: ignore[arg-type]
                else:
                    control.setChecked(bool(value))


def _value_of(control: QAbstractButton | QComboBox | QDoubleSpinBox) -> object:
    if isinstance(control, QComboBox):
        return current_key(control)
    return control.value() if isinstance(control, QDoubleSpinBox) else control.isChecked()
