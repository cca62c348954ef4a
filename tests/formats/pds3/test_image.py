import numpy as np
import pdr
import pytest

from mertools_gui import ProductError, calibrate, open_product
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


def test_a_constant_for_each_band_marks_only_pixels_that_match_in_all(tmp_path):
    values = np.array([[[0, 0, 1]], [[0, 2, 0]], [[0, 3, 0]]], ">f4")
    image = open_product(pds3.image(tmp_path, values, MISSING_CONSTANT="(0.0, 0.0, 0.0)")).objects["IMAGE"]
    assert np.isnan(image.physical()).tolist() == [[[True, False, False]]] * 3
    np.testing.assert_equal(image.physical(bands=[0]).ravel(), [np.nan, 0, 1])


@pytest.mark.parametrize(
    ("header", "more", "expected"),
    [
        (b"LBLSIZE=64 FORMAT='BYTE'", {}, 200),
        (b"", {"MAXIMUM": 200}, 200),
        (b"LBLSIZE=64 FORMAT='HALF'", {}, -56),
    ],
)
def test_bytes_labelled_signed_follow_other_evidence(tmp_path, header, more, expected):
    path = pds3.image(tmp_path, np.zeros((1, 1, 1), "i1"), **more)
    path.with_suffix(".dat").write_bytes(header.ljust(64) + bytes([200]))
    path.write_text(path.read_text().replace('"product.dat"', '("product.dat", 65 <BYTES>)'))
    assert read(path).item() == expected and "signed" in open_product(path).notes[0]


@pytest.mark.parametrize(
    ("values", "more", "valid"),
    [
        (
            np.array([-2.514, -2.52, 7.254, 7.26], ">f4"),
            {"VALID_MINIMUM": -2.51, "VALID_MAXIMUM": 7.25},
            [1, 0, 1, 0],
        ),
        (np.array([-0.01, 0, 0.5, 0.51], ">f4"), {"VALID_MINIMUM": 0.0, "VALID_MAXIMUM": 0.5}, [0, 1, 1, 0]),
        (np.array([-3.4028227e38, -1e30], ">f4"), {"MISSING_CONSTANT": "-3.40282E38"}, [0, 1]),
        (np.array([9.99999e31, 1e30], ">f4"), {"MISSING_CONSTANT": "1.0E32"}, [0, 1]),
        (
            np.array([4, 5, 25, 26], ">u2"),
            {"SCALING_FACTOR": 0.1, "OFFSET": 1, "VALID_MINIMUM": 1.5, "VALID_MAXIMUM": 3.5},
            [0, 1, 1, 0],
        ),
    ],
    ids=["rounded", "chosen", "short fill", "high fill", "physical"],
)
def test_limits_and_fills_are_read_as_they_were_meant(tmp_path, values, more, valid):
    image = open_product(pds3.image(tmp_path, values[None, None], **more)).objects["IMAGE"]
    assert np.isfinite(image.physical()).ravel().tolist() == valid


@pytest.mark.parametrize(
    ("lines", "samples", "turn"),
    [
        ("UP", "RIGHT", np.flipud),
        ("DOWN", "LEFT", np.fliplr),
        ("UP", "LEFT", lambda values: np.rot90(values, 2)),
        ("RIGHT", "DOWN", np.transpose),
        ("RIGHT", "UP", np.rot90),
        ("LEFT", "DOWN", lambda values: np.rot90(values, -1)),
    ],
)
def test_display_directions_orient_the_first_picture(tmp_path, lines, samples, turn):
    values = pds3.ramp(1, 5, 7)
    product = open_product(
        pds3.image(
            tmp_path,
            values,
            LINE_DISPLAY_DIRECTION=lines,
            SAMPLE_DISPLAY_DIRECTION=samples,
            MISSING_CONSTANT=1,
        )
    )
    result, expected = (
        calibrate(product, product.calibration("IMAGE").preferred),
        turn(np.where(values[0] == 1, np.nan, values[0])),
    )
    assert (product.objects["IMAGE"].read() == values).all()
    np.testing.assert_array_equal(result.data[0], expected)
    np.testing.assert_array_equal(result.image.physical((1, 2, 3, 2))[0], expected[1:4, 2:4])
    np.testing.assert_array_equal(result.image.physical(level=1)[0], expected[::2, ::2])
    assert values[0][result.to_previous(2, 3)] == expected[2, 3]


