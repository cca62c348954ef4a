"""The order of an array's axes, and the display and spectral classes that refer to it."""

import numpy as np
import pytest
import rasterio

from mertools_gui import open_product
from mertools_gui.cli.main import main
from mertools_gui.model.cube import Cube
from tests.support import maps, pds4
from tests.support.maps import measure, reference
from tests.support.pds4 import element

CASSIS = element("Observing_System", element("Observing_System_Component", name="CaSSIS", type="Instrument"))


def scene(kind, shape):
    """Synthetic pixels as (band, line, sample)."""
    noise = np.random.default_rng(1).normal(size=shape)
    if kind == "gradient":
        bands, lines, samples = np.indices(shape)
        return 1000.0 * bands + 100 * lines + samples
    rough = sum(np.roll(noise, (down, across), (1, 2)) for down in range(4) for across in range(4))
    if kind == "alternating":
        rough = rough * (-1) ** np.indices(shape)[1]
    if kind == "mosaic" and shape[0] == 1:
        _, lines, samples = np.indices(shape)
        rough = rough + 50 * (samples % 2) + 30 * (lines % 2) + 9 * (samples % 8 == 0)
    return noise if kind == "noise" else rough + 100 * np.arange(shape[0])[:, None, None]


def sample_first(folder, values, is_label_right, observation=""):
    bands, lines, samples = values.shape
    axes = {"Sample": samples, "Line": lines} | ({"Band": bands} if bands > 1 else {})
    data = (values.T if is_label_right else values).astype("<f8").tobytes()
    return open_product(
        pds4.product(folder, data, pds4.array("IEEE754LSBDouble", axes), observation=observation)
    )


@pytest.mark.parametrize("kind", ["terrain", "gradient", "mosaic", "alternating"])
@pytest.mark.parametrize("shape", [(1, 72, 111), (1, 111, 72), (1, 48, 96), (1, 96, 48), (3, 60, 90)])
@pytest.mark.parametrize("is_label_right", [True, False])
def test_the_pixels_decide_the_order_of_axes_against_the_instrument(tmp_path, kind, shape, is_label_right):
    values = scene(kind, shape)
    product = sample_first(tmp_path, values, is_label_right, CASSIS if is_label_right else "")
    np.testing.assert_array_equal(product.objects["IMAGE"].read(), values)
    assert "cannot confirm" not in product.notes[0]


@pytest.mark.parametrize(
    ("kind", "shape"), [("noise", (1, 70, 111)), ("terrain", (1, 64, 64)), ("gradient", (1, 4, 6))]
)
@pytest.mark.parametrize("observation", ["", CASSIS])
def test_pixels_that_cannot_decide_say_so_and_the_other_order_is_offered(tmp_path, kind, shape, observation):
    values = scene(kind, shape)
    product = sample_first(tmp_path, values, False, observation)
    name = "IMAGE" if observation else "IMAGE (other axis order)"
    np.testing.assert_array_equal(product.data(name).read(), values)
    assert "cannot confirm" in product.notes[0]


def named_array(name, bands=3, *inner):
    identifier = f"<local_identifier>{name}</local_identifier>"
    return pds4.array("UnsignedByte", {"Band": bands, "Line": 4, "Sample": 6}, identifier, *inner)


def test_each_array_has_its_own_display_settings(tmp_path):
    channels = element(
        "Color_Display_Settings", red_channel_band=3, green_channel_band=2, blue_channel_band=1
    )
    settings = (
        maps.display_settings(("UP", "RIGHT"), "a")
        + maps.display_settings(("RIGHT", "DOWN"), "b")
        + element("Display_Settings", reference("b"), channels)
    )
    product = open_product(pds4.product(tmp_path, bytes(72), *map(named_array, "abc"), observation=settings))
    assert [(image.directions, image.band_names) for image in product.objects.values()] == [
        (("UP", "RIGHT"), ()),
        (("RIGHT", "DOWN"), ("Blue", "Green", "Red")),
        (("DOWN", "RIGHT"), ()),
    ]


def bins(centres, unit="nm", kind="Wavelength"):
    return "".join(
        element(f"Bin_{kind}", measure(f"center_{kind.lower()}", centre, unit), bin_sequence_number=number)
        for number, centre in reversed(list(enumerate(centres, 1)))
    )


EVEN = measure("first_center_wavelength", 1, "micrometer") + measure(
    "last_center_wavelength", 5, "micrometer"
)


@pytest.mark.parametrize(
    ("description", "factor", "unit"),
    [
        (bins([1, 2, 3, 4, 5]), 1, "nm"),
        (bins([1, 2, 3, 4, 5], "Angstrom"), 0.1, "nm"),
        (bins([1, 2, 3, 4, 5], "cm**-1", "Wavenumber"), 1, "cm⁻¹"),
        (element("Uniformly_Sampled_Wavelength", EVEN, sampling_scale="Linear"), 1, "µm"),
    ],
)
def test_a_cube_has_the_wavelengths_that_refer_to_it(tmp_path, description, factor, unit):
    spectral = element("Spectral_Characteristics", reference("b"), description)
    product = open_product(
        pds4.product(tmp_path, bytes(120), named_array("a", 5), named_array("b", 5), observation=spectral)
    )
    cube = product.objects["b"]
    assert isinstance(cube, Cube)
    assert (cube.band_centers, cube.axis.unit) == (pytest.approx(factor * np.arange(1, 6)), unit)
    assert product.objects["a"].spectral_axis is None


def test_too_few_wavelengths_are_not_used(tmp_path):
    spectral = element("Spectral_Characteristics", bins([440, 670]))
    product = open_product(pds4.product(tmp_path, bytes(72), named_array("a"), observation=spectral))
    assert product.objects["IMAGE"].band_centers.tolist() == [1, 2, 3]
    assert "does not hold 3 numbers" in product.notes[0]


def test_a_few_bands_show_and_export_their_wavelengths(tmp_path):
    spectral = element("Spectral_Characteristics", bins([440, 670, 860]))
    path = pds4.product(tmp_path, bytes(72), named_array("a"), observation=spectral)
    assert open_product(path).summary.sections["Data"]["Band centres"] == "440, 670, 860 nm"
    for name in ("a.hdr", "b.img", "c.csv"):
        assert main(["export", str(path), str(tmp_path / name)]) == 0
    with pytest.warns(rasterio.errors.NotGeoreferencedWarning), rasterio.open(tmp_path / "a.bsq") as file:
        assert (float(file.tags(2)["wavelength"]), file.tags(2)["wavelength_units"]) == (670, "Nanometers")
    again = open_product(tmp_path / "b.img").objects["IMAGE"]
    assert (again.band_centers.tolist(), again.band_names) == (
        [440, 670, 860],
        ("440 nm", "670 nm", "860 nm"),
    )
    assert "440 nm,670 nm,860 nm" in (tmp_path / "c.csv").read_text(encoding="utf-8")


def test_axes_with_other_names_are_not_taken_for_a_picture_of_bands(tmp_path):
    array = pds4.array("UnsignedByte", {"Y": 4, "X": 6, "Wavelength": 2})
    assert open_product(pds4.product(tmp_path, bytes(48), array)).objects["IMAGE"].shape == (2, 4, 6)
