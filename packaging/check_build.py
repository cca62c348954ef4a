"""Tries both installed commands on every family, away from the checkout and with no Python on the path.

usage: check_build.py FOLDER_OF_THE_COMMANDS
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

PRODUCTS = ("*C00_XXXX.LBL", "*M00_XXXX.LBL", "1A*.LBL", "2T*EDR*.QUB", "ESP*.LBL")


def main() -> None:
    commands = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        environment = {key: value for key, value in os.environ.items() if not key.startswith("PYTHON")}
        environment |= {"PATH": name, "XDG_CONFIG_HOME": name, "XDG_CACHE_HOME": name}

        def run(command: str, *arguments: object) -> None:
            subprocess.run(
                [commands / command, *map(str, arguments)],
                cwd=folder,
                env=environment,
                check=True,
                timeout=180,
            )

        run("mertools", "samples", "samples")
        run("mertools", "batch", "samples", "pictures", "--format", "png", "--jobs", 2)
        run("mertools", "export", next((folder / "samples").glob("ESP*.LBL")), "map.tif")
        for pattern in PRODUCTS:
            product = next((folder / "samples").glob(pattern))
            run("mertools-gui", product, "--screenshot", "window.png")
            print(f"Drawn: {product.name}")


if __name__ == "__main__":
    main()
