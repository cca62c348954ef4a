"""Builds the self-contained application for this system, in dist/."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from mertools_gui import __version__

HERE = Path(__file__).resolve().parent
BUILD, DIST, ICON = (
    HERE.parent / "build",
    HERE.parent / "dist",
    HERE.parent / "mertools_gui/gui/widgets/mertools.svg",
)
NAME = f"mertools-{__version__}-{platform.system().lower()}-{platform.machine().lower()}"
ICON_SIZES = (48, 128, 512)


def run(*command: object) -> None:
    subprocess.run([str(part) for part in command], check=True)


def draw_icons() -> None:
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    (BUILD / "icons").mkdir(parents=True, exist_ok=True)
    for size in ICON_SIZES:
        picture = QImage(size, size, QImage.Format.Format_ARGB32)
        picture.fill(0)
        with QPainter(picture) as painter:
            QSvgRenderer(str(ICON)).render(painter)
        picture.save(str(BUILD / "icons" / f"{size}.png"))


def build_deb() -> None:
    shutil.rmtree(root := BUILD / "deb", ignore_errors=True)
    shutil.copytree(DIST / "mertools", root / "opt/mertools", symlinks=True, copy_function=os.link)
    icons = {
        f"icons/hicolor/{size}x{size}/apps/mertools.png": BUILD / "icons" / f"{size}.png"
        for size in ICON_SIZES
    }
    for place, source in {
        "applications/mertools.desktop": HERE / "linux/mertools.desktop",
        "mime/packages/mertools.xml": HERE / "linux/mertools.xml",
        "icons/hicolor/scalable/apps/mertools.svg": ICON,
        **icons,
    }.items():
        (target := root / "usr/share" / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)
    for folder in ("usr/bin", "DEBIAN"):
        (root / folder).mkdir()
    for command in ("mertools", "mertools-gui"):
        (root / "usr/bin" / command).symlink_to(f"/opt/mertools/{command}")
    control = (
        (HERE / "linux/control")
        .read_text()
        .format(
            version=__version__,
            architecture=subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip(),
            libc=platform.libc_ver()[1],
            kilobytes=sum(path.lstat().st_size for path in root.rglob("*")) // 1024,
        )
    )
    (root / "DEBIAN/control").write_text(control)
    run("dpkg-deb", "--root-owner-group", "-Zxz", "-z1", "--build", root, DIST / f"{NAME}.deb")


def main() -> None:
    draw_icons()
    run(
        sys.executable,
        "-m",
        "PyInstaller",
        "--noconfirm",
        "--log-level=WARN",
        "--distpath",
        DIST,
        "--workpath",
        BUILD,
        HERE / "mertools.spec",
    )
    if sys.platform == "darwin":
        run(
            "hdiutil",
            "create",
            "-ov",
            "-volname",
            "MER Tools",
            "-srcfolder",
            DIST / "MER Tools.app",
            DIST / f"{NAME}.dmg",
        )
    elif sys.platform == "win32":
        run("iscc", f"/DVersion={__version__}", f"/O{DIST}", f"/F{NAME}", HERE / "windows/mertools.iss")
    else:
        # The two commands are one program, which goes by its name.
        (twin := DIST / "mertools/mertools-gui").unlink()
        twin.hardlink_to(DIST / "mertools/mertools")
        run("tar", "-czf", DIST / f"{NAME}.tar.gz", "-C", DIST, "mertools")
        if shutil.which("dpkg-deb"):
            build_deb()
        else:
            print("There is no dpkg-deb here, so no .deb was made.")
    print(f"Built in {DIST}")


if __name__ == "__main__":
    main()
