"""This module writes a text object, such as HISTORY, as UTF-8."""

from pathlib import Path

from mertools_gui.export.outputs import output_with_record
from mertools_gui.export.request import ExportRequest
from mertools_gui.model.text import Text


def write_text(request: ExportRequest, path: Path) -> None:
    """Write a text object, with its provenance beside it."""
    data = request.product.data(request.name)
    if not isinstance(data, Text):
        raise request.refusal(f"{request.name} is not text; export it as CSV")
    with output_with_record(request, path) as scratch:
        scratch.write_text(data.text, encoding="utf-8", newline="")
