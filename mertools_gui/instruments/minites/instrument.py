"""This module holds the instrument's constants, and the plain names of its telemetry."""

from dataclasses import replace
from enum import Enum
from math import degrees

import numpy as np

from mertools_gui.model.axis import WAVENUMBER, Axis
from mertools_gui.model.cube import Planes
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.values import Array, ValueInfo

TRANSFORM_POINTS = 1024
LASER_MICROMETRES = 0.978
CHANNELS = range(34, 201)
CHANNEL_SPACING = 1e4 / (TRANSFORM_POINTS * LASER_MICROMETRES)
CO2_CENTRE = 669.0  # cm⁻¹
CO2_CHANNELS = 10  # on each side of the centre
SPIRIT_DUSTY_FROM_SOL = 420
_LARGEST_EXPONENT = 64
RAW_SIGNAL = Quantity("Raw signal")
RAW_MANTISSA = Quantity("Raw signal ÷ 2^SPEC_EXP")  # it has had only its multiplier


class ProcessingLevel(Enum):
    """A `ProcessingLevel` says what a cube holds. The members are in the order of processing."""

    COMPLEX = "complex spectra"
    INTERFEROGRAM = "interferograms"
    STORED_SPECTRUM = "unscaled raw spectra"
    SIGNAL = "raw spectra"
    RADIANCE = "calibrated radiance"
    TEMPERATURE = "brightness temperature"
    EMISSIVITY = "emissivity"


PRODUCT_TYPES = {
    ProcessingLevel.RADIANCE: "RDR",
    ProcessingLevel.TEMPERATURE: "BTR",
    ProcessingLevel.EMISSIVITY: "EMR",
}
MISSING_CAL = "MISSING_CAL_FLAG"
SPIKE = "IFGM_SPIKE_FLAG"
# The team's RDRs do not have these two.
CAL_ERROR = "CAL_ERROR"
UNCERTAIN_CAL = "UNCERTAIN_CAL_FLAG"
FLAGS = {
    MISSING_CAL: "Calibration missing",
    "PHASE_INVERT_FLAG": "Phase inverted",
    "RINGING_FLAG": "Ringing",
    SPIKE: "Spike in the interferogram",
    "INVERTED_SPECTRA_FLAG": "Spectrum inverted",
}
# The items of the calibration table's two arrays, by the names that they have as back-planes.
TEMPERATURE_ITEMS = (
    "CASE_TEMP_1",
    "CASE_TEMP_2",
    "INT_CAL_TEMP_1",
    "INT_CAL_TEMP_2",
    "EXT_CAL_TEMP_1",
    "EXT_CAL_TEMP_2",
    "MIRROR_TEMP",
    "CAL_RESISTOR_TEMP",
)
TELEMETRY_ITEMS = tuple(f"TLM{number}" for number in range(1, 15))
DETECTOR_TEMPERATURE = "TLM9"

_TEMPERATURES = {
    "CASE_TEMP_1": "Case 1",
    "CASE_TEMP_2": "Case 2",
    "INT_CAL_TEMP_1": "Internal target 1",
    "INT_CAL_TEMP_2": "Internal target 2",
    "EXT_CAL_TEMP_1": "External target 1",
    "EXT_CAL_TEMP_2": "External target 2",
    "MIRROR_TEMP": "Mirror",
    "CAL_RESISTOR_TEMP": "Calibration resistor",
    "TLM9": "Detector",
    "TLM10": "Motor",
    "TLM11": "Beam splitter",
    "TLM12": "Laser diode 1",
    "TLM13": "Laser diode 2",
    "TARGET_TEMP": "Target",
}
_SUPPLIES = (
    "+5 V",
    "−5 V",
    "+15 V",
    "−15 V",
    "+10 V control",
    "−10 V control",
    "+12 V amplifier",
    "−12 V amplifier",
)
_TITLES_AND_UNITS = {
    "ICK": ("ICK (scan count)", ""),
    "LOCAL_TRUE_SOLAR_TIME": ("Local true solar time", "h"),
    "SPEC_EXP": ("Spectral exponent", ""),
    "SIGN_EVIDENCE": ("Evidence for the sign", ""),
    "SIGN_UNDECIDED": ("Channels of undecided sign", ""),
    CAL_ERROR: ("Possible error of the calibration", "K"),
    UNCERTAIN_CAL: ("Flag: calibration uncertain", ""),
    "NPTS": ("Interferogram points", ""),
    "ZPD": ("Zero path difference", ""),
    "ZPD_MINMAX": ("Zero path difference, on board", ""),
    "COADD": ("Spectra co-added", ""),
    "TLM14": ("Fringe amplitude", "V"),
    "RINGING_AMPLITUDE": ("Ringing amplitude", ""),
    "ENTROPY": ("Entropy", "bits"),
    **{f"ZONE{zone}_ENTROPY": (f"Zone {zone} entropy", "bits") for zone in (1, 2, 3)},
    "CMPR_MODE": ("Compression mode", ""),
    "CMPR_LEN": ("Compressed length", "bytes"),
    **{f"ZONE{zone}_CMPR_MODE": (f"Zone {zone} compression mode", "") for zone in (1, 2, 3)},
    **{f"ZONE{zone}_CMPR_LEN": (f"Zone {zone} compressed length", "bytes") for zone in (1, 2, 3)},
    **{f"ZONE{zone}_WIDTH": (f"Zone {zone} width", "") for zone in (1, 3)},
    **{f"TLM{number}": (f"{supply} supply", "V") for number, supply in enumerate(_SUPPLIES, 1)},
    **{name: (f"{part} temperature", "K") for name, part in _TEMPERATURES.items()},
    **{name: (f"Flag: {title.lower()}", "") for name, title in FLAGS.items()},
}


