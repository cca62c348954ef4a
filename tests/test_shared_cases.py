import subprocess
import sys

import pytest

FINISHED_AREAS = [
    "pds3",
    "mmm",
    "minites",
    "apxs",
    "hirise",
    "awkward",
    "values",
    "arrival",
    "geometry",
    "spectra",
    "columns",
    "maps",
    "labels",
    "choices",
    "checks",
]


@pytest.mark.parametrize("area", FINISHED_AREAS)
def test_the_shared_cases_of_a_finished_area_pass(shared, area):
    cases = sorted((shared / "data").glob("*/cases.json"))
    done = subprocess.run(
        [sys.executable, shared / "tools" / "check_cases.py", *cases, "--area", area],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout
    assert " 0 failed" in done.stdout
