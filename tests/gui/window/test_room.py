import shutil
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QModelIndex, QPoint, Qt
from PySide6.QtWidgets import QApplication, QDockWidget, QLabel

from mertools_gui.base.user_folders import settings_folder
from mertools_gui.export.figures.plot import Curve
from mertools_gui.gui.documents.settings import Settings
from mertools_gui.gui.views.plot.widget import PlotWidget
from mertools_gui.gui.widgets.wrapping import lines_needed
from mertools_gui.gui.window.main_window import MainWindow
from tests.support import pds3
from tests.support.mmm import write_archived_pair


def all_rows(tree, parent=QModelIndex()):  # noqa: B008
    for row in range(tree.model().rowCount(parent)):
        yield (index := tree.model().index(row, 0, parent))
        yield from all_rows(tree, index)


@pytest.mark.parametrize("keys", [("Ctrl+4", "Ctrl+5"), ("Ctrl+Shift+F", "Ctrl+Shift+H")])
def test_no_cell_of_the_real_label_or_header_is_cut_off(user, real, keys):
    user.drop(real("msl_mastcam_0174MR*/*.lbl"))
    user.press(keys[0])
    tree = getattr(user.window.tabs.current, "panel", user.window.docks.label).browser.tree
    tree.expandAll()
    user.wait()
    cells = [
        (tree, index.siblingAtColumn(at))
        for index in all_rows(tree)
        for at in range(3)
        if at == 0 or index.siblingAtColumn(1).data()
    ]
    assert tree.height() > 500
    assert_fit(cells)
    user.drop(real("msl_mastcam_3778ML_edr/*.DAT"))
    user.press(keys[1])
    table = getattr(user.window.tabs.current, "panel", user.window.docks.header).fields
    assert_fit(
        [(table, table.model().index(row, at)) for row in range(table.model().rowCount()) for at in range(3)]
    )


def assert_fit(cells):
    assert len(cells) > 60
    for view, index in cells:
        box = view.visualRect(index)
        font = index.data(Qt.ItemDataRole.FontRole) or view.font()
        assert (
            lines_needed(index.data(), font, box.width() - 6) * view.fontMetrics().lineSpacing()
            <= box.height()
        ), index.data()


def test_a_panel_is_pulled_out_and_goes_back_when_closed(user, samples):
    docks = user.window.docks
    user.drop(samples["apxs"])
    user.press("Ctrl+4")
    user.click(docks.pull)
    assert (docks.label.isVisible(), docks.inspector.count()) == (True, 3)
    user.window.findChild(QDockWidget, "Label").close()
    assert docks.inspector.widget(1) is docks.label


def test_a_small_window_folds_its_panes_before_its_map(user, samples):
    user.window.resize(1100, 650)
    user.drop(samples["raster"].parent)
    screen = user.drop(samples["raster"]).canvas.view.screen
    assert (screen.width() > 300, screen.height() > 250, user.window.docks.inspector.isVisible()) == (
        True,
        True,
        False,
    )
    user.window.resize(1366, 730)
    user.wait()
    assert user.window.docks.inspector.isVisible()


def test_tab_goes_from_step_to_step(user, samples):
    user.drop(samples["frame"])
    user.press("Ctrl+6")
    names = []
    for _ in range(3):
        names.append(QApplication.focusWidget().accessibleName())
        user.press("Tab")
    assert names == ["Decompand", "Dark", "Smear"]


def test_an_rdr_opens_as_i_over_f_and_lists_what_the_team_did(user, tmp_path):
    user.drop(write_archived_pair(tmp_path)[1])
    user.press("Ctrl+6")
    panel = user.window.docks.calibration
    assert user.document.shown.result.physical.image.value_info.quantity == "I/F"
    assert panel.done.text().startswith("Already done: Decompand")
    assert "Smear" not in panel.done.text() and "was not corrected for smear" in panel.unavailable.text()
    assert not panel.rows["decompand"].isVisible()


def test_routine_notes_fold_and_others_do_not(user, tmp_path):
    head = "RECORD_TYPE = FIXED_LENGTH\nRECORD_BYTES = 7\nFILE_RECORDS = 1\n"
    user.drop(pds3.image(tmp_path, pds3.ramp(), head=head, LINES=41))
    text = user.window.docks.summary.browser.toPlainText()
    assert ("FILE_RECORDS" in text, "Show 1 note on how" in text, "short" in text) == (False, True, True)


def test_a_note_does_not_fold_for_the_words_in_it(user, tmp_path):
    path = pds3.image(tmp_path, pds3.ramp(), LINES=41)
    user.drop(path.rename(path.with_stem("slower path")))
    text = user.window.docks.summary.browser.toPlainText()
    assert "short" in text and "note on how" not in text


def test_a_heading_chooses_its_observation(user, samples):
    user.drop(samples["navcam"].parent)
    grid = user.window.docks.files.grid
    row = next(
        row
        for row in grid.files.heading_rows
        if grid.files.heading_at(row).startswith("Navcam P0706, sol 101")
    )
    user.click(grid.viewport(), QPoint(30, grid.rowViewportPosition(row) + 5))
    assert [entry.filter for entry in grid.selected_entries()] == ["L", "R", "L", "L"]


def test_clock_counts_have_numbers_on_their_axis(user, tmp_path):
    counts = (135323533 + 7 * np.arange(50)).astype(">i4")
    chart = user.drop(
        pds3.table(tmp_path, 50, 4, counts.tobytes(), pds3.column("SCLK", "MSB_INTEGER", 1, 4))
    ).chart
    assert chart._axes["left"].width() > chart.fontMetrics().horizontalAdvance("135323533") + 4


def test_a_plot_that_is_painted_at_once_has_room_for_its_new_numbers(qtbot):
    plot = PlotWidget()
    qtbot.addWidget(plot)
    plot.resize(500, 300)
    with qtbot.waitExposed(plot):
        plot.show()
    plot.set_curves([Curve("", np.arange(50), 135323533.0 + 7 * np.arange(50), 0)])
    plot.grab()  # with no turn of the event loop in between
    assert plot.area.left() > plot.fontMetrics().horizontalAdvance("135323533") + 4


def test_a_settled_window_is_laid_out_even_if_its_last_job_ended_just_now(user, monkeypatch):
    label = QLabel("A")
    user.window.status.addPermanentWidget(label)
    user.wait()
    changes = ["A text that needs more room"]

    def is_settled(window):
        if changes:
            label.setText(changes.pop())
        return True

    monkeypatch.setattr(MainWindow, "is_settled", property(is_settled))
    user.wait()
    assert label.width() >= label.sizeHint().width()


def test_a_version_1_layout_opens_with_every_panel_in_reach(user):
    settings_folder().mkdir(parents=True, exist_ok=True)
    shutil.copy(Path(__file__).parents[2] / "stored_formats/version_1/settings.json", settings_folder())
    window = MainWindow(Settings())
    window.show()
    inspector = window.docks.inspector
    assert (inspector.count(), inspector.currentWidget()) == (4, window.docks.header)
    assert inspector.isVisible()
    assert inspector.height() > 0.7 * window.height()
    window.close()
    window.deleteLater()


def test_natural_colour_keeps_one_scale_once_the_other_eye_arrives(user, samples):
    user.drop(samples["pancam"])
    user.press("Ctrl+T")
    assert len(set(user.view.pane.display.limits)) == 1
