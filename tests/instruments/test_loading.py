import subprocess
import sys


def test_opening_a_product_loads_no_other_familys_reader(samples):
    script = (
        "import sys; from mertools_gui import open_product; product = open_product(sys.argv[1]); "
        "print(type(product).__module__, *sys.modules)"
    )
    readers = {f"mertools_gui.instruments.{name}.product" for name in ("apxs", "hirise", "minites", "mmm")}
    for path in samples.values():
        done = subprocess.run(
            [sys.executable, "-c", script, path], capture_output=True, text=True, check=True
        )
        own, *loaded = done.stdout.split()
        assert own in loaded
        assert readers.intersection(loaded) <= {own}, path.name
