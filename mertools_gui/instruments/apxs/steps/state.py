"""This module defines the state that the APXS steps pass on, and what they need of a product."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from mertools_gui.base.errors import Refusal
from mertools_gui.base.location import Location
from mertools_gui.instruments.apxs.fitting.spectrum_fit import SpectrumFit
from mertools_gui.instruments.apxs.layout import DETECTORS
from mertools_gui.instruments.apxs.measurements import Measurement
from mertools_gui.instruments.apxs.placement import Placement
from mertools_gui.instruments.common.mer_names import MerName
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.steps.result import Result
from mertools_gui.model.steps.spectrum_result import SpectrumResult
from mertools_gui.model.values import Array


class CountingProduct(Protocol):
    """A `CountingProduct` is what the APXS steps need of a product."""

    path: Location
    file_name: MerName | None
    measurements: list[Measurement]
    placement: Placement

    def measurements_of(self, path: Location) -> tuple[list[Measurement], Placement]: ...


@dataclass(frozen=True, eq=False)
class CountingState:
    """A `CountingState` records what the APXS steps have done to a spectrum so far."""

    detector: str = ""
    part_seconds: Mapping[str, float] = field(default_factory=dict)
    covered_variance: Array | float = 0.0
    usable_channels: int = 0  # how many, from the first, a fit may use
    background: Array | float = 0.0  # the background, in counts
    divisor: float = 1.0
    summed: tuple[Measurement, ...] = ()
    flags: Mapping[int, str] = field(default_factory=dict)  # why each flagged row is, summed or not
    added_files: tuple[Location, ...] = ()  # the other products in the sum
    scale_fit: SpectrumFit | None = None  # the fit that gave a solid's scale
    doubts: tuple[str, ...] = ()  # reasons not to trust the result, in a few words each
    is_rate: bool = False
    is_net: bool = False

    @property
    def quantity(self) -> Quantity:
        """Return what the values are by now, such as "Net X-ray rate"."""
        title = DETECTORS[self.detector].title
        if self.is_net:
            title = f"Net {title if self.detector == 'xray' else title.lower()}"
        return Quantity(f"{title} {'rate' if self.is_rate else 'counts'}")

    def in_shown_units(self, counts: Array) -> Array:
        """Convert counts to the result's units: less any background, and per second if it is a rate."""
        return (counts - self.background) / self.divisor


def require_spectrum(result: Result) -> tuple[SpectrumResult, CountingState]:
    """Return the result of the steps so far with its state, or refuse if none of them has made a spectrum."""
    if not isinstance(result, SpectrumResult):
        raise Refusal("there is no spectrum yet; put sum before it")
    return result, result.state_as(CountingState)
