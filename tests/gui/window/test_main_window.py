import html
import sys

import numpy as np
import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QLabel

from mertools_gui.gui.app.crash_report import CrashReport, log_path, report_crash
from mertools_gui.gui.documents.settings import Settings
from tests.support import pds3
from tests.support.user import drawn, middle


def test_a_dropped_bayer_frame_appears_in_colour_and_opens_once(user, samples):
    view = user.drop(samples["frame"], samples["frame"].with_suffix(".DAT"))
    red, _, blue = middle(view.canvas).mean(axis=(0, 1))
    assert red > blue + 20
    assert user.window.tabs.count() == 1
    user.press("Ctrl+D")
    assert np.ptp(middle(view.canvas), axis=2).max() == 0
    assert "stored" in user.window.tabs.current.showing.text()


def test_the_empty_window_offers_the_samples_and_each_is_drawn(user):
    user.click(user.window.welcome.samples)
    assert user.window.tabs.count() == 8
    for _ in range(8):
        assert "ynthetic" in user.window.docks.summary.browser.toPlainText()
        assert len(np.unique(drawn(user.view))) > 100
        user.press("Ctrl+PgDown")
    user.press("Ctrl+Shift+W")
    assert user.window.welcome.isVisible()


def test_file_open_and_the_recent_files(user, samples):
    user.press("Ctrl+O")
    user.name_file(samples["apxs"])
    user.window.close()
    assert Settings().recent == [samples["apxs"]]


def test_a_bad_file_is_named_in_place_and_the_others_open(user, samples, tmp_path):
    (bad := tmp_path / "bad.img").write_bytes(bytes(range(200)))
    user.drop(bad, samples["video"])
    assert "bad.img" in user.window.tabs.current.message.text()
    user.press("Ctrl+PgDown")
    assert middle(user.view.canvas).std() > 3


def test_the_label_is_searched_and_copied_from(user, samples):
    user.drop(samples["frame"])
    user.press("Ctrl+F")
    browser = user.window.docks.label.browser
    user.type(browser.search, "exposure_dur")
    user.press("Ctrl+C")
    assert QGuiApplication.clipboard().text() == "8.5"
    user.press("Ctrl+Alt+C")
    assert QGuiApplication.clipboard().text() == "INSTRUMENT_STATE_PARMS.EXPOSURE_DURATION"
    user.press("Return")
    assert "EXPOSURE_DURATION" in browser.text.textCursor().selectedText()


def test_a_header_field_highlights_its_bytes(user, samples):
    user.drop(samples["frame"])
    user.press("Ctrl+5")
    header = user.window.docks.header
    before = drawn(header.bytes)[:20, :100]
    fields = header.fields
    user.click(fields.viewport(), fields.visualRect(fields.model().index(0, 0)).center())
    assert "Thumbnail, byte 0" in header.message.text()
    assert (drawn(header.bytes)[:20, :100] != before).any()


def test_text_from_a_file_stays_text(user, tmp_path):
    name = "&amp;bold" if sys.platform == "win32" else "<b>bold"  # Windows allows no < in a name
    path = pds3.image(tmp_path, pds3.ramp(), name, 'TARGET_NAME = "<i>x</i>"\nPRODUCT_ID = "a <DEG>"\n')
    path.with_suffix(".dat").write_bytes(bytes(200))
    user.drop(path)
    assert f"{name}.dat" in user.window.docks.summary.browser.toPlainText()
    marked = [label for label in user.window.findChildren(QLabel) if "<" in label.text()]
    assert all(label.textFormat().name == "PlainText" for label in marked)
    assert html.escape(name) in user.window.tabs.tabToolTip(0)


def test_a_file_deleted_while_open_gives_a_message(user, tmp_path):
    path = pds3.image(tmp_path, pds3.ramp(1, 3000, 3000, "u1"))
    user.drop(path)
    path.with_suffix(".dat").unlink()
    user.press("Ctrl+1")
    assert "product.dat" in user.window.tabs.current.banner.label.text()


def test_an_unexpected_exception_is_logged_and_can_be_copied(user):
    report_crash(user.window, ZeroDivisionError("synthetic fault"))
    user.click(user.window.findChild(CrashReport).copy)
    assert "synthetic fault" in QGuiApplication.clipboard().text()
    assert "synthetic fault" in log_path().read_text()


def test_help_lists_the_shortcuts(user):
    user.press("F1")
    assert user.window.findChild(QDialog).windowTitle() == "Shortcuts"


@pytest.mark.parametrize(("theme", "is_dark"), [("Dark", True), ("Light", False)])
def test_the_theme_reaches_the_plots(user, samples, theme, is_dark):
    view = user.drop(samples["apxs"])
    user.window.menus.actions[theme].trigger()
    user.wait()
    assert (np.median(drawn(view.chart)) < 100) == is_dark
