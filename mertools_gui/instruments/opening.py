"""This module opens a product from a path or a link."""

import os
from contextlib import suppress
from functools import partial
from weakref import proxy

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.archives import STREAM_SUFFIXES, enclosing_zip
from mertools_gui.base.files.data_file import DataFile
from mertools_gui.base.files.folders import as_listed
from mertools_gui.base.links.consent import given_by_user
from mertools_gui.base.location import Link, Location, LocationLike
from mertools_gui.base.notes import LabelLineNote, as_sentence
from mertools_gui.formats.companions import following_links
from mertools_gui.formats.pds3.format import PDS3
from mertools_gui.formats.registry import find_source, labels_of
from mertools_gui.formats.source import ProductSource
from mertools_gui.formats.synthetic_mark import declares_synthetic
from mertools_gui.instruments.common.family import Family
from mertools_gui.instruments.common.own_reports import telemetry_reports
from mertools_gui.instruments.common.plain import PlainProduct
from mertools_gui.instruments.common.position_facts import position_facts
from mertools_gui.instruments.glossaries import glossaries_of
from mertools_gui.instruments.label_choice import open_by_better_label
from mertools_gui.instruments.registry import FAMILIES
from mertools_gui.model.findings import CheckOptions, Findings, Level
from mertools_gui.model.geometry.archived_panorama import panorama_group
from mertools_gui.model.geometry.from_label import read_view_geometry
from mertools_gui.model.product import Product


def resolve_location(given: LocationLike) -> Location:
    """Return the path or link given, or the archive's link for a product id that names no local file."""
    text = str(given) if isinstance(given, Link) else os.fspath(given)
    addresses = (family.address_of(text.strip()) for family in FAMILIES)
    address = next(filter(None, addresses), "")
    location = given_by_user(address if address and not os.path.lexists(text) else given)
    return location if isinstance(location, Link) else as_listed(location)


def open_product(path: LocationLike, *, follow_links: bool = False) -> Product:
    """Open any one of a product's files, by its path or its link. Data are read on demand.

    `follow_links` lets the label's files be symbolic links to places outside its folder.
    """
    location = resolve_location(path)
    if isinstance(location, Link):
        from mertools_gui.base.links.lookup import forget_files_named_like  # local work needs no urllib3

        forget_files_named_like(location)
    with following_links(follow_links):
        found = find_source(location)
        source, product = open_by_better_label(location, found, _open)
    product.notes[:0] = [*source.notes, *(_label_note(note) for note in source.document.notes)]
    for other in (source.path, *source.also):
        product.add_file(other)
    for file in product.files:
        if file.suffix.lower() in STREAM_SUFFIXES or enclosing_zip(file.parent):
            with suppress(ProductError):
                product.notes.add_all(filter(None, [DataFile(file).remark]))
    # By proxy, so that a closed product's memory is given back at once and not at the next collection.
    weak_product = proxy(product)
    label_format = source.format
    product.find_documents = lambda: labels_of(weak_product, label_format)
    if (
        label_format is not PDS3
        and source.root.block("GEOMETRIC_CAMERA_MODEL")
        and product.view_geometry is None
        and not panorama_group(source.root)
    ):
        _camera_from_other_label(product)
    # By the label that was found, even where a family has read the data file without it.
    product.summary.is_synthetic = any(declares_synthetic(each.document) for each in (found, source))
    return product


def _open(found: ProductSource) -> tuple[ProductSource, Product]:
    """Open the product by the first family that recognises it, and return the source used as well."""
    for source in filter(None, (found.bare, found)):
        for family in FAMILIES:
            if (source.format in (None, PDS3) or family.reads_any_format) and family.recognises(source):
                return source, _equipped(family.open(source), source, family)
    return found, _equipped(PlainProduct(found), found, None)


def _equipped(product: Product, source: ProductSource, family: Family | None) -> Product:
    """Give a product its family's glossaries and checks, and note the losses that its label reports."""
    product.glossaries = glossaries_of(source, family)
    product.run_checks = partial(_check, family)
    product.own_reports = [*telemetry_reports(source.root), *(family.reports(product) if family else ())]
    product.notes.add_all(
        report.message for report in product.own_reports if report.level is not Level.PASSED
    )
    return product


def _check(family: Family | None, product: Product, options: CheckOptions) -> Findings:
    from mertools_gui.instruments.checks.product import check_each, check_product  # opening needs none of it

    if product.is_combined:
        return check_each([partial(open_product, path) for path in product.part_paths], options)
    return check_product(product, options, family)


def _camera_from_other_label(product: Product) -> None:
    """Take the camera model from another of the product's labels.

    InSight's PDS4 labels name a CAHVORE model, and leave out terms that the VICAR header has.
    """
    for name, document in product.documents.items():
        if view_geometry := read_view_geometry(document.terms):
            product.view_geometry = view_geometry
            product.notes.add(f"The label's camera model is not whole, so that of the {name} label is used.")
            product.summary.add("Place", position_facts(product))
            return


def _label_note(note: str) -> str:
    return as_sentence("Label," if isinstance(note, LabelLineNote) else "Label:", note)
