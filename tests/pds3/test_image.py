import numpy as np
import pdr
import pytest

from mertools_gui import ProductError, open_product
from tests.support import pds3


def read(path, **how):
    return open_product(path).objects["IMAGE"].read(**how)


@pytest.mark.parametrize(
    ("kind", "data", "expected"),
    [
        ("MSB_INTEGER", "fffe", -2),
        ("LSB_INTEGER", "feff", -2),
        ("VAX_UNSIGNED_INTEGER", "feff", 65534),
        ("UNSIGNED_INTEGER", "00010000", 65536),
        ("PC_REAL", "0000c03f", 1.5),
        ("IEEE_REAL", "c004000000000000", -2.5),
        ("VAX_REAL", "80400000", 1.0),
        ("VAX_REAL", "20c10000", -2.5),
        ("VAX_REAL", "8040000000000000", 1.0),
        ("VAXG_REAL", "1040000000000000", 1.0),
        ("IBM_REAL", "c276a000", -118.625),
    ],
)
def test_sample_types(tmp_path, kind, data, expected):
    body = pds3.block("IMAGE", LINES=1, LINE_SAMPLES=1, SAMPLE_TYPE=kind, SAMPLE_BITS=4 * len(data))
    values = read(pds3.detached(tmp_path, "IMAGE", body, bytes.fromhex(data)))
    assert values.item() == expected
    assert values.dtype.isnative


@pytest.mark.parametrize(
    ("storage", "order", "records"),
    [
        ("BAND_SEQUENTIAL", (0, 1, 2), 27),
        ("LINE_INTERLEAVED", (1, 0, 2), 9),
        ("SAMPLE_INTERLEAVED", (1, 2, 0), 9),
    ],
)
def test_interleaves_with_line_prefixes_and_suffixes(tmp_path, storage, order, records):
    values = pds3.ramp(3, 9, 11)
    data = b"".join(b"PRE" + row.tobytes() + b"S" for row in values.transpose(order).reshape(records, -1))
    path = pds3.image(tmp_path, values, BAND_STORAGE_TYPE=storage, LINE_PREFIX_BYTES=3, LINE_SUFFIX_BYTES=1)
    path.with_suffix(".dat").write_bytes(data)
    assert (read(path) == values).all()
    assert (read(path, window=(1, 2, 3, 4), level=1) == values[:, 2:8:2, 4::2]).all()


def test_scaling_and_special_values(tmp_path):
    path = pds3.image(tmp_path, pds3.ramp(1, 1, 3), SCALING_FACTOR=2, OFFSET=10, MISSING_CONSTANT=1)
    np.testing.assert_equal(open_product(path).objects["IMAGE"].physical().ravel(), [10, np.nan, 14])


@pytest.mark.parametrize("pointer", ["3", "513 <BYTES>"])
def test_attached_labels(tmp_path, pointer):
    body = pds3.block("IMAGE", LINES=1, LINE_SAMPLES=2, SAMPLE_TYPE="UNSIGNED_INTEGER", SAMPLE_BITS=8)
    label = f"PDS_VERSION_ID = PDS3\nRECORD_BYTES = 256\n^IMAGE = {pointer}\n{body}END\n"
    (path := tmp_path / "a.img").write_bytes(label.encode().ljust(512) + b"\7\10")
    assert read(path).tolist() == [[[7, 8]]]


def test_the_data_file_opens_the_same_product_in_any_letter_case(tmp_path):
    label = pds3.image(tmp_path, pds3.ramp())
    data = label.with_suffix(".dat").rename(tmp_path / "PRODUCT.DAT")
    assert open_product(data).path == label
    assert (read(data) == pds3.ramp()).all()


def test_a_short_file_shows_what_it_has(tmp_path):
    path = pds3.image(tmp_path, pds3.ramp())
    path.with_suffix(".dat").write_bytes(pds3.ramp()[:, :10].tobytes())
    product = open_product(path)
    assert product.notes
    assert np.isfinite(product.objects["IMAGE"].physical()).sum() == 600


def test_a_label_without_its_data_opens_and_names_the_file(tmp_path):
    path = pds3.image(tmp_path, pds3.ramp())
    path.with_suffix(".dat").unlink()
    product = open_product(path)
    with pytest.raises(ProductError, match=r"product\.dat"):
        product.objects["IMAGE"]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name", ["mer_hazcam*/*", "mer_pancam*rgb/*", "msl_navcam*/*.LBL", "mola_megt*/*.lbl", "*0174MR*/*.lbl"]
)
def test_flight_images_equal_pdr(real, name):
    np.testing.assert_array_equal(read(real(name)).squeeze(), pdr.read(str(real(name)))["IMAGE"])
