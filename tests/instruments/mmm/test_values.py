import io

import numpy as np
import pytest
from PIL import Image

from mertools_gui import ProductError, Recipe, calibrate, open_product
from mertools_gui.analysis.regions.region import Region, Shape, measure_region
from mertools_gui.instruments.mmm.dat.mini_header import pack_fields
from tests.support import pds3
from tests.support.mmm import NAME, bayer, jpeg_of, texture, write_dat, write_decoded

SCALING = (
    "GROUP = PROCESSING_PARMS\nRADIANCE_SCALING_FACTOR = (2e-4, 3e-4, 4e-4)\n"
    "RADIANCE_OFFSET = (0.01, 0, 0)\nEND_GROUP\n"
)
MANUAL = ("dark", {"method": "manual", "level": 10})


def run(folder, pixels, *steps, **fields):
    return calibrate(open_product(write_dat(folder, pixels, **fields)), steps)


def test_an_8_bit_rdr_never_takes_the_16_bit_scaling(tmp_path):
    product = open_product(write_decoded(tmp_path, np.full((3, 8, 8), 100, "u1"), "E", "DRCX", SCALING))
    assert product.objects["IMAGE"].physical().max() == 100 and "does not apply" in product.notes[0]
    with pytest.raises(ProductError, match="contrast-enhanced"):
        calibrate(product, ["radiance"])


def test_a_16_bit_rdr_scales_to_i_over_f(tmp_path):
    pixels = np.full((3, 8, 8), 1000, ">u2")
    pixels[:, 0, 0] = 4096
    result = calibrate(open_product(write_decoded(tmp_path, pixels, "E", "DRXX", SCALING)), ["radiance"])
    assert result.quantity == "I/F" and np.isnan(result.data[:, 0, 0]).all()
    np.testing.assert_allclose(result.data[:, 1, 1], [0.21, 0.3, 0.4], rtol=1e-6)


