"""This module opens several files as one product, by the kind names that workspaces keep."""

from collections.abc import Sequence

from mertools_gui.base.errors import ProductError
from mertools_gui.base.location import Location
from mertools_gui.combine.stack.product import rough_stack, stack_filters
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.product import Product

PANORAMA = "panorama"
STEREO = "stereo"
STACK = "aligned stack"
ROUGH_STACK = "rough stack"  # for a first look, and never stored
APXS_FITS = "APXS fits"


def open_as(files: Sequence[Location], kind: str) -> Product:
    """Open files as a product of this kind. With no kind, several files are a stack of filters."""
    if kind == PANORAMA:
        from mertools_gui.combine.panorama.product import mosaic

        # Refined as a step, so that it can be seen meanwhile, and switched off.
        panorama = mosaic(files, refine=False)
        panorama.refines_at_first = True
        return panorama
    if kind == STEREO:
        from mertools_gui.combine.stereo.product import stereo

        if len(files) != 2:
            raise ProductError(files[0], "makes a stereo pair with exactly one other frame")
        return stereo(*files)
    if kind == STACK:
        return stack_filters(files, align=True)
    if kind == ROUGH_STACK:
        return rough_stack(files)
    if kind == APXS_FITS:
        from mertools_gui.combine.apxs_fits import fit_apxs

        return fit_apxs(files, leave_out_flagged=True, keep_unfitted=True)
    if kind:
        raise ProductError(files[0], f"cannot be opened as {kind}")
    return open_product(files[0]) if len(files) == 1 else stack_filters(files)


def python_call_for(files: Sequence[Location], kind: str) -> tuple[str, str]:
    """Return the name of the public function that does as `open_as`, and its arguments as Python."""
    listed = repr([str(file) for file in files])
    calls = {
        PANORAMA: ("mosaic", f"{listed}, refine=False"),
        STEREO: ("stereo", listed[1:-1]),
        STACK: ("stack_filters", f"{listed}, align=True"),
        APXS_FITS: ("fit_apxs", f"{listed}, leave_out_flagged=True, keep_unfitted=True"),
    }
    if kind in calls:
        return calls[kind]
    if len(files) == 1:
        return "open_product", listed[1:-1]
    return "stack_filters", listed
