"""This module decides which measurements make each EDR's row in the table of many, and fits them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.formatting import format_count
from mertools_gui.base.progress import stage
from mertools_gui.combine.apxs_choices import EdrChoices, picks_measurements, recipe_for
from mertools_gui.instruments.apxs.fitting.energy_scale import Scale, is_same_scale
from mertools_gui.instruments.apxs.measurements import Measurement, find_repeats
from mertools_gui.instruments.apxs.product import ApxsProduct
from mertools_gui.instruments.apxs.steps.state import CountingState
from mertools_gui.instruments.apxs.steps.summing import SUM
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.steps.recipe import Recipe
from mertools_gui.model.steps.spectrum_result import SpectrumResult

_COMPARED_ROWS = 4
_EVERYTHING = Recipe.of([("sum", {"align": True})])


@dataclass(eq=False)
class FittedEdr:
    """A `FittedEdr` is one EDR's part in the table: what was summed and why, and the fit or its refusal."""

    product: ApxsProduct
    recipe: Recipe
    summed: list[int]  # its own rows that the recipe sums
    reasons: dict[int, str]  # for each row that holds data, why it is summed or not
    has_row: bool  # it has measurements of its own, or the user chose some
    is_picked: bool  # the user chose them
    result: SpectrumResult | None = None
    refusal: str = ""
    doubts: list[str] = field(default_factory=list)

    @property
    def state(self) -> CountingState:
        """Return what the steps recorded, which is nothing if they refused."""
        return self.result.state_as(CountingState) if self.result else CountingState()

    @property
    def own_scale(self) -> Scale | None:
        """Return the scale that a solid's own lines gave, if they did."""
        return self.state.scale_fit.scale if self.state.scale_fit else None


class EdrFitter:
    """An `EdrFitter` fits a list of EDRs, and keeps each one's last fit for when a choice changes."""

    def __init__(self, products: Sequence[ApxsProduct]) -> None:
        self.products = products
        self._pipelines = {product: Pipeline(product) for product in products}
        self._flags: dict[ApxsProduct, Mapping[int, str]] = {}
        pool = [(product, measurement) for product in products for measurement in product.measurements]
        # By path, since two folders may hold an EDR of one name.
        repeats = find_repeats([replace(measurement, product=str(owner.path)) for owner, measurement in pool])
        # A measurement belongs to the first EDR that holds all of it.
        self._owners = {pool[index][1]: pool[kept][0] for index, kept in repeats.items()}

    def fit(self, leave_out_flagged: bool, choices: Mapping[str, EdrChoices]) -> list[FittedEdr]:
        """Return every EDR's part in the table. `choices` are by the product's name."""
        edrs = []
        for done, product in enumerate(self.products):
            with stage(done, len(self.products)):
                edrs.append(self._plan(product, leave_out_flagged, choices.get(product.name, {})))
                self._run(edrs[-1])
        for edr in edrs:
            if edr.summed and edr.result is None:
                self._retry_with_others(edr, edrs)
        for edr in edrs:
            if edr.result:
                edr.doubts = [*edr.state.doubts, *_placement_doubts(edr), *_scale_doubts(edr, edrs)]
                edr.doubts += _sharing_doubts(edr, edrs)
        return edrs

    def _flags_of(self, product: ApxsProduct) -> Mapping[int, str]:
        """Return the reason for each flagged row, as the EDR's own tab gives it."""
        if product not in self._flags:
            run = self._pipelines[product].run(_EVERYTHING, skip_refused=True)
            self._flags[product] = run.final.state_as(CountingState).flags
        return self._flags[product]

    def _plan(self, product: ApxsProduct, leave_out_flagged: bool, choices: EdrChoices) -> FittedEdr:
        filled = [measurement for measurement in product.measurements if measurement.holds_data]
        flags = self._flags_of(product)
        is_picked = picks_measurements(choices)
        ticked = SUM.settle(choices.get("sum", {}))["measurements"]
        summed = []
        reasons = {}
        for measurement in filled:
            row = measurement.row
            owner = self._owners.get(measurement)
            if is_picked:
                is_summed = ticked is None or row in ticked
                reason = "ticked by the user" if is_summed else "unticked by the user"
            else:
                is_summed = owner is None and not (leave_out_flagged and row in flags)
                reason = f"counted in {owner.name}" if owner else "first held whole by this EDR"
            if row in flags and (is_picked or not owner):
                flagged = f"flagged: {flags[row]}"
                reason = f"{reason}; {flagged}" if is_summed or is_picked else flagged
            reasons[row] = reason
            if is_summed:
                summed.append(row)
        has_row = is_picked or any(measurement not in self._owners for measurement in filled)
        edr = FittedEdr(
            product, recipe_for(choices, product.path.parent, summed), summed, reasons, has_row, is_picked
        )
        if not has_row:
            edr.refusal = "all its measurements are counted in other rows" if filled else "it holds no data"
        elif not summed and not is_picked:
            edr.refusal = "all its own measurements are flagged"
        return edr

    def _run(self, edr: FittedEdr) -> None:
        if edr.refusal:
            return
        try:
            run = self._pipelines[edr.product].run(edr.recipe, skip_refused=True)
        except ProductError as error:
            edr.refusal = str(error)
            return
        if refused := next((outcome for outcome in run.outcomes if outcome.refusal), None):
            edr.refusal = f"step {refused.name} cannot apply: {refused.refusal}"
        else:
            edr.result = run.final.as_kind(SpectrumResult)

    def _retry_with_others(self, edr: FittedEdr, edrs: list[FittedEdr]) -> None:
        """Let the nearest rows that have a scale settle one that the EDR's own lines leave open."""
        steps = dict(edr.recipe.calls)
        others = _nearest_with_scales(edr, edrs)[:2]
        if others and not steps["energy"]:
            steps["energy"] = {"like": tuple(other.product.path for other in others)}
            again = replace(edr, recipe=Recipe.of(steps.items()), refusal="")
            self._run(again)
            if again.result:
                edr.recipe = again.recipe
                edr.result = again.result
                edr.refusal = ""


