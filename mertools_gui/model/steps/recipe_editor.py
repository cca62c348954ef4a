"""This module holds a recipe as the user edits it: every step, on or off, with undo and redo."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from time import monotonic
from typing import Any

from mertools_gui.base.undo_history import UndoHistory
from mertools_gui.model.steps.recipe import Recipe, StepCall
from mertools_gui.model.steps.step import Calibration

# Edits of one parameter that follow this closely, as when an arrow is held down, undo as one.
_MERGE_SECONDS = 0.8


@dataclass(frozen=True)
class StepState:
    """A `StepState` says whether a step is switched on, and which parameters the user has set."""

    name: str
    is_on: bool = False
    parameters: Mapping[str, Any] = field(default_factory=dict)


States = tuple[StepState, ...]


def recipe_from_states(states: States) -> Recipe:
    """Return the recipe of the steps that are switched on."""
    return Recipe(tuple(StepCall(state.name, state.parameters) for state in states if state.is_on))


def with_settled(states: States, settled: Mapping[str, Mapping[str, Any]]) -> States:
    """Return the states with the values that each step found, which go with it to other products."""
    return tuple(
        replace(state, parameters={**state.parameters, **settled.get(state.name, {})}) for state in states
    )


class RecipeEditor:
    """A `RecipeEditor` edits the states of an object's steps, with undo and redo."""

    def __init__(self, calibration: Calibration, remembered: Mapping[str, Any] | None = None) -> None:
        """Start from the preferred recipe.

        `remembered` maps "step.parameter" to a value kept from earlier products.
        """
        self.calibration = calibration
        self._remembered = remembered or {}
        self._initial = self._states_for(calibration.preferred)
        self.history = UndoHistory(self._initial)
        self._last_edit: tuple[object, float] = (None, 0.0)

    @property
    def states(self) -> States:
        return self.history.value

    @property
    def recipe(self) -> Recipe:
        return recipe_from_states(self.states)

    def state(self, step: str) -> StepState | None:
        return next((state for state in self.states if state.name == step), None)

    def switch(self, step: str, is_on: bool) -> None:
        self.restore(
            tuple(replace(state, is_on=is_on) if state.name == step else state for state in self.states)
        )

    def set_parameter(self, step: str, name: str, value: Any) -> None:
        """Set a parameter, and switch its step on. None goes back to the default."""
        declared = next(
            parameter for parameter in self.calibration.step(step).parameters if parameter.name == name
        )

        def edited(state: StepState) -> StepState:
            dropped = [name]
            if value is not None:
                dropped.extend(declared.replaces)
            parameters = {key: old for key, old in state.parameters.items() if key not in dropped}
            if value is not None:
                parameters[name] = value
            return StepState(step, True, parameters)

        is_typing = (
            isinstance(value, float | tuple)
            and self._last_edit[0] == (step, name, self.history.undo_ticket)
            and monotonic() - self._last_edit[1] < _MERGE_SECONDS
        )
        states = tuple(edited(state) if state.name == step else state for state in self.states)
        self.restore(states, merge=is_typing)
        self._last_edit = (step, name, self.history.undo_ticket), monotonic()

    def switch_on_too(self, steps: Collection[str]) -> None:
        """Switch steps on as part of the last change, so that one Undo takes all back."""
        states = tuple(replace(state, is_on=True) if state.name in steps else state for state in self.states)
        if states != self.states:
            self.history.change(states, True)

    def set_step(self, step: str, parameters: Mapping[str, Any]) -> None:
        """Switch a step on, and replace all its parameters."""
        changed = StepState(step, True, parameters)
        self.restore(tuple(changed if state.name == step else state for state in self.states))

    def load(self, recipe: Recipe) -> None:
        self.restore(self._states_for(recipe))

    def adopt(self, states: States) -> None:
        """Take the states of a saved workspace, to which steps may since have been added."""
        saved = {state.name: state for state in states}
        ordered = self._states_for(Recipe.of(list(saved)))
        self.history = UndoHistory(tuple(saved.get(state.name, state) for state in ordered))

    def reset(self) -> None:
        self.restore(self._initial)

    def restore(self, states: States, merge: bool = False) -> None:
        self._last_edit = (None, 0.0)
        self.history.change(states, merge)

    def _states_for(self, recipe: Recipe) -> States:
        """Return the recipe's steps in its own order, with the rest switched off in their usual places."""
        states = [StepState(name, True, dict(parameters)) for name, parameters in dict(recipe.calls).items()]
        position = 0
        for step in self.calibration.steps:
            names = [state.name for state in states]
            if step.name in names:
                position = names.index(step.name) + 1
                continue
            remembered = {}
            for parameter in step.parameters:
                key = f"{step.name}.{parameter.name}"
                if key in self._remembered:
                    remembered[parameter.name] = self._remembered[key]
            states.insert(position, StepState(step.name, False, remembered))
            position += 1
        return tuple(states)
