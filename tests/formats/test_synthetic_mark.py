import json
import shutil
from contextlib import suppress

import pytest

from mertools_gui import ProductError, fit_apxs, mosaic, open_product, stack_filters, stereo
from mertools_gui.cli.main import main
from mertools_gui.formats.synthetic_mark import EXPORT_MARK
from tests.support import pds3, pds4


def says_synthetic(product):
    """The field, which the title and the description must agree with."""
    summary = product.summary
    assert (summary.title == f"Synthetic {summary.plain_title}") == product.is_synthetic
    assert summary.description.endswith("not flight data.") == product.is_synthetic
    return product.is_synthetic


def unmarked(path, folder):
    copy = folder / path.name
    copy.write_bytes(path.read_bytes().replace(b"SYNTHETIC SAMPLE", b"AN ORDINARY NOTE", 1))
    return copy


@pytest.mark.parametrize(
    ("head", "is_synthetic"),
    [
        ("/* SYNTHETIC TEST PRODUCT: NOT FLIGHT DATA */", True),
        ("/*** Synthetic data ***/", True),
        (f'A = "{"far down " * 90}"\n{EXPORT_MARK}', True),
        ('NOTE = "Synthetic scene,\n  not flight data."', True),
        (
            'SOFTWARE_NAME = "MER Tools 0.2.0"\nNOTE = "Two bands. It holds\n synthetic data. Object CUBE."',
            True,
        ),
        ('INSTRUMENT_NAME = "SYNTHETIC APERTURE RADAR"', False),
        ("/* SYNTHETIC APERTURE RADAR */", False),
        ('DESCRIPTION = "Synthetic data were used to test the flat field."', False),
        ('NOTE = "Synthetic blue is added. The border is not flight data."', False),
        ('NOTE = "Band 3 is a model. It holds synthetic data."', False),
        ('GROUP = FLAT\nNOTE = "SYNTHETIC DATA"\n/* SYNTHETIC */\nEND_GROUP = FLAT', False),
        ("", False),
    ],
)
def test_only_a_whole_declaration_makes_a_product_synthetic(tmp_path, head, is_synthetic):
    (folder := tmp_path / "synthetic").mkdir()
    path = pds3.image(folder, pds3.ramp(), name="synthetic_aperture", head=head + "\n")
    assert says_synthetic(open_product(path)) == is_synthetic


@pytest.mark.parametrize(
    ("title", "is_synthetic"),
    [("SYNTHETIC TEST PRODUCT: NOT FLIGHT DATA", True), ("Synthetic Aperture Radar image", False)],
)
def test_a_pds4_label_declares_it_in_its_title(tmp_path, title, is_synthetic):
    path = pds4.product(tmp_path, bytes(6), pds4.array("UnsignedByte", {"Line": 2, "Sample": 3}))
    end = "</Identification_Area>"
    path.write_text(path.read_text().replace(end, f"<title>{title}</title>{end}"))
    assert says_synthetic(open_product(path)) == is_synthetic


def test_every_sample_is_synthetic_by_any_of_its_files(samples):
    assert all(
        says_synthetic(open_product(path))
        for path in samples["frame"].parent.iterdir()
        if path.suffix != ".csv"
    )


@pytest.mark.parametrize("marked", [(), (0,), (1,)])
@pytest.mark.parametrize(
    ("pattern", "combine"),
    [
        ("2P*L[27]X1.IMG", stack_filters),
        ("2N135323060*", lambda paths: stereo(*paths)),
        ("2N1353231*", lambda paths: mosaic(paths, refine=False)),
    ],
    ids=["stack", "stereo", "panorama"],
)
def test_a_combined_product_is_synthetic_if_any_part_is(samples, tmp_path, pattern, combine, marked):
    paths = sorted(samples["frame"].parent.glob(pattern))
    assert len(paths) == 2
    parts = [path if at in marked else unmarked(path, tmp_path) for at, path in enumerate(paths)]
    assert says_synthetic(combine(parts)) == bool(marked)


def test_fits_are_synthetic_if_their_edr_is(samples, tmp_path):
    assert says_synthetic(fit_apxs([samples["apxs"]]))
    shutil.copy(samples["apxs"].with_suffix(".DAT"), tmp_path)
    assert not says_synthetic(fit_apxs([unmarked(samples["apxs"], tmp_path)]))


@pytest.mark.parametrize("is_synthetic", [True, False])
def test_exports_carry_it_through_any_number_of_rounds(samples, tmp_path, is_synthetic):
    path = samples["pancam"] if is_synthetic else unmarked(samples["pancam"], tmp_path)
    for name in ("first.img", "second.lbl", "third.npy"):
        assert says_synthetic(open_product(path)) == is_synthetic
        assert main(["export", str(path), str(tmp_path / name)]) == 0
        path = tmp_path / name
    assert json.loads((tmp_path / "third.npy.json").read_text()).get("synthetic", False) == is_synthetic


def test_no_real_product_is_synthetic_and_every_marked_one_is(shared):
    for path in (shared / "data").rglob("*"):
        if path.suffix.lower() in (".lbl", ".xml") and path.parent.name != "not_products":
            is_marked = b"NOT FLIGHT DATA" in path.read_bytes()
            with suppress(ProductError):
                product = open_product(path)
                assert product.path != path or product.is_synthetic == is_marked, path
