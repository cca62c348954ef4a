"""This module decides which keys do what on each system, and what the user reads as their names.

Elsewhere keys are written as on Linux, in Qt's portable form. On macOS Qt takes Ctrl for Command, Alt for
Option and Meta for Control.
"""

import sys

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence

SYSTEM = sys.platform
ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
MINIMISE = "Minimise"  # stands for the key of a command that only macOS has

_REPLACEMENTS = {
    "darwin": {
        MINIMISE: "Ctrl+M",
        "Ctrl+M": "Ctrl+J",
        # A Mac's top row sets the brightness and so on, unless fn is held.
        "F1": "Ctrl+/ or F1",
        "F5": "Ctrl+R or F5",
        "F6": "Ctrl+7 or F6",
        # Its laptops have no page keys, and Qt's own Ctrl+Tab becomes the switcher of applications.
        "Ctrl+PgDown": "Ctrl+} or Meta+Tab or Ctrl+PgDown",
        "Ctrl+PgUp": "Ctrl+{ or Meta+Shift+Tab or Ctrl+PgUp",
    },
    # Ctrl+Alt is AltGr, with which many layouts type € and ć.
    "win32": {"Ctrl+Alt+E": "Ctrl+Shift+B", "Ctrl+Alt+C": "Ctrl+Shift+K"},
}
# In a sentence these keys go by what is printed on them, and not by Qt's abbreviation or symbol.
_WORDS = {"Return": "Enter", "Esc": "Esc", "Del": "Delete", "Space": "Space", "Shift": "Shift"}
_WORDS_ON_MACOS = _WORDS | {"Return": "Return"}


def is_macos() -> bool:
    """Return whether the window follows the conventions of macOS."""
    return SYSTEM == "darwin"


def key_sequences(keys: str) -> list[QKeySequence]:
    """Return this system's shortcuts for keys such as "Ctrl+Shift+Z or Ctrl+Y", the chief one first."""
    replaced = _REPLACEMENTS.get(SYSTEM, {}).get(keys, keys)
    return [QKeySequence(sequence) for sequence in replaced.split(" or ") if sequence]


def key_name(keys: str) -> str:
    """Return what the user of this system is to read for keys, such as ⇧⌘Z for "Ctrl+Shift+Z"."""
    words = _WORDS_ON_MACOS if is_macos() else _WORDS
    return words.get(keys) or _native_text(key_sequences(keys)[0])


def arrows_name(modifier: str) -> str:
    """Return what the user is to read for any arrow key with a modifier, such as "Ctrl"."""
    return key_name(f"{modifier}+A").removesuffix("A") + "arrows"


def shortcut_name(action: QAction) -> str:
    """Return what the user is to read for an action's chief shortcut, or "" if it has none."""
    return _native_text(action.shortcut())


def _native_text(sequence: QKeySequence) -> str:
    return sequence.toString(QKeySequence.SequenceFormat.NativeText)


def held_modifiers(event: QKeyEvent) -> Qt.KeyboardModifier:
    """Return the modifier keys that are down. macOS also marks every arrow key as being on the keypad."""
    return event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
