import json

import numpy as np
import pytest

from mertools_gui import ProductError, calibrate, fit_apxs, open_product
from mertools_gui.cli.main import main
from mertools_gui.export.figures.default_figure import default_figure
from mertools_gui.export.writing import make_export_request
from mertools_gui.model.pipeline import Pipeline
from mertools_gui.model.steps.recipe import Recipe
from tests.apxs_trials.simulator import simulate
from tests.support.apxs import NAME, slot, three_edrs, write_edr


def test_each_measurement_counts_once_in_the_first_edr_that_holds_it(samples, tmp_path):
    paths = three_edrs(samples["apxs"], tmp_path)
    fits = fit_apxs([*paths[::-1], samples["map"]])
    table, whole = fits.objects["FITS"], open_product(samples["apxs"])
    assert table["Sol"].tolist() == [10, 20]
    assert table["Live time"].sum() == calibrate(whole, ["sum"]).counting.live_seconds
    assert ["not an APXS EDR" in fits.notes[0], "counted in other rows" in fits.notes[1]] == [True, True]
    peaks = calibrate(open_product(table.origins[1][0]), table.origins[1][1]).tables["peaks"]
    iron = peaks["Line"].tolist().index("Fe")
    ratio, error, is_sure = table.ratio("Fe", "Si")
    assert (ratio[1], is_sure[1]) == (pytest.approx(peaks["Ratio to Si"][iron]), True)
    assert error[1] == pytest.approx(peaks["Ratio uncertainty"][iron], rel=0.5)
    assert np.isnan(table.ratio("Fe", "Co")[0]).all()
    assert main(["apxs", str(tmp_path), str(tmp_path / "fits.csv")]) == 0


def row_of(table, index=0):
    return {line: table[line][index] for line in table.lines if np.isfinite(table[line][index])}


def in_its_tab(path, steps):
    peaks = calibrate(open_product(path), steps).tables["peaks"]
    return dict(zip(peaks["Line"].tolist(), peaks["Net rate"], strict=True))


def test_flagged_measurements_are_summed_and_doubted_unless_left_out(samples):
    summed = fit_apxs([samples["apxs"]]).objects["FITS"]
    table = fit_apxs([samples["apxs"]], leave_out_flagged=True).objects["FITS"]
    assert "flagged" in summed["Doubts"][0] and table["Doubts"][0] == ""
    assert table.ratio("S", "Si")[0][0] == pytest.approx(0.9 / 19, rel=0.05)
    assert summed.ratio("S", "Si")[0][0] > 0.15
    listed = table.measurements
    assert listed["Taken"].tolist() == ["yes"] * 6 + ["no"] * 2 and "another shape" in listed["Why"][7]
    assert listed["Live time"][:6].sum() == table["Live time"][0]


@pytest.mark.parametrize(
    "steps",
    [
        [("sum", {"align": True, "measurements": [1, 6]}), "energy"],
        [("sum", {"measurements": [0, 1]}), ("energy", {"gain": 32.6, "offset": 60})],
    ],
)
def test_a_row_is_what_its_tab_gives(samples, steps):
    path = samples["apxs"]
    fits = fit_apxs([path], leave_out_flagged=True, choices={path.stem: steps})
    table = fits.objects["FITS"]
    assert row_of(table) == in_its_tab(path, [*steps, "fit"]) == in_its_tab(*table.origins[0])
    assert row_of(calibrate(fits, ["choose"]).table) == row_of(table)
    assert "unticked by the user" in table.measurements["Why"][2]


def test_ticks_that_count_a_measurement_twice_are_doubted(samples, tmp_path):
    first, second, _ = three_edrs(samples["apxs"], tmp_path)
    choices = {second.stem: [("sum", {"align": True, "measurements": [0, 3]})]}
    table = fit_apxs([first, second], leave_out_flagged=True, choices=choices).objects["FITS"]
    assert table["Doubts"].tolist() == ["", f"it shares measurements with {first.stem}"]


@pytest.mark.parametrize("text", ["[1]", "{", '{"a": {"fit": {}}}', '{"a": {"sum": {"also": 3}}}'])
def test_faulty_choices_are_refused(samples, text):
    with pytest.raises(ProductError, match="choose cannot apply"):
        calibrate(fit_apxs([samples["apxs"]]), [("choose", {"choices": text})])


