"""This module compares a picture with the archived product that should equal it."""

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
    """An `ArchiveMode` says what a picture shows of the archived product."""

    OURS = "Ours"
    BESIDE = "Archive | ours"
    RESIDUAL = "Ours − archive"


_SAMPLE = 2**17


def _compare_with_archive(shown: ViewData) -> tuple[Image, Image, str] | None:
    """Return the archived image, the residual and its size in words, or None if they cannot be compared."""
    if not isinstance(shown.product, HasReference):
        return None
    reference = shown.product.reference_for(shown.raster)
    if not reference:
        return None
    name, archived = reference
    residual = DifferenceImage(shown.result.physical.image, archived)
    level = archived.level_within(_SAMPLE)
    with np.errstate(all="ignore"):
        shares = residual.physical(level=level) / archived.physical(level=level)
    if not np.isfinite(shares).any():
        return None
    low, middle, high = np.percentile(shares[np.isfinite(shares)], [16, 50, 84])
    summary = f"{middle:+.1%} ± {(high - low) / 2:.1%} against the {name[0].lower()}{name[1:]}"
    return archived, residual, summary


class ArchiveChoice(QWidget):
    """This control chooses how to show the archived product, and says how far our result is from it."""

    def __init__(self, changed: Callable[[], object]) -> None:
        super().__init__()
        self.box = choice_box("What to show of the archived product", ArchiveMode, changed)
        self.verdict = plain_label()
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
            self._finding.run(lambda: _compare_with_archive(shown), self._adopt)
        else:
            self._finding.cancel()
            self.hide()

    def _adopt(self, comparison: tuple[Image, Image, str] | None) -> None:
        self.setVisible(comparison is not None)
        if comparison:
            self.archived, self.residual, words = comparison
            self.verdict.setText(words)
            if self.mode != ArchiveMode.OURS:
                self._changed()
