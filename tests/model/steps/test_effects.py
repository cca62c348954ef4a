"""A step declares its effect, and nothing stale or undeclared reaches the steps after it."""

import pickle

import numpy as np
import pytest

from mertools_gui import ProductError, Recipe, calibrate, mosaic, open_product
from mertools_gui.model.axis import Axis
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.quantity import I_OVER_F, Quantity
from mertools_gui.model.steps.cube_result import CubeResult
from mertools_gui.model.steps.effects import Conversion, Gain, Interpolation, Offset, Varies
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.result import AlternativeReading
from mertools_gui.model.steps.step import Calibration, Step
from tests.support import geometry, mmm, pds3

DARK = "dark", {"method": "manual", "level": 100}


def after_a_new_step(tmp_path, apply, *later):
    pipeline = Pipeline(open_product(mmm.write_dat(tmp_path, mmm.bayer(400, 500, 600))))
    new = Step("new", "New", "A step from elsewhere.", lambda product, result: apply(result))
    pipeline.calibration = Calibration((*pipeline.calibration.steps, new))
    return pipeline.run(Recipe.of(["demosaic", "new", *later]), skip_refused=True).outcomes[-1]


def test_dark_is_right_after_a_gain_that_it_has_never_heard_of(tmp_path):
    outcome = after_a_new_step(tmp_path, lambda result: result.scaled([3]), DARK)
    assert outcome.result.data[:, 8, 8] == pytest.approx([900, 1200, 1500])


@pytest.mark.parametrize(
    "apply",
    [
        lambda result: result.scaled([1, 2, 3]),
        lambda result: result.then(result.data * 2, Gain(2, Varies.BY_PIXEL)),
        lambda result: result.then(result.data + 1, Offset(Varies.BY_PIXEL)),
        lambda result: result.then(np.sqrt(result.data), Conversion()),
    ],
)
def test_dark_refuses_after_a_step_that_spoils_a_constant_level(tmp_path, apply):
    assert after_a_new_step(tmp_path, apply, DARK).refusal.endswith("put it before new")


def test_new_values_cannot_be_given_without_their_effect_or_with_stale_companions():
    values = np.ones((2, 4, 4))
    image = ImageResult(values=values, saturation_mask=values > 0, band_names=("a", "b"))
    cube = CubeResult(
        values=values, spectral_axis=Axis(np.arange(2), "Band"), alternative=AlternativeReading("", values)
    )
    for mistake, cause in (
        (lambda: image.then(values), "effect"),
        (lambda: image.then(values, Interpolation()), "saturation_mask"),
        (lambda: image.then(values[:, :2], Conversion(), saturation_mask=None), "Resampling"),
        (lambda: image.then(values[:1], Conversion(), saturation_mask=None), "2 names"),
        (lambda: image.then(values, Conversion(), marks=()), "marks"),
        (lambda: cube.then(values, Conversion()), "alternative"),
        (lambda: cube.then(values[:1], Conversion(), alternative=None), "axis"),
    ):
        with pytest.raises((TypeError, ValueError), match=cause):
            mistake()


def test_a_masked_spectrum_has_no_other_reading_either(samples):
    product = open_product(samples["raster"])
    result = calibrate(product, ["scale", "radiance"])
    undecided = AlternativeReading("Other sign", -result.data)
    planes = result.planes.copy()
    planes.add(
        "IFGM_SPIKE_FLAG", lambda: np.ones(result.data.shape[1:]), planes.value_infos["SIGN_UNDECIDED"]
    )
    result = result.then(result.data, Conversion(), alternative=undecided, planes=planes)
    step = product.calibration(product.primary).step("mask_flags")
    masked = step.apply(product, result, **step.settle({}))
    np.testing.assert_array_equal(np.isnan(masked.alternative.values), np.isnan(masked.data))


@pytest.mark.parametrize(
    ("values", "name", "is_divided"),
    [(">u2", "Contrast of radiance", True), (">f4", "Flux", False), (">f4", "Radiance", False)],
)
def test_a_frame_is_divided_by_its_exposure_by_kind_and_not_by_name(tmp_path, values, name, is_divided):
    head = geometry.camera_groups() + pds3.block("INSTRUMENT_STATE_PARMS", EXPOSURE_DURATION="500 <ms>")
    path = pds3.image(tmp_path, np.full((1, 32, 48), 100, values), head=head, NAME=f'"{name}"')
    panorama = mosaic([path], refine=False).objects["IMAGE"].read()
    assert np.nanmedian(panorama) == pytest.approx(200 if is_divided else 100)


def test_a_panorama_says_which_steps_its_frames_went_without(tmp_path):
    path = mmm.write_decoded(
        tmp_path, np.full((1, 32, 48), 100, ">u2"), "A", "DXXX", geometry.camera_groups()
    )
    recipe = Recipe.of(["scale", "smear", "demosaic", "linearize"])
    notes = [note for note in mosaic([path], refine=False, recipe=recipe).notes if "was not applied" in note]
    assert sorted(note.split()[2] for note in notes) == ["linearize", "scale", "smear"]
    assert "no such step" in " ".join(notes) and all(path.stem in note for note in notes)


@pytest.mark.parametrize("step", ["nonsense", ("dark", {"levle": 3})])
def test_a_panorama_refuses_a_step_that_no_frame_could_take(tmp_path, step):
    path = pds3.image(tmp_path, pds3.ramp(), head=geometry.camera_groups())
    with pytest.raises(ProductError, match="cannot apply"):
        mosaic([path], refine=False, recipe=Recipe.of([step]))


def test_a_quantity_keeps_its_kind_when_it_is_copied():
    again = pickle.loads(pickle.dumps(I_OVER_F))
    assert (again, again.kind) == ("I/F", I_OVER_F.kind) and Quantity("I/F").kind is not I_OVER_F.kind
