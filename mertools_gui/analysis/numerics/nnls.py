"""This module solves non-negative least squares (NNLS) for many right-hand sides at once.

It is the only caller of scipy's `nnls`, which some of the allowed releases get wrong unless it is guarded.
"""

from collections.abc import Iterator

import numpy as np

from mertools_gui.base.progress import checkpoint
from mertools_gui.model.values import Array

_MIN_BATCH = 40  # below this, one at a time is as quick
_MAX_CONDITION = 1e4  # the normal equations square it
_ROUNDING = 1e-14  # a term that is this much shorter than the longest counts as zero
_WIDE = 4  # terms for each equation, above which a working set is quicker
_TERMS_PER_ROUND = 32  # terms in each round
_ITERATIONS_PER_TERM = 50
_ADMM_ITERATIONS = 60
_EXCHANGES = 8
_OVER_RELAXATION = 1.7


def solve_non_negative(terms: Array, wanted: Array) -> Array:
    """Return, for each row of `wanted`, the weights ≥ 0 that bring `terms @ weights` nearest to it.

    A quick answer stands only if it meets the conditions of the optimum. Lawson and Hanson's method does
    the rest.
    """
    weights = np.zeros((len(wanted), terms.shape[1]))
    unsolved = np.arange(len(wanted))
    norms = np.linalg.norm(terms, axis=0)
    is_null = norms <= _ROUNDING * norms.max(initial=0)
    suits_batch = len(wanted) >= _MIN_BATCH and len(terms) >= terms.shape[1] and not is_null.any()
    norms[is_null] = np.inf  # scaling must not make a term out of rounding errors
    scaled = np.ascontiguousarray(terms / norms)
    if suits_batch and np.linalg.cond(scaled) < _MAX_CONDITION:
        normal = scaled.T @ scaled
        sums = wanted @ scaled
        weights, unsolved = _by_exchanges(normal, sums, _likely_positive(normal, sums))
    solve = _by_working_set if terms.shape[1] > _WIDE * len(terms) else _by_scipy
    for row in unsolved:
        checkpoint()
        if size := np.linalg.norm(wanted[row]):
            weights[row] = size * solve(scaled, wanted[row] / size)
    return weights / norms


def _by_scipy(terms: Array, wanted: Array) -> Array:
    """Solve for one right-hand side. It and the terms must have lengths of about 1, or be zero.

    scipy before 1.15 has an absolute tolerance, so it gives no weights for small values, and goes round in
    circles for large ones. Where terms are alike it may do so at any scale, or meet a singular matrix.
    """
    from scipy.optimize import lsq_linear, nnls

    iterations = _ITERATIONS_PER_TERM * terms.shape[1]
    try:
        return nnls(terms, wanted, maxiter=iterations)[0]
    except (RuntimeError, np.linalg.LinAlgError):
        bounded = lsq_linear(terms, wanted, (0, np.inf), "bvls", tol=1e-14, max_iter=iterations)
        return np.maximum(bounded.x, 0)


def _by_working_set(terms: Array, wanted: Array) -> Array:
    """Solve with far more terms than equations, few of which can have a weight. Lengths are 1 or 0.

    Each round fits the terms kept so far, and those that the residual favours most. It ends when it
    favours none, which is the condition of the optimum, or when only rounding is left to gain.
    """
    kept = np.zeros(0, np.intp)
    kept_weights = np.zeros(0)
    misfit = float(np.linalg.norm(wanted))
    while True:
        gains = (wanted - terms[:, kept] @ kept_weights) @ terms
        gains[kept] = 0
        best = np.argpartition(-gains, min(_TERMS_PER_ROUND, len(gains) - 1))[:_TERMS_PER_ROUND]
        tried = np.concatenate([kept, best[gains[best] > 0]])
        if len(tried) == len(kept):
            break
        solved = _by_scipy(terms[:, tried], wanted)
        new_misfit = float(np.linalg.norm(terms[:, tried] @ solved - wanted))
        if new_misfit >= misfit:
            break
        kept = tried[solved > 0]
        kept_weights = solved[solved > 0]
        misfit = new_misfit
    weights = np.zeros(terms.shape[1])
    weights[kept] = kept_weights
    return weights


def group_by_active_count(is_kept: Array) -> Iterator[tuple[Array, Array]]:
    """Yield the rows that keep equally many columns, and so can be solved together, with those columns."""
    counts = is_kept.sum(axis=1)
    for count in np.unique(counts[counts > 0]):
        rows = np.flatnonzero(counts == count)
        yield rows, np.nonzero(is_kept[rows])[1].reshape(-1, count)


def _likely_positive(normal: Array, sums: Array) -> Array:
    """Guess which weights are positive, by the alternating direction method of multipliers (ADMM).

    It needs only products of matrices.
    """
    penalty = np.exp(np.log(np.linalg.eigvalsh(normal)).mean())
    inverse = np.linalg.inv(normal + penalty * np.eye(len(normal)))
    start = _OVER_RELAXATION * sums @ inverse
    start = (start / np.maximum(np.abs(start).max(axis=1, keepdims=True), 1e-300)).astype(np.float32)
    step = (_OVER_RELAXATION * (penalty * inverse - np.eye(len(normal)) / 2)).astype(np.float32)
    # The state's positive part is the weights, and its negative part their multipliers.
    state = np.zeros_like(start)
    for _ in range(_ADMM_ITERATIONS):
        change = np.abs(state) @ step
        state *= 1 - _OVER_RELAXATION / 2
        state += change
        state += start
    return state > 0


def _by_exchanges(normal: Array, sums: Array, is_kept: Array) -> tuple[Array, Array]:
    """Solve for the kept weights and swap those that break the conditions, as in block principal pivoting.

    Return the weights, and the rows that are left unsolved.
    """
    weights = np.zeros(sums.shape)
    rows = np.arange(len(sums))
    for _ in range(_EXCHANGES):
        trial = np.zeros(is_kept.shape)
        for group, kept in group_by_active_count(is_kept):
            known = sums[rows[group, None], kept]
            solved = np.linalg.solve(normal[kept[:, :, None], kept[:, None]], known[..., None])
            trial[group[:, None], kept] = solved[..., 0]
        weights[rows] = trial
        is_wrong = np.where(is_kept, trial <= 0, trial @ normal < sums[rows])
        is_open = is_wrong.any(axis=1)
        rows = rows[is_open]
        is_kept = (is_kept ^ is_wrong)[is_open]
        if len(rows) < _MIN_BATCH / 4:
            break
    return weights, rows
