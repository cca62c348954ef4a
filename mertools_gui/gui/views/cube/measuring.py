"""This module measures a cube's pins and regions, and shows their spectra, shares and statistics."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from mertools_gui.analysis.regions.region import MOST_VALUES, MOST_WHILE_DRAGGING, Region
from mertools_gui.export.figures.plot import Curve
from mertools_gui.gui.views.cube.details import CubeDetails
from mertools_gui.gui.views.cube.reading import CubeScene, kept_curves
from mertools_gui.gui.views.cube.shares import Shares
from mertools_gui.gui.views.cube.spectra import CubeSpectra, PinnedCubeSpectra
from mertools_gui.gui.views.raster.region_results import RegionStatistics, region_statistics
from mertools_gui.gui.views.raster.view import RasterView
from mertools_gui.model.values import Array


class _MeasuredMarks(NamedTuple):
    """`_MeasuredMarks` holds the spectra of pins and regions, with their fits and statistics."""

    curves: list[Curve]
    fits: list[tuple[Array, Shares]]  # for the first curves, if the cube has a model
    statistics: list[RegionStatistics] | None  # None during a drag


def _measure(
    scene: CubeScene, pins: list[tuple[int, int]], regions: list[Region], is_dragging: bool
) -> _MeasuredMarks:
    picture = scene.picture
    model = scene.shown.cube.model
    most = MOST_WHILE_DRAGGING if is_dragging else MOST_VALUES
    curves = kept_curves(picture, pins, regions, scene.summary.other, most)
    fits = [model.refit(curve.y) for curve in curves if curve.style == "solid"] if model else []
    if is_dragging:
        return _MeasuredMarks(curves, fits, None)
    statistics = [region_statistics(picture.image, picture.bands, region) for region in regions]
    return _MeasuredMarks(curves, fits, statistics)


@dataclass(frozen=True)
class RegionMeasurer:
    """A `RegionMeasurer` measures a view's pins and regions in the background. The latest request wins."""

    view: RasterView
    scene: Callable[[], CubeScene | None]
    spectra: CubeSpectra
    details: CubeDetails

    def measure(self, pins: list[tuple[int, int]]) -> None:
        """Measure and show the view's regions, and the spectra pinned at these lines and samples."""
        if (scene := self.scene()) is None:
            return
        regions = list(self.view.regions.regions)
        is_dragging = self.view.regions.is_mid_drag
        self.details.follow_regions(len(regions), has_model=scene.shown.cube.model is not None)
        self.view.canvas.update()
        self.view.measuring.run(
            lambda: _measure(scene, pins, regions, is_dragging),
            lambda measured: self._show(scene, measured),
            self.view.failed.emit,
            "Measuring",
            is_step=True,
        )

    def _show(self, scene: CubeScene, measured: _MeasuredMarks) -> None:
        now = self.scene()
        if now is None or now.summary.cube is not scene.summary.cube:
            return
        curves = measured.curves
        fitted = list(zip(curves, measured.fits, strict=False))
        self.spectra.kept = curves
        self.spectra.models = [Curve("", curve.x, fit[0], curve.colour, "dashed") for curve, fit in fitted]
        self.spectra.redraw()
        pinned = PinnedCubeSpectra(now.summary.cube.axis.eyes, curves, now.summary.scale)
        self.view.document.kept_spectra = pinned if curves else None
        self.details.shares.kept = {curve.short_name: fit[1] for curve, fit in fitted}
        if scene.shown.cube.model:
            self.details.shares.refresh()
        if measured.statistics is not None:
            self.details.results.show_figures(measured.statistics, self.view.regions.selected)
