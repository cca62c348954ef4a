"""What is wrong with a frame reaches whoever uses a product that is made of it."""

import pytest

from mertools_gui import mosaic, open_product, stack_filters, stereo
from mertools_gui.base.notes import Notes, RoutineNote
from mertools_gui.catalog.partners import find_filter_sequence, find_stereo_pair
from mertools_gui.cli.main import main
from mertools_gui.combine.frame_notes import pass_on_notes
from mertools_gui.model.findings import Level
from tests.support.scenes import edit_label, exposure, pancam


@pytest.fixture
def frames(tmp_path):
    names = "L2", "L5", "R2"
    return {name: pancam(tmp_path, name, exposure(0, at), clock=at) for at, name in enumerate(names)}


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-30_000])
    return f"{path.name}: IMAGE is cut short"


def test_each_combined_product_names_a_frame_that_is_cut_short(frames):
    note = cut_short(frames["L2"])
    pair = [frames["L2"], frames["L5"]]
    for product in stack_filters(pair), mosaic(pair, refine=False), stereo(frames["L2"], frames["R2"]):
        assert sum(each.startswith(note) for each in product.notes) == 1


def test_the_command_prints_a_frames_note(frames, tmp_path, capsys):
    note = cut_short(frames["L5"])
    assert main(["stack", str(frames["L2"]), str(frames["L5"]), str(tmp_path / "o.npy")]) == 0
    assert f"note: {note}" in capsys.readouterr().err


def test_a_shared_note_is_said_once_and_a_later_one_still_arrives(frames):
    products = [open_product(frames[name]) for name in ("L2", "L5")]
    for product in products:
        product.notes.add_all(["Odd.", RoutineNote("Usual.")])
    notes = Notes()
    pass_on_notes(products, notes)
    products[1].notes.add("Damaged.")
    assert notes == [f"{frames['L2'].name}, {frames['L5'].name}: Odd.", f"{frames['L5'].name}: Damaged."]


@pytest.mark.parametrize(("name", "find"), [("L5", find_filter_sequence), ("R2", find_stereo_pair)])
def test_a_whole_copy_is_taken_before_one_that_is_cut_short(frames, name, find):
    cut = frames[name]
    edit_label(cut, b"TARGET_NAME = MARS", b"START_TIME = 2004-04-15T12:00:00")  # so they are one exposure
    whole = cut.with_name(cut.name.replace("X1", "X2"))
    whole.write_bytes(cut.read_bytes())
    cut_short(cut)
    choice = find(frames["L2"], [])
    assert whole in choice.paths
    assert ["cut short" in member.reason for member in choice.passed_over if member.path == cut] == [True]


@pytest.mark.parametrize(
    "edit",
    [(b"L5_535NM", b"L3_673NM"), (b"L5_535NM", b"R5_904NM"), (b"FILTER_NUMBER = 5", b"FILTER_NUMBER = 3")],
)
def test_a_label_that_names_two_filters_is_settled_by_its_product_id(frames, edit):
    assert not open_product(frames["L5"]).notes
    edit_label(frames["L5"], *edit)
    stack = stack_filters([frames["L2"], frames["L5"]])
    assert stack.objects["CUBE"].band_centers == pytest.approx([535, 753])
    assert "taken to be L5" in " ".join(stack.notes)
    warnings = open_product(frames["L5"]).check().at(Level.WARNING)
    assert any("FILTER_NAME" in finding.message for finding in warnings)
