"""Holding a picture against the archived product that should equal it."""

from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QWidget

from mertools_gui.base.choice import Choice
from mertools_gui.gui.documents.document import ViewData
from mertools_gui.gui.widgets.controls import choice_box, current_key, plain_label, row
from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.model.capabilities import HasReference
from mertools_gui.model.derived import DifferenceImage
from mertools_gui.model.image import Image


class ArchiveMode(Choice):
    """What a picture shows of the archived product."""

    OURS = "Ours"
    BESIDE = "Archive | ours"
    RESIDUAL = "Ours − archive"


_SAMPLE = 2**17


def _compared(shown: ViewData) -> tuple[Image, Image, str] | None:
    """The archived image, the residual, and its size in words."""
    if not isinstance(shown.product, HasReference) or not (
        found := shown.product.reference_for(shown.raster)
    ):
        return None
    residual, level = DifferenceImage(shown.result.physical.image, found[1]), found[1].level_within(_SAMPLE)
    with np.errstate(all="ignore"):
        shares = residual.physical(level=level) / found[1].physical(level=level)
    if not np.isfinite(shares).any():
        return None
    low, middle, high = np.percentile(shares[np.isfinite(shares)], [16, 50, 84])
    return (
        found[1],
        residual,
        f"{middle:+.1%} ± {(high - low) / 2:.1%} against the {found[0][0].lower()}{found[0][1:]}",
    )


class ArchiveChoice(QWidget):
    def __init__(self, changed: Callable[[], object]) -> None:
        super().__init__()
        self.box, self.verdict = (
            choice_box("What to show of the archived product", ArchiveMode, changed),
            plain_label(),
        )
        self.archived: Image | None = None
        self.residual: Image | None = None
        self._changed = changed
        self._finding = LatestJob(self)
        self.setLayout(row(self.box, self.verdict))
        self.hide()

    @property
    def mode(self) -> ArchiveMode:
        return ArchiveMode(current_key(self.box)) if self.archived else ArchiveMode.OURS

    def follow(self, shown: ViewData) -> None:
        self.archived = self.residual = None
        if shown.result.has("i_over_f"):
            self._finding.run(lambda: _compared(shown), self._adopt)
        else:
            self._finding.cancel()
            self.hide()

    def _adopt(self, found: tuple[Image, Image, str] | None) -> None:
        self.setVisible(found is not None)
        if found:
            self.archived, self.residual, words = found
            self.verdict.setText(words)
            if self.mode != ArchiveMode.OURS:
                self._changed()
