import numpy as np
import pytest
from scipy.optimize import lsq_linear

from mertools_gui.analysis.spectra.unmixing import MixtureModel
from tests.support.minites import band

AT = np.linspace(400, 1600, 110)
MEMBERS = 1 - 0.2 * np.column_stack([band(AT, centre, 120) for centre in (500, 900, 1000, 1300)])
FREE = np.column_stack([np.ones(110), band(AT, 1100, 300)])
MIXTURE = MixtureModel(MEMBERS, FREE, AT < 1550, (*"abcd", "b and c"), np.vstack([np.eye(4), [0, 1, 1, 0]]))


def test_weights_agree_with_a_bounded_solver_even_with_gaps():
    spectra = np.random.default_rng(0).normal(
        MEMBERS @ [0.5, 0.3, -0.1, 0.1] + FREE @ [0.2, -0.03], 0.003, (3, 110)
    )
    spectra[1, 40:50], spectra[2, :70] = np.nan, np.nan
    found = MIXTURE.unmix(spectra)
    for at in range(2):
        used = np.isfinite(spectra[at]) & (AT < 1550)
        theirs = lsq_linear(
            np.hstack([MEMBERS, FREE])[used], spectra[at, used], ([0] * 4 + [-np.inf] * 2, np.inf), "bvls"
        )
        np.testing.assert_allclose(
            [*found.shares[at, :4], *found.free[at]],
            [*theirs.x[:4] / theirs.x[:4].sum(), *theirs.x[4:]],
            atol=1e-8,
        )
        assert found.rms[at] == pytest.approx(np.sqrt(np.mean(theirs.fun**2)))
    assert found.shares[0, 2] == 0 < found.errors[0, 2]
    assert np.isnan(found.shares[2]).all()


def test_errors_are_the_scatter_of_the_shares():
    spectra = np.random.default_rng(0).normal(MEMBERS @ [0.2, 0.15, 0.1, 0.15] + 0.4, 0.001, (3000, 110))
    found = MIXTURE.unmix(spectra)
    np.testing.assert_allclose(found.errors.mean(axis=0), found.shares.std(axis=0), rtol=0.05)
    assert MIXTURE.confusions(0.001, 0.2) == []


def test_errors_do_not_depend_on_how_many_spectra_are_taken_at_once(monkeypatch):
    spectra = np.random.default_rng(0).normal(MEMBERS @ [0.3, 0, 0.1, 0] + 0.6, 0.003, (30, 110))
    together = MIXTURE.unmix(spectra).errors
    monkeypatch.setattr("mertools_gui.analysis.spectra.unmixing._MOST_ITEMS", 40)
    np.testing.assert_allclose(MIXTURE.unmix(spectra).errors, together)
