"""From starting the process to a drawn picture."""

import compileall
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

import mertools_gui
from benchmarks import inputs
from benchmarks.deciding import surely_in_ratio
from benchmarks.measuring import Figure

_BARE = """
import numpy as np, pyqtgraph as pg
application = pg.mkQApp()
window = pg.GraphicsLayoutWidget(size=(1366, 820))
array = np.random.default_rng().integers(255, size=(1200, 1344), dtype="u1")
window.addViewBox().addItem(pg.ImageItem(array))
window.show()
application.processEvents()
window.repaint()
print(flush=True)
"""
# The real entry point, with a watcher in place of the event loop.
_OURS = """
import sys
from mertools_gui.gui import launch
show = launch._show_window
def show_watched(*arguments):
    from mertools_gui.gui.app.application import Application
    def run():
        from benchmarks.driving import is_drawn, until
        window = Application.instance().window
        until(lambda: is_drawn(window))
        window.repaint()
        print(flush=True)
    Application.exec = staticmethod(run)
    return show(*arguments)
launch._show_window = show_watched
launch.main(sys.argv[1:])
"""


def _until_it_prints(*command: object) -> float:
    start = perf_counter()
    with subprocess.Popen([sys.executable, "-c", *map(str, command)], stdout=subprocess.PIPE) as process:
        if not process.stdout.readline():
            raise RuntimeError("the window was never drawn")
        time = perf_counter() - start
        process.kill()
    return time


def run(data: Path) -> Iterator[Figure]:
    # As installing does; the peer's libraries are compiled too.
    compileall.compile_dir(Path(mertools_gui.__file__).parent, quiet=1)
    path = inputs.flight("*0174MR*/*.lbl")
    yield surely_in_ratio(
        "Launch to a drawn flight Mastcam RDR",
        lambda: (_until_it_prints(_OURS, path), _until_it_prints(_BARE)),
        "bare window",
        1.5,
        tries=40,
    )
