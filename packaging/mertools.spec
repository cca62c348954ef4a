# PyInstaller's description of the application. Run it through build.py, which draws the icon first.
import re
import shutil
import sys
from pathlib import Path
from runpy import run_path

import imagecodecs
from PyInstaller.depend.bindepend import get_imports
from PyInstaller.utils.hooks import collect_data_files, collect_submodules

from mertools_gui import __version__

here = Path(SPECPATH)
icon = str(here.parent / "build" / "icons" / "512.png")
# imagecodecs loads a codec when one of its public names is first asked for, from modules that change
# between releases. So ask for those that MER Tools and tifffile use, and take whatever was loaded.
for name in ("Jpeg2kError", "JpegError", "PngError", "ZlibError", "DeflateError", "LzwError", "DeltaError"):
    getattr(imagecodecs, name)
codecs = [name for name in sys.modules if name.startswith("imagecodecs.")]

analysis = Analysis(
    [str(here / "entry.py")],
    pathex=[str(here.parent)],
    hiddenimports=[*collect_submodules("mertools_gui"), *codecs, "glymur"],
    # Its parsers are loaded from their files, under another name.
    module_collection_mode={"glymur": "py"},
    datas=[
        *collect_data_files("mertools_gui"),
        *collect_data_files("xraydb", include_py_files=True, includes=["xraydb.sqlite", "__init__.py"]),
    ],
    excludes=["osgeo", "tkinter", "matplotlib", "pandas", "pytest", "sqlalchemy", "IPython", "astropy", "pint", "mypy", "PIL.AvifImagePlugin", "cryptography", "aiohttp", "multidict", "yarl"],
)

# Plugins that are never loaded, and then every library that only they needed, such as GTK.
unused = re.compile(r"libqgtk3|/egldeviceintegrations/|libqeglfs|libqlinuxfb|libqvnc|libqvkkhr|libqminimal|/generic/|/Qt/translations/|/tls/")
kept = [entry for entry in analysis.binaries if not unused.search(entry[0].replace("\\", "/"))]
if sys.platform == "linux":
    by_name = {Path(entry[0]).name: entry[1] for entry in kept if entry[2] != "SYMLINK"}
    # Loaded by name, or by the program itself, and so needed by no other file.
    wanted = [name for name, source in by_name.items() if not name.startswith("lib") or "/plugins/" in source or "python" in name]
    for name in wanted:
        needs = {Path(each).name for each, _ in get_imports(by_name[name])}
        wanted += [each for each in needs if each in by_name and each not in wanted]
    kept = [entry for entry in kept if Path(entry[0]).name in wanted]
analysis.binaries = kept
analysis.datas = [
    entry
    for entry in analysis.datas
    if not unused.search(entry[0].replace("\\", "/")) and (entry[2] != "SYMLINK" or sys.platform != "linux" or Path(entry[0]).name in wanted)
]

notices = here.parent / "build" / "licences"
shutil.rmtree(notices, ignore_errors=True)
run_path(str(here / "licences.py"))["write_licences"]({entry[1] for entry in (*analysis.pure, *kept, *analysis.datas)}, notices)
analysis.datas += [(f"licences/{path.name}", str(path), "DATA") for path in notices.iterdir()]
archive = PYZ(analysis.pure)
executables = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=name == "mertools", icon=icon)
    for name in ("mertools", "mertools-gui")
]
folder = COLLECT(*executables, analysis.binaries, analysis.datas, name="mertools")

if sys.platform == "darwin":
    def documents(name, rank, *extensions):
        return {
            "CFBundleTypeName": name,
            "CFBundleTypeRole": "Viewer",
            "LSHandlerRank": rank,
            "CFBundleTypeExtensions": list(extensions),
        }

    BUNDLE(
        folder,
        name="MER Tools.app",
        icon=icon,
        bundle_identifier="mertools.gui",
        version=__version__,
        info_plist={
            "CFBundleExecutable": "mertools-gui",
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                documents("MER Tools workspace", "Owner", "mertools"),
                documents("PDS3 product", "Default", "lbl", "qub"),
                documents("Possible PDS3 data", "Alternate", "img", "dat", "jp2", "tab", "xml"),
                {"CFBundleTypeRole": "Viewer", "LSHandlerRank": "None", "LSItemContentTypes": ["public.folder"]},
            ],
        },
    )
