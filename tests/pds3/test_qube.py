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
