"""With a derived response, only the sign of the scene against the target's matters."""

import numpy as np
import pytest

from mertools_gui import calibrate, open_product
from mertools_gui.cli.main import main
from tests.support.minites import black_body, write

OPPOSITE = {"none": "both", "both": "none", "scene": "target", "target": "scene"}


@pytest.mark.parametrize("source", ["estimate", "rdr", "external"])
@pytest.mark.parametrize(
    ("true", "scene", "target"),
    [("none", 290.0, 275), ("both", 230.0, 250), ("scene", 230.0, 275), ("target", 290.0, 250)],
)
def test_the_opposite_flip_gives_the_same_radiance(tmp_path, source, true, scene, target):
    instrument = {"detector": 265, "target": (target, target)}
    product = open_product(write(tmp_path, "EDR", black_body(scene), **instrument))
    write(tmp_path, "RDR", black_body(scene))
    given = {"source": source}
    if source == "external":
        external = write(tmp_path, "EDR", black_body(scene + 9), 130000999, **instrument)
        given |= {"external": external, "external_temperature": scene + 9}
    right, opposite = (
        calibrate(product, ["scale", ("radiance", given | {"flip": flip})]) for flip in (true, OPPOSITE[true])
    )
    np.testing.assert_array_equal(opposite.data, right.data)
    assert np.abs(opposite.data[3:130, 0, 0] / black_body(scene)[3:130] - 1).max() < 0.02
    assert opposite.notes == right.notes and "cancel" in opposite.steps[1].remark


def test_a_response_saved_with_a_flip_gives_the_same_radiance_with_it(tmp_path):
    path, saved = write(tmp_path, "EDR", black_body(290.0)), tmp_path / "saved.csv"
    steps = ["--step=scale", "--step=radiance:flip=both"]
    assert main(["export", str(path), str(saved), *steps, "--table=response"]) == 0
    derived, from_file = (
        calibrate(open_product(path), ["scale", ("radiance", {"flip": "both", "response": response})]).data
        for response in (None, saved)
    )
    np.testing.assert_allclose(from_file, derived, rtol=1e-5)
