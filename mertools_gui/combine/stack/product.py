"""This module stacks the images of a filter sequence into a cube."""

from collections.abc import Sequence

import numpy as np

from mertools_gui.analysis.cubes.presets import BAND_MAP
from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.location import LocationLike
from mertools_gui.base.parallel import map_on_cores
from mertools_gui.combine.frame_notes import pass_on_notes
from mertools_gui.combine.stack.aligning import (
    crop_band,
    cropped_view_geometry,
    reference_bands,
    register_bands,
    shared_area,
)
from mertools_gui.combine.stack.joining import JOIN
from mertools_gui.combine.stack.scene_check import StackFrame, check_scene
from mertools_gui.combine.stack.target import REFLECTANCE
from mertools_gui.instruments.common.position_facts import position_facts
from mertools_gui.instruments.common.summary import title_case
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.axis import NANOMETRE, Axis
from mertools_gui.model.capabilities import FilterBand, HasMembers
from mertools_gui.model.cube import Cube
from mertools_gui.model.identity import Eye
from mertools_gui.model.image import ArrayImage
from mertools_gui.model.members import Member
from mertools_gui.model.product import Product, describe_object
from mertools_gui.model.steps.step import Calibration
from mertools_gui.model.values import ValueInfo

_UNALIGNED = "The bands are placed by their position on the sensor; shifts between filters are not corrected."


class FilterStack(Product, HasMembers):
    """A `FilterStack` is a cube of one scene through several filters. Its label is the first product's."""

    is_combined = True
    plain_values = "the filters' values, stacked"

    @property
    def name(self) -> str:
        return f"{self.path.stem}_stack"

    def calibration(self, name: str) -> Calibration:
        return Calibration((REFLECTANCE, JOIN, BAND_MAP))


def stack_filters(paths: Sequence[LocationLike], *, align: bool = False, any_scene: bool = False) -> Product:
    """Make a cube over wavelength from Mastcam or Pancam images of one scene.

    It is cut to the area that they share. Two eyes are always aligned, on the left eye's pixels.
    Frames that do not show one scene are refused, or with `any_scene` only noted.
    """
    frames, bands = _gather(paths)
    members, doubts = _vouch_for(frames, any_scene)
    stack = _assemble(frames, bands, align)
    stack.members = members
    stack.notes[:0] = doubts
    return stack


def rough_stack(paths: Sequence[LocationLike]) -> Product:
    """Stack frames without testing or aligning them, to show while `stack_filters` does that."""
    stack = _assemble(*_gather(paths), align=False)
    stack.members = []
    return stack


def _assemble(frames: list[StackFrame], bands: list[FilterBand], align: bool) -> FilterStack:
    """Lay the bands on the same pixels, and describe the cube."""
    products = [frame.product for frame in frames]
    references = reference_bands(bands)
    is_aligned = align or len(references) > 1
    try:
        area = shared_area([band for band in bands if band.eye == references[0].eye])
        if is_aligned:
            placed, notes = register_bands(bands)
        else:
            placed = {band: crop_band(band, *area) for band in bands}
            notes = [_UNALIGNED]
    except Refusal as refusal:
        raise ProductError(products[0].path, f"makes no stack with the other images: {refusal}") from None
    values = np.stack([placed[band].values for band in bands])
    saturated = np.zeros(values.shape, bool)
    for mask, band in zip(saturated, bands, strict=True):
        if (band_mask := placed[band].saturated) is not None:
            mask[...] = band_mask
    value_info = ValueInfo(bands[0].quantity, bands[0].unit)
    names = [band.name for band in bands]
    core = ArrayImage(values, value_info, names, saturated if saturated.any() else None)
    stack = FilterStack(products[0].path, products[0].document)
    wavelengths = np.array([float(band.wavelength) for band in bands])
    stack.objects["CUBE"] = Cube(
        core, Axis(wavelengths, "Wavelength", NANOMETRE, eyes=tuple(band.eye for band in bands))
    )
    stack.files = [file for product in products for file in product.files]
    stack.view_geometry = cropped_view_geometry(references[0], area[0])
    stack.notes.add_all(notes)
    _describe(stack, products, bands, {band.name: placed[band].remark for band in bands})
    counts = []
    for name, mask in zip(names, saturated, strict=True):
        if count := np.count_nonzero(mask):
            counts.append(f"{name} {count:,}")
    if counts:
        stack.notes.add(f"Saturated pixels, which regions leave out: {', '.join(counts)}.")
    return stack


