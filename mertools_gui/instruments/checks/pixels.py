"""This module tests an image's checksum and statistics against its pixels."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from enum import Enum, auto
from math import floor, inf, log10, sqrt

import numpy as np

from mertools_gui.base.formatting import format_number, format_ranges
from mertools_gui.base.location import Link
from mertools_gui.base.progress import checkpoint
from mertools_gui.formats.readers.raster import RasterImage
from mertools_gui.instruments.checks.comparing import Outcomes, listed
from mertools_gui.model.findings import CheckOptions, Finding, Level, Span, Untested, keyword_of
from mertools_gui.model.label import Block
from mertools_gui.model.product import Product
from mertools_gui.model.values import Array

_VALUES_AT_ONCE = 2**18  # few enough to stay in the processor's cache
_STATISTICS = {
    "MEAN": "mean",
    "MINIMUM": "minimum",
    "MAXIMUM": "maximum",
    "STANDARD_DEVIATION": "standard deviation",
}
# The teams summed in single precision, and some divide by n and some by n − 1.
_RELATIVE_ERRORS = {"MEAN": 1e-4, "STANDARD_DEVIATION": 2e-3}


class Authority(Enum):
    """An `Authority` says what an image's checksum and statistics are known to describe."""

    OWN_PIXELS = auto()  # so a mismatch is damage
    MAYBE_SOURCE = auto()  # derived products often repeat their source's
    UNKNOWN = auto()


@dataclass
class _Totals:
    """`_Totals` are the running sums of an image's values."""

    count: int = 0
    total: float = 0  # an int, and so exact, for integer pixels
    squares: float = 0
    minimum: float = inf
    maximum: float = -inf
    zero_lines: list[int] = field(default_factory=list)

    def add(self, values: Array) -> None:
        if values.size:
            self.count += values.size
            self.total += values.sum(dtype=np.int64 if values.dtype.kind in "iu" else float).item()
            flat = values.ravel()
            self.squares += float(np.einsum("i,i", flat, flat, dtype=float))
            self.minimum = min(self.minimum, flat.min().item())
            self.maximum = max(self.maximum, flat.max().item())

    def statistic(self, keyword: str) -> float:
        mean = self.total / max(self.count, 1)
        deviation = sqrt(max(self.squares / max(self.count, 1) - mean**2, 0))
        return dict(zip(_STATISTICS, (mean, self.minimum, self.maximum, deviation), strict=True))[keyword]


