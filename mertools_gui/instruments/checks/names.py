"""This module holds a label against its file's name."""

from collections.abc import Iterator

from mertools_gui.instruments.checks.comparing import Claim, Outcomes, compare
from mertools_gui.instruments.checks.times import clock_count
from mertools_gui.instruments.common.camera_names import eye_of, instrument_of
from mertools_gui.instruments.common.filter_wheel import filter_keyword
from mertools_gui.instruments.common.mer_names import MerName, decode_mer_name
from mertools_gui.model.findings import keyword_of
from mertools_gui.model.geometry.label_frames import read_rover_pose
from mertools_gui.model.label import Block
from mertools_gui.model.product import Product

SUBJECT = "File name"
SOURCE = "the file's name"


def id_claim(product: Product) -> Claim:
    """Return the claim that a file is named for its PRODUCT_ID. A name may go on beyond that."""
    root = product.document.terms
    product_id = root.text("PRODUCT_ID")
    is_same = product.path.name.upper().startswith(product_id.upper())
    return Claim(
        "product id", product_id, product_id if is_same else product.name, keyword_of(root, "PRODUCT_ID")
    )


def check_mer_name(product: Product) -> Outcomes:
    """Compare the label with a name of the form that all MER's instruments share."""
    if name := decode_mer_name(product.path.name):
        yield from compare(SUBJECT, SOURCE, [id_claim(product), *_mer_claims(product.document.terms, name)])


def _mer_claims(root: Block, name: MerName) -> Iterator[Claim]:
    pose = read_rover_pose(root)
    instrument_id = root.text("INSTRUMENT_ID")
    named_by_type = (
        ("rover", pose.mer_rover, name.rover, "INSTRUMENT_HOST_ID"),
        ("instrument", instrument_of(instrument_id), name.instrument, "INSTRUMENT_ID"),
        ("eye", eye_of(instrument_id), name.eye, "INSTRUMENT_ID"),
    )
    for what, in_label, in_name, keyword in named_by_type:
        if in_label and in_name:
            yield Claim(what, in_label.display_name, in_name.display_name, keyword_of(root, keyword))
    clock = "SPACECRAFT_CLOCK_START_COUNT"
    yield Claim(
        "spacecraft clock", clock_count(root.text(clock)), name.sclk, keyword_of(root, clock), tolerance=1
    )
    counters = keyword_of(root, "ROVER_MOTION_COUNTER")
    yield Claim("site", pose.site, name.site, counters)
    yield Claim("drive", pose.drive, name.position, counters)
    yield Claim("sequence", root.text("SEQUENCE_ID"), name.sequence, keyword_of(root, "SEQUENCE_ID"))
    state = root.block("INSTRUMENT_STATE_PARMS")
    yield Claim(
        "filter number",
        filter_keyword(root, "FILTER_NUMBER"),
        name.filter_number,
        keyword_of(state, "FILTER_NUMBER"),
    )
