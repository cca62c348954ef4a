"""This module holds a HiRISE label against its JP2's boxes and its file's name."""

from collections.abc import Iterator
from math import dist
from urllib.parse import unquote

from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import format_length
from mertools_gui.formats.companions import base_name
from mertools_gui.formats.jp2.boxes import GEOJP2, named_label, uuid_content
from mertools_gui.formats.jp2.image import Jp2Image
from mertools_gui.instruments.checks import names
from mertools_gui.instruments.checks.comparing import Claim, Outcomes, compare
from mertools_gui.instruments.checks.pixels import Authority, check_pixels
from mertools_gui.instruments.hirise.names import decode_hirise_name
from mertools_gui.instruments.hirise.product import HiriseProduct
from mertools_gui.instruments.hirise.projection import geometry_from_geotiff
from mertools_gui.model.findings import CheckOptions, Finding, Level, Span, keyword_of
from mertools_gui.model.label import Block

_SUBJECT = "JP2 boxes"
_MOST_PIXELS_APART = 2  # older labels and boxes count from different corners of a pixel


def check(product: HiriseProduct, options: CheckOptions) -> Outcomes:
    """Run the checks that only HiRISE and other JPEG 2000 products have."""
    root = product.document.root
    if name := decode_hirise_name(product.path.name):
        orbit = None if name.phase == "AEB" else name.orbit
        claim = Claim("orbit", root.integer("ORBIT_NUMBER"), orbit, keyword_of(root, "ORBIT_NUMBER"))
        yield from compare(names.SUBJECT, names.SOURCE, [names.id_claim(product), claim])
    image = product.objects.get("IMAGE")
    if isinstance(image, Jp2Image):
        yield from compare(_SUBJECT, "the JP2", _claims(root, image))
        yield from _check_corners(product, image)
    else:
        yield from check_pixels(product, Authority.UNKNOWN, options)


def _box(image: Jp2Image, kind: str) -> Span | None:
    spans = (
        Span(image.file.path, box.offset, box.end - box.offset) for box in image.boxes if box.kind == kind
    )
    return next(spans, None)


def _claims(root: Block, image: Jp2Image) -> Iterator[Claim]:
    block = root.block("IMAGE")
    header = _box(image, "ihdr")
    sizes = zip(("bands", "lines", "samples"), ("BANDS", "LINES", "LINE_SAMPLES"), image.shape, strict=True)
    for what, keyword, size in sizes:
        place = keyword_of(block, keyword)
        yield Claim(f"number of {what}", block.integer(keyword), size, place, header, level=Level.ERROR)
    mask = block.integer("SAMPLE_BIT_MASK")
    bits = mask.bit_length() if mask else None
    yield Claim("bits in a sample", bits, image.stream.bits, keyword_of(block, "SAMPLE_BIT_MASK"), header)
    address, _ = named_label(image.file) or ("", None)
    named = base_name(unquote(address)).rpartition(".")[0]
    yield Claim(
        "product id", root.text("PRODUCT_ID"), named, keyword_of(root, "PRODUCT_ID"), _box(image, "url ")
    )


def _check_corners(product: HiriseProduct, image: Jp2Image) -> Outcomes:
    """Compare where the label and the GeoJP2 box put the picture's corners."""
    block = product.document.root.block("IMAGE_MAP_PROJECTION")
    geotiff = uuid_content(image.file, image.boxes, GEOJP2)
    if not (block and product.geometry and geotiff):
        return
    keyword = keyword_of(block, "LINE_PROJECTION_OFFSET")
    try:
        boxed = geometry_from_geotiff(geotiff)
    except Refusal as refusal:
        yield Finding(Level.WARNING, _SUBJECT, f"The label's map cannot be compared: {refusal}.", keyword)
        return
    corners = (1, 1), image.shape[1:]
    apart = max(dist(corner, boxed.pixel_at(*product.locate(*corner))) for corner in corners)
    if apart <= _MOST_PIXELS_APART:
        yield Finding(
            Level.PASSED, _SUBJECT, "The label and the GeoJP2 box put the map in one place.", keyword
        )
    else:
        distance = format_length(float(f"{apart * boxed.scale:.3g}"))
        message = f"The label and the GeoJP2 box put the map {distance} apart; the label is used."
        yield Finding(Level.WARNING, _SUBJECT, message, keyword)
