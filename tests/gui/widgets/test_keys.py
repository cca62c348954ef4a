"""The keys of each system, and their names. Another system's conventions are simulated."""

import ast
import re
from collections import Counter
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QToolButton, QWidget

from mertools_gui import gui
from mertools_gui.gui.panels.calibration.step_row import StepRow
from mertools_gui.gui.widgets import keys
from mertools_gui.gui.widgets.fact_table import FactTable
from tests.support import macos

Key, Modifier, Role = Qt.Key, Qt.KeyboardModifier, QAction.MenuRole
# In Qt's terms: on macOS Ctrl is Command, and Meta is Control.
RESERVED = {
    "darwin": r"Ctrl\+(Alt\+)?[HM]|Ctrl\+(Shift\+|Alt\+)?(Tab|Backtab|Space|`|Esc)"
    r"|Ctrl\+(Q|,|\?|F5|Alt\+[D8])"
    r"|Ctrl\+Shift\+[Q3456/]|Meta\+Ctrl\+(Q|F|D|Space)|Meta\+(Left|Right|Up|Down|Space|F\d)|F11",
    "win32": r".*(Ctrl\+Alt|Meta)\+.*|Alt\+(Shift\+)?(F4|Tab|Space|Esc)|Ctrl\+(Shift\+)?Esc|Ctrl\+Shift\+0"
    r"|(Shift\+)?F10",
    "linux": r"Meta\+.*|Alt\+(F\d|Tab|Space)|Ctrl\+Alt\+(T|L|D|Del|F\d+|Left|Right|Up|Down)|Ctrl\+Shift\+U",
}
# These do what the system keeps their keys for.
STANDARD = {("quit", "Ctrl+Q"), ("minimise", "Ctrl+M")}


@pytest.fixture
def system(request, monkeypatch):
    name = getattr(request, "param", "darwin")
    monkeypatch.setattr(keys, "SYSTEM", name)
    if name == "darwin":
        monkeypatch.setattr(keys, "_native_text", macos.native_text)
    return name


@pytest.fixture
def mac_user(system, user):
    return user


@pytest.mark.parametrize("system", RESERVED, indirect=True)
def test_no_shortcut_is_reserved_or_taken_twice(system, user, samples):
    user.drop(samples["navcam"])
    user.press("Ctrl+4")
    names = {action: name for name, action in user.window.menus.actions.items()}
    taken = [
        (names.get(action, action.text()), sequence.toString())
        for action in user.window.findChildren(QAction)
        for sequence in action.shortcuts()
    ]
    assert len(taken) > 45
    assert "Copy path" in dict(taken)
    assert {pair for pair in taken if re.fullmatch(RESERVED[system], pair[1])} <= STANDARD
    assert [text for text, count in Counter(text for _, text in taken).items() if count > 1 or not text] == []


def test_a_mac_laptop_has_every_chief_shortcut_and_only_three_items_have_roles(mac_user):
    actions = mac_user.window.menus.actions
    chief = [action.shortcut().toString() for action in actions.values()]
    assert [text for text in chief if re.search(r"(F\d+|PgUp|PgDown|Home|End|Ins|Del)$", text)] == []
    roles = {action.text(): action.menuRole() for action in actions.values()}
    assert {text: role for text, role in roles.items() if role != Role.NoRole} == {
        "&About MER Tools": Role.AboutRole,
        "&Quit": Role.QuitRole,
        "Paste": Role.TextHeuristicRole,
    }


def test_command_m_minimises_and_control_tab_changes_tabs(mac_user, samples):
    window = mac_user.window
    mac_user.drop(samples["navcam"], samples["pancam"], samples["video"])
    for sequence, index in (("Meta+Tab", 1), ("Ctrl+}", 2), ("Meta+Shift+Tab", 1), ("Ctrl+{", 0)):
        QTest.keySequence(window, QKeySequence(sequence))
        assert window.tabs.currentIndex() == index, sequence
    QTest.keySequence(window, QKeySequence("Ctrl+M"))
    mac_user.wait()
    assert (window.isMinimized(), window.tabs.count()) == (True, 3)


def dialog_rows(user, sequence):
    user.press(sequence)
    dialog = next(each for each in user.window.findChildren(QDialog) if each.isVisible())
    return dialog, ["|".join(row) for row in dialog.findChild(FactTable).model().rows]


