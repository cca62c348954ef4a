import errno
import tracemalloc

from mertools_gui.base import spill_file
from mertools_gui.base.spill_file import SpillFile


def test_what_is_past_its_room_leaves_memory_and_comes_back_whole():
    own = SpillFile(250_000)
    tracemalloc.start()
    takers = [own.put(bytes([at]) * (100_000 + at)) for at in range(30)]
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 400_000
    for at in (29, 0, 3, 2):
        assert takers[at]() == bytes([at]) * (100_000 + at)
        assert own.put(b"more")() == b"more"


def test_a_full_disk_loses_nothing(monkeypatch):
    def refuse(**_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(spill_file, "TemporaryFile", refuse)
    assert SpillFile(0).put(b"kept")() == b"kept"
