"""This module starts the processes that share out the products of a folder."""

import gc
import os
import signal
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context, parent_process
from threading import Thread

from mertools_gui.base.files.output import discard_unfinished
from mertools_gui.base.memory import reuse_freed_memory

WORKER_DIED = "a worker died, perhaps for want of memory; run again with fewer --jobs"
_MAX_JOBS = 61 if sys.platform == "win32" else sys.maxsize  # Windows can wait for no more processes at once
_MOST_DESCRIPTORS = 8192  # that Windows' C library gives out
_OBJECTS_PER_COLLECTION = 20_000  # more than a label makes, which is freed without a collection


def worker_pool(jobs: int) -> ProcessPoolExecutor:
    """Return a pool of up to `jobs` processes, which end with this one and leave no unfinished file."""
    return ProcessPoolExecutor(min(jobs, _MAX_JOBS), get_context("spawn"), _start_worker)


def _start_worker() -> None:
    # The parent alone answers Ctrl+C, and lets the workers finish the files that they have begun.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: _exit_worker())
    Thread(target=_exit_with_parent, daemon=True).start()
    reuse_freed_memory()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)


def _exit_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        _exit_worker()


def _exit_worker() -> None:
    if sys.platform == "win32":
        os.closerange(3, _MOST_DESCRIPTORS)  # Windows deletes no file that is still open
    discard_unfinished()
    os._exit(1)
