"""This module runs `mertools stack`, which makes one cube of the frames of a filter sequence."""

from argparse import Namespace

from mertools_gui.catalog.partners import find_filter_sequence
from mertools_gui.cli.export import checked_guard, chosen_recipe, export_product
from mertools_gui.cli.output import print_safely
from mertools_gui.combine.stack.product import stack_filters
from mertools_gui.instruments.opening import open_product


def run(arguments: Namespace) -> int:
    """Stack the given frames, or the whole sequence of a single one, and export the cube."""
    recipe = chosen_recipe(arguments)
    guard = checked_guard(arguments, recipe, arguments.paths)
    paths = arguments.paths
    if len(paths) == 1:
        choice = find_filter_sequence(open_product(paths[0]).path, [])
        paths = choice.paths
        print_safely(choice.basis)
        for member in choice.passed_over:
            print_safely(str(member))
    stack = stack_filters(paths, align=arguments.align, any_scene=arguments.any_scene)
    return export_product(stack, recipe, arguments, guard)
