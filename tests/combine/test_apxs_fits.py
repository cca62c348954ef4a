import numpy as np
import pytest

from mertools_gui import calibrate, fit_apxs, open_product
from mertools_gui.cli.main import main
from tests.support.apxs import three_edrs


def test_each_measurement_counts_once_in_the_first_edr_that_holds_it(samples, tmp_path):
    paths = three_edrs(samples["apxs"], tmp_path)
    fits = fit_apxs([*paths[::-1], samples["map"]])
    table, whole = fits.objects["FITS"], open_product(samples["apxs"])
    assert table["Sol"].tolist() == [10, 20]
    assert table["Live time"].sum() == calibrate(whole, ["sum"]).counting.live_seconds
    assert ["not an APXS EDR" in fits.notes[0], "counted in other rows" in fits.notes[1]] == [True, True]
    peaks = calibrate(open_product(table.origins[1][0]), table.origins[1][1]).tables["peaks"]
    iron = peaks["Line"].tolist().index("Fe")
    ratio, error, is_sure = table.ratio("Fe", "Si")
    assert (ratio[1], is_sure[1]) == (pytest.approx(peaks["Ratio to Si"][iron]), True)
    assert error[1] == pytest.approx(peaks["Ratio uncertainty"][iron], rel=0.5)
    assert np.isnan(table.ratio("Fe", "Co")[0]).all()
    assert main(["apxs", str(tmp_path), str(tmp_path / "fits.csv")]) == 0
