# PyInstaller's description of the application. Run it through build.py, which draws the icon first.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

from mertools_gui import __version__

here = Path(SPECPATH)
icon = str(here.parent / "build" / "icons" / "512.png")
# imagecodecs loads each codec by name, when it is first used.
codecs = [f"imagecodecs._{name}" for name in ("shared", "shared_cython", "imcd", "jpeg2k", "jpeg8", "png", "zlib", "deflate")]

analysis = Analysis(
    [str(here / "entry.py")],
    pathex=[str(here.parent)],
    hiddenimports=[*collect_submodules("mertools_gui"), *codecs],
    datas=[
        *collect_data_files("mertools_gui"),
        *collect_data_files("xraydb", include_py_files=True, includes=["xraydb.sqlite", "__init__.py"]),
    ],
    excludes=["tkinter", "matplotlib", "pandas", "pytest", "sqlalchemy", "IPython", "astropy", "pint", "mypy"],
)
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
