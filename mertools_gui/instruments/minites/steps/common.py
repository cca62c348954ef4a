"""This module holds what the Mini-TES steps share: what they need of a product, and their state."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol

from mertools_gui.base.errors import Refusal
from mertools_gui.base.location import Location
from mertools_gui.instruments.common.mer_names import MerName
from mertools_gui.instruments.minites.instrument import ProcessingLevel
from mertools_gui.instruments.minites.phase.in_phase import InPhaseSignal
from mertools_gui.instruments.minites.settings import InstrumentSettings
from mertools_gui.model.cube import Cube
from mertools_gui.model.label import Block, LabelDocument
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.steps.result import AlternativeReading
from mertools_gui.model.steps.step import AlreadyDone
from mertools_gui.model.values import Array

_NEXT_STEP = {
    ProcessingLevel.INTERFEROGRAM: "spectrum",
    ProcessingLevel.STORED_SPECTRUM: "scale",
    ProcessingLevel.SIGNAL: "radiance",
}


COMPLEX_REFUSAL = (
    "these are complex (SPT) spectra, whose layout the specification does not give; open the RDR"
)


@dataclass(frozen=True, eq=False)
class SpectrometerState:
    """A `SpectrometerState` holds what one Mini-TES step passes on to the next, besides the cube."""

    level: ProcessingLevel | None = None  # None until a step has changed the product's own
    look_spectra: Array | None = None  # the looks, transformed as the scene was
    usable_looks: Array | None = None  # (look,): False for a dropout, or one that is left out for a spike
    # From interferograms whose phase could be found.
    scene_in_phase: InPhaseSignal | None = None
    looks_in_phase: InPhaseSignal | None = None
    phase_error: float = 0.0  # as a share of the target's magnitude


class SpectrometerProduct(Protocol):
    """A `SpectrometerProduct` is what the Mini-TES steps need of a product."""

    path: Location
    file_name: MerName | None
    settings: InstrumentSettings
    level: ProcessingLevel
    document: LabelDocument

    @property
    def looks(self) -> Cube | None: ...

    @property
    def history(self) -> Block: ...

    def sibling(self, product_type: str) -> Location | None: ...

    def open_other(self, path: Location) -> "SpectrometerProduct": ...


def level_of(product: SpectrometerProduct, result: CubeResult) -> ProcessingLevel:
    """Return the processing level that the data have reached."""
    return result.state_as(SpectrometerState).level or product.level


def state_with(result: CubeResult, **changes: Any) -> SpectrometerState:
    """Return a copy of the result's state with some fields changed."""
    return replace(result.state_as(SpectrometerState), **changes)


def convert_alternative(result: CubeResult, convert: Callable[[Array], Array]) -> AlternativeReading | None:
    """Return the result's alternative reading with `convert` applied to its values, if it has one."""
    if not result.alternative:
        return None
    return replace(result.alternative, values=convert(result.alternative.values))


def require_level(
    product: SpectrometerProduct, result: CubeResult, *accepted: ProcessingLevel
) -> ProcessingLevel:
    """Return the data's processing level, or refuse if it is not one of those accepted."""
    level = level_of(product, result)
    order = list(ProcessingLevel)
    if level in accepted:
        return level
    if level is ProcessingLevel.COMPLEX:
        raise Refusal(COMPLEX_REFUSAL)
    if order.index(level) < order.index(accepted[0]):
        raise Refusal(f"the data are still {level.value}; put {_NEXT_STEP[level]} before it")
    raise Refusal(f"the data are already {level.value}")


def already_past_level(product: SpectrometerProduct, level: ProcessingLevel) -> str | None:
    """Return why a step that takes data at `level` cannot apply to this product, or None if it can."""
    order = list(ProcessingLevel)
    if product.level is ProcessingLevel.COMPLEX:
        return COMPLEX_REFUSAL
    if order.index(product.level) <= order.index(level):
        return None
    holds = ProcessingLevel.SIGNAL if product.level is ProcessingLevel.STORED_SPECTRUM else product.level
    return AlreadyDone(f"this product already holds {holds.value}")


def wavenumbers(result: CubeResult) -> Array:
    """Return the wavenumbers in cm⁻¹, shaped (channel, 1, 1) to broadcast over a cube."""
    return result.axis[:, None, None]


def scaled_values(result: CubeResult) -> Array:
    """Return the values with any scaling of the label that is still to be applied."""
    return result.image.value_info.scale(result.data)
