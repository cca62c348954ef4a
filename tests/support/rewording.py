"""Changing what people read, to see that nothing is decided by it."""

from mertools_gui.base.choice import Choice
from mertools_gui.model.identity import Eye


def reworded(word):
    return f"«{word[::-1].swapcase()}»"


def reword_choices(monkeypatch):
    """Give every choice, instrument and eye another display name."""
    for kind in (Choice, Eye):
        monkeypatch.setattr(kind, "display_name", property(lambda self: reworded(self.value)))
