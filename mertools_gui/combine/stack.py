"""Stacking the images of a filter sequence into a cube."""

from collections.abc import Sequence
from os import PathLike

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.progress import stage
from mertools_gui.base.wording import axis_title
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.axis import NANOMETRE, Axis
from mertools_gui.model.capabilities import FilterBand, HasFilters
from mertools_gui.model.cube import Cube
from mertools_gui.model.image import ArrayImage
from mertools_gui.model.product import Product, describe_object
from mertools_gui.model.values import Meaning


class FilterStack(Product):
    """Its label is that of the first product."""

    @property
    def name(self) -> str:
        return f"{self.path.stem}_stack"


def stack_filters(paths: Sequence[str | PathLike[str]]) -> Product:
    """A cube over wavelength from Mastcam or Pancam images of one scene, cut to the area that they share."""
    products, bands = [], []
    for done, path in enumerate(paths):
        with stage(done, len(paths)):
            products.append(product := open_product(path))
            own = product.filter_bands() if isinstance(product, HasFilters) else []
            bands += own
        if not own:
            raise ProductError(product.path, "is not a Mastcam or Pancam image through a known filter")
        _check_alike(product, own[0], bands)
    if len(products) < 2:
        raise ProductError(
            products[0].path if products else None, "a stack needs the images of two or more filters"
        )
    bands.sort(key=lambda band: band.wavelength)
    first = np.max([band.origin for band in bands], axis=0)
    size = np.min([np.add(band.origin, band.values.shape) for band in bands], axis=0) - first
    if min(size) <= 0:
        raise ProductError(products[0].path, "shares no part of the sensor with the other images")
    parts = [tuple(map(slice, first - band.origin, first - band.origin + size)) for band in bands]
    values = np.stack([band.values[part] for band, part in zip(bands, parts, strict=True)])
    saturated = np.zeros(values.shape, bool)
    for mask, band, part in zip(saturated, bands, parts, strict=True):
        if band.saturated is not None:
            mask[...] = band.saturated[part]
    meaning, names = Meaning(bands[0].quantity, bands[0].unit), [band.name for band in bands]
    core = ArrayImage(values, meaning, names, saturated if saturated.any() else None)
    stack = FilterStack(products[0].path, products[0].document)
    stack.objects["CUBE"] = Cube(
        core, Axis(np.array([float(band.wavelength) for band in bands]), "Wavelength", NANOMETRE)
    )
    stack.files = [file for product in products for file in product.files]
    _describe(stack, products, bands)
    if counts := [
        f"{name} {count:,}" for name, count in zip(names, saturated.sum(axis=(1, 2)), strict=True) if count
    ]:
        stack.notes.add(f"Saturated pixels, which regions leave out: {', '.join(counts)}.")
    return stack


def _check_alike(product: Product, band: FilterBand, bands: list[FilterBand]) -> None:
    first = bands[0]
    if band.camera != first.camera:
        raise ProductError(
            product.path,
            f"is from {band.camera} and the first image from {first.camera}; stack one camera at a time",
        )
    if (band.quantity, band.unit) != (first.quantity, first.unit):
        raise ProductError(
            product.path,
            f"holds {axis_title(band.quantity, band.unit)} and the first image "
            f"{axis_title(first.quantity, first.unit)}; "
            "stack products of one kind",
        )
    if sum(other.name == band.name for other in bands) > 1:
        raise ProductError(product.path, f"repeats filter {band.name}; choose one image for each filter")


def _describe(stack: Product, products: list[Product], bands: list[FilterBand]) -> None:
    stack.summary.title = "Stack of filters"
    stack.summary.description = f"{len(bands)} bands of {bands[0].camera}, in order of wavelength."
    if any(product.summary.title.startswith("Synthetic") for product in products):
        stack.summary.description += " It holds synthetic data."
    stack.summary.add("Bands", {band.name: f"{band.wavelength:g} nm" for band in bands})
    stack.summary.add("Data", {"CUBE": describe_object(stack.objects["CUBE"])})
    stack.notes.add(
        "The bands are placed by their position on the sensor; shifts between filters are not corrected."
    )
    if bands[0].unit in ("DN", "DN/s"):
        stack.notes.add(
            "These are not radiances: the spectrum's shape includes the camera's response in each filter."
        )
    for caveat in dict.fromkeys(band.caveat for band in bands if band.caveat):
        names = ", ".join(band.name for band in bands if band.caveat == caveat)
        stack.notes.add(f"These bands are {caveat}, so the spectrum's shape is not the light's: {names}.")
    treatments = dict.fromkeys(step for band in bands for step in band.treatment)
    uneven = [
        f"{step} applies to {', '.join(band.name for band in bands if step in band.treatment)} only"
        for step in treatments
        if not all(step in band.treatment for band in bands)
    ]
    if uneven:
        stack.notes.add(f"The bands were not calibrated alike: {'; '.join(uneven)}.")
    if len({product.document.root.text("SEQUENCE_ID") for product in products}) > 1:
        stack.notes.add("The images come from different sequences, and may not show the same scene.")
