"""mertools export: one product to one file, through any steps."""

import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from mertools_gui.cli.output import say
from mertools_gui.export.formats import format_for
from mertools_gui.export.subject import Subject
from mertools_gui.export.writing import export
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.image import Window
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.steps.recipe import Recipe


def chosen_recipe(arguments: Namespace) -> Recipe:
    saved = Recipe.load(arguments.recipe) if arguments.recipe else ()
    return Recipe.of([*saved, *arguments.step])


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
        replace(
            subject,
            window=arguments.window and Window(*arguments.window),
            level=arguments.level,
            table_name=arguments.table,
        ),
        arguments.out,
    )
    for step in subject.result.steps:
        say(f"{step.name}: {step.remark or 'done'}")
    for note in pipeline.product.notes:
        say(f"note: {note}", sys.stderr)
    return 0
