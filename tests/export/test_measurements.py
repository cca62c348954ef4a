import csv

import numpy as np
import pytest

from mertools_gui import ProductError, calibrate, measure_regions, open_product
from mertools_gui.analysis.cubes.layouts import CubeLayout
from mertools_gui.analysis.regions.region import Region
from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.cli.main import main
from tests.support import pds3

BOX, LINE = Region("Rock", "Rectangle", ((1.5, 2.5), (4.5, 9.5))), Region("Vein", "Line", ((3, 2), (3, 12)))


def test_a_file_of_regions_gives_tidy_tables_in_python_and_the_command(tmp_path):
    values = pds3.ramp(2)
    source = pds3.image(tmp_path, values, SCALING_FACTOR=2, UNIT='"W"')
    (marks := RegionSet((BOX, LINE))).save(file := tmp_path / "r.json")
    assert RegionSet.load(file) == marks and "[4, 3]" in file.read_text()
    tables, inside = measure_regions(open_product(source), file), 2.0 * values[:, 2:5, 3:10]
    for column, expected in (
        ("Mean", np.mean),
        ("Standard deviation", np.std),
        ("Minimum", np.min),
        ("Maximum", np.max),
    ):
        np.testing.assert_allclose(tables["regions"][column], expected(inside, axis=(1, 2)), rtol=1e-6)
    assert [tables["regions"][name].tolist() for name in ("Band", "Pixels", "Unit")] == [
        [1, 2],
        [21, 21],
        ["W", "W"],
    ]
    assert (
        main(["export", str(source), str(tmp_path / "p.csv"), "--regions", str(file), "--table", "profiles"])
        == 0
    )
    rows = list(csv.DictReader((tmp_path / "p.csv").read_text().splitlines()))
    assert len(rows) == 22 and rows[14]["Distance (pixels)"] == "3"
    assert all(
        float(row["Value"]) == 2 * values[int(row["Band"]) - 1, int(row["Line"]) - 1, int(row["Sample"]) - 1]
        for row in rows
    )


def test_a_profile_on_a_map_has_metres_and_places(tmp_path, samples):
    RegionSet((LINE,)).save(tmp_path / "r.json")
    profile = measure_regions(product := open_product(samples["map"]), tmp_path / "r.json")["profiles"]
    assert profile["Distance (m)"][4] == pytest.approx(4 * product.geometry.scale, rel=0.01)
    assert (profile["Latitude (°)"][4], profile["Longitude (°)"][4]) == product.locate(4, 7)


def test_regions_drawn_by_azimuth_and_elevation_take_the_same_spectra(tmp_path, samples):
    product = open_product(samples["rdr"])
    result = calibrate(product, ["emissivity"])
    RegionSet((Region("Top", "Rectangle", ((-0.5, -0.5), (0.5, 99))),), ((0, 0),), CubeLayout.SKY).save(
        tmp_path / "r.json"
    )
    table = measure_regions(product, tmp_path / "r.json", result)["regions"]
    elevation = result.planes.physical("ELEVATION")
    top = np.nanmean(result.data[:, elevation > np.nanmax(elevation) - 0.3], axis=1)
    np.testing.assert_allclose(table["Mean"][table["Region"] == "Top"], top, rtol=1e-5)
    assert (table["Region"] == "P1").sum() == 167
    with pytest.raises(ProductError, match="layout"):
        measure_regions(open_product(samples["frame"]), tmp_path / "r.json")


@pytest.mark.parametrize(
    "region", ['{"name": "a"}', '{"name": "a", "shape": "Line", "points": [[1, 2]]}', "3"]
)
def test_a_faulty_region_is_named(tmp_path, region):
    (file := tmp_path / "r.json").write_text(
        f'{{"format": "mertools-regions", "version": 1, "regions": [{region}]}}'
    )
    with pytest.raises(ProductError, match=r"r\.json: region 1 needs"):
        RegionSet.load(file)
