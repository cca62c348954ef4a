"""Tries both installed commands on every family, away from the checkout and with no Python on the path.

usage: check_build.py FOLDER_OF_THE_COMMANDS
"""

import os
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

PRODUCTS = ("*C00_XXXX.LBL", "*M00_XXXX.LBL", "1A*.LBL", "2T*EDR*.QUB", "ESP*.LBL", "2N*R0X1.IMG")


def main() -> None:
    commands = Path(sys.argv[1]).resolve()
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
    pds4, servers = (import_module(f"tests.support.{name}") for name in ("pds4", "servers"))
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
        run("mertools", "check", "samples", "--decode")
        run("mertools", "batch", "samples", "pictures", "--format", "png", "--jobs", 2)
        run("mertools", "export", next((folder / "samples").glob("ESP*.LBL")), "map.tif")
        run("mertools", "label", next((folder / "samples").glob("ESP*.LBL")), "--headers")
        for pattern in PRODUCTS:
            run(
                "mertools",
                "label",
                next((folder / "samples").glob(pattern)),
                "--explain",
                "--get",
                "INSTRUMENT_ID",
            )
        frames = sorted((folder / "samples").glob("2N*L0X1.IMG"))
        run("mertools", "mosaic", *frames, "panorama.png")
        run("mertools", "stereo", frames[0], next((folder / "samples").glob("2N*R0X1.IMG")), "xyz.tif")
        run("mertools", "stack", next((folder / "samples").glob("2P*")), "stack.tif", "--step", "join")
        run("mertools", "apxs", "samples", "fits.csv")
        (folder / "library.csv").write_text("cm-1,a,b\n300,1,0.9\n1000,0.9,1\n1400,1,0.95\n2100,1,1\n")
        rdr = next((folder / "samples").glob("2T*RDR*"))
        run(
            "mertools",
            "export",
            rdr,
            "unmixed.npy",
            "--step",
            "emissivity",
            "--step",
            "unmix:library=library.csv",
        )
        run(
            "mertools",
            "info",
            pds4.product(folder, bytes(4), pds4.array("UnsignedByte", {"Line": 2, "Sample": 2})),
        )
        if servers.NGINX:
            with servers.nginx(folder / "samples", folder / "nginx") as server:
                environment |= {"SSL_CERT_FILE": str(server.certificate), "no_proxy": "127.0.0.1"}
                link = f"{server.secure_url}/{next((folder / 'samples').glob('ESP*.LBL')).name}"
                run("mertools-gui", link, "--screenshot", "window.png")
                print("Drawn: a link over TLS")
        for pattern in PRODUCTS:
            product = next((folder / "samples").glob(pattern))
            run("mertools-gui", product, "--screenshot", "window.png")
            print(f"Drawn: {product.name}")


if __name__ == "__main__":
    main()