@pytest.mark.parametrize(
    "more", [{"SCALING_FACTOR": "(2, 3)"}, {"SCALING_FACTOR": 0}, {"LINE_DISPLAY_DIRECTION": "LEFT"}]
)
def test_keywords_that_cannot_be_honoured_are_noted(tmp_path, more):
    assert open_product(pds3.image(tmp_path, pds3.ramp(3), BAND_STORAGE_TYPE="BAND_SEQUENTIAL", **more)).notes


@pytest.mark.parametrize(
    ("kind", "data", "expected"),
    [
        ("IEEE_REAL", "c000a000000000000000", -2.5),
        ("PC_REAL", "00000000000000c0ff3f", 1.5),
        ("MSB_INTEGER", "fffffe", -2),
        ("LSB_UNSIGNED_INTEGER", "010203", 0x030201),
        ("IEEE_COMPLEX", "3fc00000c0200000", 1.5 - 2.5j),
        ("VAX_REAL", "02400040" + "00" * 12, 2.5),
        ("IBM_REAL", "4110000000000000", 1.0),
    ],
)
def test_rare_sample_types(tmp_path, kind, data, expected):
    test_sample_types(tmp_path, kind, data, expected)


def test_a_bit_pattern_in_decimal_or_hexadecimal_is_the_null(tmp_path):
    values = np.array([[[0xFF7FFFFB, 0x3F800000]]], ">u4").view(">f4")
    for null in ("16#FF7FFFFB#", "4286578683", '"16#FF7FFFFB#"'):
        np.testing.assert_equal(
            open_product(pds3.image(tmp_path, values, MISSING_CONSTANT=null))
            .objects["IMAGE"]
            .physical()
            .ravel(),
            [np.nan, 1],
        )


def test_windows_of_a_wide_image_and_of_chosen_bands(tmp_path):
    values = pds3.ramp(3, 300, 9000, ">u4")
    path = pds3.image(tmp_path, values, SCALING_FACTOR="(1, 2, 3)", OFFSET="(10, 20, 30)")
    assert (read(path) == values).all()
    assert (
        read(path, window=(7, 11, 20, 30), level=2, bands=[2, 0]) == values[[2, 0], 28:108:4, 44:164:4]
    ).all()
    assert (
        open_product(path).objects["IMAGE"].physical((0, 1, 1, 1), bands=[1]).item()
        == values[1, 0, 1] * 2 + 20
    )
    for window in ((299, 0, 2, 1), (0, 8999, 1, 2), (-1, 0, 1, 1)):
        with pytest.raises(ProductError, match="inside"):
            read(path, window=window)


@pytest.mark.parametrize(
    ("null", "values", "expected"),
    [
        (-9999.0, [-1e5, -9999, 1e5], [-1e5, np.nan, 1e5]),
        (9999.0, [-1e5, 9999, 1e5], [-1e5, np.nan, 1e5]),
        ("1.0E32", [1.00001e32, 9e31, -1e33], [np.nan, 9e31, -1e33]),
    ],
)
def test_only_a_huge_null_masks_what_lies_beyond_it(tmp_path, null, values, expected):
    image = open_product(pds3.image(tmp_path, np.array([[values]], ">f4"), MISSING_CONSTANT=null)).objects[
        "IMAGE"
    ]
    np.testing.assert_allclose(image.physical().ravel(), expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("null", "marked"), [(65535, -1), (32768, -32768), (32767, 32767), (65536, None), ("16#8001#", -32767)]
)
def test_a_null_may_be_a_bit_pattern_in_decimal(tmp_path, null, marked):
    values = np.array([[[-1, -32768, 32767, -32767, 0]]], ">i2")
    image = open_product(pds3.image(tmp_path, values, MISSING_CONSTANT=null)).objects["IMAGE"]
    assert values[np.isnan(image.physical())].tolist() == ([] if marked is None else [marked])


@pytest.mark.parametrize("factor", [0.5, -0.5])
def test_fractional_limits_of_whole_numbers_are_physical(tmp_path, factor):
    values = np.arange(-9, 10, dtype=">i2")[None, None]
    keywords = {"SCALING_FACTOR": factor, "OFFSET": 10, "VALID_MINIMUM": 8.5, "VALID_MAXIMUM": 12.5}
    physical = (
        open_product(pds3.image(tmp_path, values.astype(">i2"), **keywords)).objects["IMAGE"].physical()
    )
    assert (np.nanmin(physical), np.nanmax(physical)) == (8.5, 12.5)
