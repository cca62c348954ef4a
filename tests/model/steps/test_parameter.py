import pkgutil
from importlib import import_module

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mertools_gui
from mertools_gui.base.errors import Refusal
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.step import Step


def declared_choices():
    """Every parameter with choices, of every step that any module below the window declares."""
    found = {}
    for package in ("analysis", "combine", "instruments", "model"):
        root = import_module(f"{mertools_gui.__name__}.{package}")
        for module in pkgutil.walk_packages(root.__path__, f"{root.__name__}."):
            for step in vars(import_module(module.name)).values():
                if isinstance(step, Step):
                    found |= {id(each): each for each in step.parameters if each.kind is ParameterKind.CHOICE}
    return list(found.values())


DECLARED = declared_choices()
SHOUTING = Parameter(
    "kind", ParameterKind.CHOICE, "", choices=("RDR", "Fe Kb", "I/F"), aliases=(("Raw EDR", "RDR"),)
)


@st.composite
def respellings(draw, word):
    letters = [draw(st.sampled_from([letter.lower(), letter.upper()])) for letter in word]
    return "".join(draw(st.sampled_from(["", *" _-"])) if each in " _-" else each for each in letters)


def test_the_steps_of_every_family_are_found():
    assert {"detector", "method", "flip", "view", "preset"} <= {each.name for each in DECLARED}


@pytest.mark.parametrize("parameter", [*DECLARED, SHOUTING], ids=lambda each: each.name)
@given(data=st.data())
def test_every_choice_and_alias_is_matched_however_it_is_spelled(parameter, data):
    for word, choice in (*zip(parameter.choices, parameter.choices, strict=True), *parameter.aliases):
        assert choice in parameter.choices
        assert parameter.accept(word) == choice
        assert parameter.accept(data.draw(respellings(word))) == choice
    assert parameter.default in (None, *parameter.choices)


def test_choices_that_differ_only_in_case_can_each_be_chosen():
    parameter = Parameter("unit", ParameterKind.CHOICE, "", choices=("mm", "Mm"))
    assert [parameter.accept(word) for word in ("mm", "Mm")] == ["mm", "Mm"]
    with pytest.raises(Refusal, match="one of mm, Mm"):
        parameter.accept("km")
