"""This module writes synthetic Mini-TES products.

They are a raster of raw spectra with its RDR, and a stare of interferograms.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mertools_gui.analysis.spectra.planck import planck
from mertools_gui.instruments.common import synthetic_place as place
from mertools_gui.instruments.common.synthetic import synthetic_label, write_sample
from mertools_gui.instruments.minites import instrument
from mertools_gui.model.values import Array

_CHANNELS = instrument.wavenumber_axis().values
_RESPONSE = 1e6 * np.exp(-(((_CHANNELS - 900) / 800) ** 2))
# The rocks, and the air in the CO₂ band, are colder than the detector, so their signal is negative.
_DETECTOR_K = 268.0
_TARGET_K = 283.0
_AIR_K = 222.0
_MULTIPLIER = 2.0**-14
_LOOKS = 10  # before the scene, and as many after
_POINTS = 1093  # in an interferogram
_BURST = 547  # the index of its centre burst
_TYPES = {"i": "MSB_INTEGER", "u": "MSB_UNSIGNED_INTEGER", "f": "IEEE_REAL"}
_HISTORY = (
    'GROUP = SAMPLES\r\n  PROGRAM_NAME = "mertools samples"\r\n  USER_NOTE '
    '= "Synthetic"\r\nEND_GROUP = SAMPLES\r\n'
)

Fields = dict[str, Array]  # each is (line, sample) or (line, sample, item)


@dataclass(frozen=True)
class _Scene:
    """A `_Scene` is the true radiance and the back-planes of one synthetic observation."""

    clock: int
    radiance: Array  # (line, sample, channel)
    planes: Fields
    dwell: int


def write_samples(folder: Path) -> list[Path]:
    """Write the raster's EDR and RDR and the stare's EDR into `folder`, and return their paths."""
    rng = np.random.default_rng(place.SEED)
    raster = _scene(rng, 135323533, place.ROWS, place.COLUMNS, dwell=2)
    stare = _scene(rng, 135349084, rows=4, columns=1, dwell=30)
    flags = {flag: np.zeros(raster.radiance.shape[:2], ">u4") for flag in instrument.FLAGS}
    flags["RINGING_FLAG"][[9, 10, 25], [7, 7, 22]] = 1
    core = {"CALIBRATED_RADIANCE": raster.radiance.astype(">f4")}
    rdr = _write(
        folder,
        raster,
        "RDR",
        core | raster.planes | flags,
        None,
        'CORE_UNIT = "W CM**-2 SR**-1 /CM**-1"\nCORE_NULL = 16#0#',
    )
    return [
        _write_edr(folder, rng, raster, as_interferograms=False),
        rdr,
        _write_edr(folder, rng, stare, as_interferograms=True),
    ]


def _band(centre: float, width: float) -> Array:
    """Return a Gaussian band of unit height over the channels. `centre` and `width` are in cm⁻¹."""
    return np.exp(-(((_CHANNELS - centre) / width) ** 2))


def _scene(rng: np.random.Generator, clock: int, rows: int, columns: int, dwell: int) -> _Scene:
    """Return warm soil with cooler basalt rocks and a patch of silica, seen through a little CO₂."""
    row = np.indices((rows, columns))[0]
    rock, silica = (share[..., None] for share in place.cover(rng, rows, columns))
    soil_bands = 0.03 * _band(1050, 160) + 0.015 * _band(470, 60) + 0.06 * _band(1500, 200)
    rock_bands = 0.10 * _band(930, 110) + 0.08 * _band(1080, 90) + 0.07 * _band(440, 70)
    silica_bands = 0.17 * _band(1120, 60) + 0.10 * _band(1240, 45) + 0.14 * _band(475, 32)
    emissivity = 1 - (soil_bands * (1 - rock) + rock_bands * rock) * (1 - silica) - silica_bands * silica
    kelvin = 286 - 30 * rock * (1 - silica) + 4 * (row / rows)[..., None]
    air = 0.45 * _band(instrument.CO2_CENTRE, 32)
    radiance = emissivity * planck(_CHANNELS, kelvin) * (1 - air) + air * planck(_CHANNELS, _AIR_K)
    radiance = radiance.repeat(dwell, 0)
    radiance += 1.2e-8 * rng.standard_normal(radiance.shape) * _RESPONSE.max() / _RESPONSE * 0.5
    line, sample = np.indices(radiance.shape[:2])
    ick = 100 + sample * len(line) + line
    planes = {
        "ICK": ick.astype(">i4"),
        "AZIMUTH": (place.MAST_AZIMUTH + place.SPACING * (sample - columns // 2)).astype(">f4"),
        "ELEVATION": (place.ELEVATION - place.SPACING * (line // dwell - rows // 2)).astype(">f4"),
        "LOCAL_TRUE_SOLAR_TIME": (13 + ick * 2 / 3699).astype(">f4"),
    }
    if columns > 1:
        for values in (radiance, *planes.values()):
            values[-2:, -1] = 0  # a dropout
    return _Scene(clock, radiance, planes, dwell)


def _write_edr(folder: Path, rng: np.random.Generator, scene: _Scene, as_interferograms: bool) -> Path:
    """Write the EDR that the instrument would send of a scene, with its calibration looks."""

    def stored(radiance: Array) -> Fields:
        signal = (radiance - planck(_CHANNELS, _DETECTOR_K)) * _RESPONSE
        if as_interferograms:
            spectra = np.zeros((*signal.shape[:2], instrument.TRANSFORM_POINTS // 2 + 1), complex)
            spectra[..., instrument.CHANNELS] = 12000 * signal * np.exp(1j * (0.3 + _CHANNELS / 2500))
            points = np.fft.irfft(spectra)[..., (np.arange(_POINTS) - _BURST) % instrument.TRANSFORM_POINTS]
            return {"IFGM": np.rint(32768 + points).astype(">u2")}
        signal = np.abs(signal)  # the rover sends magnitudes
        exponent = np.ceil(np.log2(signal.max(axis=2) / _MULTIPLIER / 32000)).clip(0)
        values = np.rint(signal / _MULTIPLIER / 2 ** exponent[..., None])
        return {"RAW_RADIANCE": values.astype(">i2"), "SPEC_EXP": exponent.astype(">u4")}

    is_dropout = scene.planes["ICK"] == 0
    fields = stored(scene.radiance) | scene.planes | {"TLM9": np.full(is_dropout.shape, _DETECTOR_K, ">f4")}
    for index, values in enumerate(fields.values()):
        values[is_dropout] = 0 if index else 0x7FFF
    icks = np.r_[100 - _LOOKS : 100, scene.planes["ICK"].max() + 1 + np.arange(_LOOKS)][:, None]
    temperatures = np.full((*icks.shape, 8), _DETECTOR_K + 3, ">f4")
    temperatures[..., 2:4] = _TARGET_K + 2e-3 * icks[..., None]
    noise = 6e-9 * rng.standard_normal((*icks.shape, len(_CHANNELS)))
    target = planck(_CHANNELS, temperatures[..., 2:3].astype(float)) + noise
    looks = stored(target) | {"ICK": icks.astype(">i4"), "EXTERNAL_TEMPERATURES": temperatures}
    looks["LOCAL_TRUE_SOLAR_TIME"] = (13 + icks * 2 / 3699).astype(">f4")
    if as_interferograms:
        keywords = "CORE_NULL = 16#0#"
    else:
        keywords = f"CORE_MULTIPLIER = {_MULTIPLIER}\nCORE_NULL = 16#7FFF#"
    return _write(folder, scene, "EDR", fields, looks, keywords)


def _records(fields: Fields) -> Array:
    """Return the fields' bytes side by side, as (line, sample, byte)."""
    shape = next(iter(fields.values())).shape[:2]
    return np.concatenate(
        [np.ascontiguousarray(values).reshape(*shape, -1).view(np.uint8) for values in fields.values()], 2
    )


