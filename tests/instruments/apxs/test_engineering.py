import numpy as np
import pytest

from mertools_gui import open_product
from tests.support.apxs import slot, write_edr


@pytest.mark.parametrize("order", ["little", "big"])
def test_the_circular_log_is_put_in_order(tmp_path, order):
    block = bytearray(b"\x11" * 2048)
    block[31:33] = (0xF700 + 256).to_bytes(2, order)
    block[254:258] = b"\0\0\xbb\xaa"  # a power-up, the newest command, and the oldest
    product = open_product(write_edr(tmp_path, [slot(np.ones(507))], bytes(block)))
    log = product.extras["Command log"]
    assert (log["Opcode"][0], log["Event"][-2], log["Opcode"][-1]) == ("AA", "Power-up", "BB")
    assert f"{order}-endian" in str(next(product.headers()).fields)
