"""Running the tests against a fault. Only a test that fails is a catch; a run that never ends is not."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from enum import Enum
from queue import Queue

import pytest

PYTEST = [sys.executable, "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", "-p", "no:pytest-qt"]
RETRY_FACTOR = 4
LEAST_SHARE = 0.9
_KILLED = -9  # as when the system runs out of memory
_NO_ANSWER = (_KILLED, pytest.ExitCode.INTERNAL_ERROR, pytest.ExitCode.NO_TESTS_COLLECTED)


class Verdict(Enum):
    CAUGHT = "caught"
    MISSED = "missed"
    UNDECIDED = "undecided"


def run_tests(folder, *arguments, timeout=None):
    environment = os.environ | {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(
        [*PYTEST, *arguments], cwd=folder, env=environment, capture_output=True, text=True, timeout=timeout
    )


def judge(folder, fault, tests, seconds):
    """Put the fault into this copy of the project, run the tests, and take it out again."""
    if not tests:
        return Verdict.MISSED
    source = (folder / fault.path).read_bytes()
    (folder / fault.path).write_bytes(fault.put_into(source))
    try:
        status = run_tests(folder, "-x", *tests, timeout=seconds).returncode
    except subprocess.TimeoutExpired:
        return Verdict.UNDECIDED
    finally:
        (folder / fault.path).write_bytes(source)
    if status in _NO_ANSWER:
        return Verdict.UNDECIDED
    return Verdict.CAUGHT if status else Verdict.MISSED


def judge_all(folders, trials, seconds):
    """Yield each fault of the (fault, tests) trials with its verdict, using one copy for each job.

    Those with no verdict at first are tried again at the end, alone on the machine and with more time.
    """
    copies = Queue()
    for folder in folders:
        copies.put(folder)

    def attempt(trial):
        folder = copies.get()
        try:
            return judge(folder, *trial, seconds)
        finally:
            copies.put(folder)

    retries = []
    with ThreadPoolExecutor(len(folders)) as pool:
        for (fault, tests), verdict in zip(trials, pool.map(attempt, trials), strict=True):
            if verdict is Verdict.UNDECIDED:
                retries.append((fault, tests))
            else:
                yield fault, verdict
    for fault, tests in retries:
        yield fault, judge(folders[0], fault, tests, RETRY_FACTOR * seconds)


def tally(verdicts):
    caught, missed, undecided = map(verdicts.count, Verdict)
    return f"caught {caught} of {len(verdicts)}, missed {missed}, undecided {undecided}"


def is_enough(verdicts):
    return verdicts.count(Verdict.CAUGHT) >= LEAST_SHARE * len(verdicts)
