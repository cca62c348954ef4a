import numpy as np
import pytest

from mertools_gui.model.geometry.projections import Cylindrical, Overhead, Polar
from mertools_gui.model.geometry.rover_pose import FAR, GroundPlane, RoverPose
from mertools_gui.model.geometry.vectors import rotation_from_quaternion

CENTRE, GROUND = np.array([0.5, 0.1, -1.0]), GroundPlane(0.3, (0.02, -0.05))
FACING_EAST = RoverPose(attitude=rotation_from_quaternion([1, 0, 0, 1]))
TILTED = RoverPose(attitude=rotation_from_quaternion([0.9, 0.1, -0.08, 0.4]))


@pytest.mark.parametrize(
    ("kind", "corner", "coordinates"),
    [(Cylindrical, (80, 10), (90, -45)), (Polar, (-5, 60), (45, 0)), (Overhead, (-3, 4), (2, 0))],
)
def test_a_point_ahead_of_a_rover_that_faces_east(kind, corner, coordinates):
    grid = kind(FACING_EAST, CENTRE, GROUND, 1e-3, *corner, 0.5, (200, 200))
    line, sample = (corner[1] - coordinates[1]) / 0.5 + 0.5, (coordinates[0] - corner[0]) / 0.5 + 0.5
    assert grid.project(CENTRE + np.array([2, 0, 2])) == pytest.approx((line, sample))
    told = grid.describe(3, 5, 1)
    assert (*told["first_pixel_centre"], *told["step"]) == (corner[0] + 5.25, corner[1] - 3.25, 1, -1)


@pytest.mark.parametrize(
    ("kind", "corner"), [(Cylindrical, (340, -10)), (Polar, (-30, 20)), (Overhead, (-9, 9))]
)
def test_rays_lead_back_to_their_pixels_on_a_slope_and_across_north(kind, corner):
    grid, places = kind(TILTED, CENTRE, GROUND, 1e-3, *corner, 0.25, (100, 300)), ([3, 90], [290, 7])
    points = GROUND.intersect(*grid.ray(*places))
    np.testing.assert_allclose(grid.project(points), places, atol=1e-3)


def test_a_ray_meets_the_ground_or_goes_on():
    x, y, z = GROUND.intersect(CENTRE, np.array([0.6, 0.48, 0.64]))
    assert z == pytest.approx(0.3 + 0.02 * x - 0.05 * y)
    assert GROUND.distance(CENTRE, np.array([0.6, 0, -0.8])) == FAR
