import csv

import pytest
from PySide6.QtGui import QGuiApplication

from mertools_gui.base.formatting import format_ranges
from tests.support.apxs import three_edrs


def open_table(user):
    user.window.menus.actions["apxs"].trigger()
    user.wait()
    return user.window.tabs.current


def go_to(user, tab):
    user.window.tabs.setCurrentWidget(tab)
    user.wait()


def sulphur(user):
    return user.document.shown.result.table["S"].tolist()


def test_the_table_follows_the_tab_into_a_workspace_a_script_and_a_file(user, samples, tmp_path):
    user.drop(samples["apxs"])
    edr = user.window.tabs.current
    user.document.switch("fit", True)
    user.view.details.chosen.emit((0, 1, 6))
    user.wait()
    peaks = user.document.shown.result.tables["peaks"]
    in_tab = [peaks["Net rate"][peaks["Line"].tolist().index("S")]]
    open_table(user)
    assert sulphur(user) == in_tab
    assert "doubtful" in [curve.name for curve in user.view.chart.curves]
    assert user.view.rows.facts.rows[0][-1].startswith("Doubtful") and 0 in user.view.rows.facts.colours
    assert [row[4] for row in user.view.measurements.facts.rows].count("yes") == 3
    user.window.tabs.close_tab(edr)
    user.window.workspaces.save(saved := tmp_path / "a.mertools")
    user.wait()
    user.press("Ctrl+Shift+W")
    user.drop(saved)
    table = user.window.tabs.current
    user.drop(samples["apxs"])  # a tab that is only opened takes no choice back
    go_to(user, table)
    assert sulphur(user) == in_tab
    user.command("copy as python")
    exec(QGuiApplication.clipboard().text(), names := {})
    assert names["data"]["S"].tolist() == in_tab
    text = user.export("Data as CSV", tmp_path / "fits.csv").read_text(encoding="utf-8-sig")
    (row,) = csv.DictReader(line for line in text.splitlines() if not line.startswith("#"))
    assert [float(value) for name, value in row.items() if name.split(" (")[0] == "S"] == pytest.approx(
        in_tab
    )


def test_flagged_ones_are_left_out_until_the_user_ticks_all(user, samples, tmp_path):
    user.drop(three_edrs(samples["apxs"], tmp_path)[0])
    table = open_table(user)
    clean = sulphur(user)
    assert clean == pytest.approx([0.9, 0.9], rel=0.07)
    user.view.rows.activated.emit(user.view.rows.model().index(0, 0))
    user.wait()
    edr = user.window.tabs.current
    go_to(user, table)
    assert "choices" not in user.document.editor.state("choose").parameters
    go_to(user, edr)
    user.view.details.chosen.emit(None)
    go_to(user, table)
    assert sulphur(user)[0] > 3 * clean[0] and sulphur(user)[1] == clean[1]


@pytest.mark.parametrize("is_table_next", [True, False])
def test_a_choice_outlasts_a_tab_that_is_closed_at_once(user, samples, tmp_path, is_table_next):
    user.drop(three_edrs(samples["apxs"], tmp_path)[0])
    table = open_table(user)
    if not is_table_next:
        user.drop(samples["navcam"])
        go_to(user, table)
    user.view.rows.activated.emit(user.view.rows.model().index(1, 0))
    user.wait()
    user.view.details.chosen.emit((0, 1))
    user.press("Ctrl+W")
    assert (user.window.tabs.current is table) == is_table_next
    assert "[0, 1]" in table.document.editor.state("choose").parameters["choices"]
    go_to(user, table)
    assert user.document.shown.result.table["Rows summed"][1] == format_ranges([0, 1])
