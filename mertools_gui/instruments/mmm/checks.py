"""This module holds an MMM label against its mini-header and its file's name, and decodes the frames."""

from collections.abc import Iterator

from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Link
from mertools_gui.base.notes import TruncationNote
from mertools_gui.base.progress import checkpoint
from mertools_gui.instruments.checks import names
from mertools_gui.instruments.checks.comparing import Claim, Outcomes, compare
from mertools_gui.instruments.checks.pixels import Authority, check_pixels
from mertools_gui.instruments.checks.times import clock_count
from mertools_gui.instruments.mmm.cameras import find_camera
from mertools_gui.instruments.mmm.dat import mini_header
from mertools_gui.instruments.mmm.dat.image import DatImage, RawImage
from mertools_gui.instruments.mmm.dat.mini_header import BITS, MiniHeader
from mertools_gui.instruments.mmm.names import MmmName, decode_mmm_name
from mertools_gui.instruments.mmm.product import MmmProduct
from mertools_gui.model.findings import CheckOptions, Finding, Level, Span, Untested, keyword_of
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block

_SUBJECT = "Mini-header"
_MOST_DECODED = 16  # frames, which is as many as a flight file holds


def check(product: MmmProduct, options: CheckOptions) -> Outcomes:
    """Run the checks that only MMM products have."""
    root = product.document.root
    if name := decode_mmm_name(product.path.name):
        yield from compare(names.SUBJECT, names.SOURCE, [names.id_claim(product), *_name_claims(root, name)])
    image = product.objects.get("IMAGE")
    if product.mini_header and isinstance(image, DatImage):
        yield from _check_header(product, product.mini_header, name)
        yield from compare(_SUBJECT, "the mini-header", _header_claims(product, product.mini_header, image))
        yield from _decode(product, image, options)
    else:
        yield from check_pixels(product, Authority.UNKNOWN, options)


def _name_claims(root: Block, name: MmmName) -> Iterator[Claim]:
    camera = find_camera(name.camera)
    yield Claim(
        "camera",
        root.text("INSTRUMENT_ID"),
        camera and camera.instrument_id,
        keyword_of(root, "INSTRUMENT_ID"),
    )
    yield Claim("sol", root.integer("PLANET_DAY_NUMBER"), name.sol, keyword_of(root, "PLANET_DAY_NUMBER"))
    if not name.phase:  # before landing, the field held another number
        keyword = "MSL:CAMERA_PRODUCT_ID"
        yield Claim("camera's product id", root.integer(keyword), name.product_id, keyword_of(root, keyword))


def _span(product: MmmProduct, field: str) -> Span:
    """Return the bytes that hold a field of the mini-header."""
    path, payload_start = product.locations["IMAGE"]
    first, width = BITS[field]
    return Span(path, payload_start - mini_header.SIZE + first // 8, (first % 8 + width + 7) // 8)


def _check_header(product: MmmProduct, header: MiniHeader, name: MmmName | None) -> Outcomes:
    """Test the mini-header's magic words, and its camera and id against the file's name."""
    faults = {
        "magic0": header.magic0 != mini_header.MAGIC0 and "Its first magic word is wrong, so it is damaged.",
        "magic1": header.magic1 != mini_header.MAGIC1 and "Its last magic word is wrong, so it is damaged.",
    }
    for field, message in faults.items():
        if message:
            yield Finding(Level.ERROR, _SUBJECT, message, span=_span(product, field))
    if not any(faults.values()):
        yield Finding(Level.PASSED, _SUBJECT, "Both magic words are right.", span=_span(product, "magic0"))
    camera = find_camera(header.serial_number)
    if name and camera and camera.code != name.camera:
        message = f"It is from {camera.name}, but the file's name says {name.camera}."
        yield Finding(Level.WARNING, _SUBJECT, message, span=_span(product, "serial_number"))
    if name and not name.phase and header.product_id not in (0, name.product_id):
        message = f"Its product id is {header.product_id}, but the file's name says {name.product_id}."
        yield Finding(Level.WARNING, _SUBJECT, message, span=_span(product, "product_id"))


def _header_claims(product: MmmProduct, header: MiniHeader, image: Image) -> Iterator[Claim]:
    root = product.document.root
    state, block = root.block("INSTRUMENT_STATE_PARMS"), root.block("IMAGE")

    def claim(what: str, holder: Block, keyword: str, field: str, tolerance: float = 0) -> Claim:
        places = keyword_of(holder, keyword), _span(product, field)
        return Claim(what, holder.number(keyword), getattr(header, field), *places, tolerance)

    size = block.integer("LINES"), block.integer("LINE_SAMPLES")
    if None not in size:
        sizes = ("{} lines × {} samples".format(*each) for each in (size, image.shape[1:]))
        yield Claim("size", next(sizes), next(sizes), keyword_of(block, "LINES"), _span(product, "height"))
    if state.number("EXPOSURE_DURATION") is not None and not product.acquisition.is_stack:
        exposure = claim("exposure in ms", state, "EXPOSURE_DURATION", "exposure_ms", 0.051)
        yield exposure._replace(in_label=product.acquisition.exposure_ms)
    yield claim("filter", state, "FILTER_NUMBER", "filter")
    yield claim("first line", block, "FIRST_LINE", "first_line")
    yield claim("first sample", block, "FIRST_LINE_SAMPLE", "first_sample")
    yield claim("serial number", root, "INSTRUMENT_SERIAL_NUMBER", "serial_number")
    yield claim("camera's product id", root, "MSL:CAMERA_PRODUCT_ID", "product_id")
    yield claim("focus position", state, "MSL:FOCUS_POSITION_COUNT", "focus_position")
    clock = "SPACECRAFT_CLOCK_START_COUNT"
    yield claim("spacecraft clock", root, clock, "sclk", 1)._replace(in_label=clock_count(root.text(clock)))


def _decode(product: MmmProduct, image: DatImage, options: CheckOptions) -> Outcomes:
    """Decode the frames, which leaves a note on any that are damaged."""
    if isinstance(image, RawImage):
        return
    if isinstance(image.path, Link) and not options.fetch:
        yield Untested("The pixels were not decoded, since that needs the whole file.", needs_fetch=True)
    elif not options.decode:
        yield Untested("The pixels were not decoded; only the markers between them were tested.")
    else:
        count = min(image.frames, _MOST_DECODED)
        for frame in range(count):
            checkpoint(frame / count)
            image.read((0, 0, 1, 1), frame=frame)
        if not any(isinstance(note, TruncationNote) for note in product.notes):
            yield Finding(
                Level.PASSED, "Decoding", f"{format_count(count, 'frame')} decoded to the last line."
            )
        if count < image.frames:
            yield Untested(f"The frames after the first {count} were not decoded.")
