"""Forecasts of the whole covariance matrix, and the losses that rank them (Laurent, Rombouts and
Violante 2013)."""

from typing import NamedTuple

import numpy as np

LOSSES = ("matrix_qlike", "frobenius")


class Matrices(NamedTuple):
    """One row a forecast, which is NaN where there is none."""

    names: list[str]
    actual: np.ndarray
    means: np.ndarray
    covariances: np.ndarray

    def losses(self) -> dict[str, np.ndarray]:
        e, found = self.actual - self.means, np.isfinite(self.covariances).all(axis=(1, 2))
        qlike, matrices = np.full(len(e), np.nan), self.covariances[found]
        distances = np.sum(e[found] * np.linalg.solve(matrices, e[found, :, None])[:, :, 0], axis=1)
        qlike[found] = np.linalg.slogdet(matrices)[1] + distances
        gaps = e[:, :, None] * e[:, None, :] - self.covariances
        return dict(zip(LOSSES, (qlike, np.sum(gaps**2, axis=(1, 2)))))
