from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.support import jp2, pds3, pds4
from tests.support.volumes import write_index, write_product

TOOLTIP = Qt.ItemDataRole.ToolTipRole


def visible_rows(tree):
    index = tree.model().index(0, 0)
    while index.isValid():
        yield index
        index = tree.indexBelow(index)


def test_a_search_finds_meanings_but_goes_first_to_what_is_written(user, tmp_path):
    user.drop(pds3.image(tmp_path, pds3.ramp(), OFFSET=1, SCALING_FACTOR=2))
    user.press("Ctrl+F")
    browser = user.window.docks.label.browser
    user.type(browser.search, "height")
    assert browser.tree.currentIndex().data() == "LINES"
    assert "height in pixels" in browser.meaning.text()
    user.type(browser.search, "scaling_factor")
    assert [index.data() for index in visible_rows(browser.tree)] == ["IMAGE", "OFFSET", "SCALING_FACTOR"]
    assert browser.tree.currentIndex().data() == "SCALING_FACTOR"


def test_a_pds4_label_opens_unfolded(user, tmp_path):
    user.drop(pds4.product(tmp_path, bytes(4), pds4.array("UnsignedByte", {"Line": 2, "Sample": 2})))
    user.press("Ctrl+4")
    shown = {index.data(): index for index in visible_rows(user.window.docks.label.browser.tree)}
    assert {"file_name", "Axis_Array"} <= set(shown)
    assert "axis_name" not in shown
    assert "begins" in shown["offset"].siblingAtColumn(3).data()


def test_back_planes_are_explained_and_computed_ones_are_not_in_the_label(user, samples):
    view = user.drop(samples["raster"])
    user.hover(view.canvas, (0.5, 0.5))
    in_label = {row[0]: row[3] for row in view.plane_values.facts.rows}
    assert (in_label["Mast azimuth"], in_label["Evidence for the sign"]) == ("AZIMUTH", "No: computed here")
    at = list(in_label).index("ICK (scan count)")
    assert "two-second scans" in view.controls.plane.itemData(at, TOOLTIP)
    assert "two-second scans" in view.plane_values.facts.index(at, 0).data(TOOLTIP)


def test_a_field_far_into_a_jp2_shows_its_bytes_and_is_found_from_them(user, tmp_path):
    path = jp2.write_jp2(tmp_path / "a.jp2", jp2.terrain(1, 300, 300))
    assert path.stat().st_size > 40_000
    user.drop(path)
    user.press("Ctrl+5")
    panel = user.window.docks.header
    panel.fields.setFocus()
    user.press("End")
    assert f"EOC, bytes {path.stat().st_size - 2}" in panel.message.text()
    user.click(panel.bytes.viewport(), panel.bytes.cell(panel.bytes.highlighted[0] - 1).center())
    assert panel.fields.currentIndex().data() == "Contiguous Codestream (jp2c)"
    assert panel.bytes.highlighted.start < 0 < panel.bytes.highlighted.stop  # the dump has stayed at the end


def test_an_index_is_filtered_and_sorted_and_a_row_opens_its_product(user, tmp_path):
    rows = [("V_1", "DATA/", f"P{sol}.LBL", sol) for sol in range(300)]
    write_product(tmp_path / "V_1" / "DATA", "P251")
    view = user.drop(write_index(tmp_path / "V_1" / "INDEX", rows))
    tab = user.window.tabs.current
    assert "Martian days" in view.model.headerData(3, Qt.Orientation.Horizontal, TOOLTIP)
    user.type(view.filter, "nope>1")
    assert (view.model.rowCount(), "no column NOPE" in view.about.text()) == (300, True)
    user.type(view.filter, "nope")
    assert (view.model.rowCount(), view.open_button.isEnabled()) == (0, False)
    user.type(view.filter, "sol:250-252")
    view.grid.setCurrentIndex(view.model.index(0, 3))
    user.press("Shift+Return", "Shift+Return")
    assert [view.model.index(row, 3).data() for row in range(view.model.rowCount())] == ["252", "251", "250"]
    assert view.size_label.text().startswith("3 of 300 rows")
    assert list(view.chart.curves[0].y) == [250, 251, 252]
    user.press("Return")
    assert "DATA/P252.LBL of volume V_1 is not here" in tab.banner.label.text()
    place = view.grid.visualRect(view.model.index(1, 0)).center()
    user.click(view.grid.viewport(), place)
    QTest.mouseDClick(view.grid.viewport(), Qt.MouseButton.LeftButton, pos=place)
    user.wait()
    assert user.document.product.name == "P251"
    assert not tab.banner.label.text()
