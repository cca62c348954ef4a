import subprocess
from pathlib import Path

import pytest

from tests.mutation import judging
from tests.mutation.faults import faults_in
from tests.mutation.judging import Verdict, is_enough, judge, judge_all, tally

SOURCE = "def add(a, b):\n    return a + b\n"


@pytest.fixture
def fault(tmp_path):
    (tmp_path / "sums.py").write_text(SOURCE)
    (only,) = faults_in(tmp_path, Path("sums.py"))
    return only


@pytest.mark.parametrize(
    ("check", "seconds", "expected"),
    [
        ("assert add(2, 1) == 3", 120, Verdict.CAUGHT),
        ("assert add(2, 0) == 2", 120, Verdict.MISSED),
        ("time.sleep(60)", 1, Verdict.UNDECIDED),
    ],
)
def test_only_a_failing_test_is_a_catch(tmp_path, fault, monkeypatch, check, seconds, expected):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    (tmp_path / "test_sums.py").write_text(f"import time\nfrom sums import add\ndef test():\n    {check}\n")
    assert judge(tmp_path, fault, ["test_sums.py"], seconds) is expected
    assert (tmp_path / "sums.py").read_text() == SOURCE


@pytest.mark.parametrize(
    ("statuses", "expected"),
    [
        ([None, 0], Verdict.MISSED),
        ([None, 1], Verdict.CAUGHT),
        ([None, None], Verdict.UNDECIDED),
        ([-9, 0], Verdict.MISSED),
    ],
)
def test_a_run_with_no_answer_is_tried_again_with_more_time(tmp_path, fault, monkeypatch, statuses, expected):
    allowed = []

    def run_tests(folder, *arguments, timeout):
        status = statuses[len(allowed)]
        allowed.append(timeout)
        if status is None:
            raise subprocess.TimeoutExpired("pytest", timeout)
        return subprocess.CompletedProcess("pytest", status)

    monkeypatch.setattr(judging, "run_tests", run_tests)
    assert list(judge_all([tmp_path], [(fault, ["test_sums.py"])], 10)) == [(fault, expected)]
    assert allowed == [10, 40]


def test_the_undecided_are_counted_apart_and_do_not_help_to_pass():
    verdicts = [Verdict.CAUGHT] * 34 + [Verdict.MISSED] * 4 + [Verdict.UNDECIDED] * 2
    assert tally(verdicts) == "caught 34 of 40, missed 4, undecided 2"
    assert not is_enough(verdicts)
    assert is_enough([Verdict.CAUGHT] * 36 + [Verdict.MISSED] * 4)
