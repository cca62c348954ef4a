import numpy as np
import pytest

from mertools_gui import calibrate, open_product
from mertools_gui.cli.main import main
from tests.support.apxs import TARGETS, slot, write_edr, xray_rates

ALIGNED = ("sum", {"align": True})


def drifting(folder, stretches, offsets=None, targets=None, seconds=5400):
    rng, count = np.random.default_rng(1), len(stretches)
    described = zip(stretches, offsets or [0] * count, targets or ["basalt"] * count, strict=True)
    rates = [
        xray_rates(TARGETS[name], 0.032 / (1 + stretch), 0.05 - 0.032 * offset)
        for stretch, offset, name in described
    ]
    return open_product(
        write_edr(
            folder,
            [slot(rng.poisson(each * seconds), 50 - row, seconds // 10) for row, each in enumerate(rates)],
        )
    )


def by_row(result, name):
    table = result.tables["shifts"]
    return table[name][np.argsort(table["Row"])]


def test_aligning_recovers_weak_lines_and_conserves_counts(tmp_path):
    product = drifting(tmp_path, [0, 0, 0, 0, 0.02, 0.02, -0.02])
    plain, result = calibrate(product, ["sum"]), calibrate(product, [ALIGNED, "energy", "fit"])
    assert result.data.sum() == pytest.approx(plain.data.sum(), rel=1e-12) and result.data.min() >= 0
    for name, part in result.parts.items():
        assert part.sum() == pytest.approx(plain.parts[name].sum(), rel=1e-12)
    rates = dict(zip(result.tables["peaks"]["Line"], result.tables["peaks"]["Net rate"], strict=True))
    assert [rates[line] / TARGETS["basalt"][line] for line in ("K", "Mn", "Ni")] == pytest.approx(
        [1, 1, 1], abs=0.1
    )
    assert by_row(result, "Shift at 200") == pytest.approx([0, 0, 0, 0, 4, 4, -4], abs=0.06)
    assert "row 6 by +4.0" in result.steps[0].remark or "row 6 by +3.9" in result.steps[0].remark
    assert not result.notes and not result.selection.suspect
    assert np.nanmax(np.abs(result.residual)) < 5


def test_an_offset_is_told_from_a_stretch_even_on_another_target(tmp_path):
    result = calibrate(
        drifting(tmp_path, [0, 0, 0.011], [0, 0, 0.8], ["basalt", "basalt", "sulphate"]), [ALIGNED]
    )
    assert by_row(result, "Stretch")[2] == pytest.approx(1.1, abs=0.08)
    assert by_row(result, "Offset")[2] == pytest.approx(0.8, abs=0.12)


def test_the_uncertainty_of_a_shift_is_its_scatter(tmp_path):
    result = calibrate(drifting(tmp_path, [0] * 12, seconds=200), [ALIGNED])
    shifts, errors = by_row(result, "Shift at 200"), by_row(result, "Uncertainty")
    assert 0.35 < shifts.std() / np.median(errors) < 1.5


def test_it_is_off_in_python_which_warns_and_on_in_the_window(tmp_path):
    product = drifting(tmp_path, [0, 0, 0.02])
    result = calibrate(product, ["sum"])
    assert (result.data == product.objects["MEASUREMENT_TABLE"]["XRAY_COUNTS"].sum(axis=0)).all()
    assert "drifts by 2.0%" in result.notes[0]
    assert dict(product.calibration(product.primary).preferred.calls)["sum"] == {"align": True}


def test_steady_and_nearly_empty_measurements_are_left_alone(tmp_path):
    product = drifting(tmp_path, [0, 0, 0])
    assert (calibrate(product, [ALIGNED]).data == calibrate(product, ["sum"]).data).all()
    rates = xray_rates(TARGETS["basalt"], 0.032, 0.05)
    short = open_product(
        write_edr(
            tmp_path, [slot(np.rint(rates * seconds), row) for row, seconds in enumerate([5400, 5400, 3])]
        )
    )
    assert "Too few counts to align, so added as they are: row 2" in " ".join(
        calibrate(short, [ALIGNED]).notes
    )


def test_an_aligned_sum_keeps_its_counts_in_an_mca_file(tmp_path):
    product = drifting(tmp_path, [0, 0, 0.02])
    assert main(["export", str(product.path), str(tmp_path / "a.mca")]) == 0
    text = (tmp_path / "a.mca").read_text()
    counts = np.array(text.partition("@A ")[2].replace("\\", " ").split(), int)
    assert counts.sum() == calibrate(product, ["sum"]).data.sum()
    offset, gain, _ = map(float, text.partition("#@CALIB ")[2].splitlines()[0].split())
    assert offset + gain * counts.argmax() == pytest.approx(1.74, abs=0.02)
    assert (offset, gain) == pytest.approx((0.05, 0.032), rel=0.1)
    assert "#@CTIME 16200 16200 16200" in text and "#@CHANN 511 0 510 1" in text
