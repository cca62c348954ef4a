import numpy as np
import pytest

from mertools_gui import ProductError, calibrate, measure_regions, open_product
from mertools_gui.analysis.regions.region import Region, Shape
from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.analysis.spectra.planck import planck
from mertools_gui.instruments.common import synthetic_place as place
from mertools_gui.instruments.minites import samples as maker
from tests.support.minites import write_library


@pytest.fixture
def library(tmp_path):
    return write_library(tmp_path / "library.csv")


def unmixed(samples, **given):
    return calibrate(open_product(samples["rdr"]), ["emissivity", ("unmix", given)])


def test_shares_follow_the_cover_and_a_regions_mean_is_unmixed_too(samples, library, tmp_path):
    result = unmixed(samples, library=library)
    silica = place.cover(np.random.default_rng(place.SEED), place.ROWS, place.COLUMNS)[1].repeat(2, axis=0)
    assert np.nanmedian(np.abs(result.planes.physical("silica") - silica)) < 0.03
    assert np.nanmax(result.planes.physical("silica")) > 0.9
    assert (
        np.nanmedian(np.abs(result.model.values - result.data))
        < np.nanmedian(result.planes.physical("RMS"))
        < 0.01
    )
    RegionSet((Region("R1", Shape.RECTANGLE, ((23, 24), (25, 25))),)).save(tmp_path / "r.json")
    shares = measure_regions(open_product(samples["rdr"]), tmp_path / "r.json", result)["shares"]
    assert dict(zip(shares["End-member"], shares["Share"], strict=True))["silica"] == pytest.approx(
        0.93, abs=0.08
    )


def test_a_folder_in_microns_and_percent_reflectance_with_groups_gives_the_same(samples, library, tmp_path):
    table, folder = np.loadtxt(library, delimiter=",", skiprows=1), tmp_path / "spectra"
    for at, name in enumerate(("dark/soil", "dark/basalt", "silica"), 1):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        rows = np.column_stack([1e4 / table[:, 0], 100 * (1 - table[:, at])])
        rows[400, 1] = -1.23e34
        np.savetxt(
            folder / f"{name}.txt",
            rows,
            header=f"Name: {name}\nX Units: Wavelength (micrometers)\n",
            comments="",
        )
    (folder / "broken.txt").write_text("nothing")
    with pytest.raises(ProductError, match="no emissivity"):
        unmixed(samples, folder=folder)
    first, second = (
        unmixed(samples, library=library).planes,
        unmixed(samples, folder=folder, holds="reflectance"),
    )
    np.testing.assert_allclose(
        second.planes.physical("dark"), first.physical("soil") + first.physical("basalt"), atol=1e-3
    )
    assert "broken.txt" in second.notes[0]


def test_twins_and_a_short_library_are_named(samples, library):
    table = np.loadtxt(library, delimiter=",", skiprows=1)
    np.savetxt(library, table[:, [0, 1, 2, 3, 3]], delimiter=",", header="cm-1,soil,basalt,silica,opal")
    assert "cannot tell silica from opal" in unmixed(samples, library=library).notes[-1]
    np.savetxt(library, table[:150], delimiter=",", header="cm-1,soil,basalt,silica")
    with pytest.raises(ProductError, match="covers only"):
        unmixed(samples, library=library)


def write_stare(folder, clock, elevation, radiance):
    planes = {
        "ICK": np.ones((1, 1), ">i4"),
        "AZIMUTH": np.ones((1, 1), ">f4"),
        "ELEVATION": np.full((1, 1), elevation, ">f4"),
    }
    fields = {"CALIBRATED_RADIANCE": radiance[None, None].astype(">f4"), **planes}
    return maker._write(folder, maker._Scene(clock, radiance, planes, 1), "RDR", fields, None, "")


def test_reflected_sky_is_taken_off(tmp_path):
    at, paths = maker._CHANNELS, []
    emissivity, sky = 1 - 0.2 * np.exp(-(((at - 1100) / 60) ** 2)), planck(at, 220.0)
    for clock, elevation, radiance in (
        (10**8, -0.4, emissivity * planck(at, 270.0) + (1 - emissivity) * sky),
        (2 * 10**8, 0.5, sky),
    ):
        paths.append(write_stare(tmp_path, clock, elevation, radiance))
    ground = open_product(paths[0])
    assert calibrate(ground, ["emissivity"]).data.min() > 0.84
    np.testing.assert_allclose(
        calibrate(ground, [("emissivity", {"sky": paths[1]})]).data.ravel(), emissivity, atol=1e-3
    )
    with pytest.raises(ProductError, match="above the horizon"):
        calibrate(open_product(paths[1]), [("emissivity", {"sky": paths[0]})])


def test_a_sky_nearly_as_bright_as_the_ground_decides_nothing(tmp_path):
    at, paths = maker._CHANNELS, []
    sky = np.where(at > 1000, 0.95, 0.5) * planck(at, 270.0)
    for clock, elevation, radiance in ((10**8, -0.4, planck(at, 270.0)), (2 * 10**8, 0.5, sky)):
        paths.append(write_stare(tmp_path, clock, elevation, radiance))
    emissivity = calibrate(open_product(paths[0]), [("emissivity", {"sky": paths[1]})]).data.ravel()
    assert (np.isnan(emissivity) == (at > 1000)).all()
