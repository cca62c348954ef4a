from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from mertools_gui import open_product
from mertools_gui.analysis.cubes.footprints import project_footprints
from mertools_gui.analysis.cubes.sky_grid import sky_grid
from mertools_gui.analysis.measuring.distances import (
    depth_within,
    describe_direction,
    length_between,
    range_at,
)
from mertools_gui.instruments.rover_cameras.synthetic_terrain import aimed_camera
from mertools_gui.model.geometry.rover_pose import GroundPlane, RoverPose
from mertools_gui.model.geometry.view_geometry import RangeData, ViewGeometry
from mertools_gui.model.image import ArrayImage
from tests.support import pds3

# Two metres up, looking 30° down.
OUTLOOK = ViewGeometry(aimed_camera(0, -30, 0.01, (201, 201)), RoverPose(), GroundPlane(0.76))


def test_sizes_on_the_ground_plane_say_so_and_stop_at_the_horizon():
    assert str(range_at(OUTLOOK, (100, 100))) == "4 m on the ground plane (the rover's tilt is unknown)"
    assert length_between(OUTLOOK, (100, 90), (100, 115)).metres == pytest.approx(1)
    assert range_at(OUTLOOK, (44, 100)) is None
    assert range_at(OUTLOOK, (48, 100)).metres == pytest.approx(2 / np.sin(np.radians(30) - np.arctan(0.52)))
    assert length_between(OUTLOOK, (100, 100), (10, 100)) is None
    assert describe_direction(OUTLOOK, (100, 100))[0].endswith("elevation -30.000° (rover frame)")


@given(st.floats(-25, 25), st.floats(-25, 25), st.floats(0, 360), st.integers(0, 200))
def test_no_pixel_above_the_true_horizon_has_a_range_on_the_ground(pitch, roll, azimuth, line):
    attitude = Rotation.from_euler("yx", [pitch, roll], degrees=True).as_matrix()
    camera = aimed_camera(azimuth, -10, 0.01, (201, 201))
    tilted = ViewGeometry(camera, RoverPose(attitude=attitude), GroundPlane(0.29))
    elevation = tilted.direction(line + 1, 101)[1]
    found = range_at(tilted, (line, 100))
    assert found is None or elevation < -1
    if line > 170:
        assert found is not None


def test_a_range_says_how_much_it_hangs_on_the_rovers_tilt():
    level = replace(OUTLOOK, pose=RoverPose(attitude=np.eye(3)))
    assert str(range_at(level, (100, 100))) == "4 m on the ground plane"
    nose_up = replace(OUTLOOK, pose=RoverPose(attitude=Rotation.from_euler("y", 10, True).as_matrix()))
    height = 2 * np.cos(np.radians(10)) + 0.458 * np.sin(np.radians(10))
    on_the_level = height / np.sin(np.radians(20))
    assert (
        str(range_at(nose_up, (100, 100))) == f"4 m on the ground plane ({on_the_level:.3g} m if it is level)"
    )


def test_stereo_gives_a_length_with_its_uncertainty_and_nothing_where_it_is_blank():
    points = OUTLOOK.ray_model.centre[:, None, None] + np.array([[[3, 3, np.nan]], [[0, 4, 0]], [[0, 0, 0]]])
    range_data = RangeData("by stereo", ArrayImage(points), ArrayImage(np.array([[[0.3, 0.1, 0]]])))
    view_geometry = replace(OUTLOOK, find_range_data=lambda: range_data)
    assert str(range_at(view_geometry, (0.4, 0.6))) == "5 m ± 0.1 m by stereo"
    assert length_between(view_geometry, (0, 0), (0, 1))[:2] == pytest.approx(
        (4, np.sqrt(0.08**2 + 34e-4 / 12))
    )
    assert range_at(view_geometry, (0, 2)) is length_between(view_geometry, (0, 0), (100, 100)) is None


def test_depth_in_a_frame():
    assert depth_within(
        (10, 20), np.array([4.5, -0.5, 2, 12]), np.array([9.5, 9.5, 14.5, 24.5])
    ).tolist() == [1, 0, 0.5625, -1.25]


@pytest.mark.parametrize(("distance", "microns"), [("0.069 <m>", 31), ("26.5 <cm>", 100), ('"NULL"', None)])
def test_mahlis_working_distance_gives_the_published_pixel_sizes(tmp_path, distance, microns):
    parts = {
        f"MODEL_COMPONENT_{at}": part
        for at, part in enumerate(("(1,0,0)", "(0,0,1)", "(0,2500,30)", "(-2500,0,20)"), 1)
    }
    head = "INSTRUMENT_ID = MAHLI\n" + pds3.block(
        "DERIVED_IMAGE_PARMS", **{"MSL:BEST_FOCUS_DISTANCE": distance}
    )
    head += pds3.block(
        "GEOMETRIC_CAMERA_MODEL_PARMS",
        MODEL_TYPE="CAHV",
        REFERENCE_COORD_SYSTEM_NAME="ROVER_NAV_FRAME",
        **parts,
    )
    length = length_between(
        open_product(pds3.image(tmp_path, pds3.ramp(), head=head)).view_geometry, (0, 0), (6, 8)
    )
    assert (
        length is None
        if microns is None
        else (length.metres * 1e5 == pytest.approx(microns, abs=0.3) and "working" in length.basis)
    )


def test_footprints_lie_on_the_rocks_that_their_spectra_saw(samples):
    spectra, picture = open_product(samples["rdr"]), open_product(samples["navcam"])
    cube = spectra.objects["SPECTRAL_QUBE"]
    grid = sky_grid(cube.planes, dwells_apart=False)
    found = project_footprints(picture.view_geometry, (512, 512), spectra.beams(), grid)
    lines, columns = np.rint(found.outlines.mean(axis=1)).astype(int).T
    warmth = grid.arrange(cube.physical(bands=[60])).ravel()[found.cells]
    assert np.corrcoef(picture.objects["IMAGE"].read()[0, lines, columns], warmth)[0, 1] > 0.5
    assert np.median(np.ptp(found.outlines, axis=1)) == pytest.approx(0.02 / 0.00164, rel=0.1)
    assert (found.at(lines[300], columns[300]), found.at(5, 5)) == (found.cells[300], None)
    assert spectra.direction(21, 19) == pytest.approx(
        (np.degrees(1.56 - 3.13787) + 220, np.degrees(-0.4)), abs=1e-4
    )
