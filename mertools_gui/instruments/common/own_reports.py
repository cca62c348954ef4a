"""This module reads what a label itself reports of losses on the way to Earth."""

from collections.abc import Iterator

from mertools_gui.model.findings import Finding, Level, keyword_of
from mertools_gui.model.label import Block

_SUBJECT = "Telemetry"
_STATUSES = {
    "COMPLETE_CHECKSUM_PASS": (Level.PASSED, "arrived whole, and passed its checksum"),
    "COMPLETE_NO_CHECKSUM": (Level.PASSED, "arrived whole, though with no checksum"),
    "COMPLETE_CHECKSUM_FAIL": (Level.ERROR, "failed its checksum on arrival, so some values are wrong"),
    "PARTIAL": (Level.WARNING, "arrived only in part; the archive may have a later version"),
    "PARTIAL_CHECKSUM_FAIL": (Level.ERROR, "arrived only in part, and failed its checksum"),
}


def telemetry_reports(root: Block) -> Iterator[Finding]:
    """Yield what the label says of the product's completion and of its packets."""
    for block in (root, *root.blocks("TELEMETRY")):
        status = block.text("MSL:PRODUCT_COMPLETION_STATUS").upper()
        if status in _STATUSES:
            level, words = _STATUSES[status]
            keyword = keyword_of(block, "MSL:PRODUCT_COMPLETION_STATUS")
            yield Finding(level, _SUBJECT, f"The label says that the product {words}.", keyword)
        expected, received = block.integer("EXPECTED_PACKETS"), block.integer("RECEIVED_PACKETS")
        if expected and received is not None:
            keyword = keyword_of(block, "RECEIVED_PACKETS")
            if received < expected:
                message = (
                    f"Only {received:,} of {expected:,} packets were received, so some data are missing."
                )
                yield Finding(Level.WARNING, _SUBJECT, message, keyword)
            else:
                yield Finding(Level.PASSED, _SUBJECT, f"All {expected:,} packets were received.", keyword)
