from itertools import permutations

import numpy as np
import pytest

from mertools_gui import open_product
from tests.support import pds3

AXES = ("BAND", "LINE", "SAMPLE")


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_any_axis_order_with_a_suffix_on_every_axis(tmp_path, order):
    whole = pds3.ramp(4, 5, 6, ">i4")
    stored, data = whole.transpose(order[::-1]), b""
    for index in np.ndindex(stored.shape):
        is_suffix = any(at == size - 1 for at, size in zip(index, stored.shape, strict=True))
        data += int(stored[index]).to_bytes(4 if is_suffix else 2)
    suffixes = {
        f"{axis}_SUFFIX_{key}": value
        for axis in AXES
        for key, value in (("NAME", f"{axis}_PLANE"), ("ITEM_TYPE", "MSB_INTEGER"), ("ITEM_BYTES", 4))
    }
    body = pds3.block(
        "QUBE",
        AXES=3,
        AXIS_NAME=f"({', '.join(AXES[axis] for axis in order)})",
        CORE_ITEMS=tuple(whole.shape[axis] - 1 for axis in order),
        CORE_ITEM_BYTES=2,
        CORE_ITEM_TYPE="MSB_INTEGER",
        SUFFIX_ITEMS=(1, 1, 1),
        SUFFIX_BYTES=4,
        **suffixes,
    )
    cube = open_product(pds3.detached(tmp_path, "QUBE", body, data)).objects["QUBE"]
    assert (cube.read() == whole[:-1, :-1, :-1]).all()
    assert (cube.read((1, 2, 2, 3)) == whole[:-1, 1:3, 2:5]).all()
    assert (cube.planes["BAND_PLANE"] == whole[-1, :-1, :-1]).all()
    assert (cube.side_planes["SAMPLE_PLANE"] == whole[:-1, :-1, -1]).all()
    assert (cube.bottom_planes["LINE_PLANE"] == whole[:-1, -1, :-1]).all()


def cube_with(folder, **bins):
    body = pds3.block(
        "QUBE",
        f"GROUP = BAND_BIN\n{pds3.keywords(**bins)}END_GROUP\n",
        AXIS_NAME="(SAMPLE, LINE, BAND)",
        CORE_ITEMS=(1, 1, 3),
        CORE_ITEM_BYTES=2,
        CORE_ITEM_TYPE="MSB_INTEGER",
        CORE_MULTIPLIER=2,
        CORE_BASE=5,
    )
    return open_product(pds3.detached(folder, "QUBE", body, np.array([1, 2, 3], ">i2").tobytes())).objects[
        "QUBE"
    ]


def test_a_qube_keeps_its_own_band_numbers(tmp_path):
    assert cube_with(tmp_path, BAND_BIN_ORIGINAL_BAND=(4, 5, 9)).band_centers.tolist() == [4, 5, 9]
    assert cube_with(tmp_path, BAND_BIN_ORIGINAL_BAND=(0, 0, 0)).band_centers.tolist() == [1, 2, 3]
    cube = cube_with(tmp_path, BAND_BIN_BAND_NUMBER=(3, 5, 9), BAND_BIN_CENTER=(7.9, 9.3, 12.6))
    assert (cube.band_centers[2], cube.axis.band_title(2)) == (12.6, "band 3 (the instrument's 9)")


def test_each_band_is_scaled_after_the_core(tmp_path):
    assert cube_with(
        tmp_path, BAND_BIN_MULTIPLIER=(1, 10, 100), BAND_BIN_BASE=(1, 2, 3)
    ).physical().ravel().tolist() == [8, 92, 1103]
    assert cube_with(tmp_path, BAND_BIN_BASE=(1, 2, 3)).physical().ravel().tolist() == [8, 11, 14]
