"""This module solves non-negative least squares (NNLS) for many right-hand sides at once."""

from collections.abc import Iterator

import numpy as np

from mertools_gui.base.progress import checkpoint
from mertools_gui.model.values import Array

_FEWEST = 40  # below this, one at a time is as quick
_WORST_CONDITION = 1e4  # the normal equations square it
_WIDE = 4  # terms for each equation, above which a working set is quicker
_JOINING = 32  # terms in each round
_GUESSES = 60
_EXCHANGES = 8
_OVERSHOOT = 1.7


def solve_non_negative(terms: Array, wanted: Array) -> Array:
    """Return, for each row of `wanted`, the weights ≥ 0 that bring `terms @ weights` nearest to it.

    A quick answer stands only if it meets the conditions of the optimum. Lawson and Hanson's method does
    the rest.
    """
    weights = np.zeros((len(wanted), terms.shape[1]))
    unsolved = np.arange(len(wanted))
    sizes = np.linalg.norm(terms, axis=0)
    if len(wanted) >= _FEWEST and len(terms) >= terms.shape[1] and sizes.all():
        scaled = terms / sizes
        if np.linalg.cond(scaled) < _WORST_CONDITION:
            normal = scaled.T @ scaled
            sums = wanted @ scaled
            weights, unsolved = _by_exchanges(normal, sums, _likely_positive(normal, sums))
            weights /= sizes
    terms = np.ascontiguousarray(terms)
    is_wide = terms.shape[1] > _WIDE * len(terms)
    for row in unsolved:
        checkpoint()
        weights[row] = _by_working_set(terms, sizes, wanted[row]) if is_wide else _nnls(terms, wanted[row])[0]
    return weights


def _nnls(terms: Array, wanted: Array) -> tuple[Array, float]:
    from scipy.optimize import nnls

    return nnls(terms, wanted, maxiter=50 * terms.shape[1])


def _by_working_set(terms: Array, sizes: Array, wanted: Array) -> Array:
    """Solve with far more terms than equations, few of which can have a weight.

    Each round fits the terms kept so far, and those that the residual favours most. It ends when it
    favours none, which is the condition of the optimum, or when only rounding is left to gain.
    """
    kept = np.zeros(0, np.intp)
    own = np.zeros(0)
    misfit = float(np.linalg.norm(wanted))
    while True:
        gains = (wanted - terms[:, kept] @ own) @ terms / np.where(sizes > 0, sizes, 1)
        gains[kept] = 0
        best = np.argpartition(-gains, min(_JOINING, len(gains) - 1))[:_JOINING]
        tried = np.concatenate([kept, best[gains[best] > 0]])
        if len(tried) == len(kept):
            break
        solved, left = _nnls(terms[:, tried], wanted)
        if left >= misfit:
            break
        kept = tried[solved > 0]
        own = solved[solved > 0]
        misfit = left
    weights = np.zeros(terms.shape[1])
    weights[kept] = own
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
    start = _OVERSHOOT * sums @ inverse
    start = (start / np.maximum(np.abs(start).max(axis=1, keepdims=True), 1e-300)).astype(np.float32)
    step = (_OVERSHOOT * (penalty * inverse - np.eye(len(normal)) / 2)).astype(np.float32)
    # The state's positive part is the weights, and its negative part their multipliers.
    state = np.zeros_like(start)
    for _ in range(_GUESSES):
        change = np.abs(state) @ step
        state *= 1 - _OVERSHOOT / 2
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
        own = np.zeros(is_kept.shape)
        for alike, kept in group_by_active_count(is_kept):
            known = sums[rows[alike, None], kept]
            solved = np.linalg.solve(normal[kept[:, :, None], kept[:, None]], known[..., None])
            own[alike[:, None], kept] = solved[..., 0]
        weights[rows] = own
        is_wrong = np.where(is_kept, own <= 0, own @ normal < sums[rows])
        is_open = is_wrong.any(axis=1)
        rows = rows[is_open]
        is_kept = (is_kept ^ is_wrong)[is_open]
        if len(rows) < _FEWEST / 4:
            break
    return weights, rows