def _gather(paths: Sequence[LocationLike]) -> tuple[list[StackFrame], list[FilterBand]]:
    """Open the frames, and return them with their bands in order of wavelength."""
    frames = map_on_cores(lambda path: StackFrame.of(open_product(path)), paths)
    bands = list[FilterBand]()
    for frame in frames:
        bands += frame.bands
        _check_alike(frame.product, frame.bands[0], bands)
    if len(frames) < 2:
        raise ProductError(
            frames[0].product.path if frames else None, "a stack needs the images of two or more filters"
        )
    return frames, sorted(bands, key=lambda band: (band.wavelength, band.eye))


def _vouch_for(frames: list[StackFrame], any_scene: bool) -> tuple[list[Member], list[str]]:
    """Test that each eye's frames show one scene, and return the evidence for each, and notes."""
    reasons: dict[StackFrame, str] = {}
    notes = []
    for eye in Eye:
        eye_reasons, eye_notes = check_scene([each for each in frames if each.band.eye is eye], not any_scene)
        reasons |= eye_reasons
        notes += eye_notes
    members = [
        Member(
            frame.product.path,
            f"{frame.filter_name}, {frame.band.wavelength:g} nm",
            reasons.get(frame, "joined to the other eye by stereo matching"),
        )
        for frame in frames
    ]
    return members, notes


def _check_alike(product: Product, band: FilterBand, bands: list[FilterBand]) -> None:
    """Raise ProductError if a product's band cannot be stacked with the `bands` so far."""
    first = bands[0]
    same_eye = next(other for other in bands if other.eye == band.eye)
    if band.camera != same_eye.camera or band.camera.instrument != first.camera.instrument:
        raise ProductError(
            product.path,
            f"is from {band.camera.name}, and an earlier image from "
            f"{(first if band is same_eye else same_eye).camera.name}; "
            "stack the frames of one camera, at one size",
        )
    if (band.quantity, band.unit) != (first.quantity, first.unit):
        raise ProductError(
            product.path,
            f"cannot be stacked with the first image, since its values are {_values_of(band)} and that one's "
            f"are {_values_of(first)}; choose products of one type, such as all EDRs or all RADs",
        )
    if sum(other.filter == band.filter for other in bands) > 1:
        raise ProductError(product.path, f"repeats filter {band.name}; choose one image for each filter")


def _values_of(band: FilterBand) -> str:
    return f"{band.quantity or 'unnamed'} {f'in {band.unit}' if band.unit else 'with no unit'}"


def _describe(
    stack: Product, products: list[Product], bands: list[FilterBand], moves: dict[str, str]
) -> None:
    """Fill in the stack's summary, and note what makes its bands hard to compare."""
    stack.inherit_from(products)
    pass_on_notes(products, stack.notes)
    stack.summary.plain_title = "stack of filters"
    cameras = " and ".join(
        dict.fromkeys(title_case(band.camera.name) for band in sorted(bands, key=lambda band: band.eye))
    )
    stack.summary.plain_description = f"{len(bands)} bands of {cameras}, in order of wavelength."
    stack.summary.add(
        "Bands",
        {band.name: "; ".join(filter(None, [f"{band.wavelength:g} nm", moves[band.name]])) for band in bands},
    )
    stack.summary.add("Place", position_facts(products[0]))
    stack.summary.add("Data", {"CUBE": describe_object(stack.objects["CUBE"])})
    if bands[0].unit in ("DN", "DN/s"):
        stack.notes.add(
            "These are not radiances: the spectrum's shape includes the camera's response in each filter."
        )
    for caveat in dict.fromkeys(band.caveat for band in bands if band.caveat):
        names = ", ".join(band.name for band in bands if band.caveat == caveat)
        stack.notes.add(f"These bands are {caveat}, so the spectrum's shape is not the light's: {names}.")
    treatments = dict.fromkeys(step for band in bands for step in band.treatment)
    uneven = []
    for step in treatments:
        treated = [band.name for band in bands if step in band.treatment]
        if len(treated) < len(bands):
            uneven.append(f"{step} applies to {', '.join(treated)} only")
    if uneven:
        stack.notes.add(f"The bands were not calibrated alike: {'; '.join(uneven)}.")
    if len({product.document.root.text("SEQUENCE_ID") for product in products}) > 1:
        stack.notes.add("The images come from different sequences, so the light may have changed.")
