import numpy as np
import pytest
import rasterio
import vicar

from mertools_gui import open_product
from tests.support import pds3


@pytest.mark.parametrize("dtype", ["u1", "<i2", ">i2", "<i4", "<f4", ">f8"])
def test_files_that_rms_vicar_writes(tmp_path, dtype):
    values = pds3.ramp(2, 9, 11, dtype)
    image = vicar.VicarImage.from_array(values)
    image["REMARK"] = "it's synthetic"
    image.write_file(path := tmp_path / "a.vic")
    product = open_product(path)
    np.testing.assert_array_equal(product.objects["IMAGE"].read(), values)
    assert product.label["REMARK"] == "it's synthetic"


@pytest.mark.parametrize(("order", "axes"), [("BSQ", (0, 1, 2)), ("BIL", (1, 0, 2)), ("BIP", (1, 2, 0))])
def test_prefixes_a_binary_header_and_a_label_at_the_end(tmp_path, order, axes):
    values = pds3.ramp(3, 4, 20, ">i2")
    stored = values.transpose(axes)
    record = 6 + 2 * stored.shape[2]
    size = 300 // record * record + record
    label = (
        f"LBLSIZE={size} FORMAT='HALF' TYPE='IMAGE' EOL=1 RECSIZE={record} ORG='{order}' NL=4 NS=20 NB=3 "
        f"N1={stored.shape[2]} N2={stored.shape[1]} N3={stored.shape[0]} NBB=6 NLB=2 INTFMT='HIGH' "
    )
    rows = b"".join(b"prefix" + row.tobytes() for row in stored.reshape(-1, stored.shape[2]))
    ending = b"LBLSIZE=80 PROPERTY='IDENTIFICATION' TARGET_NAME='MARS'".ljust(80, b"\0")
    (path := tmp_path / "a.img").write_bytes(
        label.encode().ljust(size, b"\0") + bytes(2 * record) + rows + ending
    )
    product = open_product(path)
    np.testing.assert_array_equal(product.objects["IMAGE"].read(), values)
    assert product.label["IDENTIFICATION"]["TARGET_NAME"] == "MARS"
    assert product.document.text[product.document.lookup("NB").start :].startswith("NB=3")


def test_a_map_that_gdal_writes_is_placed_as_gdal_places_it(tmp_path):
    crs, grid = "+proj=sinu +lon_0=137 +R=3396000", rasterio.Affine(50, 0, 4000, 0, -50, -270000)
    with rasterio.open(path := tmp_path / "a.vic", "w", "VICAR", 60, 40, 1, crs, grid, "int16") as target:
        target.write(pds3.ramp(dtype="i2"))
    assert open_product(path).geometry.geotransform == pytest.approx(grid.to_gdal())


def test_compressed_pixels_are_refused_and_the_label_still_shown(tmp_path):
    label = b"LBLSIZE=120 FORMAT='BYTE' NL=40 NS=60 RECSIZE=60 COMPRESS='BASIC'"
    (path := tmp_path / "a.vic").write_bytes(label.ljust(2520, b"\0"))
    product = open_product(path)
    assert (product.label["NL"], "BASIC" in product.notes[0]) == (40, True)


@pytest.mark.parametrize(
    ("items", "dtype", "note"),
    [
        ("FORMAT='HALF' TYPE='IMAG' ORG=' ' NB=1 RECSIZE=12 INTFMT='HIGH'", ">i2", ""),
        (
            "FORMAT='WORD  ' TYPE='image   ' ORG='BSQ ' NB=0 RECSIZE=12 INTFMT='HIGH ' COMPRESS='NONE '",
            ">i2",
            "",
        ),
        ("FORMAT='DOUBLE' RECSIZE=48 REALFMT='RIEEE'", "<f8", ""),
        ("FORMAT='HALF' RECSIZE=12", "<i2", "a VAX's numbers."),
        ("", "u1", "bytes, records with no padding."),
    ],
)
def test_old_labels(tmp_path, items, dtype, note):
    values = pds3.ramp(1, 4, 6, dtype)
    (path := tmp_path / "a.vic").write_bytes(
        f"LBLSIZE=144 NL=4 NS=6 {items}".encode().ljust(144) + values.tobytes()
    )
    product = open_product(path)
    np.testing.assert_array_equal(product.objects["IMAGE"].read(), values)
    assert "".join(product.notes).rpartition(": ")[2] == note


def test_a_default_that_the_files_size_denies_is_noted(tmp_path):
    (path := tmp_path / "a.vic").write_bytes(b"LBLSIZE=48 NL=4 NS=6".ljust(48) + pds3.ramp(1, 4, 6).tobytes())
    assert "does not bear that out" in open_product(path).notes[0]
