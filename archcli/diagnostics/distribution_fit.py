"""Whether the standardised residuals follow the assumed distribution."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from archcli.diagnostics.outcome import Outcome, chi_square
from archcli.diagnostics.sensitivity import basis
from archcli.estimation.result import SeriesResult
from archcli.models.distributions.base import Distribution
from archcli.models.parameters import Values

_DEGREES = 6
_CELLS, _LEAST_EXPECTED = 20, 5
_STEP = 1e-5
REMAINDER = 1e-3  # of a unit variance: less than this is left to rounding and to the estimates' own error


class TailCount(NamedTuple):
    beyond: int  # conditional standard deviations, on either side
    expected: float
    actual: int
    p_value: float  # of at least as many, were the parameters known


def errors_of(fit: SeriesResult) -> Distribution:
    return fit.model.distribution(fit.parameters)


def _changes(
    fit: SeriesResult, function: Callable[[Distribution, np.ndarray], np.ndarray], z: np.ndarray
) -> np.ndarray:
    """Of `function(errors, z)` over a small step in the location, the scale and each estimated shape."""
    at = partial(function, errors_of(fit))

    def shaped(name: str, move: float) -> np.ndarray:
        moved = Values(fit.parameters | {name: fit.parameters[name] + move})
        return function(fit.model.distribution(moved), z)

    columns = [at(z + _STEP) - at(z - _STEP), at(z * math.exp(_STEP)) - at(z * math.exp(-_STEP))]
    for name in (x.name for x in fit.model.blocks["distribution"] if x.name in fit.free):
        step = 10 * _STEP * max(abs(fit.parameters[name]), 0.1)
        columns.append(shaped(name, step) - shaped(name, -step))
    return np.column_stack(columns)


def _scores(fit: SeriesResult, z: np.ndarray) -> np.ndarray:
    columns = _changes(fit, lambda errors, z: errors.log_density(z), z)
    columns[:, 1] += 2 * _STEP  # the Jacobian of the scale
    return np.nan_to_num(columns, posinf=0.0, neginf=0.0)


def robust_moments(
    fit: SeriesResult, function: Callable[[np.ndarray], np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """The columns `function(z)` less their means and their regression on the scores, with their covariance.

    All three are taken under the fitted density. What is left does not move with the estimates, to first
    order (Bontemps and Meddahi).
    """
    nodes, log_mass = errors_of(fit).grid
    present = abs(log_mass) < 60
    nodes, root = nodes[present], np.exp(log_mass[present] / 2)[:, None]

    def design(z: np.ndarray) -> np.ndarray:
        return np.column_stack([np.ones(len(z)), *(_scores(fit, z).T if fit.free else ())])

    with np.errstate(all="ignore"):
        known, values = design(nodes) * root, function(nodes) * root
        lengths = np.linalg.norm(known, axis=0) + 1e-300
        slopes = np.linalg.lstsq(known / lengths, values, rcond=1e-4)[0] / lengths[:, None]
        rest, z = values - known @ slopes, fit.filtered.innovations
        return function(z) - design(z) @ slopes, rest.T @ rest


def smooth_test(fit: SeriesResult) -> Outcome:
    """Neyman's test on Legendre polynomials of the probability transform."""
    cdf, lengths = errors_of(fit).cdf, np.sqrt(2 * np.arange(_DEGREES + 1) + 1)
    moments, covariance = robust_moments(
        fit, lambda z: (np.polynomial.legendre.legvander(2 * cdf(z) - 1, _DEGREES) * lengths)[:, 1:]
    )
    sizes, axes = np.linalg.eigh(covariance)
    kept = sizes > REMAINDER
    statistic = np.sum((moments.sum(axis=0) @ axes[:, kept]) ** 2 / sizes[kept]) / fit.nobs
    return chi_square("goodness-of-fit", None, statistic, int(kept.sum()))


def pearson(fit: SeriesResult) -> Outcome:
    """On equally likely cells, less the part of the misfit that other estimates could take away.

    What is left is chi-square whatever the estimator, unlike the whole (Dzhaparidze and Nikulin).
    """
    cells = min(_CELLS, fit.nobs // _LEAST_EXPECTED)
    edges, expected = errors_of(fit).quantile(np.arange(1, cells) / cells), fit.nobs / cells
    counts = np.bincount(np.searchsorted(edges, fit.filtered.innovations), minlength=cells)
    gaps, absorbed = (counts - expected) / math.sqrt(expected), np.zeros((cells, 0))
    if fit.free:
        moves = _changes(fit, lambda errors, z: errors.cdf(z), edges)
        absorbed = basis(np.diff(np.nan_to_num(moves), axis=0, prepend=0, append=0))
    return chi_square(
        "pearson", None, gaps @ gaps - np.sum((gaps @ absorbed) ** 2), cells - 1 - absorbed.shape[1]
    )


def distances(fit: SeriesResult) -> list[Outcome]:
    """Anderson-Darling and Kolmogorov-Smirnov. After estimation only a simulation gives their p-values."""
    u = np.clip(np.sort(fit.filtered.probabilities()), 1e-300, 1 - 1e-16)
    n = len(u)
    middles = (np.arange(n) + 0.5) / n
    anderson = -n - 2 * float(middles @ (np.log(u) + np.log1p(-u[::-1])))
    kolmogorov = float(abs(u - middles).max()) + 0.5 / n
    return [
        Outcome("anderson-darling", None, anderson, None, math.nan),
        Outcome("kolmogorov-smirnov", None, kolmogorov, None, math.nan),
    ]


def tail_counts(fit: SeriesResult) -> list[TailCount]:
    """From 2 standard deviations to the first that nothing exceeds, at most 11."""
    from scipy.special import bdtrc

    sizes, cdf = abs(fit.filtered.innovations), errors_of(fit).cdf
    limits = np.arange(2.0, min(max(math.ceil(sizes.max()), 4), 11) + 1)
    chances = cdf(-limits) + (1 - cdf(limits))
    counts = [int(np.count_nonzero(sizes > limit)) for limit in limits]
    return [
        TailCount(int(limit), float(chance * fit.nobs), count, float(bdtrc(count - 1, fit.nobs, chance)))
        for limit, chance, count in zip(limits, chances, counts)
    ]
