"""A text object, such as HISTORY, as UTF-8."""

from pathlib import Path

from mertools_gui.export.outputs import output_with_record
from mertools_gui.export.subject import Subject
from mertools_gui.model.text import Text


def write_text(subject: Subject, path: Path) -> None:
    data = subject.product.data(subject.name)
    if not isinstance(data, Text):
        raise subject.refusal(f"{subject.name} is not text; export it as CSV")
    with output_with_record(subject, path) as scratch:
        scratch.write_text(data.text, encoding="utf-8")
