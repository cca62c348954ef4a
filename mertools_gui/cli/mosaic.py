"""This module runs `mertools mosaic`, which makes one panorama of the frames of a rover position."""

from argparse import Namespace

from mertools_gui.cli.export import checked_guard, chosen_recipe, export_product
from mertools_gui.cli.output import print_safely
from mertools_gui.combine.panorama.product import check_projection, mosaic
from mertools_gui.export.guard import step_input_paths
from mertools_gui.export.picture_file import PICTURE_SUFFIXES
from mertools_gui.model.steps.recipe import Recipe


def run(arguments: Namespace) -> int:
    """Make the panorama, print how it was pointed, and export it in the chosen view."""
    recipe = chosen_recipe(arguments)
    frame_recipe = Recipe.load(arguments.frame_recipe) if arguments.frame_recipe else None
    inputs = [*arguments.paths, arguments.frame_recipe, *step_input_paths(frame_recipe or ())]
    guard = checked_guard(arguments, recipe, inputs)
    check_projection(arguments.paths, recipe, arguments.ground, arguments.origin)
    panorama = mosaic(
        arguments.paths,
        degrees_per_pixel=arguments.degrees_per_pixel,
        ground=arguments.ground,
        origin=arguments.origin,
        refine=arguments.refine,
        recipe=frame_recipe,
    )
    if arguments.frame_recipe:
        panorama.files.append(arguments.frame_recipe)
    print_safely(f"pointing: {panorama.pointing}")
    if arguments.view != "cylindrical":
        is_picture = arguments.out.suffix.lower() in set(PICTURE_SUFFIXES) - {".tif", ".tiff"}
        later = recipe or (panorama.calibration("IMAGE").preferred if is_picture else ())
        recipe = Recipe.of([("project", {"view": arguments.view}), *later])
    return export_product(panorama, recipe, arguments, guard)
