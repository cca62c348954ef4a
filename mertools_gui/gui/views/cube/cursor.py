"""This module shows the spectrum, back-planes and readout of the cell under a cube's cursor."""

from collections.abc import Callable
from dataclasses import dataclass

from mertools_gui.gui.views.cube.details import CubeDetails
from mertools_gui.gui.views.cube.reading import CubeScene, PixelSpectrum, read_spectrum
from mertools_gui.gui.views.cube.spectra import CubeSpectra
from mertools_gui.gui.views.raster.view import RasterView


@dataclass(frozen=True)
class CursorFollower:
    """A `CursorFollower` reads the cell under the cursor in the background. The latest request wins."""

    view: RasterView
    scene: Callable[[], CubeScene | None]
    spectra: CubeSpectra
    details: CubeDetails

    def read(self, cursor: tuple[int, int] | None, updates_readout: bool) -> None:
        """Read and show the spectrum at a row and column of the map."""
        scene = self.scene()
        if scene is None or cursor is None:
            return
        shown, summary, picture, choice = scene
        if picture.sequence is not None:
            band = cursor[0]
        else:
            band = min(choice.bands[0] if choice.bands else 0, summary.cube.shape[0] - 1)

        def show(probe: PixelSpectrum) -> None:
            if (now := self.scene()) and now.summary is summary:
                self._show_spectrum(probe)
            if updates_readout:
                self.view.readout.emit(probe.text)
                self.view.document.traced.emit(probe.by_step or {})

        self.view.probing.run(
            lambda: read_spectrum(shown, summary, picture.under(*cursor), band),
            show,
            self.view.failed.emit,
            is_step=True,
        )

    def _show_spectrum(self, probe: PixelSpectrum) -> None:
        self.spectra.show_cursor(probe.curve, probe.archived, probe.other)
        if probe.shares:
            self.details.shares.under_cursor = probe.shares
            self.details.shares.refresh()
        if probe.rows:
            self.details.plane_values.show_rows(("Back-plane", "Value", "Unit", "In the label"), probe.rows)
