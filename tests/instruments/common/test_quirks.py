import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mertools_gui import open_product
from tests.support import pds3

UNIT = "<W.m**-2.sr**-1.nm**-1>"


def physical(path):
    return open_product(path).objects["IMAGE"].physical()


@settings(max_examples=40)
@given(
    st.sampled_from(["DERIVED_IMAGE_PARMS", ""]),
    st.sampled_from(["", "MSL:"]),
    st.sampled_from([1e-5, 0.25, 3.0]),
    st.sampled_from([0.0, -2.5]),
    st.sampled_from([">i2", ">u2", ">f4", "u1"]),
    st.sampled_from([str.upper, str.lower]),
)
def test_values_do_not_depend_on_which_file_is_opened(
    tmp_path_factory, group, prefix, factor, offset, dtype, case
):
    def label(space, pointer):
        scaling = (
            f"{space}RADIANCE_SCALING_FACTOR = {factor:e} {UNIT}\n{space}RADIANCE_OFFSET = {offset} {UNIT}\n"
        )
        scaling = f"GROUP = {group}\n{scaling}END_GROUP\n" if group else scaling
        return (
            f"PDS_VERSION_ID = PDS3\n^IMAGE = {pointer}\n"
            f"{scaling}{pds3.image_object(stored, MISSING_CONSTANT=0)}END\n"
        )

    stored, folder, alone = pds3.ramp(1, 4, 5, dtype), *(tmp_path_factory.mktemp("p") for _ in range(2))
    (data := folder / case("a.img")).write_bytes(
        label("", "1025 <BYTES>").encode().ljust(1024) + stored.tobytes()
    )
    (folder / case("a.lbl")).write_text(label(prefix, '("A.IMG", 1025 <BYTES>)'))
    (folder / "a.xml").write_text(
        f"<Product_Observational><file_name>{data.name}</file_name></Product_Observational>"
    )
    for path in (*folder.iterdir(), shutil.copy(data, alone)):
        np.testing.assert_allclose(
            physical(path), np.where(stored, stored * factor + offset, np.nan), rtol=1e-6, atol=1e-7
        )
        assert open_product(path).objects["IMAGE"].value_info.unit == "W m⁻² sr⁻¹ nm⁻¹"


def test_a_flight_image_reads_alike_by_its_attached_and_its_detached_label(real, tmp_path):
    data = real("msl_navcam*/*.IMG")
    np.testing.assert_array_equal(physical(shutil.copy(data, tmp_path)), physical(data.with_suffix(".LBL")))


@pytest.mark.parametrize(
    ("head", "own", "expected"),
    [
        ("SCALING_FACTOR = 2\nOFFSET = 1\n", {}, 7),
        ("REFLECTANCE_SCALING_FACTOR = 0.5\n", {}, 1.5),
        ("RADIANCE_SCALING_FACTOR = 2\n", {"SCALING_FACTOR": 10}, 30),
        (
            "GROUP = DERIVED_IMAGE_PARMS\nDERIVED_IMAGE_TYPE = RANGE_MAP\n"
            "RADIANCE_SCALING_FACTOR = 2\nEND_GROUP\n",
            {},
            3,
        ),
        ("GROUP = IMAGE_REQUEST_PARMS\nRADIANCE_SCALING_FACTOR = 2\nEND_GROUP\n", {}, 3),
    ],
)
def test_scaling_outside_the_image_applies_only_where_it_is_the_images(tmp_path, head, own, expected):
    assert physical(pds3.image(tmp_path, pds3.ramp(), head=head, **own))[0, 0, 3] == expected


@pytest.mark.parametrize(
    ("head", "word"),
    [
        ("SAMPLE_BIT_MODE_ID = LUT3\nSAMPLE_BIT_METHOD = HARDWARE\n", "companded"),
        ("SAMPLE_BIT_MODE_ID = SQROOT\n", "companded"),
        ("DATA_CONVERSION_TYPE = TABLE\n", "companded"),
        ("MRO:LOOKUP_TABLE_TYPE = STORED\n", "companded"),
        ("SAMPLE_BIT_MODE_ID = MSB_BIT9\n", "shifted"),
        ("MISSING_LINES = 12\n", "lost lines (12)"),
        ("SAMPLE_BIT_MODE_ID = LUT3\nSAMPLE_BIT_METHOD = SOFTWARE_INVERTED\n", ""),
        ("SAMPLE_BIT_MODE_ID = NONE\nMISSING_LINES = 0\n", ""),
    ],
)
def test_what_the_label_says_of_the_pixels_is_noted(tmp_path, head, word):
    notes = " ".join(open_product(pds3.image(tmp_path, pds3.ramp(dtype="u1"), head=head)).notes)
    assert word in notes and bool(notes) == bool(word)


def test_crism_fills_and_saturation_limits(tmp_path):
    values = np.array([[[1, 65535, 1e32]]], ">f4")
    np.testing.assert_equal(
        physical(pds3.image(tmp_path, values, head="INSTRUMENT_ID = CRISM\n")).ravel(), [1, np.nan, np.nan]
    )
    for head in ("INSTRUMENT_ID = ISSWA\nVALID_MAXIMUM = (16380, 4095)\n", "INSTRUMENT_ID = NAVCAM_LEFT\n"):
        image = open_product(pds3.image(tmp_path, np.array([[[4094, 4095]]], ">i2"), head=head)).objects[
            "IMAGE"
        ]
        assert image.pixels().saturated.tolist() == [[[False, True]]]
