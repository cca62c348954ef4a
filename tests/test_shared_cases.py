import subprocess
import sys


def test_every_shared_case_passes(shared):
    cases = sorted((shared / "data").glob("*/cases.json"))
    done = subprocess.run(
        [sys.executable, shared / "tools" / "check_cases.py", *cases], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
    assert " 0 failed" in done.stdout