def _table_object(looks: Fields) -> str:
    """Return the label's TABLE object for the calibration looks."""
    rows, _, width = _records(looks).shape
    text = (
        "OBJECT = TABLE\n  NAME = CALIBRATION\n  INTERCHANGE_FORMAT = BINARY\n"
        f"  ROWS = {rows}\n  ROW_BYTES = {width}\n"
    )
    start = 1
    for name, values in looks.items():
        text += f"  OBJECT = COLUMN\n    NAME = {name}\n    DATA_TYPE = {_TYPES[values.dtype.kind]}\n"
        text += f"    START_BYTE = {start}\n    BYTES = {values[0].nbytes}\n"
        if values.ndim == 3:
            text += f"    ITEMS = {values.shape[2]}\n"
        if name == "RAW_RADIANCE":
            text += f"    SCALING_FACTOR = {_MULTIPLIER}\n"
        text += "  END_OBJECT = COLUMN\n"
        start += values[0].nbytes
    return text + "END_OBJECT = TABLE"


def _write(
    folder: Path, scene: _Scene, kind: str, fields: Fields, looks: Fields | None, core_keywords: str
) -> Path:
    """Write a product with an attached label. The first field is the core, and the rest are back-planes."""
    name = f"2T{scene.clock}{kind}2800P3576N0X1"
    (core_name, core), *planes = fields.items()
    lines, samples, bands = core.shape
    table = b"" if looks is None else _records(looks).tobytes()
    centres = ",\n    ".join(
        ", ".join(f"{value:.3f}" for value in _CHANNELS[at : at + 7]) for at in range(0, len(_CHANNELS), 7)
    )
    band_bin = ""
    if bands == len(_CHANNELS):
        band_bin = f"GROUP = BAND_BIN\n  BAND_BIN_CENTER = ({centres})\nEND_GROUP = BAND_BIN"
    history_at = 8193
    statements = [
        "/* Pointers */",
        f"^HISTORY = {history_at} <BYTES>",
        f"^TABLE = {history_at + len(_HISTORY)} <BYTES>" if table else "",
        f"^SPECTRAL_QUBE = {history_at + len(_HISTORY) + len(table)} <BYTES>",
        "/* Identification */",
        f'PRODUCT_ID = "{name}"\nPRODUCT_TYPE = {kind}\nINSTRUMENT_ID '
        '= "MINI-TES"\nINSTRUMENT_HOST_ID = MER2',
        f"TARGET_NAME = MARS\nPLANET_DAY_NUMBER = 101\nSPACECRAFT_CLOCK_START_COUNT = {scene.clock}",
        place.POSITION,
        "/* Command */",
        "INST_GAIN_STATE = LOW\nINST_CMD_PHASE_ALGORITHM_NAME = RSS",
        "INST_FIELD_OF_VIEW = 20 <MRAD>\nINST_CMD_CENTER_AZIMUTH = 1.56 "
        "<RAD>\nINST_CMD_CENTER_ELEVATION = -0.4 <RAD>",
        f"INST_CMD_DWELL = {scene.dwell}\nINST_CMD_CO_ADD = 1",
        "/* Data */",
        f"OBJECT = HISTORY\n  BYTES = {len(_HISTORY)}\nEND_OBJECT = HISTORY",
        _table_object(looks) if looks else "",
        "OBJECT = SPECTRAL_QUBE\nAXES = 3\nAXIS_NAME = (BAND, SAMPLE, "
        f"LINE)\nCORE_ITEMS = ({bands}, {samples}, {lines})",
        f"CORE_NAME = {core_name}\nCORE_ITEM_BYTES = {core.itemsize}\n"
        f"CORE_ITEM_TYPE = {_TYPES[core.dtype.kind]}",
        core_keywords,
        f"SUFFIX_ITEMS = ({len(planes)}, 0, 0)\nSUFFIX_BYTES = 4",
        f"BAND_SUFFIX_NAME = ({', '.join(plane for plane, _ in planes)})",
        f"BAND_SUFFIX_ITEM_TYPE = ({', '.join(_TYPES[values.dtype.kind] for _, values in planes)})",
        band_bin,
        "END_OBJECT = SPECTRAL_QUBE",
    ]
    label = synthetic_label("\n".join(filter(None, statements))).ljust(history_at - 1)
    return write_sample(
        folder / f"{name}.QUB", label + _HISTORY.encode() + table + _records(fields).tobytes()
    )
