from pathlib import Path

import numpy as np
from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from mertools_gui.analysis.regions.region_file import RegionSet
from mertools_gui.base.links import consent
from mertools_gui.base.location import parse_location
from mertools_gui.catalog.workspace import TabState, Workspace
from mertools_gui.gui.documents.opening import OpenedFiles
from tests.support import pds3, pds4
from tests.support.user import LEFT, PLAIN


def shown(user):
    return [tab.document.product.path.name for tab in user.window.tabs.products]


def test_a_link_may_be_dropped_pasted_or_typed(user, server, served):
    for name in "abc":
        pds3.image(served, pds3.ramp(), name)
    data = QMimeData()
    data.setUrls([QUrl(f"{server.url}/a.dat")])
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(
            user.window, kind(QPoint(300, 300), Qt.DropAction.CopyAction, data, LEFT, PLAIN)
        )
    user.wait()
    QGuiApplication.clipboard().setText(f" {server.url}/b.lbl\n")
    user.press("Ctrl+V", "Ctrl+L")
    user.type(QApplication.activeModalWidget().findChild(QLineEdit), f"{server.url}/c.lbl")
    assert shown(user) == ["a.lbl", "b.lbl", "c.lbl"]
    np.testing.assert_array_equal(user.document.shown.result.data, pds3.ramp())


def test_a_listing_opens_in_the_files_panel_and_a_copy_is_saved(user, server, served, tmp_path):
    pds3.image(served, pds3.ramp())
    user.window.opener.open_paths([server.url])
    user.wait()
    assert [entry.files for entry in user.window.docks.files.entries] == [("product.lbl", "product.dat")]
    user.window.opener.open_paths([f"{server.url}/product.lbl"])
    user.wait()
    (tmp_path / "copy").mkdir()
    user.window.opener.ask_to_save_copy()
    user.name_file(tmp_path / "copy")
    assert (tmp_path / "copy" / "product.dat").read_bytes() == pds3.ramp().tobytes()


def test_a_workspace_asks_before_it_contacts_a_host(user, server, served, tmp_path):
    user.drop(pds3.image(tmp_path, pds3.ramp(), "near"))
    pds3.image(served, pds3.ramp(), "far")
    user.window.opener.open_paths([f"{server.url}/far.lbl"])
    user.wait()
    user.window.workspaces.save(saved := tmp_path / "w.mertools")
    user.wait()
    for answer, names in (("Cancel", ["near.lbl"]), ("Contact", ["near.lbl", "far.lbl"])):
        user.press(*["Ctrl+W"] * len(shown(user)))
        consent._given_hosts.clear()
        server.asked.clear()
        user.drop(saved)
        box = next(each for each in user.window.findChildren(QMessageBox) if each.isVisible())
        assert not server.asked
        user.click(next(button for button in box.buttons() if answer in button.text()))
        assert shown(user) == names
        assert answer == "Contact" or not server.asked


def test_the_label_panel_offers_each_label(user, tmp_path):
    pds4.product(tmp_path, b"", pds4.array("UnsignedMSB2", {"Line": 40, "Sample": 60}))
    user.drop(pds3.image(tmp_path, pds3.ramp()))
    panel = user.window.docks.label
    user.window.docks.reveal(panel)
    user.wait()
    user.choose(panel.which, "PDS4")
    user.type(panel.browser.search, "data_type")
    assert panel.browser.tree.currentIndex().siblingAtColumn(1).data() == "UnsignedMSB2"


def test_two_versions_of_a_file_get_a_tab_each_and_keep_them_in_a_workspace(user, server, served, tmp_path):
    pds3.image(served, pds3.ramp())
    for version in (1, 2):
        (served / f"product.datv={version}").write_bytes((pds3.ramp() * version).astype(">u2").tobytes())
    server.file_for = lambda asked: asked.path + asked.query
    user.window.opener.open_paths([f"{server.url}/product.dat?v={version}" for version in (1, 2)])
    user.wait()
    user.window.workspaces.save(saved := tmp_path / "w.mertools")
    user.wait()
    user.press("Ctrl+W", "Ctrl+W")
    user.drop(saved)
    tops = [tab.document.product.objects["IMAGE"].read().max() for tab in user.window.tabs.products]
    assert sorted(tops) == [2399, 4798]


def test_a_links_marks_are_kept_under_the_released_key():
    link = parse_location("https://127.0.0.1/sol%201/100%25.IMG?signature=1")
    assert OpenedFiles((link,)).marks_key == (str(Path("https:", "127.0.0.1", "sol 1", "100%25.IMG")),)


def test_each_version_keeps_its_own_regions_and_a_new_signature_the_last(user, server, served):
    def open_version(version):
        user.window.opener.open_paths([f"{server.url}/product.lbl?v={version}"])
        user.wait()
        return user.document.marks.of("IMAGE").value.pins

    pds3.image(served, pds3.ramp())
    for version in (1, 2):
        open_version(version)
        user.document.set_marks(RegionSet(pins=((version, version),)))
        user.press("Ctrl+W")
    assert [open_version(version) for version in (1, 2, 3)] == [((1, 1),), ((2, 2),), ((2, 2),)]


def test_a_workspace_opened_without_its_links_is_not_offered_for_saving_over(user, server, served, tmp_path):
    pds3.image(served, pds3.ramp())
    Workspace((TabState((parse_location(f"{server.url}/product.lbl"),)),)).save(
        saved := tmp_path / "w.mertools"
    )
    user.drop(saved)
    next(each for each in user.window.findChildren(QMessageBox) if each.isVisible()).reject()
    user.wait()
    user.window.workspaces.ask_to_save()
    dialog = next(each for each in user.window.findChildren(QFileDialog) if each.isVisible())
    assert Path(dialog.selectedFiles()[0]).name != saved.name
    dialog.reject()
