"""What programs written against a release rely on. Add to these tests; never change what they hold.

test_first_release.py holds 0.1.0, and the other files what 0.2.0 documents. They use only public names, so
they also pass when they are copied into a checkout of that release.
"""

import json

import pytest

from mertools_gui.cli.main import main


@pytest.fixture(scope="session")
def navcams(samples):
    """Three left frames of one rover position."""
    return sorted(samples["navcam"].parent.glob("2N*L0X1.IMG"))


@pytest.fixture(scope="session")
def eyes(samples):
    """A left frame and its right one."""
    return sorted(samples["navcam"].parent.glob("2N135323060*.IMG"))


@pytest.fixture(scope="session")
def pancams(samples):
    """Four filters of the left eye, and then four of the right."""
    return sorted(samples["pancam"].parent.glob("2P*.IMG"))


@pytest.fixture
def regions(tmp_path):
    """A file of two boxes and a line. In 0-based pixels R1 is [9:14, 9:14], and R2 is [19:24, 29:34]."""
    listed = [
        {"name": "R1", "shape": "Rectangle", "colour": "#00d9ff", "points": [[10, 10], [14, 14]]},
        {"name": "R2", "shape": "Rectangle", "colour": "#ff4fd8", "points": [[20, 30], [24, 34]]},
        {"name": "Cut", "shape": "Line", "colour": "#52f26b", "points": [[10, 10], [10, 14]]},
    ]
    path = tmp_path / "regions.json"
    path.write_text(json.dumps({"format": "mertools-regions", "version": 1, "regions": listed}))
    return path


@pytest.fixture
def run(capsys):
    """Run the mertools command, check its exit status, and return what it printed."""

    def run(*words, status=0):
        found = main([str(word) for word in words])
        printed = capsys.readouterr()
        assert found == status, printed.err
        return printed.out if status == 0 else printed.out + printed.err

    return run
