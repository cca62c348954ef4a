"""This module checks a tab's product in the background, once its picture is there."""

from PySide6.QtCore import QObject, Signal

from mertools_gui.gui.work.jobs import LatestJob
from mertools_gui.gui.work.priority import Priority
from mertools_gui.model.findings import Findings
from mertools_gui.model.product import Product

# The parts of a larger panorama would be read all over again, so that waits to be asked.
_MOST_PARTS = 20


class ProductCheck(QObject):
    """A `ProductCheck` holds the findings for one product, or None until they are known."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.findings: Findings | None = None
        self._product: Product | None = None
        self._is_asked = False
        self._job = LatestJob(self, Priority.BACKGROUND)

    @property
    def is_running(self) -> bool:
        return self._job.is_busy

    def follow(self, product: Product | None) -> None:
        """Forget the last product's findings. Nothing is run until `start`."""
        self._job.cancel()
        self._product = product
        self._is_asked = False
        self.findings = None
        self.changed.emit()

    def start(self) -> None:
        """Run the checks that fetch no whole file, unless that has been done."""
        if self._product and not self._is_asked and len(self._product.part_paths) <= _MOST_PARTS:
            self._run(self._product, fetch=False)

    def run_in_full(self) -> None:
        """Run every check, at the user's word."""
        if self._product:
            self._run(self._product, fetch=True)
            self.changed.emit()

    def _run(self, product: Product, fetch: bool) -> None:
        self._is_asked = True
        title = f"Checking {product.name}" if fetch else ""
        self._job.run(lambda: product.check(fetch=fetch), self._adopt, lambda _: self.changed.emit(), title)

    def _adopt(self, findings: Findings) -> None:
        self.findings = findings
        self.changed.emit()
