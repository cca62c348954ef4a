"""This module renames a file over another, which Windows refuses while any program has either open."""

import time
from pathlib import Path

from mertools_gui.base.errors import may_be_in_use

# A virus scanner or the search indexer holds a new file for a moment.
_PAUSES = (0.01, 0.03, 0.1, 0.3)  # seconds


def move_over(source: Path, target: Path) -> None:
    """Give a file the target's name in one step, and wait briefly for one that is in use."""
    for pause in _PAUSES:
        try:
            source.replace(target)
            return
        except OSError as error:
            if not may_be_in_use(error):
                raise
        time.sleep(pause)
    source.replace(target)
