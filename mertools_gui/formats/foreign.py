"""This module says what a file is, when it is nothing that MER Tools reads."""

from mertools_gui.base.files.data_file import DataFile

_NO_LABEL = "put its .LBL or PDS4 .xml file in the same folder"
_OTHER_FORMATS = (
    (
        (b"<!doctype html", b"<html"),
        "is a web page, probably an error page saved by a failed download; download it again",
    ),
    ((b"version https://git-lfs",), "is a Git LFS pointer and not the data; fetch the file itself"),
    ((b"\x1f\x8b",), "is compressed with gzip; add .gz to its name"),
    ((b"bzh",), "is compressed with bzip2; add .bz2 to its name"),
    ((b"pk\x03\x04",), "is a ZIP archive; add .zip to its name"),
    ((b"<?xml",), "is XML, but not the PDS4 label of a product"),
    ((b"ii*\0", b"mm\0*"), "is a TIFF image, not a PDS3 product"),
    ((b"\x89png", b"\xff\xd8\xff"), "is an ordinary picture, not a PDS3 product"),
    ((b"simple  =",), f"is a FITS file with no label; {_NO_LABEL}"),
)


def why_unreadable(file: DataFile) -> str:
    """Explain from its first bytes why a file cannot be read, in words that follow its name."""
    head = file.read(0, 256).removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    for signatures, cause in _OTHER_FORMATS:
        if head.startswith(signatures):
            return cause
    return f"has no label of its own, and no label in its folder points to it; {_NO_LABEL}"
