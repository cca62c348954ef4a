"""mertools mosaic: the frames of one rover position, as one panorama."""

from argparse import Namespace

from mertools_gui.cli.export import chosen_recipe, export_product
from mertools_gui.cli.output import say
from mertools_gui.combine.panorama.product import check_projection, mosaic
from mertools_gui.export.formats import format_for
from mertools_gui.export.picture_file import PICTURE_SUFFIXES
from mertools_gui.model.steps.recipe import Recipe


def run(arguments: Namespace) -> int:
    format_for(arguments.out)
    check_projection(arguments.paths, chosen_recipe(arguments), arguments.ground, arguments.origin)
    panorama = mosaic(
        arguments.paths,
        degrees_per_pixel=arguments.degrees_per_pixel,
        ground=arguments.ground,
        origin=arguments.origin,
        refine=arguments.refine,
        recipe=Recipe.load(arguments.frame_recipe) if arguments.frame_recipe else None,
    )
    panorama.files += filter(None, [arguments.frame_recipe])
    say(f"pointing: {panorama.summary.sections['Panorama']['Pointing']}")
    recipe = chosen_recipe(arguments)
    if arguments.view != "cylindrical":
        is_picture = arguments.out.suffix.lower() in set(PICTURE_SUFFIXES) - {".tif", ".tiff"}
        later = recipe or (panorama.calibration("IMAGE").preferred if is_picture else ())
        recipe = Recipe.of([("project", {"view": arguments.view}), *later])
    return export_product(panorama, recipe, arguments)
