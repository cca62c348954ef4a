"""This module holds the dialog that fits a line through the patches of a calibration target."""

from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from mertools_gui.analysis.regions.region import Shape
from mertools_gui.base.formatting import axis_title, format_count
from mertools_gui.combine.stack.target import TargetFit, fit_target, parse_reflectance, read_reflectances
from mertools_gui.export.figures.plot import TEXT, Curve
from mertools_gui.gui.documents.document import Document
from mertools_gui.gui.views.plot.widget import PlotWidget
from mertools_gui.gui.widgets.controls import (
    button,
    check_box,
    choice_box,
    column,
    plain_label,
    row,
    with_properties,
)
from mertools_gui.gui.widgets.dialogs import ask_for_files
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.values import Array

_STEP = "reflectance"


class TargetDialog(QDialog):
    """A `TargetDialog` takes each region's reflectance, plots the fitted line, and applies it to stacks."""

    def __init__(self, parent: QWidget, document: Document, others: list[Document]) -> None:
        super().__init__(parent)
        assert document.shown
        self.setWindowTitle("Calibration target")
        self._documents = [document, *others]
        self._stored = document.shown.whole_run.stored.as_kind(CubeResult)
        self._regions = [
            region for region in document.marks.of(document.name).value.regions if region.shape != Shape.LINE
        ]
        self._table: Path | None = None
        self._fit: TargetFit | None = None
        self._fitting = LatestJob(self)
        self.fields = {}
        form = QFormLayout()
        for region in self._regions:
            field = with_properties(
                QLineEdit(), placeholderText="not used", accessibleName=f"{region.name}'s reflectance"
            )
            field.textChanged.connect(self._refit)
            self.fields[region.name] = field
            form.addRow(plain_label(region.name), field)
        self.table = button(
            "From a table…", self._ask_for_table, "A column of wavelengths, and one named for each region"
        )
        self.offset = check_box("Fit an offset", self._refit, "Otherwise no light means no reflectance")
        self.spread = check_box(
            f"Also apply to {format_count(len(others), 'other open stack')}", lambda: None, is_checked=True
        )
        self.spread.setVisible(bool(others))
        self.band = choice_box("Filter to plot", self._stored.band_names, self._plot)
        self.plot = PlotWidget("The fitted line")
        self.verdict = plain_label(wraps=True)
        self.plot.setMinimumSize(420, 280)
        self.plot.set_axes(axis_title(self._stored.quantity, self._stored.unit), "Reflectance")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.apply = buttons.addButton("Apply", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._apply)
        buttons.rejected.connect(self.reject)
        left = column(
            plain_label("Each region's reflectance"),
            form,
            self.table,
            self.offset,
            self.spread,
            None,
            spacing=6,
        )
        right = column(row(plain_label("Filter"), self.band, None), self.plot, grow=self.plot, spacing=4)
        self.setLayout(column(row(left, right, spacing=14), self.verdict, buttons, margin=10, spacing=8))
        self._refit()

    def _ask_for_table(self) -> None:
        def take(paths: list[Path]) -> None:
            self._table = paths[0]
            for field in self.fields.values():
                field.setPlaceholderText(f"from {paths[0].name}")
            self._refit()

        ask_for_files(
            self,
            "The patches' reflectances",
            "Tables (*.csv *.txt *.tsv *.dat *.tab);;All files (*)",
            take,
            is_one=True,
        )

    def _refit(self) -> None:
        texts = {name: field.text().strip() for name, field in self.fields.items()}
        typed = {name: text for name, text in texts.items() if text}
        stored = self._stored
        regions = self._regions
        table = self._table
        has_offset = self.offset.isChecked()

        def work() -> TargetFit:
            given: dict[str, float | Array] = dict(read_reflectances(table, stored)) if table else {}
            given |= {name: parse_reflectance(text, name) for name, text in typed.items()}
            return fit_target(stored, regions, given, has_offset)

        self.apply.setEnabled(False)
        self._fitting.run(
            work, self._adopt, lambda problem: self._adopt(None, f"{problem[:1].upper()}{problem[1:]}.")
        )

    def _adopt(self, fit: TargetFit | None, problem: str = "") -> None:
        self._fit = fit
        self.apply.setEnabled(fit is not None)
        if fit and len(fit.signals) <= 1 + self.offset.isChecked():
            problem = "With so few regions the line meets them all, so nothing checks it."
        elif fit:
            worst = int(fit.misfit.argmax())
            problem = (
                f"The lines miss the regions by up to {fit.misfit[worst]:.3f}, in "
                f"{self._stored.band_names[worst]}."
            )
        self.verdict.setText(" ".join([problem, *(fit.notes if fit else ())]))
        self._plot()

    def _plot(self) -> None:
        curves = []
        band = self.band.currentIndex()
        if fit := self._fit:
            signals = fit.signals[:, band]
            gain = fit.gains[band]
            offset = fit.offsets[band]
            ends = np.array([0, 1.1 * np.nanmax(signals)])
            curves.append(
                Curve(f"{gain:.4g} × signal {offset:+.3g}", ends, gain * ends + offset, TEXT, "line")
            )
            curves.append(Curve("Regions", signals, fit.reflectances[:, band], 0, "points"))
        self.plot.set_curves(curves)

    def _apply(self) -> None:
        documents = self._documents if self.spread.isChecked() else self._documents[:1]
        for document in documents:
            if self._fit and document.editor:
                document.editor.set_step(_STEP, self._fit.as_parameters(self._stored))
                document.recipe_changed()
        self.accept()
