"""This module plots the map's quantity, or any back-plane, over time."""

import numpy as np
from PySide6.QtWidgets import QWidget

from mertools_gui.analysis.cubes.band_maps import MapChoice, MapKind, make_map
from mertools_gui.base.formatting import axis_title
from mertools_gui.export.figures.plot import Curve
from mertools_gui.gui.views.plot.widget import PlotWidget
from mertools_gui.gui.widgets.controls import (
    choice_box,
    column,
    current_key,
    explain_items,
    plain_label,
    refill,
)
from mertools_gui.gui.widgets.flow_bar import FlowBar
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.model.cube import Cube
from mertools_gui.model.values import Array

_MOST_POINTS = 5000


class TimeSeriesPanel(QWidget):
    """This panel plots one value of each spectrum against its time or its number."""

    def __init__(self) -> None:
        super().__init__()
        self._cube: Cube | None = None
        self._choice = MapChoice()
        self.meanings: list[str] = []  # of the back-planes
        self._reading = LatestJob(self)
        self.quantity = choice_box("What to plot", (), self._redraw, 18)
        self.time = choice_box("The measure of time", (), self._redraw)
        self.chart = PlotWidget("Plot over time")
        self.setLayout(
            column(FlowBar(self.quantity, plain_label("over"), self.time), self.chart, grow=self.chart)
        )

    @staticmethod
    def suits(cube: Cube) -> bool:
        return bool(cube.planes.roles.times) or min(cube.shape[1:]) == 1

    def show_cube(self, cube: Cube, choice: MapChoice) -> None:
        self._cube = cube
        self._choice = choice
        refill(
            self.quantity,
            ["What the map shows", *map(cube.planes.title, cube.planes)],
            current_key(self.quantity),
        )
        explain_items(self.quantity, ["", *self.meanings])
        refill(
            self.time,
            [cube.planes.title(name) for name in cube.planes.roles.times] or ["Spectrum"],
            current_key(self.time),
        )
        self._redraw()

    def showEvent(self, event: object) -> None:
        self._redraw()

    def _redraw(self) -> None:
        if (cube := self._cube) is None or not self.isVisible():
            return
        index = self.quantity.currentIndex()
        times = cube.planes.roles.times
        choice = MapChoice(MapKind.PLANE, plane=list(cube.planes)[index - 1]) if index > 0 else self._choice
        time = times[self.time.currentIndex()] if times else None

        def work() -> tuple[Array, Array, str, str]:
            image, bands = make_map(cube, choice)
            values = image.physical(bands=bands[:1]).ravel()
            moments = cube.planes.physical(time).ravel() if time else np.arange(1.0, len(values) + 1)
            order = np.argsort(moments)[:: len(values) // _MOST_POINTS + 1]
            x_title = "Spectrum"
            if time:
                x_title = axis_title(cube.planes.title(time), cube.planes.value_infos[time].unit)
            return (
                moments[order],
                values[order],
                x_title,
                axis_title(image.value_info.quantity, image.value_info.unit),
            )

        self._reading.run(work, self._draw, is_step=True)

    def _draw(self, series: tuple[Array, Array, str, str]) -> None:
        moments, values, x_title, y_title = series
        # The title goes in the legend: it is too long for the side of so low a plot.
        self.chart.set_axes(x_title, "Value")
        self.chart.is_fitted = True
        self.chart.set_curves([Curve(y_title, moments, values, 0, "points")])
