"""Whether the past still predicts the squared standardised residuals: Li-Mak, and Engle and Ng's biases."""

import math

import numpy as np

from archcli.diagnostics.arch_effects import ArchTest
from archcli.diagnostics.outcome import Outcome, chi_square, normal
from archcli.diagnostics.sensitivity import Sensitivity, basis, earlier, explained, purged
from archcli.models.distributions.base import Distribution


def _tail(statistic: float, squares: np.ndarray, directions: np.ndarray) -> float:
    """The p-value of the squared length of `squares @ directions`, with the squares standardised.

    It is from the scaled chi-square with that mean and variance (Satterthwaite). The variance includes
    what the kurtosis of the squares adds, without which fat tails bring too many rejections.
    """
    from scipy.special import chdtrc

    leverages = np.sum(directions**2, axis=1)
    if not (mean := leverages.sum()) > 1e-6:
        return math.nan
    fourth = (squares / squares.std()) ** 4
    distinct = 1 - fourth @ fourth / fourth.sum() ** 2  # an outlier cannot be paired with itself
    excess = max(fourth.mean() * distinct - 3, 0.0)
    variance = 2 * np.sum((directions.T @ directions) ** 2) + excess * len(squares) * leverages.var()
    return float(chdtrc(2 * mean**2 / variance, 2 * mean * statistic / variance))


def li_mak(found: Sensitivity, lags: int) -> Outcome:
    """The autocorrelations of z^2, weighted by their covariance after estimation."""
    squares = found.z**2 - np.mean(found.z**2)
    predictors = purged(earlier(squares, lags), np.column_stack([np.ones(len(squares)), found.variance]))
    statistic, df = explained(squares, predictors)
    return Outcome("li-mak", lags, statistic, df or None, _tail(statistic, squares, basis(predictors)))


def after_estimation(found: Sensitivity, errors: Distribution, test: ArchTest) -> list[Outcome]:
    """Ljung-Box and Engle's statistics, with p-values that allow for what the fit has absorbed of each
    lag.
    """
    z, squares = found.z, found.z**2 - np.mean(found.z**2)
    past = basis(earlier(squares, test.lags))
    absorbed = past - purged(past, np.column_stack([np.ones(len(z)), found.variance]), 0.0)
    # A likelihood that is not normal fits the squares less closely.
    closeness = np.corrcoef(squares, errors.log_density(z * 1.0001) - errors.log_density(z))[0, 1] ** 2
    directions = past - (1 - math.sqrt(max(1 - closeness, 0.0))) * absorbed
    return [
        each._replace(p_value=_tail(each.statistic * factor, squares, directions))
        for each, factor in ((test.ljung_box, 1), (test.lm, 1), (test.f, test.lags))
    ]


def sign_and_size_bias(found: Sensitivity, residuals: np.ndarray) -> list[Outcome]:
    """Three t-ratios, each from its own regression, then the joint test."""
    last = earlier(residuals, 1)[:, 0]
    columns = np.column_stack([last < 0, np.minimum(last, 0), np.maximum(last, 0)])
    surprises, weights = found.surprises, found.of_variance(columns)
    ratios = [surprises @ each / np.linalg.norm(each) if each.any() else math.nan for each in weights.T]
    names = ("sign-bias", "negative-size-bias", "positive-size-bias")
    return [
        *(normal(name, None, ratio) for name, ratio in zip(names, ratios)),
        chi_square("joint-bias", None, *explained(surprises, weights)),
    ]
