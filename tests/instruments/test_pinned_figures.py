"""Figures of the statistical steps on fixed synthetic inputs, so that none changes unnoticed.

Other tests hold these steps to the truth, but only within their noise. After a change that is meant, check
those, and then run this file as a module to pin the new figures.
"""

import json
import re
import tempfile
from pathlib import Path

import numpy as np
import pytest

from mertools_gui import calibrate, open_product
from tests.support import apxs, minites

PINNED = Path(__file__).with_name("pinned_figures.json")


def apxs_figures(folder, target, seconds):
    # numpy promises that this generator's numbers never change.
    rng, slots = np.random.RandomState(1), []
    for row, drift in enumerate((1, 1.02, 0.985, 1)):
        gain = 0.032 * drift
        rates = apxs.as_a_real_detector(apxs.xray_rates(apxs.TARGETS[target], gain, 0.05), gain, 0.05)
        slots.append(apxs.slot(rng.poisson(rates * seconds), 20 - row))
    product = open_product(apxs.write_edr(folder, slots))
    steps = [("sum", {"align": True}), "rate", "energy"]
    scaled, fitted = calibrate(product, steps), calibrate(product, [*steps, "fit"])
    stripped = calibrate(product, [*steps, "background"])
    figures = {
        f"{name} {column}": table[column][:: table.rows // 40 + 1]
        for name, table in fitted.tables.items()
        for column in table
        if table[column].dtype.kind == "f"
    }
    spectra = {
        "residual": fitted.residual,
        "stripped": stripped.data,
        "errors": stripped.uncertainty,
        **fitted.curves,
    }
    figures |= {name: values[30:500:47] for name, values in spectra.items()}
    figures["marks"] = [mark.weight for mark in scaled.marks]
    figures["remarks"] = [
        float(word) for step in fitted.steps for word in re.findall(r"\d+(?:\.\d+)?", step.remark)
    ]
    return figures


def sign_figures(folder, noise, has_response):
    rng, count, wavenumbers = np.random.RandomState(2), 400, minites.WAVENUMBERS

    def band(centre, width):
        return np.exp(-(((wavenumbers - centre) / width) ** 2))

    def uniform(low, high):
        return rng.uniform(low, high, (count, 1))

    truth = (1 - uniform(0, 0.15) * band(uniform(450, 1300), uniform(30, 160))) * minites.black_body(
        rng.uniform(190, 320, count)
    )
    truth += uniform(0, 0.9) * band(669, 30) * (minites.black_body(rng.uniform(215, 290, count)) - truth)
    truth += rng.normal(0, noise, truth.shape)
    planes = {"ELEVATION": rng.uniform(-0.5, 0.1, (1, count))}
    path = minites.write(
        folder,
        "EDR",
        truth[None],
        icks=10 + np.arange(count)[None],
        planes=planes,
        detector=265,
        target=(275, 276),
    )
    given = {"response": minites.response_file(folder)} if has_response else {}
    result = calibrate(open_product(path), ["scale", ("radiance", given)])
    is_cold, is_open = (
        result.data[:, 0] < minites.black_body(265.0)[:, None],
        np.isfinite(result.alternative.values[:, 0]),
    )
    return {
        "evidence": np.bincount(result.planes["SIGN_EVIDENCE"].ravel().astype(int), minlength=8),
        "cold": is_cold[:160].reshape(20, -1).sum(axis=1),
        "undecided": is_open[:160].reshape(20, -1).sum(axis=1),
    }


CASES = {
    "basalt": (apxs_figures, "basalt", 10_000),
    "short sulphate": (apxs_figures, "sulphate", 150),
    "quiet signs": (sign_figures, 2e-9, True),
    "noisy signs": (sign_figures, 2e-8, False),
}


@pytest.mark.parametrize("case", CASES)
def test_the_figures_are_as_pinned(tmp_path, case):
    make, *arguments = CASES[case]
    figures, pinned = make(tmp_path, *arguments), json.loads(PINNED.read_text())[case]
    assert list(figures) == list(pinned)
    for name, values in pinned.items():
        # A count may differ by one where another machine rounds a borderline case the other way.
        slack = 1 if make is sign_figures else 2e-4 * np.nanmax(np.abs(np.array([*values, 0], float)))
        np.testing.assert_allclose(
            figures[name], np.array(values, float), rtol=1e-3, atol=slack, err_msg=name
        )


def rounded(value):
    return None if np.isnan(value) else float(f"{value:.6g}")


if __name__ == "__main__":
    parts = []
    for case, (make, *arguments) in CASES.items():
        with tempfile.TemporaryDirectory() as scratch:
            figures = make(Path(scratch), *arguments)
        rows = [f'  "{name}": {json.dumps(list(map(rounded, values)))}' for name, values in figures.items()]
        parts.append(f' "{case}": {{\n' + ",\n".join(rows) + "\n }")
    PINNED.write_text("{\n" + ",\n".join(parts) + "\n}\n")