def _strips(image: RasterImage) -> Iterator[tuple[int, int, int, int]]:
    bands, lines, samples = image.shape
    height = max(1, _VALUES_AT_ONCE // (bands * samples))
    for top in range(0, lines, height):
        checkpoint(top / lines)
        yield top, 0, min(height, lines - top), samples


def _stored_totals(image: RasterImage) -> _Totals:
    totals = _Totals()
    for window in _strips(image):
        values = image.read(window)
        totals.add(values)
        if totals.minimum <= 0:
            totals.zero_lines += (window[0] + np.flatnonzero(~values.any(axis=(0, 2)))).tolist()
    return totals


def _valid_totals(image: RasterImage, is_scaled: bool) -> _Totals:
    totals = _Totals()
    for window in _strips(image):
        values = image.physical(window) if is_scaled else image.pixels(window).values()
        totals.add(values[np.isfinite(values)])
    return totals


def check_pixels(product: Product, authority: Authority, options: CheckOptions) -> Outcomes:
    """Test each uncompressed image whose label gives a checksum or statistics."""
    root = product.document.root
    for name, image in product.objects.items():
        block = root.block(name) if not root.ignores_prefixes else Block()
        if not any(block.number(keyword) is not None for keyword in ("CHECKSUM", *_STATISTICS)):
            continue
        if not isinstance(image, RasterImage) or image.dtype.kind not in "iuf":
            yield Untested(f"The checksum or statistics of {name} were not tested; their rule is not known.")
        elif isinstance(image.path, Link) and not options.fetch:
            message = (
                f"The checksum or statistics of {name} were not tested, since that needs all its pixels."
            )
            yield Untested(message, needs_fetch=True)
        else:
            with np.errstate(all="ignore"):
                totals = _stored_totals(image)
                yield from _check_sum(name, block, image, totals, authority)
                yield from _check_statistics(name, block, image, totals, authority)


def _check_sum(
    name: str, block: Block, image: RasterImage, totals: _Totals, authority: Authority
) -> Outcomes:
    given = block.number("CHECKSUM")
    if given is None:
        return
    keyword = keyword_of(block, "CHECKSUM")
    # MER writes the sum as a real of six figures; others write it whole, modulo 2³².
    tolerance = 10.0 ** (floor(log10(abs(given) or 1)) - 5) if isinstance(given, float) else 0
    if any(abs(total - given) <= tolerance for total in (totals.total, totals.total % 2**32)):
        yield Finding(
            Level.PASSED, "Checksum", f"The pixels of {name} add up to the label's checksum.", keyword
        )
        return
    message = f"The pixels of {name} add up to {totals.total:,.0f}, but the label's checksum is {given:,.0f}."
    if authority is Authority.MAYBE_SOURCE:
        yield Untested(
            f"The checksum of {name} is not that of its pixels; such products repeat their source's.",
            lacks_checksum=True,
        )
    elif authority is Authority.UNKNOWN:
        yield Finding(Level.WARNING, "Checksum", f"{message} Its archive may sum in another way.", keyword)
    elif lines := totals.zero_lines:
        which = (
            f"Lines {format_ranges(line + 1 for line in lines)} are"
            if lines[1:]
            else f"Line {lines[0] + 1} is"
        )
        span = Span(*image.bytes_of_line(lines[0]))
        yield Finding(Level.ERROR, "Checksum", f"{message} {which} all zeros.", keyword, span)
    else:
        yield Finding(Level.ERROR, "Checksum", f"{message} The file has changed; download it again.", keyword)


def _last_digit(block: Block, keyword: str) -> float:
    """Return the worth of the last digit with which a label writes a number."""
    statement = block.statement(keyword)
    try:
        exponent = Decimal(statement.spelling.partition("<")[0] if statement else "").as_tuple().exponent
    except InvalidOperation:
        return 0
    return 10.0 ** min(exponent, 300) if isinstance(exponent, int) else 0


def _agrees(block: Block, keyword: str, totals: _Totals) -> bool:
    given = block.number(keyword) or 0
    tolerance = max(0.51 * _last_digit(block, keyword), _RELATIVE_ERRORS.get(keyword, 1e-6) * abs(given))
    return abs(totals.statistic(keyword) - given) <= tolerance


def _check_statistics(
    name: str, block: Block, image: RasterImage, totals: _Totals, authority: Authority
) -> Outcomes:
    given = [keyword for keyword in _STATISTICS if block.number(keyword) is not None]
    differing = [keyword for keyword in given if not _agrees(block, keyword, totals)]
    # Some teams leave out the missing pixels, and some give scaled values.
    for is_scaled in (False, True)[: 1 + image.value_info.is_scaled]:
        if differing and authority is not Authority.MAYBE_SOURCE:
            valid = _valid_totals(image, is_scaled)
            differing = [keyword for keyword in differing if not _agrees(block, keyword, valid)]
    if not differing:
        if given:
            message = f"The {listed(map(_STATISTICS.__getitem__, given))} of {name} agree with the label."
            yield Finding(Level.PASSED, "Statistics", message, keyword_of(block, given[0]))
    elif authority is Authority.MAYBE_SOURCE:
        yield Untested(
            f"The statistics of {name} are not those of its pixels; such products repeat their source's."
        )
    else:
        facts = (
            f"the {_STATISTICS[key]} is {format_number(totals.statistic(key))}, not {block.text(key)}"
            for key in differing
        )
        is_damage = authority is Authority.OWN_PIXELS and differing != ["STANDARD_DEVIATION"]
        level = Level.ERROR if is_damage else Level.WARNING
        message = f"The pixels of {name} differ from the label: {'; '.join(facts)}."
        yield Finding(level, "Statistics", message, keyword_of(block, differing[0]))
