"""This module unmixes spectra linearly.

A spectrum is fitted as a sum of end-members with no negative weight, and of free shapes with weights of
either sign.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mertools_gui.analysis.numerics.nnls import group_by_active_count, solve_non_negative
from mertools_gui.base.progress import checkpoint
from mertools_gui.model.values import Array

_RIDGE = 1e-12  # keeps two equal end-members from making the errors undefined
_SPECTRA_PER_BATCH = 2500
_MOST_ITEMS = 2**21  # in an array of (spectrum, kept member, name)


class UnmixingResult(NamedTuple):
    """An `UnmixingResult` holds the fits of many spectra. Each array's first axis is the spectrum."""

    shares: Array  # for each name
    errors: Array  # one standard deviation
    free: Array  # the weight of each free shape
    model: Array  # for each channel
    rms: Array


@dataclass(frozen=True, eq=False)
class MixtureModel:
    """A `MixtureModel` holds the end-members and free shapes that spectra are fitted with."""

    members: Array  # (channel, member)
    free: Array  # (channel, shape); the first is the black body
    is_fitted: Array  # for each channel
    names: tuple[str, ...]  # the members, and then their groups
    sums: Array  # (name, member): which members each name stands for

    def unmix(self, spectra: Array) -> UnmixingResult:
        """Fit (spectrum, channel) values.

        A spectrum that lacks half the fitted channels or more gives NaN.
        """
        count = len(spectra)
        free = self.free.shape[1]
        weights = np.full((count, self.members.shape[1] + free), np.nan)
        shares, errors = np.full((2, count, len(self.names)), np.nan)
        usable = np.isfinite(spectra) & self.is_fitted
        patterns: dict[bytes, list[int]] = {}
        for row, pattern in enumerate(usable):
            patterns.setdefault(pattern.tobytes(), []).append(row)

        for same_pattern in patterns.values():
            used = usable[same_pattern[0]]
            if used.sum() <= max(self.is_fitted.sum() / 2, free + 2):
                continue
            for start in range(0, len(same_pattern), _SPECTRA_PER_BATCH):
                checkpoint()
                rows = same_pattern[start : start + _SPECTRA_PER_BATCH]
                known = spectra[rows][:, used].astype(float)
                weights[rows], shares[rows], errors[rows] = self._fit(known, used)
        model = weights @ np.hstack([self.members, self.free]).T
        with np.errstate(invalid="ignore"):
            rms = np.sqrt(np.where(usable, (spectra - model) ** 2, 0).sum(axis=1) / usable.sum(axis=1))
        return UnmixingResult(shares, errors, weights[:, -free:], model, rms)

    def _projected_members(self, used: Array) -> Array:
        """Return the part of each member that the free shapes cannot imitate, in the `used` channels."""
        return self.members[used] - self.free[used] @ (np.linalg.pinv(self.free[used]) @ self.members[used])

    def _fit(self, spectra: Array, used: Array) -> tuple[Array, Array, Array]:
        """Return the weights, shares and errors of spectra that all have the `used` channels."""
        members = self._projected_members(used)
        basis, triangular = np.linalg.qr(members)
        to_free = np.linalg.pinv(self.free[used]).T
        projected = spectra - (spectra @ to_free) @ self.free[used].T
        weights = solve_non_negative(triangular, projected @ basis)
        free = (spectra - weights @ self.members[used].T) @ to_free
        kept = (weights > 0).sum(axis=1)
        total = weights.sum(axis=1, keepdims=True)
        with np.errstate(all="ignore"):
            variance = ((projected - weights @ members.T) ** 2).sum(axis=1) / (
                used.sum() - kept - free.shape[1]
            )
            shares = weights @ self.sums.T / total
            errors = (
                np.sqrt(variance[:, None] * self._share_variances(members.T @ members, weights, shares))
                / total
            )
        return np.hstack([weights, free]), shares, errors

    def _share_variances(self, normal: Array, weights: Array, shares: Array) -> Array:
        """Return each share's variance, for a residual variance and a total weight of 1."""
        normal[np.diag_indices_from(normal)] += _RIDGE * np.trace(normal)
        by_member = np.ascontiguousarray(self.sums.T)
        variances = np.full(shares.shape, np.nan)
        for rows, kept in self._batches(weights > 0):
            covariance = np.linalg.inv(normal[kept[:, :, None], kept[:, None]])
            slopes = by_member[kept] - shares[rows][:, None]
            variance = ((covariance @ slopes) * slopes).sum(axis=1)
            # A member that was left out is not known to be 0: it gets the error that it would come in with.
            overlaps = normal[kept]
            alone = 1 / np.abs(np.diag(normal) - ((covariance @ overlaps) * overlaps).sum(axis=1))
            alone[weights[rows] > 0] = 0
            batch_shares = shares[rows]
            for name in range(len(normal), len(self.names)):
                is_out = batch_shares[:, name] == 0
                variance[is_out, name] = (alone[is_out] * self.sums[name]).max(axis=1)
            variance[:, : len(normal)] += alone
            # Nor is a share of 1 exact, where nothing else was kept.
            whole_rows, names = np.nonzero(batch_shares > 1 - 1e-9)
            variance[whole_rows, names] = (alone[whole_rows] * (1 - self.sums[names])).max(axis=1)
            variances[rows] = variance
        return variances

    def _batches(self, is_kept: Array) -> Iterator[tuple[Array, Array]]:
        """Yield spectra that keep equally many members, in batches small enough to fit in memory."""
        for rows, kept in group_by_active_count(is_kept):
            step = max(1, _MOST_ITEMS // (kept.shape[1] * len(self.names)))
            for start in range(0, len(rows), step):
                checkpoint()
                yield rows[start : start + step], kept[start : start + step]

    def confusions(self, noise: float, worst: float) -> list[tuple[str, str]]:
        """Return the members whose weight this noise leaves uncertain by over `worst`.

        Each is paired with what it is most easily confused with: another member, or a black body.
        """
        members = self._projected_members(self.is_fitted)
        normal = members.T @ members
        covariance = np.linalg.inv(normal + (_RIDGE * np.trace(normal) + 1e-20) * np.eye(len(normal)))
        spread = np.sqrt(np.diag(covariance))
        correlation = np.abs(covariance / spread / spread[:, None]) - np.eye(len(normal))
        uncertain = np.flatnonzero(noise * spread > worst).tolist()
        pairs = {tuple(sorted((member, int(correlation[member].argmax())))) for member in uncertain}
        confused = []
        for first, second in sorted(pairs):
            if correlation[first, second] > 0.5:
                confused.append((self.names[first], self.names[second]))
            else:
                confused.append((self.names[max(first, second, key=spread.item)], "a black body"))
        return confused
