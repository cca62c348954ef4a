"""This module carries what the user chose for single APXS EDRs into the table of many.

The choices are the parameters of each EDR's `sum` and `energy` steps. The table's own step keeps them as JSON
text, so that recipes, workspaces and scripts hold them like any other parameter.
"""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from mertools_gui.base.errors import Refusal
from mertools_gui.base.location import Location
from mertools_gui.instruments.apxs.steps.chain import CALIBRATION
from mertools_gui.model.steps.parameter import ParameterKind, to_json_value
from mertools_gui.model.steps.recipe import Recipe, StepLike

EdrChoices = dict[str, dict[str, Any]]  # parameters, by step
GivenChoices = Mapping[str, Mapping[str, Any]] | Iterable[StepLike]
_USUAL: EdrChoices = {"sum": {"align": True}, "energy": {}}
_EXAMPLE = '{"1A128300001EDR0200N1438N0M1": {"sum": {"measurements": [0, 1]}}}'
_HOW_TO_WRITE = f"the choices must be written like {_EXAMPLE}"
_MALFORMED = (ValueError, TypeError, AttributeError, LookupError, RecursionError)


def choices_in(steps: Iterable[StepLike], folder: Location) -> EdrChoices:
    """Return what an EDR's steps set otherwise than the table would, in the types that JSON has.

    Files in `folder`, the EDR's own, are given by name alone, so that the choices hold when it is moved.
    """
    given = {name: dict(parameters) for name, parameters in Recipe.of(steps) if name in _USUAL}
    settled = {name: CALIBRATION.step(name).settle(parameters) for name, parameters in given.items()}
    if "sum" in settled and settled["sum"].pop("detector") != "xray":
        # The table is of X-rays. The ticks hold for every detector, but a scale does not.
        settled.pop("energy", None)
    choices = {}
    for name, values in settled.items():
        usual = CALIBRATION.step(name).settle(_USUAL[name])
        changed = {key: value for key, value in values.items() if value != usual[key]}
        for key in _file_parameters(name) & changed.keys():
            changed[key] = [_shortened(path, folder) for path in changed[key]]
        if changed := {
            key: to_json_value(value)
            for key, value in changed.items()
            if value != [] or key == "measurements"
        }:
            choices[name] = changed
    return choices


def recipe_for(choices: EdrChoices, folder: Location, rows: Iterable[int]) -> Recipe:
    """Return the steps that fit an EDR in `folder`. `rows` are summed unless the choices say which."""
    steps = {name: {**usual, **choices.get(name, {})} for name, usual in _USUAL.items()}
    for name, values in steps.items():
        for key in _file_parameters(name) & values.keys():
            values[key] = tuple(folder / file if Path(file).name == file else file for file in values[key])
    if not picks_measurements(choices):
        steps["sum"]["measurements"] = tuple(rows)
    return Recipe.of([*steps.items(), "fit"])


def picks_measurements(choices: EdrChoices) -> bool:
    """Return whether the choices say what is summed."""
    return bool({"measurements", "also"} & choices.get("sum", {}).keys())


def to_text(choices: Mapping[str, EdrChoices]) -> str | None:
    """Return the choices of many EDRs, by name, as the table's parameter. None stands for no choices."""
    made = {name: steps for name, steps in choices.items() if steps}
    return json.dumps(made, sort_keys=True) if made else None


def from_text(text: str | None) -> dict[str, EdrChoices]:
    """Return the choices that the table's parameter holds, or refuse if it is not such text."""
    try:
        return {name: read_choices(given) for name, given in json.loads(text or "{}").items()}
    except _MALFORMED:
        raise Refusal(_HOW_TO_WRITE) from None


def read_choices(given: GivenChoices, folder: Location | None = None) -> EdrChoices:
    """Return one EDR's choices, or refuse any part that is not understood.

    A mapping changes the table's own parameters, by step. A list is of steps as `calibrate` would run them,
    and its files are shortened as by `choices_in` if the EDR's `folder` is given.
    """
    try:
        if isinstance(given, Mapping):
            return {name: _checked(name, values) for name, values in given.items()}
        recipe = Recipe.of(given)
        for name, values in recipe:
            _settled(name, values)
        if folder is not None:
            return choices_in(recipe, folder)
        steps = {name: dict(values) for name, values in recipe if name in _USUAL}
        if "sum" in steps:
            settled = _settled("sum", steps["sum"])
            steps["sum"].pop("detector", None)
            steps["sum"]["align"] = settled["align"]
            if settled["detector"] != "xray":
                steps.pop("energy", None)
        return read_choices(steps)
    except _MALFORMED:
        raise Refusal(_HOW_TO_WRITE) from None


def _settled(step: str, values: Mapping[str, Any]) -> dict[str, Any]:
    try:
        return CALIBRATION.step(step).settle(values)
    except Refusal as refusal:
        raise Refusal(f"step {step}: {refusal}") from None


def _checked(step: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return a step's parameters in the types that JSON has, if they are ones that the table can take."""
    if step not in _USUAL or "detector" in values:
        raise Refusal("the choices may set only the steps sum and energy, and not the detector")
    _settled(step, dict(values.items()))
    checked = {key: to_json_value(value) for key, value in values.items()}
    if not all(isinstance(checked[key], list) for key in _file_parameters(step) & checked.keys()):
        raise TypeError(step)
    return checked


def _file_parameters(step: str) -> set[str]:
    parameters = CALIBRATION.step(step).parameters
    return {parameter.name for parameter in parameters if parameter.kind is ParameterKind.FILES}


def _shortened(path: Location, folder: Location) -> str:
    return path.name if folder / path.name == path else str(path)
