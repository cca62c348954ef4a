"""This module tests a label's syntax and values, and holds it against the product's other labels."""

from collections.abc import Iterator

from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.formatting import format_count
from mertools_gui.base.notes import as_sentence, is_routine
from mertools_gui.formats.pds3.label.reading import read_label, starts_with_label
from mertools_gui.formats.pds4.objects import file_areas
from mertools_gui.instruments.checks.comparing import Claim, Outcomes, compare
from mertools_gui.instruments.checks.times import clock_count, parse_time
from mertools_gui.model.findings import Finding, Keyword, Level, keyword_of
from mertools_gui.model.label import Block, LabelDocument, Statement, strip_namespace
from mertools_gui.model.product import Product

_MOST_FAULTS = 20
_MILLISECONDS = {"S": 1000, "SEC": 1000}


def check_syntax(product: Product) -> Outcomes:
    """Report what the parser had to tolerate."""
    document = product.document
    faults = [note for note in document.notes if not is_routine(note)]
    for note in faults[:_MOST_FAULTS]:
        yield Finding(Level.WARNING, "Label", str(as_sentence("In the label:", note)))
    if document.root and not faults:
        yield Finding(Level.PASSED, "Label", "The label was read with no fault.")


def _statements(block: Block, names: frozenset[str], path: str = "") -> Iterator[tuple[str, Statement]]:
    """Yield the statements of these names, each with its path."""
    for child in block.children:
        if isinstance(child, Statement):
            if strip_namespace(child.name) in names:
                yield path + child.name, child
        elif isinstance(child, Block):
            yield from _statements(child, names, f"{path}{child.name}.")


def check_values(product: Product) -> Outcomes:
    """Test each keyword for which the family's specification gives valid values or a range."""
    glossary = product.glossary
    tested = faults = 0
    for path, statement in _statements(product.document.root, glossary.names_with_valid_values):
        if (valid := glossary.valid_values(path)) is None:
            continue
        tested += 1
        if not valid.accepts(statement.value) and (faults := faults + 1) <= _MOST_FAULTS:
            message = f"{path} is {statement.plain_value}, but should be {valid}."
            yield Finding(
                Level.WARNING, "Values", message, Keyword(statement.name, statement.spelling, statement.start)
            )
    if tested > faults:
        which = format_count(tested - faults, "other keyword" if faults else "keyword")
        yield Finding(Level.PASSED, "Values", f"{which} with valid values or a range: all are within them.")


def check_other_labels(product: Product) -> Outcomes:
    """Compare the label with the product's VICAR or PDS4 label, and with one attached to its data."""
    others = {name: label for name, label in product.documents.items() if label is not product.document}
    if attached := _attached_label(product):
        others["attached"] = attached
    for name, other in others.items():
        yield from compare("Other labels", f"the {name} label", _claims(product.document, other))


def _attached_label(product: Product) -> LabelDocument | None:
    path, offset = product.locations.get(product.primary or "", (product.path, 0))
    if path == product.path or not offset or not starts_with_label(file := DataFile(path)):
        return None
    return read_label(file)


def _claims(own: LabelDocument, other: LabelDocument) -> Iterator[Claim]:
    first, second = own.terms, other.terms
    yield Claim(
        "image's size", _image_size(own), _image_size(other), keyword_of(first.block("IMAGE"), "LINES")
    )
    if not (own.root.ignores_prefixes or other.root.ignores_prefixes):  # PDS4 has other names for these
        for what, name in (("product id", "PRODUCT_ID"), ("instrument", "INSTRUMENT_ID")):
            yield Claim(what, first.text(name), second.text(name), keyword_of(first, name))
    times = [terms.text("START_TIME") for terms in (first, second)]
    seconds = [parse_time(text) for text in times]
    if seconds[0] and seconds[1]:
        is_same = abs(seconds[0] - seconds[1]) < 1
        yield Claim("start time", times[0], times[not is_same], keyword_of(first, "START_TIME"))
    name = "SPACECRAFT_CLOCK_START_COUNT"
    clocks = clock_count(first.text(name)), clock_count(second.text(name))
    yield Claim("spacecraft clock", *clocks, keyword_of(first, name), tolerance=1)
    name = "PLANET_DAY_NUMBER"
    yield Claim("sol", first.integer(name), second.integer(name), keyword_of(first, name))
    states = [terms.block("INSTRUMENT_STATE_PARMS") for terms in (first, second)]
    exposures = _milliseconds(states[0]), _milliseconds(states[1])
    keyword = keyword_of(states[0], "EXPOSURE_DURATION")
    yield Claim("exposure in ms", *exposures, keyword, tolerance=0.05 + 1e-5 * (exposures[0] or 0))


def _milliseconds(state: Block) -> float | None:
    exposure = state.number("EXPOSURE_DURATION")
    return exposure and exposure * _MILLISECONDS.get(state.unit("EXPOSURE_DURATION").upper(), 1)


def _image_size(document: LabelDocument) -> str:
    """Return the lines and samples of a label's one image, in any format, or "" if it has not just one."""
    root = document.root
    sizes = [
        (root.block("IMAGE").integer("LINES"), root.block("IMAGE").integer("LINE_SAMPLES")),
        (root.integer("NL"), root.integer("NS")),
    ]
    arrays = [block for area in file_areas(root) for block in area.blocks() if block.blocks("Axis_Array")]
    if len(arrays) == 1:
        axes = {
            axis.text("axis_name").upper(): axis.integer("elements")
            for axis in arrays[0].blocks("Axis_Array")
        }
        sizes.append((axes.get("LINE"), axes.get("SAMPLE")))
    return next((f"{lines} lines × {samples} samples" for lines, samples in sizes if lines and samples), "")
