"""Synthetic spectra, laid out as the public libraries lay out theirs.

Each writer takes a folder, rising wavelengths in µm and name → reflectance as fractions.
"""

import numpy as np


def _lines(form, *columns):
    return "".join(form % row + "\n" for row in zip(*columns, strict=True))


def splib07(folder, microns, spectra):
    (chapter := folder / "ChapterM_Minerals").mkdir(parents=True)
    for name, values in {
        "NIC4_Nicolet_1.12-216microns": microns,
        "BECK_Beckman_0.2-3.0_microns": microns / 11,
    }.items():
        title = f" splib07a Record=1: Wavelengths {name}\n"
        (folder / f"splib07a_Wavelengths_{name}.txt").write_text(title + _lines("%15.7e", values))
    for name, values in spectra.items():
        text = _lines("%15.7e", values[:-3]) + "-1.2300000e+034\n" * 3
        title = f" splib07a Record=2: {name} SYNTHETIC 7      NIC4bb RREF\n"
        (chapter / f"splib07a_{name}_SYNTHETIC_NIC4bb_RREF.txt").write_text(title + text)
    return chapter


def splib06(folder, microns, spectra):
    for name, values in spectra.items():
        head = (
            "USGS Digital Spectral Library splib06a\nSYNTHETIC 2007, Series 231.\n\n"
            "line 14 title\nline 15 history\nline 16 to end:  3-columns of data:\n"
            "     wavelength    reflectance    standard deviation\n\n(  -1.23e34  marks a lost number)\n"
            f"{'-' * 40}\n{name} 74 250 W5R4Nbbb RREF\ncopy of splib05a r 11\n"
            "      -1.23e34       -1.23e34       0.000000\n"
        )
        (folder / f"{name}.11.asc").write_text(
            head + _lines("%15.6f%15.6f%15.6f", microns, values, 0 * values)
        )
    return folder


def relab_text(folder, microns, spectra):
    for name, values in spectra.items():
        head = "SYNTHETIC-001\nWavelength(micron)\tReflectance\tStandard Deviation\n"
        (folder / f"{name}.txt").write_text(head + _lines("%.5f\t%.5f\t%.5f", microns, values, values / 50))
    return folder


def relab_table(folder, microns, spectra):
    for name, values in spectra.items():
        foot = f"\n {name.upper()}.ASC\n SY-NTH-001\n 25 to 45 um\n Source Ang:  30.00  Volt: 90\n"
        rows = _lines("%9.1f %9.5f %9.5f", 1000 * microns, values, values / 50)
        (folder / f"{name}.tab").write_text(f" {len(values)}\n{rows}{foot}", newline="\r\n")
    return folder


def ecostress(folder, microns, spectra):
    for name, values in spectra.items():
        head = (
            f"Name: {name} (synthetic)\nParticle Size: 0-45 um\nWavelength Range: TIR\n"
            "Description: 3 runs, with\n"
            "5 percent clay\nFirst Column: X\nSecond Column: Y\nX Units: Wavelength (micrometers)\n"
            f"Y Units: Reflectance (percent)\nNumber of X Values: {len(values)}\n"
            "Additional Information: none\n\n"
        )
        rows = _lines("%8.4f\t%8.4f", microns[::-1], 100 * values[::-1])
        (folder / f"{name}.spectrum.txt").write_text(head + rows)
        (folder / f"{name}.ancillary.txt").write_text("Chemistry: synthetic\nSiO2 45.1 0.2\nFeO 9.5 0.1\n")
    return folder


def envi_plot(folder, microns, spectra):
    listed = (f"Column {at}: {name} 45 125.txt:C2~~{at}##255,0,0\n" for at, name in enumerate(spectra, 2))
    head = f"ENVI ASCII Plot File [Mon Jan 05 10:00:00 2004]\nColumn 1: X Axis\n{''.join(listed)}"
    np.savetxt(
        folder / "plot.txt", np.column_stack([microns, *spectra.values()]), "%10.6f", header=head, comments=""
    )
    return folder / "plot.txt"


WRITERS = (splib07, splib06, relab_text, relab_table, ecostress, envi_plot)
