"""A first look at a stack or a panorama, and the full opening that follows it."""

import shutil
import threading

import pytest

from mertools_gui.base.errors import ProductError
from mertools_gui.combine.kinds import PANORAMA, STACK
from mertools_gui.gui.documents import opening
from mertools_gui.gui.tabs import open_tabs
from mertools_gui.gui.views.raster import tiles
from tests.support import pds3


@pytest.fixture
def filters(samples, monkeypatch):
    monkeypatch.setattr(opening, "_MOST_QUICK_FILTERS", 3)
    return sorted(samples["pancam"].parent.glob("2P*L?X1.IMG"))


@pytest.fixture
def frames(samples, tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "_FIRST_FRAMES", 1)
    return [shutil.copy(samples["navcam"], tmp_path / f"{at:02}.IMG") for at in range(11)]


class SlowTiles:
    """Holds up the reading of tiles, and records what was drawn when each full opening began."""

    def __init__(self, user, monkeypatch):
        self.asked = threading.Event()
        self.release = threading.Event()
        self.problem = None
        self.drawn_at_opening = []
        read, open_files = tiles.pixels_to_draw, open_tabs.open_files

        def read_slowly(*arguments):
            self.asked.set()
            self.release.wait()
            if self.problem:
                raise self.problem
            return read(*arguments)

        def record(files, kind):
            if kind:
                self.drawn_at_opening.append(self.layer.has_drawn)
            return open_files(files, kind)

        monkeypatch.setattr(tiles, "pixels_to_draw", read_slowly)
        monkeypatch.setattr(open_tabs, "open_files", record)
        self._user = user

    def begin(self, qtbot, files, kind):
        self._user.window.tabs.open([files], kind=kind)
        qtbot.waitUntil(self.asked.is_set, timeout=60_000)
        self.layer = self._user.view.canvas.layer
        assert self._user.document.opened.is_preview

    def finish(self):
        self.release.set()
        self._user.wait()


@pytest.fixture
def slow(user, monkeypatch):
    made = SlowTiles(user, monkeypatch)
    yield made
    made.release.set()


@pytest.mark.parametrize(("files", "kind"), [("filters", STACK), ("frames", PANORAMA)])
def test_the_full_opening_begins_only_when_the_first_look_is_drawn(user, slow, qtbot, request, files, kind):
    slow.begin(qtbot, request.getfixturevalue(files), kind)
    slow.finish()
    assert slow.drawn_at_opening == [True]
    assert (user.window.tabs.count(), user.document.opened.is_preview) == (1, False)
    assert not any("first look" in note for note in user.document.product.notes)


def test_a_first_look_that_fails_is_followed_by_the_full_opening(user, slow, qtbot, filters):
    slow.problem = ProductError(filters[0], "is damaged")
    slow.begin(qtbot, filters, STACK)
    slow.finish()
    assert slow.drawn_at_opening == [False]
    assert user.document.product.objects["CUBE"].shape[0] == 4


def test_a_full_opening_that_fails_says_why(user, slow, qtbot, filters):
    slow.begin(qtbot, [*filters, filters[0].with_name("absent.img")], STACK)
    slow.finish()
    assert "absent.img" in user.document.problem


def test_a_first_look_that_is_closed_does_not_come_back(user, slow, qtbot, filters):
    slow.begin(qtbot, filters, STACK)
    user.window.tabs.close_all()
    slow.finish()
    assert (user.window.tabs.count(), slow.drawn_at_opening) == (0, [])


def test_another_product_opens_meanwhile_and_stays_in_front(user, slow, qtbot, filters, tmp_path):
    slow.begin(qtbot, filters, STACK)
    tabs = user.window.tabs
    tabs.open([[pds3.image(tmp_path, pds3.ramp())]])
    qtbot.waitUntil(lambda: tabs.count() == 2, timeout=60_000)
    slow.finish()
    assert (tabs.currentIndex(), tabs.products[0].document.opened.is_preview) == (1, False)


def test_a_stack_that_is_open_does_not_go_back_to_a_first_look(user, filters):
    opened = []
    for _ in range(2):
        user.window.tabs.open([filters], kind=STACK)
        user.wait()
        opened.append(user.document.opened)
    assert opened[0] is opened[1]
