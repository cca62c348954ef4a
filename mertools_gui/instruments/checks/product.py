"""This module runs every check that applies to a product."""

from collections.abc import Callable, Sequence
from functools import partial

from mertools_gui.base.errors import ProductError
from mertools_gui.base.progress import checkpoint, stage
from mertools_gui.instruments.checks import files, labels
from mertools_gui.instruments.checks.comparing import Outcomes
from mertools_gui.instruments.checks.md5 import check_digests
from mertools_gui.instruments.checks.names import check_mer_name
from mertools_gui.instruments.checks.pixels import Authority, check_pixels
from mertools_gui.instruments.checks.times import check_times
from mertools_gui.instruments.common.family import Family
from mertools_gui.model.findings import CheckOptions, Finding, Findings, Level, Untested, keyword_of
from mertools_gui.model.geometry.map_check import MapVerdict
from mertools_gui.model.product import Product


def _check_family(family: Family | None, product: Product, options: CheckOptions) -> Outcomes:
    """Run a family's own checks. The archive of any other product may compute a checksum in any way."""
    return family.check(product, options) if family else check_pixels(product, Authority.UNKNOWN, options)


def check_product(product: Product, options: CheckOptions, family: Family | None) -> Findings:
    """Run the checks that any product has, and its family's own. A file that cannot be read is an error."""
    checks: list[Callable[[], Outcomes]] = [
        partial(iter, product.own_reports),
        partial(_check_family, family, product, options),
        partial(check_digests, product, options),
        partial(files.check_record_counts, product),
        partial(files.check_file_sizes, product),
        partial(labels.check_syntax, product),
        partial(labels.check_values, product),
        partial(labels.check_other_labels, product),
        partial(check_mer_name, product),
        partial(check_times, product.document.terms),
        partial(_check_map, product),
        partial(files.check_objects, product),
    ]
    outcomes: list[Finding | Untested] = []
    for check in checks:
        checkpoint()
        try:
            outcomes += check()
        except ProductError as error:
            outcomes.append(Finding(Level.ERROR, "Files", f"{error}."))
    if not product.document.root:
        outcomes.append(Untested("There is no label to test the data against.", lacks_checksum=True))
    elif product.objects and not _has_checksum(product):
        outcomes.append(
            Untested(
                "The label has no checksum or MD5, so changed values would not show.", lacks_checksum=True
            )
        )
    return Findings(outcomes)


def check_each(products: Sequence[Callable[[], Product]], options: CheckOptions) -> Findings:
    """Open and check the products that a combined one is made of. Only their faults are listed one by one."""
    outcomes: list[Finding | Untested] = []
    passed = 0
    for done, open_part in enumerate(products):
        with stage(done, len(products)):
            try:
                part = open_part()
            except ProductError as error:
                outcomes.append(Finding(Level.ERROR, "Files", f"{error}."))
                continue
            findings = part.check(**options._asdict())
        passed += findings.level is Level.PASSED
        outcomes += findings.untested
        outcomes += (
            Finding(finding.level, finding.subject, f"{part.path.name}: {finding.message}")
            for finding in findings
            if finding.level is not Level.PASSED
        )
    if passed:
        outcomes.append(
            Finding(Level.PASSED, "Frames", f"{passed} of its {len(products)} files pass every test.")
        )
    return Findings(outcomes)


def _has_checksum(product: Product) -> bool:
    labels = (label for label in product.documents.values() if "CHECKSUM" in label.text.upper())
    blocks = (block for label in labels for block in label.root.walk())
    return any(block.text("CHECKSUM") or block.text("MD5_CHECKSUM") for block in blocks)


def _check_map(product: Product) -> Outcomes:
    check = product.map_check
    if check is None:
        return
    keyword = keyword_of(product.document.root.block("IMAGE_MAP_PROJECTION"), "MAXIMUM_LATITUDE")
    if check.verdict is MapVerdict.NO_EVIDENCE:
        yield Untested(check.message)
    else:
        level = Level.PASSED if check.verdict is MapVerdict.CONFIRMED else Level.WARNING
        yield Finding(level, "Map", check.message, keyword)