def _nearest_with_scales(edr: FittedEdr, edrs: list[FittedEdr]) -> list[FittedEdr]:
    """Return the same rover's other rows that found their own scales, the nearest in the table first."""
    rover = edr.product.placement.rover
    place = edrs.index(edr)
    nearest = (edrs[index] for index in np.argsort(np.abs(np.arange(len(edrs)) - place), kind="stable")[1:])
    return [
        other for other in nearest if rover and other.product.placement.rover == rover and other.own_scale
    ]


def _scale_doubts(edr: FittedEdr, edrs: list[FittedEdr]) -> list[str]:
    """Return a doubt if most of the rover's neighbouring rows have another scale."""
    is_given = bool(dict(edr.recipe.calls)["energy"].keys() - {"like"})
    if edr.own_scale is None and not is_given:
        return []  # air, whose scale holds only at argon
    scale = edr.result.counting.scale if edr.result else None
    others = [other.own_scale for other in _nearest_with_scales(edr, edrs)[:_COMPARED_ROWS]]
    against = sum(not is_same_scale(scale, other) for other in others if scale and other)
    if 2 * against <= len(others):
        return []
    return [f"its energy scale differs from {against} of the {format_count(len(others), 'nearest row')}"]


def _placement_doubts(edr: FittedEdr) -> list[str]:
    return ["the doors were closed"] if edr.product.placement.were_doors_closed else []


def _sharing_doubts(edr: FittedEdr, edrs: list[FittedEdr]) -> list[str]:
    """Return a doubt if the user's choice sums measurements that another row sums too."""

    def overlaps(first: Measurement, second: Measurement) -> bool:
        return first.is_contained_in(second) or second.is_contained_in(first)

    if not edr.is_picked:
        return []
    sharing = [
        other.product.name
        for other in edrs
        if other is not edr and any(overlaps(a, b) for a in edr.state.summed for b in other.state.summed)
    ]
    return [f"it shares measurements with {', '.join(sharing)}"] if sharing else []
