import bz2
import gzip
import zipfile

import numpy as np
import pytest

from mertools_gui import ProductError, open_product
from mertools_gui.base import limits
from mertools_gui.catalog.scan import FolderScan
from mertools_gui.cli.main import main
from tests.support import pds3
from tests.support.disk import symlink

VALUES = np.random.default_rng(0).integers(1, 999, (1, 300, 300)).astype(">u2")


def packed(folder, ending):
    label, data = pds3.image(folder, VALUES), folder / "product.dat"
    if ending == "zip":
        with zipfile.ZipFile(path := folder / "product.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.write(data, data.name)
    else:
        path = folder / f"product.dat.{ending}"
        path.write_bytes({"gz": gzip, "bz2": bz2}[ending].compress(data.read_bytes()))
    data.unlink()
    return label, path


@pytest.mark.parametrize("ending", ["gz", "bz2", "zip"])
def test_compressed_data_open_through_their_label_and_make_one_row(tmp_path, ending):
    label, path = packed(tmp_path, ending)
    for product in map(open_product, (label, path)):
        np.testing.assert_array_equal(product.objects["IMAGE"].read(), VALUES)
        assert f"{path.name} is compressed, and was expanded to be read." in product.notes
    assert [(entry.files, entry.problem) for entry in FolderScan(tmp_path)] == [((label.name, path.name), "")]
    assert sorted(tmp_path.iterdir()) == sorted([label, path])


def test_a_zip_of_whole_products_opens_its_first_and_names_the_rest(tmp_path):
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        for name, values in (("a", VALUES), ("b", VALUES[:, :5])):
            for path in (pds3.image(tmp_path, values, name), tmp_path / f"{name}.dat"):
                archive.write(path, f"in/{path.name}")
                path.unlink()
    assert "both.zip/in/b.lbl" in " ".join(open_product(tmp_path / "both.zip").notes)
    assert open_product(tmp_path / "both.zip/in/b.lbl").objects["IMAGE"].shape == (1, 5, 300)


def test_a_gzipped_attached_label_is_listed_with_its_facts(tmp_path):
    label = (
        f"PDS_VERSION_ID = PDS3\nTARGET_NAME = PHOBOS\n^IMAGE = 513 <BYTES>\n{pds3.image_object(VALUES)}END\n"
    )
    (tmp_path / "a.img.gz").write_bytes(gzip.compress(label.encode().ljust(512) + VALUES.tobytes()))
    (entry,) = FolderScan(tmp_path)
    assert (entry.target.upper(), entry.problem) == ("PHOBOS", "")


def test_a_cut_stream_shows_what_arrived(tmp_path):
    label, path = packed(tmp_path, "gz")
    path.write_bytes(path.read_bytes()[:60_000])
    product = open_product(label)
    values = product.objects["IMAGE"].physical()
    np.testing.assert_array_equal(values[:, :100], VALUES[:, :100])
    assert np.isnan(values[:, 200:]).all()
    assert "cut short" in " ".join(product.notes)


def test_a_corrupt_stream_and_one_that_expands_too_far_are_refused(tmp_path, monkeypatch):
    (path := tmp_path / "a.img.gz").write_bytes(gzip.compress(bytes(3_000_000)))
    monkeypatch.setattr(limits, "EXPANSION_BYTES", 2**20)
    with pytest.raises(ProductError, match=r"a\.img\.gz: expands to more than"):
        open_product(path)
    label, path = packed(tmp_path, "gz")
    path.write_bytes(path.read_bytes()[:-8] + bytes(8))
    assert "cannot be expanded" in open_product(label).objects.unreadable["IMAGE"]


def test_an_export_never_replaces_the_archive_that_it_was_read_from(tmp_path):
    label, path = packed(tmp_path, "gz")
    symlink(out := tmp_path / "out.npy", path)
    before = path.read_bytes()
    assert main(["export", str(label), str(out)]) == 1
    assert path.read_bytes() == before
