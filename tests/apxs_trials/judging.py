"""Runs the steps on a synthetic spectrum, as a user would, and compares their answers with the truth."""

import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mertools_gui import ProductError, Recipe, open_product
from mertools_gui.model.pipeline import Pipeline
from tests.apxs_trials.simulator import CHANNELS, KINDS, Trial, simulate
from tests.support.apxs import NAME, k_alpha

GOOD_COUNTS = 50_000  # about 20 minutes on a rock
GOOD_FWHM = 0.25


@dataclass
class Outcome:
    trial: Trial
    refusal: str = ""
    error: float = 0.0  # the scale's worst, in channels
    pulls: dict = field(default_factory=dict)  # each element's error over its stated uncertainty
    shares: dict = field(default_factory=dict)  # each element's fitted area over the true one

    @property
    def is_good(self):
        return self.trial.counts.sum() >= GOOD_COUNTS and self.trial.fwhm <= GOOD_FWHM

    @property
    def is_wrong(self):
        return self.error > 1


def write_rdr(folder, counts, name=NAME):
    """An RDR of 10 s, whose channels hold any count, unlike an EDR's."""
    path = Path(folder, f"{name.replace('EDR', 'XRC')}.CSV")
    words = [1, 1, 0x8000, 0, *counts, 0]
    path.write_text("".join(f"{channel},{word}\n" for channel, word in enumerate(words, 1)))
    return path


def trials(seed, count):
    kinds = list(KINDS)
    return (simulate([seed, index], kinds[index % len(kinds)]) for index in range(count))


def judge(trial, fits=True):
    with tempfile.TemporaryDirectory() as folder:
        pipeline = Pipeline(open_product(write_rdr(folder, trial.counts)))
        try:
            result = pipeline.run(Recipe.of(["sum", "energy", "fit"][: 2 + fits])).final
        except ProductError as error:
            return Outcome(trial, str(error).partition("cannot apply: ")[2])
    # The scale is claimed from sodium to iron, and at the strongest line; for air, at argon alone.
    symbols = [max(trial.areas, key=trial.areas.get), *(() if trial.kind == "air" else ("Na", "Fe"))]
    energies = np.array([k_alpha(symbol) for symbol in symbols])
    errors = np.interp(trial.channel_of(energies), CHANNELS, result.axis) - energies
    outcome = Outcome(trial, error=float(np.abs(errors).max() / trial.gain))
    if fits:
        peaks = result.tables["peaks"]
        for symbol, rate, error in zip(
            peaks["Line"], peaks["Net rate"], peaks["Rate uncertainty"], strict=True
        ):
            if area := trial.areas.get(symbol):
                outcome.pulls[symbol] = (10 * rate - area) / (10 * error)
                outcome.shares[symbol] = 10 * rate / area
    return outcome


def coverage(pulls):
    """The shares of the pulls that lie within 1, 2 and 3 standard deviations."""
    return [float(np.mean(np.abs(pulls) <= limit)) for limit in (1, 2, 3)]
