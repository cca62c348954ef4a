"""A synthetic Mini-TES with the flaws of a real one. It shares no code with the package."""

from dataclasses import dataclass

import numpy as np

from tests.support.minites import RESPONSE, WAVENUMBERS, band, black_body, write_values

POINTS = 1110
BURST = 555
# The instrument sees beyond the channels that are kept, and its spectrum is not periodic in 1024 points.
_FINE = np.arange(2049) * 1e4 / (4096 * 0.978)
_PASSED = np.clip((_FINE - 220) / 100, 0, 1) * np.clip((2300 - _FINE) / 280, 0, 1)
_PASSED = _PASSED**2 * (3 - 2 * _PASSED)
# The specification's signal-to-noise ratio of 400, for two scans of 270 K at 1000 cm⁻¹, for one scan.
NOISE = float(black_body(270.0)[66] * RESPONSE[66]) / 400 * 2**0.5
POINT_NOISE = NOISE * (2 / 1024) ** 0.5


@dataclass
class Flaws:
    instrument: float = 265.0  # K, at the start
    target: float = 278.0
    drift: float = 0.0  # K, of the instrument over the observation
    bow: float = 0.0  # K more in the middle
    sensor_error: float = 0.0  # of the detector's sensor
    out_of_phase: float = 0.0  # the share of the instrument's emission, at 1000 cm⁻¹
    phase_power: float = 0.0  # how that share goes with wavenumber
    shifts: float = 0.0  # the greatest shift of the burst, in points
    are_shifts_whole: bool = True
    backward: float = 0.0  # the share of scans that run the other way
    noise: float = 1.0  # times the specification's
    non_linearity: float = 0.0  # at the target's burst


def scenes(rng, kelvin):
    """Rocks of varied bands at these temperatures, under varied air, as (spectrum, channel) radiance."""

    def uniform(low, high):
        return rng.uniform(low, high, (len(kelvin), 1))

    dips = sum(uniform(0, 0.08) * band(WAVENUMBERS, uniform(450, 1200), uniform(30, 160)) for _ in range(3))
    radiance = (1 - dips) * black_body(kelvin)
    air = uniform(0, 0.8) * band(WAVENUMBERS, 669, 30) + uniform(0, 0.2) * band(WAVENUMBERS, 668, 7)
    return radiance + air * (black_body(uniform(215, 262)[:, 0]) - radiance)


