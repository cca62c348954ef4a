"""Each outcome of testing a map against its bounds, with labels that are wrong in a known way."""

from dataclasses import replace

import numpy as np
import pytest

from mertools_gui import calibrate, open_product
from mertools_gui.model.geometry.map_check import MapVerdict
from tests.support import maps, pds3, pds4
from tests.support.maps import DEGREE, POLAR_RADIUS, RADIUS, Map

FIRST = (19.5, 70.5)
WRITERS = [maps.as_pds3, maps.as_pds4, maps.as_isis, maps.as_hirise]


def outcome(product):
    check = product.map_check
    assert product.summary.sections["Map"]["Test by bounds"].endswith(check.message)
    assert (check.message in product.notes) == check.needs_note
    return check.verdict, check.needs_note


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize(
    "bounds", [None, (-90, 90, 0, 360), (-40, 20, 70, 150), (0, 0, 0, 0), (8, 1e32, 70, 88)]
)
def test_bounds_that_are_absent_or_loose_are_no_agreement(tmp_path, write, bounds):
    product = open_product(write(tmp_path, Map(bounds=bounds)))
    assert outcome(product)[0] is MapVerdict.NO_EVIDENCE
    assert product.locate(1, 1) == pytest.approx(FIRST)


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize("bounds", [(-60, -55, 200, 204), (14, 20, 70, 79)])
def test_bounds_of_another_size_contradict_and_move_nothing(tmp_path, write, bounds):
    product = open_product(write(tmp_path, Map(bounds=bounds)))
    assert outcome(product) == (MapVerdict.CONTRADICTED, True)
    assert product.locate(1, 1) == pytest.approx(FIRST)


@pytest.mark.parametrize("write", WRITERS)
def test_a_wrong_corner_is_moved_unless_the_formats_own_software_goes_by_it(tmp_path, write):
    product = open_product(write(tmp_path, Map(left=33 * DEGREE, top=51 * DEGREE)))
    as_labelled = pytest.approx((50.5, 33.5))
    if write in (maps.as_isis, maps.as_hirise):
        assert (outcome(product), product.locate(1, 1)) == ((MapVerdict.CONTRADICTED, True), as_labelled)
    else:
        assert (outcome(product), product.locate(1, 1)) == (
            (MapVerdict.CORRECTED, True),
            pytest.approx(FIRST),
        )
        assert calibrate(product, ["other_map"]).locate(1, 1) == as_labelled


def test_half_a_pixel_is_told_from_the_rounding_of_isis(tmp_path):
    shifted = open_product(maps.as_pds4(tmp_path, Map(left=70.5 * DEGREE)))
    assert outcome(shifted) == (MapVerdict.CONTRADICTED, True)
    rounded = open_product(maps.as_pds4(tmp_path, Map(bounds=(8.9, 19.6, 70.7, 87.2))))
    assert outcome(rounded) == (MapVerdict.CONFIRMED, False)


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        (
            {"pixel_resolution_x": (1, "deg/pixel"), "pixel_resolution_y": (1, "deg/pixel")},
            MapVerdict.CONFIRMED,
        ),
        (
            {"pixel_resolution_x": (1, "pixel/deg"), "pixel_resolution_y": (-1, "pixel/deg")},
            MapVerdict.CONFIRMED,
        ),
        ({"upperleft_corner_x": (70 * DEGREE / 1000, "km")}, MapVerdict.CONFIRMED),
        ({"upperleft_corner_x": (70, "deg"), "upperleft_corner_y": (20, "deg")}, MapVerdict.CONFIRMED),
        ({"upperleft_corner_x": (70, "m"), "upperleft_corner_y": (20, "m")}, MapVerdict.CORRECTED),
    ],
)
def test_pds4_units(tmp_path, changes, verdict):
    product = open_product(maps.as_pds4(tmp_path, Map(), **changes))
    assert (outcome(product)[0], product.locate(1, 1)) == (verdict, pytest.approx(FIRST))


def test_an_unknown_unit_gives_no_coordinates(tmp_path):
    product = open_product(maps.as_pds4(tmp_path, Map(), pixel_resolution_x=(1, "furlong/pixel")))
    assert product.geometry is None
    assert "furlong" in product.notes[0]


@pytest.mark.parametrize("is_local", [True, False])
@pytest.mark.parametrize("evidence", ["bounds", "scale", None])
def test_the_local_radius_is_taken_only_on_evidence(tmp_path, is_local, evidence):
    angle = np.radians(30)
    local = RADIUS * POLAR_RADIUS / np.hypot(POLAR_RADIUS * np.cos(angle), RADIUS * np.sin(angle))
    degree = np.radians(local if is_local else RADIUS)
    west, east = 176 + np.array([5e4, 5e4 + 3600]) / degree / np.cos(angle)
    bounds = (-1.8024e6 / degree, -1.8e6 / degree, west, east) if evidence == "bounds" else None
    scale = {"pixel_scale_y": (degree / 200, "pixel/deg")} if evidence == "scale" else {}
    truth = Map("eqc", -30, 176, 200, 5e4, -1.8e6, bounds=bounds)
    product = open_product(maps.as_pds4(tmp_path, truth, c_axis_radius=(POLAR_RADIUS, "m"), **scale))
    if evidence == "bounds":
        assert outcome(product) == (
            (MapVerdict.CORRECTED, True) if is_local else (MapVerdict.CONFIRMED, False)
        )
    else:
        assert outcome(product) == (MapVerdict.NO_EVIDENCE, True)
    placed = calibrate(product, ["other_map"]) if is_local and not evidence else product
    assert placed.locate(0.5, 0.5) == pytest.approx((-1.8e6 / degree, west), abs=1e-9)


