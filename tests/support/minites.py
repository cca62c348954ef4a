"""A forward model of Mini-TES, which shares no code with the package."""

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


def signal(radiance):
    return (radiance - black_body(DETECTOR_K)) * RESPONSE


def interferograms(spectra, burst=530):
    """Sums of cosines, with a phase error that grows with wavenumber."""
    path_cm = (np.arange(1090) - burst) * 0.978e-4
    waves = np.cos(2 * np.pi * WAVENUMBERS[:, None] * path_cm + 0.2 + WAVENUMBERS[:, None] / 5000)
    return spectra @ waves


def write(folder, kind, radiance, clock=130000000, icks=ICKS, as_interferograms=False):
    """An EDR or RDR of (line, sample, channel) radiance."""
    core_name = "CALIBRATED_RADIANCE" if kind == "RDR" else "IFGM" if as_interferograms else "RAW_RADIANCE"

    def stored(values):
        return (
            values
            if kind == "RDR"
            else interferograms(signal(values))
            if as_interferograms
            else signal(values)
        )

    look_icks = np.array([icks.min() - 2, icks.min() - 1, icks.max() + 1, icks.max() + 2])
    target = 270 + 3 * (look_icks > icks.max())
    temperatures = np.where(np.isin(range(8), (2, 3)), target[:, None], 245)
    looks = np.column_stack([stored(black_body(target)), look_icks, temperatures]).astype(">f4")
    size = 4 * (bands := looks.shape[1] - 9)
    table = pds3.block(
        "TABLE",
        pds3.column(core_name, "IEEE_REAL", 1, size, ITEMS=bands),
        pds3.column("ICK", "IEEE_REAL", size + 1, 4),
        pds3.column("EXTERNAL_TEMPERATURES", "IEEE_REAL", size + 5, 32, ITEMS=8),
        NAME="CALIBRATION",
        INTERCHANGE_FORMAT="BINARY",
        ROWS=4,
        ROW_BYTES=size + 36,
    )
    line, sample = np.indices(icks.shape)
    planes = {"ICK": icks, "AZIMUTH": (6.27 + 0.02 * sample) % (2 * np.pi), "ELEVATION": -0.02 * (line // 2)}
    planes |= {"TLM9": np.full(icks.shape, DETECTOR_K), "RINGING_FLAG": icks == 11}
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
        f'PDS_VERSION_ID = PDS3\nINSTRUMENT_ID = "MINI-TES"\nPRODUCT_TYPE = {kind}\nINST_CMD_DWELL = 2\n'
        f"SPACECRAFT_CLOCK_START_COUNT = {clock}\n^SPECTRAL_QUBE = {4097 + looks.nbytes} <BYTES>\n{qube}"
        + f"^TABLE = 4097 <BYTES>\n{table}" * (kind == "EDR")
        + "END\n"
    )
    core = np.dstack([stored(np.broadcast_to(radiance, (*icks.shape, 167))), *planes.values()]).astype(">f4")
    path = folder / f"2T{clock}{kind}0100P3000N0A1.QUB"
    path.write_bytes(label.encode().ljust(4096) + looks.tobytes() + core.tobytes())
    return path
