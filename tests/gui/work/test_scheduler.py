"""The scheduler's rules. The tests hold work up with events, and the gates' own time limits are lifted."""

import threading

import pytest
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from mertools_gui.base.errors import ProductError
from mertools_gui.base.progress import checkpoint
from mertools_gui.gui.work.gate import Gate
from mertools_gui.gui.work.jobs import LatestJob, dispose
from mertools_gui.gui.work.priority import Priority
from mertools_gui.gui.work.scheduler import scheduler

CHORES = {Priority.BACKGROUND, Priority.IDLE}


@pytest.fixture
def until(qtbot):
    return lambda is_done: qtbot.waitUntil(lambda: bool(is_done()), timeout=60_000)


@pytest.fixture(autouse=True)
def release(qapp, monkeypatch):
    """The event that slow work waits for."""
    monkeypatch.setattr(scheduler().picture_gate, "longest_wait", 600)
    monkeypatch.setattr(scheduler().gui_gate, "longest_wait", 600)
    event = threading.Event()
    yield event
    event.set()
    scheduler().gui_gate.open()
    scheduler().shut_down()


def ignore(value):
    pass


def start_one_of_each(owner, done):
    for priority in Priority:
        scheduler().start(owner, lambda priority=priority: priority, done, priority=priority)


def opening(owner, done):
    return scheduler().start(
        owner, lambda: "opened", done.append, None, "Opening", Priority.OPENING, once_drawn=True
    )


def let_openings_run(until):
    """Return once any job that the scheduler would release has ended: openings run one after another."""
    owner, done = QObject(), []
    opening(owner, done)
    until(lambda: done)


def test_chores_wait_for_the_picture_in_front_and_other_work_does_not(release, until):
    tab, other, done = QObject(), QObject(), []
    scheduler().put_first(tab)
    scheduler().start(QObject(tab), release.wait, lambda _: done.append("picture"))
    start_one_of_each(other, done.append)
    until(lambda: len(done) >= len(Priority) - len(CHORES))
    assert not scheduler().picture_gate.is_open
    release.set()
    until(lambda: not scheduler().running)
    assert set(done[done.index("picture") + 1 :]) == CHORES


def test_chores_and_map_tiles_wait_for_the_gui_thread_and_other_work_does_not(until):
    owner, done = QObject(), []
    with scheduler().gui_thread_busy():
        start_one_of_each(owner, done.append)
        until(lambda: len(done) >= 3)
        assert set(done) == set(Priority) - CHORES - {Priority.MAP_TILES}
    until(lambda: len(done) == len(Priority))


def test_a_chore_that_is_under_way_stops_at_its_next_checkpoint(release, until):
    tab, owner, done = QObject(), QObject(), []
    has_begun, may_go_on = threading.Event(), threading.Event()

    def chore():
        has_begun.set()
        may_go_on.wait()
        checkpoint()
        return release.is_set()

    scheduler().start(owner, chore, done.append, priority=Priority.BACKGROUND)
    until(has_begun.is_set)
    scheduler().put_first(tab)
    scheduler().start(tab, release.wait, ignore)
    may_go_on.set()
    scheduler().start(owner, int, lambda _: release.set())
    until(lambda: done)
    assert done == [True]


def test_a_picture_that_never_comes_delays_chores_only_once(release, until):
    scheduler().picture_gate.longest_wait = 0
    tab, done = QObject(), []
    scheduler().put_first(tab)
    scheduler().start(tab, release.wait, ignore)
    scheduler().start(tab, int, done.append, priority=Priority.BACKGROUND)
    until(lambda: done)
    assert scheduler().picture_gate.is_open


def test_a_gate_opens_for_all_once_one_has_waited_its_longest():
    gate = Gate(0)
    gate.close()
    gate.wait()
    assert gate.is_open


def test_held_work_waits_for_a_whole_chain_of_jobs_and_for_the_paint(release, qtbot, until):
    done = []

    class Picture(QWidget):
        is_ready = False

        def paintEvent(self, event):
            if self.is_ready:
                done.append("painted")

        def adopt(self, _):
            self.is_ready = True
            self.update()

    picture = Picture()
    qtbot.addWidget(picture)
    with qtbot.waitExposed(picture):
        picture.show()
    line = LatestJob(picture)
    line.run(release.wait, ignore)
    line.run(int, lambda _: scheduler().start(picture, int, picture.adopt, priority=Priority.FRAME_TILES))
    scheduler().start(picture, done.copy, done.append, priority=Priority.OPENING, once_drawn=True)
    let_openings_run(until)
    assert done == []
    release.set()
    until(lambda: not scheduler().running)
    assert ["painted"] in done


def test_held_work_does_not_wait_for_chores_or_for_other_pictures(release, until):
    tab, other, done = QObject(), QObject(), []
    scheduler().start(tab, release.wait, ignore, priority=Priority.BACKGROUND)
    scheduler().start(other, release.wait, ignore)
    opening(tab, done)
    scheduler().start(tab, lambda: "shown", done.append, once_drawn=True)
    until(lambda: len(done) == 2)
    assert sorted(done) == ["opened", "shown"]


def test_a_picture_that_fails_holds_nothing_back(until):
    def fail():
        raise ProductError(None, "it is damaged")

    tab, done = QObject(), []
    scheduler().put_first(tab)
    scheduler().start(tab, fail, ignore, lambda _: done.append("failed"))
    opening(tab, done)
    until(lambda: not scheduler().running)
    assert done == ["failed", "opened"]
    assert scheduler().picture_gate.is_open


@pytest.mark.parametrize("give_up", [dispose, lambda tab: scheduler().cancel_titled()])
def test_held_work_that_is_given_up_ends_at_once_and_never_runs(release, until, give_up):
    tab, done = QWidget(), []
    scheduler().start(tab, release.wait, ignore)
    job = opening(tab, done)
    job.work = lambda: done.append("ran")
    give_up(tab)
    until(lambda: job not in scheduler().running)
    assert done == []


def test_threads_started_ahead_serve_later_work(until):
    owner, done = QObject(), []
    scheduler().start_threads()
    ready = set(threading.enumerate())
    for _ in range(9):
        scheduler().start(owner, threading.current_thread, done.append)
    until(lambda: len(done) == 9)
    assert set(done) <= ready