def test_help_and_tooltips_name_a_macs_keys(mac_user, samples):
    mac_user.drop(samples["video"])
    mac_user.press("Ctrl+6", "Ctrl+Shift+R")
    texts = [mac_user.window.status.currentMessage()]
    texts += [widget.toolTip() for widget in mac_user.window.findChildren(QWidget)]
    dialog, rows = dialog_rows(mac_user, "F1")
    dialog.reject()
    dialog, commands = dialog_rows(mac_user, "Ctrl+Shift+P")
    # As a sheet it has no title bar.
    mac_user.click(dialog.findChild(QToolButton))
    assert QApplication.activeModalWidget() is None
    everything = "\n".join(texts + rows + commands)
    assert re.findall(r".*\b(?:Ctrl|Alt|Meta|Enter)\b.*", everything) == []
    for wanted in ("Redo (⇧⌘Z)", "panorama (⌘J)", "⌘arrows", "⌥⌘C", "press Return", "Reload|File|⌘R"):
        assert wanted in everything


def test_no_text_names_a_key_that_differs_between_systems():
    """A string may be a shortcut, which `keys` translates, but may not mention one among other words."""
    found = []
    for path in Path(gui.__file__).parent.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts = (node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
        for text in (text for text in texts if isinstance(text, str)):
            if re.search(r"\b(Ctrl|Alt|Cmd|Enter|F\d)\b", text) and " " in text.replace(" or ", ""):
                found.append(f"{path.name}: {text}")
    assert found == []


def test_modifiers_are_read_in_one_place():
    sources = Path(gui.__file__).parent.rglob("*.py")
    readers = {path.name for path in sources if ".modifiers()" in path.read_text(encoding="utf-8")}
    assert readers == {"keys.py", "gestures.py"}


def test_arrows_of_the_keypad_open_a_step_and_move_a_picture_and_a_region(mac_user, samples):
    canvas = mac_user.drop(samples["frame"]).canvas
    mac_user.press("Ctrl+6")
    rows = mac_user.window.docks.calibration.findChildren(StepRow)
    row = next(row for row in rows if row.step.parameters and row.switch.isEnabled() and row.isVisible())
    for key, is_open in ((Key.Key_Right, True), (Key.Key_Left, False)):
        macos.arrow(row.switch, key)
        assert row.is_open == is_open
    before = canvas.view.centre
    macos.arrow(canvas, Key.Key_Right, Modifier.ShiftModifier)
    assert canvas.view.centre.x() == before.x() + 1
    mac_user.press("Ctrl+Shift+R", "Return")
    editor = mac_user.view.regions
    line, sample = editor.regions[0].points[0]
    macos.arrow(canvas, Key.Key_Right, Modifier.ControlModifier)
    assert editor.regions[0].points[0] > (line, sample)
    QTest.keyClick(canvas, Key.Key_Backspace)  # the key that a Mac calls Delete
    assert editor.regions == []


def test_arrows_of_the_keypad_step_through_a_folder(mac_user, samples, tmp_path):
    for name in "abc":
        (tmp_path / f"{name}.img").write_bytes(samples["navcam"].read_bytes())
    mac_user.drop(tmp_path)
    grid = mac_user.window.docks.files.grid
    start = grid.files.position_at(grid.currentIndex())
    macos.arrow(grid, Key.Key_Right)
    macos.arrow(mac_user.window, Key.Key_Right, Modifier.AltModifier)
    mac_user.wait()
    assert grid.files.position_at(grid.currentIndex()) == start + 2


def test_a_look_at_the_data_before_ends_whatever_else_is_held(mac_user, samples):
    canvas = mac_user.drop(samples["video"]).canvas
    for end in (
        lambda: QTest.keyRelease(canvas, Key.Key_B, Modifier.ShiftModifier),
        lambda: QTest.keyPress(canvas, Key.Key_Control),
    ):
        QTest.keyPress(canvas, Key.Key_B)
        assert mac_user.document.is_peeking
        end()
        assert not mac_user.document.is_peeking
    QTest.keyRelease(canvas, Key.Key_Control)
    mac_user.wait()


def test_return_activates_a_row_once_without_qts_help(qtbot):
    table, rows = FactTable("Rows"), []
    qtbot.addWidget(table)
    table.show_rows(("Name",), [["a"], ["b"]])
    table.selectRow(1)
    table.activated.connect(lambda index: rows.append(index.row()))
    QTest.keyClick(table, Key.Key_Return)  # Qt's own handler does nothing for a table with no focus
    assert rows == [1]
