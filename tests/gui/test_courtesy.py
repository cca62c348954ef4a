import threading

from PySide6.QtCore import QObject

from mertools_gui.gui.work import courtesy
from mertools_gui.gui.work.jobs import jobs


def test_chores_wait_for_the_picture_and_its_own_work_does_not(qtbot, monkeypatch):
    monkeypatch.setattr(courtesy, "_HEAD_START_SECONDS", 60)
    owner, done = QObject(), []
    courtesy.picture_wanted()
    try:
        for lane in ("long", "spare", "view", "map tiles"):
            jobs().start(owner, lambda lane=lane: lane, done.append, lane=lane)
        qtbot.waitUntil(lambda: len(done) == 2)
        assert sorted(done) == ["map tiles", "view"]
    finally:
        courtesy.picture_drawn()
    qtbot.waitUntil(lambda: len(done) == 4)


def test_a_picture_that_never_comes_holds_nothing_up_for_long(qtbot):
    owner, done = QObject(), []
    courtesy.picture_wanted()
    jobs().start(owner, lambda: 1, done.append, lane="long")
    qtbot.waitUntil(lambda: done == [1])


def test_threads_started_ahead_serve_later_work(qtbot):
    owner, done = QObject(), []
    jobs().start_threads()
    ready = set(threading.enumerate())
    for _ in range(9):
        jobs().start(owner, threading.current_thread, done.append)
    qtbot.waitUntil(lambda: len(done) == 9)
    assert set(done) <= ready
