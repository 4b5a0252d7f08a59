"""How the standardised residuals move with the parameters, and how to free a test of that.

A test of E[w g(z)] = 0, with w known the day before, is disturbed by the estimation of the parameters
unless w is orthogonal to the derivatives of g. So w is replaced by its residual from a regression on
them (Wooldridge 1990). That holds for any consistent estimator and any distribution of z.
"""

from typing import NamedTuple

import numpy as np

from archcli.estimation.objective import Objective
from archcli.estimation.result import SeriesResult

_STEP = 1e-6  # in standard units
_SPANNED = 1e-6  # a direction this small, among columns of length one, is rounding


class Sensitivity(NamedTuple):
    """One row an observation, one column a parameter."""

    z: np.ndarray
    mean: np.ndarray  # derivatives of the conditional mean, over the conditional standard deviation
    variance: np.ndarray  # derivatives of ln h

    @property
    def surprises(self) -> np.ndarray:
        """z above z^2 - 1, each with a mean square of one."""
        return np.concatenate([each / np.sqrt(np.mean(each**2)) for each in (self.z, self.z**2 - 1)])

    def of_variance(self, columns: np.ndarray, with_constant: bool = True, least: float = 1e-4) -> np.ndarray:
        """Weights on `surprises` that test whether `columns` predict z^2.

        Both equations take part. Were the mean's parameters purged from the variance alone, the test would
        lose its power against leverage, which moves the variance much as a shift in the mean does.
        """
        z, zeros = self.z, np.zeros((len(self.z), 1))
        slopes = np.vstack(
            [self.mean / np.sqrt(np.mean(z**2)), self.variance / np.sqrt(np.mean((z**2 - 1) ** 2))]
        )
        constant = [np.vstack([zeros, zeros + 1])] * with_constant
        return purged(np.vstack([0 * columns, columns]), np.column_stack([slopes, *constant]), least)

    def only(self, parameters: np.ndarray) -> "Sensitivity":
        return Sensitivity(self.z, self.mean[:, parameters], self.variance[:, parameters])


@np.errstate(all="ignore")  # a step from a fit that did not converge may overflow
def sensitivity_at(objective: Objective, theta: np.ndarray) -> Sensitivity:
    """By differences of the filter, which every model has already compiled."""

    def series(at: np.ndarray) -> np.ndarray:
        found = objective.series(at)
        return np.array([found["residual"], found["variance"]])

    residuals, variances = series(theta)
    slopes = np.zeros((2, len(residuals), len(theta)))
    for i, move in enumerate(_STEP * np.eye(len(theta))):
        low, high = np.maximum(theta - move, objective.lower), np.minimum(theta + move, objective.upper)
        slopes[..., i] = (series(high) - series(low)) / (high[i] - low[i])
    slopes, deviations = np.nan_to_num(slopes), np.sqrt(variances)
    return Sensitivity(
        residuals / deviations, -slopes[0] / deviations[:, None], slopes[1] / variances[:, None]
    )


def sensitivity_of(fit: SeriesResult) -> Sensitivity:
    if fit.covariances is None:
        return Sensitivity(fit.std_residuals, np.zeros((fit.nobs, 0)), np.zeros((fit.nobs, 0)))
    return sensitivity_at(fit.covariances.objective, fit.covariances.point.theta)._replace(
        z=fit.std_residuals
    )


def basis(columns: np.ndarray) -> np.ndarray:
    """Orthonormal columns with the same span."""
    lengths = np.linalg.norm(columns, axis=0)
    present = lengths > 1e-7 * lengths.max(initial=0.0)
    vectors, sizes, _ = np.linalg.svd(columns[:, present] / lengths[present], full_matrices=False)
    return vectors[:, sizes > _SPANNED]


def purged(columns: np.ndarray, of: np.ndarray, least: float = 1e-4) -> np.ndarray:
    """The residuals of `columns` on `of`. A column that keeps under `least` of its length becomes zero."""
    span = basis(of)
    rest = columns - span @ (span.T @ columns)
    return rest * (np.linalg.norm(rest, axis=0) > least * np.linalg.norm(columns, axis=0))


def explained(target: np.ndarray, columns: np.ndarray) -> tuple[float, int]:
    """T times the uncentred R-squared, and the number of independent columns."""
    span = basis(columns)
    if not span.shape[1]:
        return float("nan"), 0
    return float(len(target) * np.sum((target @ span) ** 2) / (target @ target)), span.shape[1]


def lagged(series: np.ndarray, lags: int) -> np.ndarray:
    """Columns for lags 1 to `lags`, beside series[lags:]; of several series, each in turn."""
    windows = np.lib.stride_tricks.sliding_window_view(series[:-1], lags, axis=0)[..., ::-1]
    return windows.reshape(len(windows), -1)


def earlier(series: np.ndarray, lags: int) -> np.ndarray:
    """`lagged`, beside the whole series, with zeros before the sample."""
    return lagged(np.append(np.zeros(lags), series), lags)