def with_exponent(quantity: Quantity) -> Quantity:
    """Return what a cube's values are once SPEC_EXP has been applied to them."""
    return RAW_SIGNAL if quantity is RAW_MANTISSA else quantity


def plane_value_info(name: str, value_info: ValueInfo) -> ValueInfo:
    """Return a back-plane's `ValueInfo` with a plain name and the right unit, and angles in degrees.

    Some labels give wrong units, such as BYTES for the time.
    """
    if name in ("AZIMUTH", "ELEVATION"):
        is_in_degrees = value_info.unit.upper().startswith(("°", "DEG"))
        factor = value_info.factor
        offset = value_info.offset
        if not is_in_degrees:
            factor = (degrees(factor[0]),)
            offset = (degrees(offset[0]),)
        title = "Mast azimuth" if name == "AZIMUTH" else "Elevation"
        return replace(value_info, quantity=Quantity(title), unit="°", factor=factor, offset=offset)
    title, unit = _TITLES_AND_UNITS.get(name, (value_info.quantity, value_info.unit))
    return replace(value_info, quantity=Quantity(title), unit=unit)


def wavenumber_axis(values: Array | None = None) -> Axis:
    """Return an axis in cm⁻¹ with the CO₂ band marked. The default is the instrument's usual channels."""
    half_width = (CO2_CHANNELS + 0.5) * CHANNEL_SPACING
    if values is None:
        values = np.array(CHANNELS) * CHANNEL_SPACING
    return Axis(
        values, "Wavenumber", WAVENUMBER, bands=(("CO₂", CO2_CENTRE - half_width, CO2_CENTRE + half_width),)
    )


def co2_channels(wavenumbers: Array) -> Array:
    """Return a mask of the wavenumbers, in cm⁻¹, that lie within the atmosphere's CO₂ band."""
    return np.abs(wavenumbers - CO2_CENTRE) < (CO2_CHANNELS + 0.5) * CHANNEL_SPACING


def exponent_factor(planes: Planes) -> Array:
    """Return 2^SPEC_EXP for each (line, sample), or NaN where the exponent is not believable.

    Labels type the exponent as unsigned, in which a negative one reads as some 4,000 million.
    """
    exponent = planes.physical("SPEC_EXP")
    exponent = np.where(exponent >= 2**31, exponent - 2**32, exponent)
    return np.exp2(np.where(np.abs(exponent) <= _LARGEST_EXPONENT, exponent, np.nan))


def valid_temperatures(values: Array) -> Array:
    """Return temperatures in K, with NaN for the zeros and rail values of absent or broken sensors."""
    return np.where((values > 100) & (values < 400), values, np.nan)


def sensor_kelvin(planes: Planes, sensor: str, shape: tuple[int, ...]) -> Array:
    """Return a sensor's (line, sample) readings in K, with NaN where it is absent or broken."""
    return valid_temperatures(planes.physical(sensor)) if sensor in planes else np.full(shape, np.nan)
