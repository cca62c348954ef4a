"""A forward model of Mini-TES, which shares no code with the package. Like the rover, it sends magnitudes."""

import numpy as np
from scipy import constants

from tests.support import pds3

WAVENUMBERS = np.arange(34, 201) * 1e4 / (1024 * 0.978)
RESPONSE = 4e5 * (1.2 - ((WAVENUMBERS - 1000) / 1100) ** 2)
DETECTOR_K = 240.0
ICKS = 10 + np.arange(12).reshape(4, 3)


def black_body(kelvin):
    """W cm⁻² sr⁻¹ / cm⁻¹."""
    per_metre, h, c = WAVENUMBERS * 100, constants.h, constants.c
    exponent = h * c * per_metre / (constants.k * np.asarray(kelvin)[..., None])
    return 2 * h * c**2 * per_metre**3 / np.expm1(exponent) / 100


def interferograms(spectra, burst=530):
    """Sums of cosines, with a phase error that grows with wavenumber."""
    path_cm = (np.arange(1090) - burst) * 0.978e-4
    waves = np.cos(2 * np.pi * WAVENUMBERS[:, None] * path_cm + 0.2 + WAVENUMBERS[:, None] / 5000)
    return spectra @ waves


def response_file(folder, response=RESPONSE):
    path = folder / "response.csv"
    np.savetxt(path, np.c_[WAVENUMBERS, response], delimiter=",", header="wavenumber,response", comments="")
    return path


def write(
    folder,
    kind,
    radiance,
    clock=130000000,
    icks=ICKS,
    as_interferograms=False,
    detector=DETECTOR_K,
    instrument=None,
    target=(270, 273),
    noise=0.0,
    keeps_sign=False,
    planes=None,
    head="",
    rover=2,
):
    """An EDR or RDR of (line, sample, channel) radiance.

    `instrument` is the instrument's own radiance, by default a black body's at the `detector`'s temperature.
    `target` is the internal target's temperature before and after the scene, and `noise` is in radiance at
    the most sensitive channel.
    """
    instrument = black_body(float(detector)) if instrument is None else instrument
    rng = np.random.default_rng(clock)

    def stored(values):
        if kind == "RDR":
            return values
        signal = (values - instrument) * RESPONSE
        if noise:
            signal = signal + noise * RESPONSE.max() * rng.standard_normal(signal.shape)
        if as_interferograms:
            return interferograms(signal)
        return signal if keeps_sign else np.abs(signal)

    look_icks = np.array([icks.min() - 2, icks.min() - 1, icks.max() + 1, icks.max() + 2])
    target = np.repeat(target, 2)
    temperatures = np.where(np.isin(range(8), (2, 3)), target[:, None], 245)
    looks = {"ICK": look_icks, "EXTERNAL_TEMPERATURES": temperatures}
    look_values = stored(black_body(target))
    core = stored(np.broadcast_to(radiance, (*icks.shape, 167)))
    planes = {"ICK": icks, "TLM9": detector, "RINGING_FLAG": icks == 11, **(planes or {})}
    return write_values(folder, kind, core, planes, look_values, looks, clock, head, rover)


def write_values(folder, kind, core, planes, look_values, looks, clock=130000000, head="", rover=2):
    """A product of (line, sample, band) stored values. `looks` has the table's columns after the values."""
    bands = core.shape[2]
    core_name = "CALIBRATED_RADIANCE" if kind == "RDR" else "IFGM" if bands > 512 else "RAW_RADIANCE"
    columns, start = [], 1
    for name, values in {core_name: look_values, **looks}.items():
        items = {"ITEMS": values.shape[1]} if values.ndim == 2 else {}
        size = 4 * items.get("ITEMS", 1)
        columns.append(pds3.column(name, "IEEE_REAL", start, size, **items))
        start += size
    rows = np.column_stack([look_values, *looks.values()]).astype(">f4")
    table = pds3.block(
        "TABLE",
        *columns,
        NAME="CALIBRATION",
        INTERCHANGE_FORMAT="BINARY",
        ROWS=len(rows),
        ROW_BYTES=start - 1,
    )
    icks = planes["ICK"]
    line, sample = np.indices(icks.shape)
    planes = {
        "ICK": icks,
        "AZIMUTH": (6.27 + 0.02 * sample) % (2 * np.pi),
        "ELEVATION": -0.02 * (line // 2),
        **planes,
    }
    qube = pds3.block(
        "SPECTRAL_QUBE",
        AXES=3,
        AXIS_NAME="(BAND, SAMPLE, LINE)",
        CORE_ITEMS=(bands, *icks.shape[::-1]),
        CORE_NAME=core_name,
        CORE_ITEM_BYTES=4,
        CORE_ITEM_TYPE="IEEE_REAL",
        SUFFIX_ITEMS=(len(planes), 0, 0),
        SUFFIX_BYTES=4,
        BAND_SUFFIX_NAME=f"({', '.join(planes)})",
        BAND_SUFFIX_ITEM_TYPE=f"({', '.join(['IEEE_REAL'] * len(planes))})",
    )
    label = (
        f'PDS_VERSION_ID = PDS3\n{head}INSTRUMENT_ID = "MINI-TES"\n'
        f"PRODUCT_TYPE = {kind}\nINST_CMD_DWELL = 2\n"
        f"SPACECRAFT_CLOCK_START_COUNT = {clock}\n^SPECTRAL_QUBE = {4097 + rows.nbytes} <BYTES>\n{qube}"
        + (f"^TABLE = 4097 <BYTES>\n{table}" if kind == "EDR" else "")
        + "END\n"
    )
    suffixes = [np.broadcast_to(values, icks.shape) for values in planes.values()]
    core = np.dstack([core, *suffixes]).astype(">f4")
    path = folder / f"{rover}T{clock}{kind}0100P3000N0A1.QUB"
    path.write_bytes(label.encode().ljust(4096) + rows.tobytes() + core.tobytes())
    return path


def band(wavenumbers, centre, width):
    return np.exp(-(((wavenumbers - centre) / width) ** 2))


def write_library(path):
    """The synthetic end-members of the sample raster."""
    at = np.arange(300.0, 2100, 2)
    depths = {
        "soil": 0.03 * band(at, 1050, 160) + 0.015 * band(at, 470, 60) + 0.06 * band(at, 1500, 200),
        "basalt": 0.10 * band(at, 930, 110) + 0.08 * band(at, 1080, 90) + 0.07 * band(at, 440, 70),
        "silica": 0.17 * band(at, 1120, 60) + 0.10 * band(at, 1240, 45) + 0.14 * band(at, 475, 32),
    }
    np.savetxt(
        path,
        np.column_stack([at, *(1 - each for each in depths.values())]),
        "%.6g",
        ",",
        header=f"wavenumber,{','.join(depths)}",
        comments="",
    )
    return path
