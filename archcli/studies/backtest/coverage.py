"""Did VaR and ES hold? Each test has its textbook p-value and one for the sample's own size.

Breaches are rare, so the chi-square limits are poor even with years of days. The second p-value ranks
the statistic among those of independent breaches at the promised rate (Dufour's Monte Carlo test).
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, chdtrc, ndtr, xlogy

LAGS = 4  # of the breaches, in the dynamic quantile regression
BASEL_DAYS = 250
_DRAWS, _CELLS_AT_ONCE = 999, 2_000_000
_FEWEST_BREACHES = 3


class Check(NamedTuple):
    name: str
    statistic: float
    df: int | None
    p_value: float
    simulated_p_value: float


class TrafficLight(NamedTuple):
    zone: str
    breaches: int
    nobs: int
    cumulative_probability: float


def traffic_light(hits: np.ndarray, rate: float) -> TrafficLight:
    """The Basel Committee's zones, on the last 250 days."""
    count, nobs = int(hits[-BASEL_DAYS:].sum()), len(hits[-BASEL_DAYS:])
    probability = float(bdtr(count, nobs, rate))
    zone = "green" if probability < 0.95 or not count else "yellow" if probability < 0.9999 else "red"
    return TrafficLight(zone, count, nobs, probability)


def _best_loglik(ones: np.ndarray, total: np.ndarray | int) -> np.ndarray:
    return xlogy(ones, ones) + xlogy(total - ones, total - ones) - xlogy(total, total)


def _independence(hits: np.ndarray) -> np.ndarray:
    n, count = hits.shape[1], hits.sum(axis=1)
    before, after, both = count - hits[:, -1], count - hits[:, 0], (hits[:, 1:] & hits[:, :-1]).sum(axis=1)
    markov = _best_loglik(both, before) + _best_loglik(after - both, n - 1 - before)
    return np.maximum(2 * (markov - _best_loglik(after, n - 1)), 0.0)


def _clustering(hits: np.ndarray) -> np.ndarray:
    """The independence statistic, which takes few values, with its ties broken by how close the
    breaches lie.
    """
    draw, day = np.nonzero(hits)
    same = np.diff(draw) == 0
    return _independence(hits) + 1e-5 * np.bincount(draw[1:][same], 1 / np.diff(day)[same], len(hits))


def _statistics(hits: np.ndarray, rate: float, var: np.ndarray) -> np.ndarray:
    """Kupiec, independence, their sum and dynamic quantile, for each row of breaches."""
    n, count = hits.shape[1], hits.sum(axis=1)
    kupiec = 2 * (_best_loglik(count, n) - count * math.log(rate) - (n - count) * math.log1p(-rate))
    independence = _independence(hits)
    found = [kupiec, independence, kupiec + independence, _dynamic_quantile(hits, rate, var)]
    return np.maximum(found, 0.0)


def _fixed_regressors(var: np.ndarray) -> np.ndarray:
    level = var[LAGS:]
    varies = len(level) and level.std() > 1e-10 * abs(level).max()
    return np.column_stack([np.ones(len(level)), *([(level - level.mean()) / level.std()] if varies else [])])


def _dynamic_quantile(hits: np.ndarray, rate: float, var: np.ndarray) -> np.ndarray:
    """Engle and Manganelli: breach less rate, regressed on a constant, the VaR and earlier breaches."""
    (draws, n), fixed = hits.shape, _fixed_regressors(var)
    if n <= 3 * LAGS:
        return np.full(draws, math.nan)
    # Breaches are sparse, so the cross products are summed over the breaches alone.
    draw, day = np.nonzero(hits)
    k, size = fixed.shape[1], fixed.shape[1] + LAGS + 1
    gram = np.zeros((draws, size, size))
    gram[:, :k, :k] = fixed.T @ fixed
    for lag in range(LAGS + 1):
        inside = (day + lag >= LAGS) & (day + lag < n)
        which, row = draw[inside], day[inside] + lag
        others = [*fixed[row - LAGS].T, *(hits[which, row - earlier] for earlier in range(lag + 1))]
        for j, other in enumerate(others):
            gram[:, k + lag, j] = gram[:, j, k + lag] = np.bincount(which, other, draws)
    kept = np.delete(np.arange(size), k)
    moments = (gram[:, :, k] - rate * gram[:, :, 0])[:, kept]
    inverse = np.linalg.pinv(gram[:, kept][:, :, kept], 1e-12, hermitian=True)
    return np.einsum("di,dij,dj->d", moments, inverse, moments) / (rate * (1 - rate))


def _rank(statistic: float, simulated: np.ndarray) -> float:
    """Ties count against rejection."""
    if math.isnan(statistic):
        return math.nan
    return (1 + int((simulated >= statistic - 1e-9).sum())) / (1 + len(simulated))


def var_checks(hits: np.ndarray, rate: float, var: np.ndarray) -> list[Check]:
    rng, n = np.random.default_rng(0), len(hits)
    together = max(_CELLS_AT_ONCE // n, 1)
    shapes = [(min(together, _DRAWS - done), n) for done in range(0, _DRAWS, together)]
    simulated = np.hstack([_statistics(rng.random(each, np.float32) < rate, rate, var) for each in shapes])
    # Independence says nothing of the rate, so its draws are these very breaches in other orders.
    shuffles = (rng.permuted(np.broadcast_to(hits, each), axis=1) for each in shapes)
    simulated[1] = np.hstack([_clustering(each) for each in shuffles])
    degrees = {"kupiec": 1, "independence": 1, "christoffersen": 2}
    degrees["dynamic-quantile"] = LAGS + _fixed_regressors(var).shape[1]
    observed = _statistics(hits[None], rate, var)[:, 0].tolist()
    ranked = [observed[0], float(_clustering(hits[None])[0]), *observed[2:]]
    return [
        Check(name, statistic, df, float(chdtrc(df, statistic)), _rank(score, draws))
        for (name, df), statistic, score, draws in zip(degrees.items(), observed, ranked, simulated)
    ]


def shortfall_check(excess: np.ndarray) -> Check:
    """McNeil and Frey, one-sided. `excess` is (ES - return) / volatility on the days of a breach."""
    n = len(excess)
    if n < _FEWEST_BREACHES or not excess.std():
        return Check("expected-shortfall", math.nan, None, math.nan, math.nan)

    def t_ratio(values: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return values.mean(axis=-1) / values.std(axis=-1, ddof=1) * math.sqrt(n)

    statistic = float(t_ratio(excess))
    resampled = t_ratio(np.random.default_rng(0).choice(excess - excess.mean(), (_DRAWS, n)))
    return Check("expected-shortfall", statistic, None, float(ndtr(-statistic)), _rank(statistic, resampled))
