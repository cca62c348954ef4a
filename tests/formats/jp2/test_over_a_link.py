import numpy as np
import pytest

from mertools_gui import open_product
from mertools_gui.base.links import lookup
from tests.support.jp2 import write_jp2

LOSSY = {"REVERSIBLE": "NO", "QUALITY": 60, "RESOLUTIONS": 6, "CODEBLOCK_WIDTH": 32, "CODEBLOCK_HEIGHT": 32}
LAYOUTS = {
    "precincts and their index": {"PRECINCTS": ",".join(["{128,128}"] * 6), "QUALITY": "30,60"},
    "neither": {"PRECINCTS": "", "PLT": "NO", "PROGRESSION": "LRCP"},
    "layers and neither": {"PRECINCTS": "", "PLT": "NO", "PROGRESSION": "LRCP", "QUALITY": "30,60"},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_window_and_an_overview_each_cost_a_small_part_of_the_file(server, served, layout):
    values = np.random.default_rng(0).integers(1024, size=(1, 1024, 2560), dtype=np.uint16)
    path = write_jp2(served / "map.jp2", values, **{**LOSSY, **LAYOUTS[layout]})
    local = open_product(path).objects["IMAGE"]
    sent = [0]
    for window, level in (((500, 700, 40, 40), 0), (None, 4), ((500, 700, 40, 40), 0)):
        lookup.forget_answers()
        remote = open_product(f"{server.url}/map.jp2").objects["IMAGE"]
        np.testing.assert_array_equal(remote.read(window, level), local.read(window, level))
        sent.append(server.bytes_sent)
    window, overview, again = np.diff(sent) / path.stat().st_size
    assert 0 < window < 0.3
    assert overview < 0.15
    assert again < 0.001  # only the answers that there is no label
