"""Directions of archived panoramas, and of camera models that are not in the rover frame."""

import numpy as np
import pytest

from mertools_gui import open_product
from mertools_gui.analysis.measuring.distances import range_at
from mertools_gui.model.geometry.map_check import MapVerdict
from tests.support import pds3, pds4
from tests.support.pds4 import element

HALF = np.sqrt(0.5)
# It faces east, at (10, 20, 0) in site 5.
ROVER = "ROVER_MOTION_COUNTER = (5, 7)\n" + pds3.block(
    "ROVER_COORDINATE_SYSTEM",
    COORDINATE_SYSTEM_NAME="ROVER_NAV_FRAME",
    ORIGIN_ROTATION_QUATERNION=f"({HALF}, 0, 0, {HALF})",
    ORIGIN_OFFSET_VECTOR="(10, 20, 0)",
)
CYLINDER = {
    "MAP_PROJECTION_TYPE": "CYLINDRICAL",
    "MAP_RESOLUTION": (2, 2),
    "START_AZIMUTH": 350,
    "STOP_AZIMUTH": 20,
    "MAXIMUM_ELEVATION": 4,
    "MINIMUM_ELEVATION": -16,
    "ZERO_ELEVATION_LINE": 9,
    "PROJECTION_ORIGIN_VECTOR": (10, 20, -2),
    "REFERENCE_COORD_SYSTEM_NAME": "SITE_FRAME",
}
PARTS = {"Center": (10, 20, -2), "Axis": (1, 0, 0), "Horizontal": (30, 100, 0), "Vertical": (20, 0, 100)}


def camera_group(frame, **more):
    components = {f"MODEL_COMPONENT_{at}": part for at, part in enumerate(PARTS.values(), 1)}
    return pds3.block(
        "GEOMETRIC_CAMERA_MODEL", MODEL_TYPE="CAHV", REFERENCE_COORD_SYSTEM_NAME=frame, **components, **more
    )


def panorama(folder, head="", **changes):
    terms = {name: value for name, value in (CYLINDER | changes).items() if value is not None}
    return open_product(
        pds3.image(folder, pds3.ramp(), head=head + pds3.block("SURFACE_PROJECTION_PARMS", **terms))
    )


def signed(angles):
    return (angles[0] + 180) % 360 - 180, angles[1]


def vector(name, values):
    return element(name, **dict(zip("xyz", values, strict=True)))


def space(name, frame):
    return element(name, element("Coordinate_Space_Indexed", coordinate_space_frame_type=frame))


@pytest.mark.parametrize("rover", ["", ROVER])
@pytest.mark.parametrize("frame", ["SITE_FRAME", "LOCAL_LEVEL_FRAME"])
def test_a_level_camera_is_not_turned_by_the_rovers_attitude(tmp_path, frame, rover):
    product = open_product(pds3.image(tmp_path, pds3.ramp(), head=rover + camera_group(frame)))
    assert signed(product.direction(21, 131)) == pytest.approx((45, 0))
    if rover:
        assert product.camera.centre == pytest.approx((0, 0, -2) if frame == "SITE_FRAME" else (20, -10, -2))


def test_a_camera_in_another_site_has_directions_and_no_ground(tmp_path):
    ranges = []
    for site in (5, 4):
        head = ROVER + camera_group("SITE_FRAME", REFERENCE_COORD_SYSTEM_INDEX=site)
        product = open_product(pds3.image(tmp_path, pds3.ramp(), f"site{site}", head))
        assert signed(product.direction(121, 31)) == pytest.approx((0, -45))
        assert product.summary.sections["Place"]["Site, drive"] == "5, 7"
        ranges.append(range_at(product.view_geometry, (120, 30)))
    assert (ranges[0][0], ranges[1]) == (pytest.approx(np.sqrt(8)), None)


@pytest.mark.parametrize(("frame", "azimuth"), [("SITE_FRAME", 0), ("ROVER_NAV_FRAME", 90)])
def test_a_pds4_camera_in_either_frame(tmp_path, frame, azimuth):
    model = element("CAHV_Model", *(vector(f"Vector_{name}", part) for name, part in PARTS.items()))
    rover = element(
        "Coordinate_Space_Definition",
        space("Coordinate_Space_Present", "ROVER_NAV_FRAME"),
        vector("Vector_Origin_Offset", (10, 20, 0)),
        element("Quaternion_Plus_Direction", qcos=HALF, qsin1=0, qsin2=0, qsin3=HALF),
        space("Coordinate_Space_Reference", "SITE_FRAME"),
    )
    camera = element("Camera_Model_Parameters", model, space("Coordinate_Space_Reference", frame))
    array = pds4.array("UnsignedByte", {"Line": 40, "Sample": 60})
    product = open_product(
        pds4.product(tmp_path, bytes(2400), array, observation=element("Geometry_Lander", camera, rover))
    )
    assert signed(product.direction(21, 31)) == pytest.approx((azimuth, 0))
    assert product.camera.centre == pytest.approx((10, 20, -2) if azimuth else (0, 0, -2))


