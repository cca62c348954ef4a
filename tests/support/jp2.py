"""JP2 files from GDAL's encoder, and their pixels from GDAL's decoder."""

import warnings

import numpy as np
import rasterio

# As HiRISE's RDRs are coded, but for the size of the precincts.
LIKE_HIRISE = {
    "QUALITY": 100,
    "REVERSIBLE": "YES",
    "PROGRESSION": "PCRL",
    "PLT": "YES",
    "YCC": "NO",
    "RESOLUTIONS": 4,
    "BLOCKXSIZE": 4096,
    "BLOCKYSIZE": 4096,
    "CODEBLOCK_WIDTH": 16,
    "CODEBLOCK_HEIGHT": 16,
    "PRECINCTS": "{64,64},{64,64},{64,64},{64,64}",
}


def terrain(bands, lines, samples, seed=0):
    steps = np.random.default_rng(seed).integers(-9, 10, (bands, lines, samples))
    return (512 + steps.cumsum(1) + steps.cumsum(2)).clip(3, 1021).astype(np.uint16)


def write_jp2(path, values, place=None, **options):
    bands, lines, samples = values.shape
    size = {"count": bands, "height": lines, "width": samples, "dtype": values.dtype, "NBITS": 10}
    with warnings.catch_warnings(action="ignore"), rasterio.Env(GDAL_PAM_ENABLED="NO"):
        options = {**size, **LIKE_HIRISE, **options, **(place or {})}
        with rasterio.open(path, "w", driver="JP2OpenJPEG", **options) as target:
            target.write(values)
    return path


def read_with_gdal(path, level=0):
    more = {"overview_level": level - 1} if level else {}
    with warnings.catch_warnings(action="ignore"), rasterio.open(path, **more) as source:
        return source.read()
