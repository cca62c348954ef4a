import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QToolButton

from mertools_gui import Recipe
from mertools_gui.gui.exporting.dialog import ExportDialog
from tests.support.user import drawn, middle


@pytest.fixture
def rows(user, samples):
    user.drop(samples["frame"])
    user.press("Ctrl+6")
    return user.window.docks.calibration.rows


def test_switching_a_step_keeps_the_zoom_and_can_be_undone(user, rows):
    user.scroll(canvas := user.view.canvas, 3)
    place, steps = canvas.view, user.steps
    user.click(rows["dark"].switch)
    assert user.steps == [step for step in steps if step != "dark"]
    assert canvas.view == place
    user.press("Ctrl+Z")
    assert user.steps == steps


def test_a_typed_gain_changes_the_picture(user, rows):
    blue = middle(user.view.canvas)[..., 2].mean()
    user.click(rows["color"].opener)
    user.type(rows["color"].editors["gains"].fields[2], "0.3")
    assert middle(user.view.canvas)[..., 2].mean() < blue - 20


def test_a_picked_patch_turns_grey(user, rows):
    user.click(rows["color"].opener)
    user.click(rows["color"].editors["patch"].findChild(QToolButton))
    user.drag(user.view.canvas, (0.4, 0.4), (0.6, 0.6))
    assert np.ptp(middle(user.view.canvas).mean(axis=(0, 1))) < 4


def test_a_step_that_cannot_apply_says_what_would_enable_it(user, rows):
    user.click(rows["flat"].switch)
    assert "CALIB folder" in rows["flat"].remark.text()
    assert "flat" not in user.steps


def test_a_click_on_a_step_shows_the_data_as_of_it(user, rows):
    user.hover(user.view.canvas, (0.5, 0.5))
    assert all(rows[step].value.text() for step in user.steps)
    user.click(rows["dark"].title)
    assert user.steps == ["decompand", "dark"]


def test_before_and_after_by_slider_and_by_held_key(user, rows):
    canvas = user.view.canvas
    QTest.keyPress(canvas, Qt.Key.Key_B)
    user.wait()
    assert user.steps == []
    QTest.keyRelease(canvas, Qt.Key.Key_B)
    user.press("Ctrl+B")
    user.drag(canvas, (0.5, 0.7), (0.7, 0.7))
    colourfulness = np.ptp(drawn(canvas)[canvas.height() // 2], axis=1)
    assert colourfulness[int(0.6 * canvas.width())] == 0 < colourfulness[int(0.75 * canvas.width())]


def test_a_saved_recipe_applies_to_another_product(user, rows, samples, tmp_path):
    user.click(rows["dark"].switch)
    user.click(rows["radiance"].switch)
    user.press("Ctrl+Shift+S")
    user.name_file(path := tmp_path / "mine.json")
    user.drop(samples["video"])
    user.drop(path)
    assert user.steps == [call.name for call in Recipe.load(path)]
    assert "radiance" in user.steps


def test_the_copied_python_reproduces_the_view(user, rows):
    user.press("Ctrl+Shift+Y")
    exec(QGuiApplication.clipboard().text(), names := {})
    np.testing.assert_array_equal(names["data"], user.document.shown.result.physical.data)
    np.testing.assert_array_equal(names["r"].data, user.document.shown.result.data)


def test_export_of_the_view_and_of_a_typed_window(user, rows, tmp_path):
    user.press("Ctrl+E")
    user.click(user.window.findChild(ExportDialog).save)
    user.name_file(tmp_path / "view.png")
    saved = np.asarray(Image.open(tmp_path / "view.png"))
    assert saved.shape[:2] == user.document.shown.result.data.shape[1:]
    assert middle(user.view.canvas).mean(axis=(0, 1)) == pytest.approx(
        saved[480:720, 660:990, :3].mean(axis=(0, 1)), abs=8
    )
    user.press("Ctrl+E")
    dialog = user.window.findChildren(ExportDialog)[-1]
    user.choose(dialog.what, "Data as NumPy array")
    for box, value in zip(dialog.numbers, (11, 21, 30, 40), strict=True):
        box.setValue(value)
    user.click(dialog.save)
    user.name_file(tmp_path / "part.npy")
    np.testing.assert_array_equal(
        np.load(tmp_path / "part.npy"), user.document.shown.result.physical.data[:, 10:40, 20:60]
    )
