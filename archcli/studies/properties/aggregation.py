"""The sums of m residuals of a first-order GARCH, which are a weak GARCH(1,1) (Drost and Nijman 1993)."""

import math


def weak_garch(persistence: float, autocorrelation: float) -> tuple[float, float]:
    """alpha and beta, from the first autocorrelation of the squares, which are an ARMA(1,1)."""
    ratio = (persistence - autocorrelation) / (1 + persistence**2 - 2 * persistence * autocorrelation)
    beta = 2 * ratio / (1 + math.sqrt(1 - 4 * ratio**2)) if abs(ratio) <= 0.5 else math.nan
    return persistence - beta, beta


def summed(persistence: float, kurtosis: float, autocorrelation: float, m: int) -> tuple[float, float]:
    """The kurtosis of the sums and the first autocorrelation of their squares, if signs are symmetric."""
    covariance = autocorrelation * (kurtosis - 1)  # of squares one step apart, with unit variance
    within = sum((m - k) * persistence ** (k - 1) for k in range(1, m))
    across = sum(persistence**k for k in range(m)) ** 2
    fourth = (m * kurtosis + 3 * m * (m - 1) + 6 * covariance * within) / m**2
    return fourth, covariance * across / m**2 / (fourth - 1)
