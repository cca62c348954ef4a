"""The columns of released CSVs. A new one goes at the end; never change what stands here."""

import csv

import pytest

from mertools_gui.cli.main import main
from tests.support import pds3

FIT = "sum energy fit"
PLANES = "Line,Sample,SPEC_EXP,ICK,AZIMUTH (°),ELEVATION (°),LOCAL_TRUE_SOLAR_TIME (h),TLM9 (K)"
# The sample, its steps, other options, and how the heading of release 0.1.0 begins.
RELEASED = [
    ("frame", "decompand demosaic", "--window=0,0,2,2", "Line,Sample,Red,Green,Blue"),
    ("apxs", "sum", "", "Channel,X-ray counts (counts),Uncertainty (counts)"),
    (
        "apxs",
        FIT,
        "",
        "Channel,Energy (keV),X-ray counts (counts),Uncertainty (counts),Model (counts),Continuum (counts)",
    ),
    (
        "apxs",
        FIT,
        "--table=peaks",
        "Line,Energy (keV),Net rate (counts/s),Rate uncertainty (counts/s),Ratio to Si,Ratio uncertainty,"
        "Detected",
    ),
    ("apxs", "sum energy", "--table=lines", "Line,Energy (keV),Channel,Residual (eV),Uncertainty (eV)"),
    ("apxs", "sum", "--table=temperatures", "Time measuring (h),Id,Sensor head (K),Electronics (K)"),
    (
        "apxs",
        "sum",
        "--table=measurements",
        "Row,Id,Live time (s),Counts,Overflow,Gain words,Sensor head (K),Electronics (K),Remarks",
    ),
    ("apxs", "", "--object=Command log", "Order,Byte,Opcode,Event"),
    ("raster", "scale", "--window=0,0,1,1", f"{PLANES},339.5,349.486"),
    ("raster", "scale radiance", "--window=0,0,1,1", f"{PLANES},339.5,349.486"),
    ("raster", "scale radiance emissivity", "--window=0,0,1,1", f"{PLANES},TARGET_TEMP (K),339.5,349.486"),
]


def rows_of(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))


def exported(path, out, steps, *options):
    words = [f"--step={step}" for step in steps.split()]
    assert main(["export", str(path), str(out), *words, *filter(None, options)]) == 0
    return rows_of(out)


@pytest.mark.parametrize(("sample", "steps", "option", "heading"), RELEASED)
def test_released_columns_keep_their_places(samples, tmp_path, sample, steps, option, heading):
    names = exported(samples[sample], tmp_path / "a.csv", steps, option)[0]
    assert names[: heading.count(",") + 1] == heading.split(",") and len(set(names)) == len(names)


def test_the_sign_planes_follow_the_bands_under_their_own_names(samples, tmp_path):
    names, cells = exported(samples["raster"], tmp_path / "a.csv", "scale radiance", "--window=0,0,1,1")
    assert names[175:177] == ["SIGN_EVIDENCE", "SIGN_UNDECIDED"]
    assert cells[175].isdecimal() and cells[176].isdecimal() and 0 < float(cells[30]) < 1e-4


@pytest.mark.parametrize("earlier", ["target", "target,problem"])
def test_the_index_keeps_its_columns_and_replaces_that_of_each_release(tmp_path, earlier):
    for name in ("in", "out"):
        (tmp_path / name).mkdir()
    pds3.image(tmp_path / "in", pds3.ramp())
    start, end = "name,instrument,sol,type,time,sequence,observation", "file,output,status,problem"
    (index := tmp_path / "out/index.csv").write_bytes(f"{start},{earlier},{end}\r\n".encode())
    assert main(["batch", str(tmp_path / "in"), str(index.parent), "--format=npy", "--index"]) == 0
    names, cells = rows_of(index)
    assert names[:14] == f"{start},target,{end},input_problem,left_out".split(",")
    assert cells[9:11] == ["product.npy", "written"] and len(cells) == len(set(names))
