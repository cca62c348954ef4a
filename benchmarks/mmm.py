"""Decoding and demosaicing a full Mastcam frame."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from colour_demosaicing import demosaicing_CFA_Bayer_Malvar2004
from pdr.formats.msl_edr import msl_edr_image_loader

from benchmarks import inputs
from benchmarks.measuring import Figure, faster, seconds
from mertools_gui import calibrate, open_product


def run(data: Path) -> Iterator[Figure]:
    path, decoded = inputs.sample(data, "*C00_XXXX.DAT"), []
    ours = seconds(lambda: open_product(path).objects["IMAGE"].read())
    theirs = seconds(lambda: decoded.append(msl_edr_image_loader(path)), 1)
    product = open_product(path)
    mosaic = product.objects["IMAGE"].read()[0]
    np.testing.assert_array_equal(mosaic, decoded[0])
    yield faster("Decode a full lossless frame", ours, "pdr", theirs, 50)

    colour = calibrate(product, ["demosaic"]).data.transpose(1, 2, 0)
    np.testing.assert_allclose(
        colour[2:-2, 2:-2], demosaicing_CFA_Bayer_Malvar2004(mosaic)[2:-2, 2:-2], atol=1e-3
    )
    ours = seconds(lambda: calibrate(product, ["demosaic"]).data)
    theirs = seconds(lambda: demosaicing_CFA_Bayer_Malvar2004(mosaic))
    yield faster("Demosaic a full frame, to equal values", ours, "colour-demosaicing", theirs, 5)
