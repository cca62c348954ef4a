"""Measures how often the energy scale is wrong or refused, and whether the uncertainties cover the truth."""

import argparse
import sys

import numpy as np

from tests.apxs_trials.judging import GOOD_COUNTS, GOOD_FWHM, coverage, judge, trials

# A normal error gives 68.3, 95.4 and 99.7%. These leave room for a sample's own scatter.
LEAST_COVERAGE = (0.66, 0.93, 0.985)


def pulls_by_group(outcomes):
    def pulls(symbols, is_wanted):
        chosen = (outcome.pulls for outcome in outcomes if is_wanted(outcome.trial))
        return [
            pull for found in chosen for symbol, pull in found.items() if not symbols or symbol in symbols
        ]

    def is_soft(trial):
        return trial.edge != "hard" and trial.threshold > 0.9

    return {
        "All lines": pulls((), lambda trial: True),
        "Si and Fe": pulls(("Si", "Fe"), lambda trial: True),
        "Na, Mg and Al": pulls(("Na", "Mg", "Al"), lambda trial: True),
        "Na, soft threshold above 0.9 keV": pulls(("Na",), is_soft),
        "Mg, soft threshold above 0.9 keV": pulls(("Mg",), is_soft),
    }


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.apxs_trials", description=__doc__)
    parser.add_argument("--seed", type=int, default=3000)
    parser.add_argument("--count", type=int, default=210)
    arguments = parser.parse_args()
    outcomes = [judge(trial) for trial in trials(arguments.seed, arguments.count)]
    for index, outcome in enumerate(outcomes):
        if outcome.is_wrong:
            print(f"WRONG by {outcome.error:.1f} channels: {index}, {outcome.trial}")
        elif outcome.refusal and outcome.is_good:
            print(f"Refused: {index}, {outcome.trial}: {outcome.refusal.partition(';')[0]}")
    accepted = [outcome for outcome in outcomes if not outcome.refusal]
    wrong = sum(outcome.is_wrong for outcome in accepted)
    good = [not outcome.refusal for outcome in outcomes if outcome.is_good]
    errors = [outcome.error for outcome in accepted]
    print(f"{len(outcomes)} synthetic spectra: {len(accepted)} got a scale, {wrong} of them wrong")
    print(f"Error in channels: median {np.median(errors):.2f}, worst {max(errors):.2f}")
    print(f"Good ({GOOD_COUNTS:,} counts or more, {GOOD_FWHM} keV wide at most): {sum(good)} of {len(good)}")
    groups = pulls_by_group([outcome for outcome in accepted if not outcome.is_wrong])
    for name, pulls in groups.items():
        shares = ", ".join(f"{share:.1%}" for share in coverage(pulls))
        print(f"{name}: {shares} of {len(pulls)} within 1, 2 and 3 standard deviations")
    is_covered = np.all(np.greater_equal(coverage(groups["All lines"]), LEAST_COVERAGE))
    return int(wrong > 0 or np.mean(good) < 0.95 or not is_covered)


if __name__ == "__main__":
    sys.exit(main())