@pytest.mark.parametrize("left", [-64e3, 2e5, -4e5])
def test_bounds_of_a_whole_turn_never_choose_an_offsets_sign(tmp_path, left):
    truth = Map("sinu", 0, 70, 100, left, -1.03e6, (2, 1700), (-90, -1.03e6 / DEGREE, 0, 360))
    product = open_product(maps.as_pds3(tmp_path, truth))
    assert product.locate(1, 1) == pytest.approx(truth.place(1, 1))
    assert outcome(product) == (MapVerdict.NO_EVIDENCE, True)
    assert calibrate(product, ["other_map"]).geometry.map.left == pytest.approx(-left, abs=200)


@pytest.mark.parametrize("write", WRITERS)
def test_bounds_of_a_whole_turn_do_not_say_where_a_global_map_begins(tmp_path, write):
    truth = Map(
        scale=10 * DEGREE, left=-180 * DEGREE, top=90 * DEGREE, shape=(18, 36), bounds=(-90, 90, 0, 360)
    )
    product = open_product(write(tmp_path, truth))
    assert (outcome(product)[0], product.locate(1, 1)) == (MapVerdict.NO_EVIDENCE, pytest.approx((85, 185)))


@pytest.mark.parametrize("bounds", [(290, 272), (272, 290)])
def test_longitudes_to_the_west_in_either_order(tmp_path, bounds):
    longitudes = dict(zip(("WESTERNMOST_LONGITUDE", "EASTERNMOST_LONGITUDE"), bounds, strict=True))
    product = open_product(maps.as_pds3(tmp_path, Map(is_west=True), **longitudes))
    assert outcome(product) == (MapVerdict.CONFIRMED, False)
    assert product.summary.sections["Map"]["Longitudes"] == "70.0000 to 88.0000° E"


def test_a_polar_maps_negated_offsets_are_settled_by_its_bounds(tmp_path):
    truth = Map("stere", 90, 0, 1000, 3e5, 5e5)
    latitudes, longitudes = truth.place(*np.meshgrid([0.5, 12.5], [0.5, 18.5]))
    truth = replace(truth, bounds=(latitudes.min(), latitudes.max(), longitudes.min(), longitudes.max()))
    product = open_product(
        maps.as_pds3(tmp_path, truth, LINE_PROJECTION_OFFSET=-500, SAMPLE_PROJECTION_OFFSET=300)
    )
    assert (outcome(product)[0], product.locate(1, 1)) == (
        MapVerdict.CONFIRMED,
        pytest.approx(truth.place(1, 1)),
    )


def test_a_sinusoidal_map_runs_past_its_far_meridian_only_where_its_bounds_do(tmp_path):
    truth = Map(
        "sinu", scale=DEGREE / 100, left=200 * DEGREE, top=0.06 * DEGREE, bounds=(-0.06, 0.06, 200, 200.18)
    )
    product = open_product(maps.as_isis(tmp_path, truth))
    assert product.locate(6.5, 1) == pytest.approx((0, 200.005))
    assert product.pixel_at(0, 200.005) == pytest.approx((6.5, 1))
    assert np.isnan(open_product(maps.as_isis(tmp_path, replace(truth, bounds=None))).locate(6.5, 1)).all()


def test_a_scale_that_the_bounds_deny_gives_way_to_the_resolution(tmp_path):
    product = open_product(maps.as_pds3(tmp_path, Map(), MAP_SCALE="5 <KM/PIXEL>", MAP_RESOLUTION=1))
    assert (outcome(product), product.locate(1, 1)) == ((MapVerdict.CORRECTED, True), pytest.approx(FIRST))


def test_a_map_belongs_to_the_array_that_it_names_and_not_to_the_largest(tmp_path):
    small = pds4.array("UnsignedByte", {"Line": 12, "Sample": 18}, "<local_identifier>map</local_identifier>")
    large = pds4.array("UnsignedByte", {"Line": 30, "Sample": 30}, "<local_identifier>raw</local_identifier>")
    product = open_product(
        pds4.product(tmp_path, bytes(900), large, small, observation=maps.cartography(Map(), "map"))
    )
    assert outcome(product) == (MapVerdict.CONFIRMED, False)
    assert [product.geometry_of(name).is_mapped for name in ("map", "raw")] == [True, False]


def test_a_doubtful_map_beside_a_table_still_opens(tmp_path):
    table = pds3.block(
        "TABLE", pds3.column("N", "MSB_INTEGER", 1, 2), INTERCHANGE_FORMAT="BINARY", ROWS=2, ROW_BYTES=2
    )
    product = open_product(maps.as_pds3(tmp_path, Map(bounds=None), f'^TABLE = "product.dat"\n{table}'))
    steps = {name: [step.name for step in product.calibration(name).steps] for name in product.objects}
    assert steps == {"TABLE": [], "IMAGE": ["other_map"]}
