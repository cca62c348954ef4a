import numpy as np
import pytest

from mertools_gui import ProductError
from mertools_gui.analysis.regions.region import Region, Shape
from mertools_gui.base import limits
from mertools_gui.catalog.workspace import TabState, ViewState, Workspace


def test_a_workspace_is_saved_only_if_it_can_be_opened_again(tmp_path):
    def holding(vertices):
        # Numbers as long as they can be written.
        points = np.random.default_rng(0).uniform(-1e-5, 0, (vertices, 2))
        view = ViewState(regions=(Region("A", Shape.POLYGON, tuple(map(tuple, points.tolist()))),))
        return Workspace((TabState((tmp_path / "a.lbl",), views={"IMAGE image": view}),))

    path = tmp_path / "a.mertools"
    largest = holding(limits.WORKSPACE_VERTICES)
    largest.save(path)
    with pytest.raises(ProductError, match=r"100,001 vertices.*Save regions"):
        holding(limits.WORKSPACE_VERTICES + 1).save(path)
    assert Workspace.load(path) == largest
