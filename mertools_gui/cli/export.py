"""This module runs `mertools export`, and holds what the other exporting commands share with it."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path

from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.base.links.consent import given_by_user
from mertools_gui.cli.output import print_safely
from mertools_gui.export.formats import FIGURE_SIZES, check_figure_suffix, format_for
from mertools_gui.export.guard import OverwriteGuard, existing_local_paths, step_input_paths
from mertools_gui.export.measurements import with_measurements
from mertools_gui.export.request import ExportReport, ExportRequest
from mertools_gui.export.writing import export, make_export_request
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.capabilities import HasMembers
from mertools_gui.model.image import Window
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.product import Product
from mertools_gui.model.steps.recipe import Recipe


def chosen_recipe(arguments: Namespace) -> Recipe:
    """Return the steps of --recipe and then of each --step, whose links' hosts may then be contacted."""
    saved = Recipe.load(arguments.recipe) if arguments.recipe else ()
    for _, parameters in arguments.step:
        for value in parameters.values():
            if "://" in value:
                given_by_user(value)
    return Recipe.of([*saved, *arguments.step])


def given_files(arguments: Namespace, recipe: Recipe) -> tuple[Path, ...]:
    """Return the local inputs that --recipe, --regions and the steps' parameters name."""
    return *existing_local_paths([arguments.recipe, arguments.regions]), *step_input_paths(recipe)


def wants_figure(arguments: Namespace) -> bool:
    """Say whether a figure was asked for, by --figure or by its size."""
    return bool(arguments.figure or arguments.size)


def checked_guard(
    arguments: Namespace, recipe: Recipe, inputs: Iterable[str | Path | None]
) -> OverwriteGuard:
    """Return the overwrite guard for these inputs, after checking OUT with it.

    OUT is checked before any work, since it may be the last of the inputs, with OUT forgotten.
    """
    if wants_figure(arguments):
        check_figure_suffix(arguments.out)
    else:
        format_for(arguments.out)
    guard = OverwriteGuard(
        (*existing_local_paths(inputs), *given_files(arguments, recipe)), force=arguments.force
    )
    guard.check(arguments.out)
    return guard


def run(arguments: Namespace) -> int:
    """Export one product to one file, through any steps."""
    recipe = chosen_recipe(arguments)
    guard = checked_guard(arguments, recipe, [arguments.path])
    return export_product(open_product(arguments.path), recipe, arguments, guard)


def export_product(product: Product, recipe: Recipe, arguments: Namespace, guard: OverwriteGuard) -> int:
    """Export an open product as the options ask, print the steps' remarks and any notes, and return 0."""
    pipeline = Pipeline(product, arguments.object)
    request = replace(
        make_export_request(pipeline, recipe, arguments.out, arguments.frame, wants_figure(arguments)),
        window=arguments.window and Window(*arguments.window),
        level=arguments.level,
        table_name=arguments.table,
        guard=guard,
    )
    marks = RegionSet.load(arguments.regions) if arguments.regions else None
    if wants_figure(arguments):
        report = _write_figure(request, marks, arguments)
    else:
        if marks is not None:
            request = with_measurements(request, marks)
        report = export(request, arguments.out)
    for member in product.members if isinstance(product, HasMembers) else ():
        print_safely(str(member))
    for step in request.result.steps:
        print_safely(f"{step.name}: {step.remark or 'done'}")
    for note in (*product.notes_for(request.result), *report.caveats):
        print_safely(f"note: {note}", sys.stderr)
    return 0


def _write_figure(request: ExportRequest, marks: RegionSet | None, arguments: Namespace) -> ExportReport:
    # Data exports need none of these, and start sooner without them.
    from mertools_gui.export.figures.default_figure import default_figure
    from mertools_gui.export.figures.saving import save_figure

    figure = default_figure(request, arguments.size or FIGURE_SIZES[0].millimetres, marks)
    if not figure.figure_content.pictures:
        return save_figure(figure, arguments.out)
    display = figure.figure_content.pictures[0].display
    return save_figure(figure, arguments.out, **asdict(replace(display.settings, limits=display.limits)))
