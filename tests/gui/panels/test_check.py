import json
import shutil

from PySide6.QtCore import QUrl

from mertools_gui import open_product
from mertools_gui.gui.window.folder_check import ReportDialog
from tests.support.checked import navcam, overwrite, pixels, with_md5
from tests.support.user import drawn


def damaged(folder, name="2N100000001EFF0000P0001L0M1", shape=(1, 32, 32)):
    label = navcam(folder, pixels(shape=shape), name)
    overwrite(label.with_suffix(".dat"), 2 * shape[2] * 20, bytes(2 * shape[2]))
    return label


def click_link(user, target):
    browser = user.window.docks.summary.browser
    user.window.docks.reveal(user.window.docks.summary)
    user.wait()
    assert f'href="{target}"' in browser.toHtml()
    browser.anchorClicked.emit(QUrl(target))
    user.wait()


def test_an_error_stands_over_the_picture_and_leads_to_its_keyword_and_its_bytes(user, tmp_path):
    user.drop(navcam(tmp_path, pixels()))
    assert not user.window.tabs.current.fault.isVisible()
    assert "Check: 5 passed" in user.window.docks.summary.browser.toPlainText()
    user.drop(damaged(tmp_path))
    banner = user.window.tabs.current.fault
    assert banner.isVisible() and "Line 21 is all zeros" in banner.label.text()
    docks = user.window.docks
    click_link(user, "keyword:0")
    assert docks.label.isVisible()
    assert docks.label.browser.tree.currentIndex().data() == "CHECKSUM"
    click_link(user, "bytes:0")
    assert docks.header.isVisible() and "Bytes 1,280–1,343" in docks.header.message.text()
    assert len(docks.header.bytes.highlighted) == 64


def test_a_truncated_frame_has_a_banner_and_a_header_finding_leads_to_its_field(user, samples, tmp_path):
    label, data = (shutil.copy(path, tmp_path / path.name) for path in open_product(samples["frame"]).files)
    data.write_bytes(data.read_bytes()[:200_000])
    overwrite(data, 16, b"\3")
    user.drop(label)
    user.window.docks.reveal(user.window.docks.summary)
    user.wait()
    assert user.window.docks.summary.browser.toPlainText().count("cut short or damaged") == 1
    assert "cut short" in user.window.tabs.current.fault.label.text()
    number = next(at for at, each in enumerate(user.document.check.findings) if "filter as" in each.message)
    click_link(user, f"bytes:{number}")
    assert list(user.window.docks.header.bytes.highlighted) == [16]


def test_a_finding_leads_to_an_element_of_a_pds4_label(user, tmp_path):
    label = with_md5(tmp_path, bytes(8))
    overwrite(label.with_suffix(".dat"), 0, b"x")
    user.drop(label)
    click_link(user, "keyword:0")
    assert user.window.docks.label.browser.tree.currentIndex().data() == "md5_checksum"


def test_a_link_is_checked_in_full_only_at_the_users_word(user, server, served):
    label = damaged(served, shape=(1, 64, 64))
    user.window.opener.open_paths([f"{server.url}/{label.name}"])
    user.wait()
    assert user.document.check.findings.level == "passed"
    click_link(user, "run:0")
    assert user.window.tabs.current.fault.isVisible()


def test_a_folder_is_checked_marked_filtered_and_reported(user, tmp_path):
    (folder := tmp_path / "data").mkdir()
    navcam(folder, pixels())
    wrong = damaged(folder)
    user.drop(folder)
    files = user.window.docks.files
    before = drawn(files.grid)
    user.click(files.check)
    assert (drawn(files.grid) != before).any()
    (dialog,) = user.window.findChildren(ReportDialog)
    assert dialog.summary.text().startswith("2 files: 1 wrong, 0 doubtful, 1 passed")
    user.click(dialog.save)
    user.name_file(tmp_path / "report.json")
    assert [record["level"] for record in json.loads((tmp_path / "report.json").read_bytes())] == [
        "passed",
        "error",
    ]
    dialog.close()
    user.type(files.filter, "check:error")
    assert [entry.location for entry in files.grid.files.entries] == [wrong]


def test_an_opened_product_is_held_against_the_list_beside_it(user, tmp_path):
    label = navcam(tmp_path, pixels())
    (tmp_path / "md5.txt").write_text(f"{'a' * 32}  {label.with_suffix('.dat').name}\n")
    user.drop(label)
    assert "differs from the MD5 in md5.txt" in user.window.tabs.current.fault.label.text()