def observe(
    folder,
    radiance,
    flaws=None,
    seed=0,
    as_interferograms=True,
    spoil=None,
    look_icks=None,
    icks=None,
    edit=None,
    **label,
):
    """The EDR of a stare at (spectrum, channel) radiance, between two groups of five looks.

    `spoil(scene, looks)` may change the (spectrum, point) interferograms, and `edit(planes, columns)` the
    telemetry. Without `as_interferograms`, the rover transforms them and sends magnitudes.
    """
    flaws, rng = flaws or Flaws(), np.random.default_rng(seed)
    icks = 100 + np.arange(len(radiance)) if icks is None else icks
    if look_icks is None:
        look_icks = np.r_[95:100, icks.max() + 1 + np.arange(5)]
    dispersion = rng.uniform(-0.5, 0.5) + np.polyval(rng.uniform(-0.3, 0.3, 3), _FINE / 1000 - 1)

    def kelvin(at):
        share = (at - 97) / (icks.max() + 3 - 97)
        return flaws.instrument + flaws.drift * share + 4 * flaws.bow * share * (1 - share)

    def scan(seen, at):
        angle = np.arcsin(flaws.out_of_phase) * (WAVENUMBERS / 1000) ** flaws.phase_power
        own = black_body(kelvin(at)) * (1 + 1j * np.sin(angle))
        signal = np.array([np.interp(_FINE, WAVENUMBERS, row) for row in (seen - own) * RESPONSE]) * _PASSED
        signal = signal * np.exp(1j * dispersion)
        signal = np.where(rng.random((len(at), 1)) < flaws.backward, signal.conj(), signal)
        shifts = rng.uniform(-flaws.shifts, flaws.shifts, (len(at), 1))
        bursts = BURST + (shifts.round() if flaws.are_shifts_whole else shifts)
        points = np.fft.irfft(signal * np.exp(-2j * np.pi * np.arange(2049) * bursts / 4096))[:, :POINTS]
        noise = flaws.noise * POINT_NOISE * rng.standard_normal(points.shape)
        noise[:, :20] *= 30
        return points + noise + 3 * POINT_NOISE * np.linspace(-1, 1, POINTS)

    scene, looks = scan(radiance, icks), scan(black_body(flaws.target), look_icks)
    bend = flaws.non_linearity / np.abs(looks).max()
    scene, looks = scene + bend * scene**2, looks + bend * looks**2
    if spoil:
        spoil(scene, looks)
    if not as_interferograms:
        scene, looks = (np.abs(np.fft.rfft(each[:, 43:1067]))[:, 34:201] for each in (scene, looks))
    temperatures = np.full((len(look_icks), 8), flaws.instrument)
    temperatures[:, 2:4] = flaws.target
    telemetry = np.zeros((len(look_icks), 14))
    telemetry[:, 8] = kelvin(look_icks) + flaws.sensor_error
    columns = {"ICK": look_icks, "EXTERNAL_TEMPERATURES": temperatures, "INSTRUMENT_TELEMETRY": telemetry}
    planes = {"ICK": icks[:, None], "ELEVATION": -0.4, "TLM9": kelvin(icks)[:, None] + flaws.sensor_error}
    if edit:
        edit(planes, columns)
    return write_values(folder, "EDR", scene[:, None], planes, looks, columns, **label)


def kelvin_off(result, radiance, noise=1.0):
    """Each spectrum's error of brightness temperature, in the worst of four bands from 440 to 1240 cm⁻¹.

    Three standard deviations of the noise are allowed for.
    """
    values = result.data[:, :, 0].T
    found = WAVENUMBERS * 1.438777 / np.log1p(1.191043e-12 * WAVENUMBERS**3 / np.maximum(values, 1e-12))
    true = WAVENUMBERS * 1.438777 / np.log1p(1.191043e-12 * WAVENUMBERS**3 / radiance)
    parts = (np.s_[10:22], np.s_[45:60], np.s_[60:75], np.s_[75:90])
    per_kelvin = radiance * WAVENUMBERS * 1.438777 / true**2 * RESPONSE
    scatter = noise * NOISE / per_kelvin
    misses = [
        np.abs((found - true)[:, part].mean(axis=1)) - 3 * scatter[:, part].mean(axis=1) / 12**0.5
        for part in parts
    ]
    return np.max(misses, axis=0)


def is_trusted(result):
    """Which spectra are called decided, and have no flag."""
    planes = result.planes
    is_flagged = np.any([planes[name][:, 0] != 0 for name in planes if name.endswith("_FLAG")], axis=0)
    return ~is_flagged & ((planes["SIGN_EVIDENCE"][:, 0] != 0) | (planes["SIGN_UNDECIDED"][:, 0] == 0))


def random_flaws(rng, **fixed):
    """An instrument with some of every flaw, and its target up to 25 K warmer or colder."""
    instrument = rng.uniform(250, 285)
    drawn = {
        "instrument": instrument,
        "target": instrument + rng.uniform(-25, 25),
        "drift": rng.uniform(-5, 5),
        "sensor_error": rng.uniform(-3, 3),
        "out_of_phase": rng.choice([0, 0.1, 0.2]) * rng.choice([-1, 1]),
        "phase_power": rng.uniform(-0.5, 1.2),
        "shifts": rng.choice([0, 4]),
        "are_shifts_whole": rng.random() < 0.7,
        "backward": rng.choice([0, 0, 0, 0.5]),
        "noise": rng.choice([0.3, 1, 3]),
    }
    return Flaws(**drawn | fixed)
