import pytest

from mertools_gui import ProductError, Recipe, calibrate, open_product
from mertools_gui.model.pipeline import Pipeline
from tests.support.mmm import texture, write_dat


def test_a_change_reruns_only_the_steps_after_it(tmp_path):
    pipeline = Pipeline(open_product(write_dat(tmp_path, texture(16, 32))))
    first, second = (
        pipeline.run(Recipe.of(["decompand", ("dark", {"method": "manual", "level": level}), "demosaic"]))
        for level in (1, 2)
    )
    assert [a is b for a, b in zip(first.outcomes, second.outcomes, strict=True)] == [True, False, False]


@pytest.mark.parametrize(
    ("step", "word"),
    [
        ("sharpen", "decompand"),
        (("dark", {"colour": 1}), "method"),
        (("dark", {"method": "guess"}), "columns"),
    ],
)
def test_a_mistaken_step_is_told_the_choices(tmp_path, step, word):
    with pytest.raises(ProductError, match=word):
        calibrate(open_product(write_dat(tmp_path, texture(16, 32))), [step])
