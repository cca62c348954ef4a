"""This module runs `mertools stereo`, which makes an anaglyph, ranges or points from a stereo pair."""

from argparse import Namespace

from mertools_gui.cli.export import checked_guard, chosen_recipe, export_product, wants_figure
from mertools_gui.cli.output import print_safely
from mertools_gui.combine.stereo.product import stereo


def run(arguments: Namespace) -> int:
    """Export a pair: by default the anaglyph for a picture or a figure, and otherwise the XYZ points."""
    recipe = chosen_recipe(arguments)
    guard = checked_guard(arguments, recipe, [arguments.left, arguments.right])
    pair = stereo(arguments.left, arguments.right)
    for name, fact in pair.figures.items():
        print_safely(f"{name.lower()}: {fact}")
    is_picture = wants_figure(arguments) or arguments.out.suffix.lower() in (".png", ".jpg", ".jpeg")
    arguments.object = arguments.object or ("ANAGLYPH" if is_picture else "XYZ")
    return export_product(pair, recipe, arguments, guard)
