"""This module runs `mertools stack`, which makes one cube of the frames of a filter sequence."""

from argparse import Namespace

from mertools_gui.catalog.observations import find_filter_sequence
from mertools_gui.cli.export import checked_guard, chosen_recipe, export_product
from mertools_gui.combine.stack.product import stack_filters
from mertools_gui.instruments.opening import open_product


def run(arguments: Namespace) -> int:
    """Stack the given frames, or the whole sequence of a single one, and export the cube."""
    recipe = chosen_recipe(arguments)
    guard = checked_guard(arguments, recipe, arguments.paths)
    paths = arguments.paths
    if len(paths) == 1:
        paths = find_filter_sequence(open_product(paths[0]).path, [])
    return export_product(stack_filters(paths, align=arguments.align), recipe, arguments, guard)
