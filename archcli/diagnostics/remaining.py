"""Whether the past still predicts the squared standardised residuals: Li-Mak, and Engle and Ng's biases."""

import math

import numpy as np

from archcli.diagnostics.outcome import Outcome, chi_square, normal
from archcli.diagnostics.sensitivity import Sensitivity, basis, earlier, explained, purged
from archcli.models.distributions.base import Distribution


def _predictors(found: Sensitivity, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The squares about their mean, and the part of `columns` that the model does not already use."""
    squares = found.z**2
    return squares - squares.mean(), purged(columns, np.column_stack([np.ones(len(squares)), found.variance]))


def li_mak(found: Sensitivity, lags: int) -> Outcome:
    """The autocorrelations of z^2, weighted by their covariance after estimation."""
    return chi_square("li-mak", lags, *explained(*_predictors(found, earlier(found.z**2 - 1, lags))))


def after_estimation(found: Sensitivity, errors: Distribution, lm: Outcome, f: Outcome) -> list[Outcome]:
    """Engle's statistics with p-values that allow for the fit, which has absorbed part of each lag.

    The null is then a weighted sum of chi-squares; we match its mean and variance (Satterthwaite).
    """
    from scipy.special import chdtrc

    z, lags = found.z, lm.lags or 0
    past = earlier(z**2 - np.mean(z**2), lags)
    kept = basis(past).T @ purged(basis(past), np.column_stack([np.ones(len(z)), found.variance]), 0.0)
    # A likelihood that is not normal fits the squares less closely, by this factor.
    closeness = np.corrcoef(z**2, errors.log_density(z * 1.0001) - errors.log_density(z))[0, 1] ** 2
    weights = 1 - closeness * (1 - np.linalg.eigvalsh(kept))
    scale = weights @ weights / weights.sum()
    return [
        each._replace(p_value=float(chdtrc(weights.sum() / scale, statistic / scale)))
        for each, statistic in ((lm, lm.statistic), (f, lags * f.statistic))
    ]


def sign_and_size_bias(found: Sensitivity, residuals: np.ndarray) -> list[Outcome]:
    """Three t-ratios, each from its own regression, then the joint test."""
    last = earlier(residuals, 1)[:, 0]
    columns = np.column_stack([last < 0, np.minimum(last, 0), np.maximum(last, 0)])
    squares, predictors = _predictors(found, columns)
    ratios = [
        squares @ column / (squares.std() * np.linalg.norm(column)) if column.any() else math.nan
        for column in predictors.T
    ]
    names = ("sign-bias", "negative-size-bias", "positive-size-bias")
    return [
        *(normal(name, None, ratio) for name, ratio in zip(names, ratios)),
        chi_square("joint-bias", None, *explained(squares, predictors)),
    ]
