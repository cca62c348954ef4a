"""What a map's label leaves out or gets wrong is mended only as far as its bounds confirm."""

import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mertools_gui import calibrate, open_product
from mertools_gui.cli.main import main
from mertools_gui.model.geometry.map_check import MapVerdict
from tests.support import maps
from tests.support.maps import DEGREE, Map

REUSED_FOLDER = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], deadline=None)


def placed(west, centre, **changes):
    """Return a map of 18° of longitude, from `west`."""
    return Map(centre=centre, left=(west - centre) * DEGREE, **{"bounds": (8, 20, west, west + 18)} | changes)


@REUSED_FOLDER
@given(st.integers(0, 340), st.sampled_from([0, 60, 180]), st.sampled_from([0, 5]))
def test_swapped_bounds_never_move_a_correct_map(tmp_path, west, centre, room):
    bounds = {"WESTERNMOST_LONGITUDE": west + 18 + room, "EASTERNMOST_LONGITUDE": west}
    product = open_product(maps.as_pds3(tmp_path, placed(west, centre), **bounds))
    assert product.locate(1, 1) == pytest.approx((19.5, west + 0.5))
    assert product.notes == [product.map_check.message]
    if not room:
        assert product.map_check.verdict is MapVerdict.CORRECTED
        assert product.summary.sections["Map"]["Longitudes"] == f"{west:.4f} to {west + 18:.4f}° E"


@pytest.mark.parametrize("write", [maps.as_pds3, maps.as_pds4, maps.as_isis])
def test_bounds_through_longitude_0_are_not_swapped(tmp_path, write):
    product = open_product(write(tmp_path, placed(350, 360)))
    assert (product.map_check.verdict, product.notes) == (MapVerdict.CONFIRMED, [])
    assert product.summary.sections["Map"]["Longitudes"] == "350.0000 to 8.0000° E"


def test_room_within_the_bounds_does_not_negate_an_offset(tmp_path):
    product = open_product(maps.as_pds3(tmp_path, Map(bounds=(8, 20, 200, 350))))
    assert product.map_check.verdict is MapVerdict.CONTRADICTED
    assert product.locate(1, 1) == pytest.approx((19.5, 70.5))
    assert calibrate(product, ["other_map"]).locate(1, 1)[1] == pytest.approx(290, abs=2)


@pytest.mark.parametrize("direction", [None, '"UNK"'])
def test_an_unstated_direction_that_the_bounds_leave_open_is_east_and_unconfirmed(tmp_path, direction):
    truth = placed(291, 300, is_west=True)
    product = open_product(maps.as_pds3(tmp_path, truth, POSITIVE_LONGITUDE_DIRECTION=direction))
    assert (product.map_check.verdict, len(product.notes)) == (MapVerdict.NO_EVIDENCE, 1)
    assert product.locate(1, 1)[1] == pytest.approx(51.5)
    assert calibrate(product, ["other_map"]).locate(1, 1)[1] == pytest.approx(291.5)


@REUSED_FOLDER
@given(st.integers(1, 340), st.sampled_from([0, 60, 180]), st.booleans())
def test_an_unstated_direction_is_right_or_noted_with_the_truth_on_offer(tmp_path, west, centre, is_west):
    truth = placed(west, centre, is_west=is_west)
    product = open_product(maps.as_pds3(tmp_path, truth, POSITIVE_LONGITUDE_DIRECTION=None))
    assert bool(product.notes) == is_west
    is_open = product.map_check.verdict is MapVerdict.NO_EVIDENCE
    result = calibrate(product, ["other_map"] if is_open else [])
    assert result.locate(1, 1)[1] == pytest.approx(west + 0.5)


@pytest.mark.parametrize("centre", [None, '"UNK"', 1e32, 0])
def test_a_polar_caps_bounds_cannot_confirm_a_missing_central_longitude(tmp_path, centre):
    cap = Map("stere", -90, 0, 5e4, -3e5, 3e5, (12, 12))
    edge = float(cap.place(0.5, 6.5)[0])
    cap = Map("stere", -90, 0, 5e4, -3e5, 3e5, (12, 12), (-90, edge, 0, 360))
    writes = [maps.as_pds3(tmp_path, cap, CENTER_LONGITUDE=centre)]
    (folder := tmp_path / "pds4").mkdir()
    writes.append(maps.as_pds4(folder, cap, longitude_of_central_meridian=(centre, "deg")))
    for product in map(open_product, writes):
        expected = (MapVerdict.CONFIRMED, 0) if centre == 0 else (MapVerdict.NO_EVIDENCE, 1)
        assert (product.map_check.verdict, len(product.notes)) == expected


def test_bounds_that_span_the_longitudes_confirm_a_missing_central_longitude(tmp_path):
    product = open_product(maps.as_pds3(tmp_path, Map(), CENTER_LONGITUDE=None))
    assert (product.map_check.verdict, product.notes) == (MapVerdict.CONFIRMED, [])


@pytest.mark.parametrize("steps", [[], ["--step", "other_map"]])
def test_an_export_notes_only_the_placement_that_it_has(tmp_path, capsys, steps):
    path = maps.as_pds3(tmp_path, Map(left=33 * DEGREE))
    message = open_product(path).map_check.message
    assert main(["export", str(path), str(tmp_path / "o.npy"), *steps]) == 0
    (note,) = json.loads((tmp_path / "o.npy.json").read_text())["notes"]
    assert (note == message, message in capsys.readouterr().err) == (not steps, not steps)
