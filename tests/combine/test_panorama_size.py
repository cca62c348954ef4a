import re

import pytest

from mertools_gui import ProductError, Recipe, calibrate, mosaic
from mertools_gui.base import limits
from mertools_gui.cli.main import main
from mertools_gui.combine.panorama import refining
from mertools_gui.combine.panorama.image import PanoramaImage

SIZE_AND_REMEDY = r"[\d,]+ × [\d,]+ pixels \([\d,.]+ gigapixels\), more than .* choose ([\d.]+) degrees per"


@pytest.fixture
def frames(samples, monkeypatch):
    """The frames of a panorama, which may be neither refined nor drawn."""
    monkeypatch.setattr(refining, "find_tie_points", lambda *_: pytest.fail("it began to refine"))
    monkeypatch.setattr(PanoramaImage, "_drawn", lambda *_: pytest.fail("it began to draw"))
    return sorted(samples["navcam"].parent.glob("2N*L0X1.IMG"))


def test_too_fine_a_mosaic_is_refused_before_it_is_refined(frames):
    with pytest.raises(ProductError, match=SIZE_AND_REMEDY):
        mosaic(frames, degrees_per_pixel=0.0001)


@pytest.mark.parametrize("view", ["cylindrical", "polar", "overhead"])
@pytest.mark.parametrize("scale", [0.0001, 0.00037])
def test_the_scale_that_is_advised_is_allowed_and_near_the_finest(frames, view, scale):
    panorama = mosaic(frames, refine=False)
    with pytest.raises(ProductError, match=SIZE_AND_REMEDY) as refused:
        calibrate(panorama, [("project", {"view": view, "degrees_per_pixel": scale})])
    advised = float(re.search(SIZE_AND_REMEDY, str(refused.value))[1])
    result = calibrate(panorama, [("project", {"view": view, "degrees_per_pixel": advised})])
    _, lines, samples = result.values.shape
    assert 0.75 * limits.MOSAIC_PIXELS < lines * samples <= limits.MOSAIC_PIXELS


@pytest.mark.parametrize(
    "options",
    [
        ["--degrees-per-pixel", "0.0001"],
        ["--step", "project:degrees_per_pixel=0.0001"],
        ["--recipe", "../recipe.json"],
    ],
    ids=lambda options: options[0],
)
def test_the_command_refuses_and_writes_nothing(frames, tmp_path, monkeypatch, capsys, options):
    Recipe.of([("project", {"degrees_per_pixel": 0.0001})]).save(tmp_path / "recipe.json")
    (tmp_path / "out").mkdir()
    monkeypatch.chdir(tmp_path / "out")
    assert main(["mosaic", *map(str, frames), "a.tif", *options]) != 0
    assert re.search(SIZE_AND_REMEDY, capsys.readouterr().err)
    assert not list((tmp_path / "out").iterdir())