@pytest.mark.parametrize(("letter", "is_mosaic"), [("C", True), ("C", False), ("D", True), ("D", False)])
def test_an_rdr_is_a_mosaic_if_its_pixels_are(tmp_path, letter, is_mosaic):
    pixels = texture(48, 64) // 2 + (bayer(0, 60, 10, (48, 64)) if is_mosaic else 0)
    product = open_product(
        write_decoded(tmp_path, pixels.astype("u1")[None], letter, "DRCX", filter_number=1)
    )
    assert [call.name for call in product.calibration("IMAGE").preferred] == (
        ["demosaic"] if is_mosaic else []
    )
    if is_mosaic:
        assert np.abs(calibrate(product, ["demosaic"]).data[0] - (texture(48, 64) // 2 + 60)).mean() < 2
    else:
        with pytest.raises(ProductError, match="already interpolated"):
            calibrate(product, ["demosaic"])


@pytest.mark.parametrize(
    ("data", "fields", "is_mosaic"),
    [
        ("lossless", {"color_mode": 0, "quality": 80}, True),
        ("lossless", {"color_mode": 0}, True),
        ("raw", {"color_mode": 0xFF}, True),
        ("jpeg", {"color_mode": 0xFF}, False),
        ("jpeg", {}, False),
    ],
)
def test_the_steps_believe_the_encoding_that_the_decoder_found(tmp_path, data, fields, is_mosaic):
    path = write_dat(tmp_path, pixels := texture(32, 48), data, **fields)
    if data == "jpeg":
        path.write_bytes(path.read_bytes()[:64] + jpeg_of(pixels))
    product = open_product(path)
    assert f"the data are {data}" in product.notes[0]
    assert np.abs(product.objects["IMAGE"].read()[0] - pixels.astype(int)).mean() < 4
    assert len(calibrate(product, ["demosaic"]).data) == (3 if is_mosaic else 1)


def test_raw_pixels_that_begin_like_a_marker_stay_raw(tmp_path):
    pixels = texture(16, 32)
    pixels[0, :4] = 255, 255, 0, 0
    assert (open_product(write_dat(tmp_path, pixels)).objects["IMAGE"].read() == pixels).all()


@pytest.mark.parametrize("dark", [MANUAL, "dark", ("dark", {"method": "rate", "rate": 1000})])
def test_dark_after_radiance_gives_the_value_of_the_right_order(tmp_path, dark):
    pixels = np.full((16, 32), 500, np.uint16)
    pixels[:, 8:16] = 10
    for steps in ([dark, ("radiance", {"coefficients": [3]})], [("radiance", {"coefficients": [3]}), dark]):
        assert run(tmp_path, pixels, *steps).data[0, 5, 20] == pytest.approx(490 * 300)


def test_an_order_that_has_no_right_value_is_refused(tmp_path):
    flat = "flat", {"file": pds3.image(tmp_path, np.full((1, 16, 32), 1.5, ">f4"))}
    smear, colours = ("smear", {"factor": 1, "line_time": 0.1}), ("radiance", {"coefficients": (1, 2, 3)})
    for *earlier, last in (
        [flat, MANUAL],
        [smear, MANUAL],
        [colours, MANUAL],
        ["demosaic", "color", MANUAL],
        [flat, smear],
        [colours, smear],
        ["demosaic", smear],
    ):
        with pytest.raises(ProductError, match=f"step {last[0]} cannot apply.*put it before"):
            run(tmp_path, bayer(100, 100, 100), *earlier, last)


def test_bad_pixels_are_judged_alike_in_any_unit(tmp_path):
    pixels = bayer(100, 100, 100)
    pixels[4, 4], pixels[8, 8] = 103, 900
    for steps in (["bad_pixels", "radiance"], ["radiance", "bad_pixels"]):
        assert run(tmp_path, pixels, *steps).data[0, [4, 8], [4, 8]].tolist() == [10300, 10000]


def test_saturated_pixels_are_flagged_and_counted_through_every_step(tmp_path):
    pixels = np.full((64, 64), 100, np.uint8)
    pixels[30:34, 40:44] = 255
    flat = "flat", {"file": pds3.image(tmp_path, np.ones((1, 64, 64), ">f4"))}
    steps = [
        "decompand",
        MANUAL,
        ("smear", {"factor": 0.1, "line_time": 0.1}),
        flat,
        "demosaic",
        "linearize",
        "radiance",
        ("color", {"gamma": 2.2}),
    ]
    for count, expected in zip(range(9), [16, 16, 16, 16, 16, 64, 121, 121, 121], strict=True):
        result = run(tmp_path, pixels, *steps[:count], line=560, sample=800)
        assert result.saturated[0].sum() == pytest.approx(expected, abs=0 if count < 6 else 12)
        assert (result.image.pixels().saturated == result.saturated).all()
        assert count == 0 or f"{result.saturated[0].sum()} pixels saturated" in result.steps[-1].remark
        assert result.saturated[0, 32, 42] and np.isfinite(result.data[:, 32, 42]).all()
    assert "too little smear" in result.notes[0]
    measured = measure_region(
        run(tmp_path, pixels, "decompand").physical.image, Region("", Shape.RECTANGLE, ((28, 38), (35, 45)))
    )
    assert (measured.saturated_in(0), measured.spread[0]) == (16, 0)


def test_saturation_follows_each_way_of_demosaicing(tmp_path):
    pixels = bayer(100, 100, 100)
    pixels[6, 6] = 4095
    counts = [
        run(tmp_path, pixels, step, filter=number).saturated.sum(axis=(1, 2)).tolist()
        for step, number in (
            (("demosaic", {"method": "bilinear"}), 0),
            (("demosaic", {"method": "planes"}), 0),
            ("demosaic", 3),
            ("demosaic", 2),
            ("bad_pixels", 0),
        )
    ]
    assert counts == [[9, 9, 9], [1, 0, 0, 0], [9], [0], [0]]


def test_a_wrapping_table_is_noted(tmp_path):
    product = open_product(write_dat(tmp_path, np.full((16, 16), 255, "u1"), companding=18))
    assert "low 8 bits" in product.notes[0] and calibrate(product, ["decompand"]).saturated is None


@pytest.mark.parametrize("source", ["dat", "xml", "typed", None])
def test_the_rate_method_finds_a_decoded_edrs_dc_offset(tmp_path, source):
    path = write_decoded(tmp_path, np.full((1, 16, 32), 500, ">u2"), "A", "DXXX")
    if source == "dat":
        write_dat(tmp_path, texture(16, 32), letter="A", dc_offset=117)
    if source == "xml":
        path.with_suffix(".xml").write_text(
            "<Product_Observational><img:analog_offset>117</img:analog_offset>"
        )
    step = "dark", {"method": "rate", "rate": 12000, "dc_offset": 117 if source == "typed" else None}
    if source:
        assert calibrate(open_product(path), [step]).data.max() == 497
    else:
        with pytest.raises(ProductError, match=r"A00_XXXX\.DAT.*analog_offset.*dc_offset"):
            calibrate(open_product(path), [step])


def test_a_long_video_keeps_every_frame(tmp_path):
    Image.fromarray(np.full((8, 8), 200, "u1")).save(last := io.BytesIO(), "JPEG")
    (path := tmp_path / NAME.format("L")).write_bytes(
        pack_fields(height=1, width=1, quality=75) + 1500 * jpeg_of(texture(8, 8)) + last.getvalue()
    )
    image = open_product(path).objects["IMAGE"]
    assert (image.frames, image.read(frame=1500).mean()) == (1501, 200)


@pytest.mark.parametrize("later", [[], ["linearize"]])
def test_regions_and_profiles_measure_before_gains_and_gamma(tmp_path, later):
    result = run(
        tmp_path,
        bayer(100, 400, 900, (32, 32)),
        "demosaic",
        ("color", {"gamma": 2.2}),
        *later,
        line=584,
        sample=816,
    )
    expected = 4095 * (np.array([120, 400, 1134]) / 4095) ** (1 / 2.2)
    np.testing.assert_allclose(result.data[:, 16, 16], expected, rtol=1e-4)
    assert result.physical.image.shape == result.image.shape
    for shape in (Shape.RECTANGLE, Shape.LINE):
        np.testing.assert_allclose(
            measure_region(result.physical.image, Region("", shape, ((8, 8), (20, 20)))).mean,
            [100, 400, 900],
            rtol=1e-4,
        )


def test_a_recipe_carries_the_gains_of_a_picked_patch(tmp_path):
    picked = run(tmp_path, bayer(100, 200, 50), "demosaic", ("color", {"patch": (4, 4, 4, 4)}))
    Recipe.of(picked.steps).save(path := tmp_path / "recipe.json")
    other = calibrate(open_product(write_dat(tmp_path, bayer(300, 300, 300))), Recipe.load(path))
    np.testing.assert_allclose(other.data[:, 8, 8], [600, 300, 1200])


def test_a_saturated_patch_is_refused(tmp_path):
    with pytest.raises(ProductError, match="saturated"):
        run(tmp_path, bayer(4095, 4095, 900), "demosaic", ("color", {"patch": (4, 4, 4, 4)}))