@pytest.mark.parametrize(
    ("head", "frame", "turn"),
    [("", "SITE_FRAME", 0), (ROVER, "SITE_FRAME", 0), (ROVER, "ROVER_NAV_FRAME", 90)],
)
def test_a_panorama_across_north_ignores_the_camera_of_its_first_frame(tmp_path, head, frame, turn):
    product = panorama(tmp_path, head + camera_group("ROVER_NAV_FRAME"), REFERENCE_COORD_SYSTEM_NAME=frame)
    assert signed(product.direction(13, 31)) == pytest.approx((5 + turn, -2))
    assert product.view_geometry.pixel_towards(355 + turn, 0) == pytest.approx((9, 11))
    assert (product.map_check.verdict, product.notes, product.camera) == (MapVerdict.CONFIRMED, [], None)


def test_a_panorama_has_the_ground_that_it_was_drawn_on(tmp_path):
    plane = {"SURFACE_NORMAL_VECTOR": (0, 0, -1), "SURFACE_GROUND_LOCATION": (10, 20, 1)}
    product = panorama(
        tmp_path, ROVER + pds3.block("SURFACE_MODEL_PARMS", SURFACE_MODEL_TYPE="PLANE", **plane)
    )
    assert range_at(product.view_geometry, (38, 5))[0] == pytest.approx(3 / np.sin(np.radians(15)))
    assert range_at(panorama(tmp_path, ROVER).view_geometry, (38, 5)) is None


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({"STOP_AZIMUTH": 50}, MapVerdict.CONTRADICTED),
        ({"ZERO_ELEVATION_LINE": 20}, MapVerdict.CONTRADICTED),
        ({"STOP_AZIMUTH": None}, MapVerdict.NO_EVIDENCE),
        ({"ZERO_ELEVATION_LINE": None, "MINIMUM_ELEVATION": None}, MapVerdict.NO_EVIDENCE),
    ],
)
def test_a_panorama_is_held_against_its_limits(tmp_path, changes, verdict):
    product = panorama(tmp_path, **changes)
    assert (product.map_check.verdict, bool(product.notes)) == (verdict, verdict is MapVerdict.CONTRADICTED)


def test_a_polar_panorama(tmp_path):
    polar = {"LINE_PROJECTION_OFFSET": 20, "SAMPLE_PROJECTION_OFFSET": 30, "MAXIMUM_ELEVATION": -80}
    product = panorama(tmp_path, MAP_PROJECTION_TYPE="POLAR", **polar)
    assert (*product.direction(20, 40), *product.direction(26, 30)) == pytest.approx((90, -85, 180, -87))
    assert product.map_check.verdict is MapVerdict.CONFIRMED


def test_an_unknown_panorama_never_borrows_a_frames_camera(tmp_path):
    product = panorama(
        tmp_path, ROVER + camera_group("ROVER_NAV_FRAME"), MAP_PROJECTION_TYPE="CYLINDRICAL_PERSPECTIVE"
    )
    assert product.view_geometry is None
    assert "cylindrical perspective" in product.notes[0]


def test_pds4_and_vicar_panoramas_agree_with_pds3(tmp_path):
    limits = {name.lower(): value for name, value in CYLINDER.items() if isinstance(value, int)}
    lander = element(
        "Map_Projection_Lander",
        element("Cylindrical", pixel_scale_x=2, pixel_scale_y=2, **limits),
        space("Coordinate_Space_Reference", "SITE_FRAME"),
        lander_map_projection_name="Cylindrical",
    )
    array = pds4.array("UnsignedByte", {"Line": 40, "Sample": 60})
    xml = pds4.product(tmp_path, bytes(2400), array, observation=element("Cartography", lander), name="a")
    items = " ".join(f"{name}={value!r}" for name, value in CYLINDER.items())
    label = f"LBLSIZE=600 FORMAT='BYTE' NL=40 NS=60 RECSIZE=60 PROPERTY='SURFACE_PROJECTION_PARMS' {items}"
    (vicar := tmp_path / "b.vic").write_bytes(label.encode().ljust(3000, b"\0"))
    for product in map(open_product, (xml, vicar)):
        assert product.direction(13, 31) == pytest.approx((5, -2))
        assert (product.map_check.verdict, product.notes) == (MapVerdict.CONFIRMED, [])
