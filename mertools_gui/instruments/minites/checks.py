"""This module holds the checks that only Mini-TES products have."""

import numpy as np

from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Link
from mertools_gui.instruments.checks.comparing import Outcomes
from mertools_gui.model.cube import Cube
from mertools_gui.model.findings import CheckOptions, Finding, Level, Untested
from mertools_gui.model.product import Product


def check(product: Product, options: CheckOptions) -> Outcomes:
    """Count the cube's dropouts, which have zeros in every back-plane."""
    cube = product.objects.get(product.primary or "")
    if not isinstance(cube, Cube) or cube.planes.dropouts is None:
        return
    if isinstance(product.path, Link) and not options.fetch:
        yield Untested("Dropouts were not counted, since that needs the whole cube.", needs_fetch=True)
        return
    dropouts = cube.planes.dropouts()
    total = format_count(dropouts.size, "spectrum", "spectra")
    if dropouts.any():
        line, sample = np.argwhere(dropouts)[0] + 1
        message = f"Of {total}, {dropouts.sum():,} dropped out; the first is at line {line}, sample {sample}."
        yield Finding(Level.WARNING, "Dropouts", message)
    else:
        yield Finding(Level.PASSED, "Dropouts", f"Of {total}, none dropped out.")