def test_rows_test_and_settle_each_others_scales(tmp_path):
    usual = {"gain": 0.032, "offset": 0.05, "fwhm": 0.16, "threshold": 0.7, "total": 1e5, "has_scatter": True}
    weak = usual | {"total": 2500, "has_scatter": False}
    spectra = [
        simulate(5, "two lines", {"Al": 10, "Fe": 3}, **weak),
        *(simulate(seed, "soil", **usual) for seed in range(3)),
        simulate(3, "soil", **usual | {"gain": 0.037}),
        simulate(4, "soil", **usual | {"total": 50}),
    ]
    paths = []
    for index, trial in enumerate(spectra):
        (folder := tmp_path / str(index)).mkdir()
        paths.append(write_edr(folder, [slot(trial.counts, index)], name=f"2A13{index}{NAME[5:]}"))
    table = fit_apxs(paths, keep_unfitted=True).objects["FITS"]
    np.testing.assert_allclose(table["Gain"], [32, 32, 32, 32, 37, np.nan], atol=0.2)
    assert [bool(doubts) for doubts in table["Doubts"]] == [False] * 4 + [True] * 2
    assert "scale differs" in table["Doubts"][4] and "too few" in table["Doubts"][5]
    assert row_of(table) == in_its_tab(*table.origins[0])


def test_the_command_leaves_flagged_ones_out_and_lists_them(samples, tmp_path):
    out = tmp_path / "taken.csv"
    assert (
        main(["apxs", str(samples["apxs"]), str(out), "--leave-out-flagged", "--table", "measurements"]) == 0
    )
    assert out.read_text(encoding="utf-8").count(",no,") == 2


def test_the_table_accounts_for_every_file(samples):
    members = fit_apxs([samples["apxs"], samples["navcam"]]).members
    assert [(member.path, member.is_taken) for member in members] == [
        (samples["apxs"], True),
        (samples["navcam"], False),
    ]
    assert members[0].role.startswith("rows 0") and members[1].reason == "is not an APXS EDR"


@pytest.mark.parametrize("given", [{"sum": {"measurements": [1]}}, [("sum", {"measurements": [1]}), "fit"]])
def test_choices_are_a_mapping_or_a_list_as_an_argument_and_in_the_step(samples, given):
    path = samples["apxs"]
    by_argument = fit_apxs([path], choices={path.stem: given}).objects["FITS"]
    by_step = calibrate(fit_apxs([path]), [("choose", {"choices": json.dumps({path.stem: given})})]).table
    assert by_argument["Rows summed"].tolist() == by_step["Rows summed"].tolist() == ["1"]
    assert row_of(by_argument) == row_of(by_step)


@pytest.mark.parametrize(
    "given", [{"sun": {}}, {"sum": {"measurement": [0]}}, {"sum": [0]}, [("sun", {})], [{"sum": {}}], 3]
)
def test_choices_that_are_not_understood_are_refused(samples, given):
    with pytest.raises(ProductError, match="cannot apply"):
        fit_apxs([samples["apxs"]], choices={samples["apxs"].stem: given})


def test_the_command_reports_the_table_that_its_recipe_makes(samples, tmp_path, capsys):
    choices = json.dumps({samples["apxs"].stem: {"sum": {"measurements": [1]}}})
    Recipe.of([("choose", {"choices": choices})]).save(recipe := tmp_path / "recipe.json")
    assert main(["apxs", str(samples["apxs"]), str(tmp_path / "fits.csv"), "--recipe", str(recipe)]) == 0
    printed = capsys.readouterr()
    assert "(rows 1): the user chose them" in printed.out and "doubts" not in printed.err


def test_the_figure_is_of_a_ratio_and_needs_no_label(samples, tmp_path):
    (bare := tmp_path / f"{NAME}.DAT").write_bytes(samples["apxs"].with_suffix(".DAT").read_bytes())
    for path, title in ((samples["apxs"], "Sol"), (bare, "Order in time (no label gives a sol)")):
        request = make_export_request(Pipeline(fit_apxs([path])), Recipe(), tmp_path / "a.png", None, True)
        figure = default_figure(request)
        (plot,) = figure.figure_content.plots
        assert plot.titles[:2] == (title, "Fe ÷ Si (net rates)")
        assert np.isfinite(plot.curves[-1].x + plot.curves[-1].y).tolist() == [True]
        assert figure.caption.count("doubts about") == 1
