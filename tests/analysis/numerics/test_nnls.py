import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import lsq_linear

from mertools_gui.analysis.numerics import nnls
from mertools_gui.analysis.numerics.nnls import solve_non_negative


def problem(likeness, channels=40):
    rng = np.random.default_rng(1)
    terms = rng.normal(size=(channels, 12))
    terms[:, 1] = terms[:, 0] + likeness * terms[:, 1]
    terms *= 10 ** rng.uniform(-2, 2, 12)
    wanted = rng.normal(size=(150, channels)) * 10 ** rng.uniform(-3, 3, (150, 1))
    wanted[0], wanted[1], wanted[2] = 0, terms[:, 3], -terms.sum(axis=1)
    return terms, wanted


def assert_is_the_optimum(terms, wanted):
    found = solve_non_negative(terms, wanted)
    assert found.min() == 0
    for weights, each in zip(found, wanted, strict=True):
        size = np.linalg.norm(each) or 1
        theirs = lsq_linear(terms, each / size, (0, np.inf), "bvls", tol=1e-14).x
        np.testing.assert_allclose(terms @ weights / size, terms @ theirs, atol=1e-6)


@pytest.mark.parametrize("likeness, channels", [(1, 40), (1e-3, 40), (1e-7, 40), (0, 40), (1, 8)])
def test_it_agrees_with_a_bounded_solver_however_alike_the_terms(likeness, channels):
    assert_is_the_optimum(*problem(likeness, channels))


@pytest.mark.parametrize("size", [0, 1e-17])
def test_a_term_of_zeros_or_of_rounding_errors_gets_no_weight(size):
    terms, wanted = problem(1)
    terms[:, 5] *= size
    assert not solve_non_negative(terms, wanted)[:, 5].any()


def test_a_wrong_guess_costs_only_time(monkeypatch):
    monkeypatch.setattr(nnls, "_likely_positive", lambda _, sums: sums < 0)
    monkeypatch.setattr(nnls, "_EXCHANGES", 2)
    assert_is_the_optimum(*problem(0.1))


def test_few_rows_need_the_slow_method(monkeypatch):
    calls, solve = [], scipy.optimize.nnls
    monkeypatch.setattr(scipy.optimize, "nnls", lambda *a, **k: calls.append(1) or solve(*a, **k))
    solve_non_negative(*problem(1))
    assert len(calls) < 10


@pytest.mark.parametrize("seed", range(8))
def test_far_more_terms_than_equations_reach_the_same_optimum(seed):
    rng = np.random.default_rng(seed)
    equations = int(rng.integers(3, 40))
    terms = np.abs(rng.normal(size=(equations, 6 * equations))).cumsum(axis=0)
    terms[:, 0], terms[:, 1] = 0, terms[:, 2]
    wanted = np.vstack([rng.normal(1, 1, (5, equations)).cumsum(axis=1), np.zeros(equations), terms[:, 5]])
    found = solve_non_negative(terms, wanted)
    assert (found >= 0).all()
    theirs = [terms @ lsq_linear(terms, row, (0, np.inf), "bvls", tol=1e-14).x for row in wanted]
    np.testing.assert_allclose(found @ terms.T, theirs, atol=1e-7)


@pytest.mark.parametrize("scale", [1e-8, 1, 1e4, 1e8])
def test_the_fit_is_the_best_in_any_unit(scale):
    """Smooth spectra, two of them the same, make scipy 1.13 give up or give zeros."""
    for seed in range(30):
        rng = np.random.default_rng(seed)
        channels, count = rng.integers(5, 60), rng.integers(3, 30)
        offsets = np.linspace(0, 1, channels)[:, None] - rng.random(count)
        terms = 1 - 0.3 * np.exp(-((offsets / rng.uniform(0.05, 0.6, count)) ** 2))
        terms[:, 1] = terms[:, 0]
        shares = rng.random(count) * (rng.random(count) < 0.4)
        (found,) = solve_non_negative(scale * terms, scale * (terms @ shares)[None])
        assert found.min() >= 0
        np.testing.assert_allclose(terms @ found, terms @ shares, atol=1e-5)


@pytest.mark.parametrize("error", [RuntimeError, np.linalg.LinAlgError])
@pytest.mark.parametrize("channels", [40, 2])
def test_the_optimum_is_reached_where_scipys_nnls_gives_up(monkeypatch, error, channels):
    terms, wanted = problem(1e-3, channels)
    expected = solve_non_negative(terms, wanted[:10]) @ terms.T

    def give_up(*arguments, **options):
        raise error

    monkeypatch.setattr(scipy.optimize, "nnls", give_up)
    found = solve_non_negative(terms, wanted[:10])
    assert found.min() >= 0
    np.testing.assert_allclose(found @ terms.T, expected, rtol=1e-6, atol=1e-9)
