import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mertools_gui.analysis import polygons
from mertools_gui.analysis.polygons import MOST_DRAWN, inside_polygon, vertices_to_draw
from mertools_gui.analysis.regions.region import Region, Shape, measure_region
from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.model.image import ArrayImage
from tests.support.crowded import flower

# Halves put vertices and edges exactly on pixel centres.
PLACES = st.integers(-20, 60).map(lambda halves: halves / 2) | st.floats(-10, 30, width=32)


def by_casting_rays(points, line, sample):
    inside = np.zeros(np.broadcast_shapes(line.shape, sample.shape), bool)
    for (y1, x1), (y2, x2) in zip(points, [*points[1:], points[0]], strict=True):
        if y1 != y2:
            inside ^= ((y1 > line) != (y2 > line)) & (sample < x1 + (line - y1) * (x2 - x1) / (y2 - y1))
    return inside


@given(st.lists(st.tuples(PLACES, PLACES), min_size=3, max_size=30), st.sampled_from([1, 4, 0.5]))
def test_a_fill_equals_a_ray_from_each_pixel(points, step):
    grid = np.ogrid[4:20:step, 8:25:step]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(polygons, "_CROSSINGS_AT_ONCE", 7)
        assert (inside_polygon(np.array(points), *grid) == by_casting_rays(points, *grid)).all()


def test_a_tangle_is_filled_as_gdal_fills_it():
    from rasterio.features import rasterize

    # So tangled that more than 256 edges pass between some neighbouring pixels.
    points = np.random.default_rng(0).uniform(-2, 12, (9000, 2))
    ring = (points[:, ::-1] + 0.5).tolist()
    theirs = rasterize([{"type": "Polygon", "coordinates": [[*ring, ring[0]]]}], (10, 11))
    assert (inside_polygon(points, *np.ogrid[:10, :11]) == theirs).all()


def test_half_a_million_vertices_are_stored_and_measured(tmp_path):
    RegionSet((Region("Flower", Shape.POLYGON, flower(500_000, 1024)),)).save(tmp_path / "regions.json")
    (region,) = RegionSet.load(tmp_path / "regions.json").regions
    found = measure_region(ArrayImage(np.ones((1, 1024, 1024))), region)
    assert len(region.points) == 500_000
    assert found.values.size == pytest.approx(np.pi * (0.4**2 + 0.05**2 / 2) * 1024**2, rel=1e-3)


@pytest.mark.parametrize(
    ("least", "greatest", "wrong"), [((0, 0), (400, 400), 20), ((195, 350), (205, 370), 0)]
)
def test_few_vertices_are_drawn_and_all_of_those_in_a_close_view(least, greatest, wrong):
    vertices = np.array(flower(50_000, 400))
    drawn = vertices_to_draw(vertices, least, greatest)
    grid = np.ogrid[least[0] : greatest[0] : 300j, least[1] : greatest[1] : 300j]
    whole = inside_polygon(vertices, *grid)
    assert len(drawn) <= MOST_DRAWN
    assert 0.2 < whole.mean() < 0.8
    assert (inside_polygon(vertices[drawn], *grid) != whole).sum() <= wrong
