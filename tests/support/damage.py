"""Using a product in every way, for the tests and the fuzzer that damage files."""

from contextlib import suppress

from mertools_gui import ProductError, open_product
from mertools_gui.analysis.display.mapping import DisplaySettings, choose_display
from mertools_gui.model.capabilities import DescribesPixels, HasOutlines
from mertools_gui.model.cube import Cube
from mertools_gui.model.image import Image
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.table import Table


def use(path):
    """The product, or the ProductError that opening it gave. Any other exception is a fault."""
    try:
        product = open_product(path)
    except ProductError as error:
        return error
    _ = product.label, product.extras, isinstance(product, HasOutlines) and product.outlines()
    with suppress(ProductError):
        list(product.headers())
        if isinstance(product, DescribesPixels):
            product.describe_pixel(0, 0, 1)
    for name, data in product.objects.items():
        with suppress(ProductError):
            _read(data)
            pipeline = Pipeline(product, name)
            result = pipeline.run(pipeline.calibration.preferred, skip_refused=True).final
            if isinstance(result, ImageResult):
                choose_display(result.image, DisplaySettings())
    return product


def _read(data):
    if isinstance(data, Table):
        for column in data:
            data.physical(column)
    elif isinstance(data, Image):
        data.physical(level=data.level_within(2**18), frame=data.frames - 1, bands=[0])
        for plane in data.planes if isinstance(data, Cube) else ():
            data.planes.physical(plane)
    else:
        _ = data.text
