import gc
import threading
import weakref

from mertools_gui import open_product
from mertools_gui.base.notes import Notes
from mertools_gui.gui.work.note_signal import note_signal
from tests.support import pds3


def on_a_worker(function, *arguments):
    thread = threading.Thread(target=function, args=arguments)
    thread.start()
    thread.join()


def test_a_note_from_any_thread_reaches_the_window_with_nothing_redrawn(user, tmp_path):
    user.drop(pds3.image(tmp_path, pds3.ramp()))
    assert not user.window.status.notes.isVisible()
    on_a_worker(user.document.product.notes.add, "Line 7 is missing.")
    user.wait()
    assert user.window.status.notes.isVisible()
    assert "Line 7 is missing." in user.window.docks.summary.browser.toPlainText()


def test_only_the_products_own_tab_is_told_even_after_stepping(user, tmp_path, samples):
    pds3.image(tmp_path, pds3.ramp(), "a", LINES=41)
    pds3.image(tmp_path, pds3.ramp(), "b")
    user.drop(tmp_path)
    earlier = user.document.product
    user.press("Alt+Right")
    stepped = user.document
    user.drop(samples["navcam"])
    status_message = []
    stepped.notes_changed.connect(lambda: status_message.append("stepped"))
    user.document.notes_changed.connect(lambda: status_message.append("other"))
    on_a_worker(earlier.notes.add, "Line 6 is missing.")
    user.wait()
    assert status_message == []
    on_a_worker(stepped.product.notes.add, "Line 7 is missing.")
    user.wait()
    assert status_message == ["stepped"]


def test_many_notes_make_one_signal_on_the_gui_thread_and_an_old_note_none(qapp):
    notes, threads = Notes(), []
    note_signal().watch(notes)
    connection = note_signal().added.connect(lambda: threads.append(threading.current_thread()))
    for _ in range(2):
        on_a_worker(notes.add_all, map(str, range(1000)))
        qapp.sendPostedEvents()
    note_signal().disconnect(connection)
    assert (len(notes), threads) == (1000, [threading.main_thread()])


def test_a_watched_product_is_freed_without_a_collection(qapp, tmp_path):
    product = open_product(pds3.image(tmp_path, pds3.ramp()))
    note_signal().watch(product.notes)
    references = [weakref.ref(product), weakref.ref(product.notes)]
    gc.disable()
    try:
        del product
        assert [reference() for reference in references] == [None, None]
    finally:
        gc.enable()
