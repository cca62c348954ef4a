"""mertools export: one product to one file, through any steps."""

import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from mertools_gui.cli.output import AddParser, say
from mertools_gui.export.formats import SUFFIXES, export, format_for
from mertools_gui.export.subject import Subject
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.image import Window
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.steps.recipe import Recipe, StepCall


def add_command(add_parser: AddParser) -> None:
    parser = add_parser("export", help="write a product's data or picture to a file")
    parser.add_argument("path", type=Path, metavar="PATH")
    parser.add_argument(
        "out", type=Path, metavar="OUT", help=f"its ending gives the format: {' '.join(SUFFIXES)}"
    )
    parser.add_argument("--object", metavar="NAME", help="by default, the product's main object")
    add_step_options(parser)
    parser.add_argument(
        "--window", type=_window, metavar="L,S,H,W", help="0-based, in the pixels of the level"
    )
    parser.add_argument("--frame", type=at_least(0), default=0, metavar="N", help="of a video, from 0")
    parser.add_argument(
        "--table", default="", metavar="NAME", help="a table that the steps make, such as peaks or response"
    )
    parser.set_defaults(run=run)


def add_step_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--step",
        action="append",
        type=_step,
        default=[],
        metavar="NAME[:KEY=VALUE,...]",
        help="may be repeated",
    )
    parser.add_argument(
        "--recipe", type=Path, metavar="FILE", help="saved steps, which run before any --step"
    )
    parser.add_argument(
        "--level", type=at_least(0), default=0, metavar="N", help="reduce each side by 2 to the power N"
    )


def chosen_recipe(arguments: Namespace) -> Recipe:
    return Recipe((*(Recipe.load(arguments.recipe) if arguments.recipe else ()), *arguments.step))


def subject_for(pipeline: Pipeline, recipe: Recipe, out: Path, frame: int = 0) -> Subject:
    """With no steps, data are the stored values, and a picture or a plot is what the window first shows."""
    is_first_view = not recipe and out.suffix.lower() in (".png", ".svg", ".mca")
    run = pipeline.run(
        pipeline.calibration.preferred if is_first_view else recipe, frame, skip_refused=is_first_view
    )
    return Subject(pipeline.product, pipeline.name, run.final, frame)


def run(arguments: Namespace) -> int:
    format_for(arguments.out)
    pipeline = Pipeline(open_product(arguments.path), arguments.object)
    subject = subject_for(pipeline, chosen_recipe(arguments), arguments.out, arguments.frame)
    export(
        replace(subject, window=arguments.window, level=arguments.level, table_name=arguments.table),
        arguments.out,
    )
    for step in subject.result.steps:
        say(f"{step.name}: {step.remark or 'done'}")
    for note in pipeline.product.notes:
        say(f"note: {note}", sys.stderr)
    return 0


def at_least(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise ArgumentTypeError(f"{text!r} is not a whole number of {least} or more")
        return int(text)

    return whole_number


def _window(text: str) -> Window:
    if len(parts := text.split(",")) != 4:
        raise ArgumentTypeError(f"{text!r} is not four numbers: line, sample, height, width")
    return Window(*(at_least(0)(part.strip()) for part in parts))


def _step(text: str) -> StepCall:
    name, _, listed = text.partition(":")
    parameters = {}
    # A comma starts a new parameter only before KEY=, so that a list needs no quoting: gains=1.2,1,1.26
    for item in re.split(r",(?=\s*[A-Za-z_]\w*\s*=)", listed) if listed else ():
        key, equals, value = item.partition("=")
        if not equals or key.strip() in parameters:
            raise ArgumentTypeError(f"{text!r} is not NAME:KEY=VALUE,... with each key once")
        parameters[key.strip()] = value
    return StepCall(name.strip(), parameters)
