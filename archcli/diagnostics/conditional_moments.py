"""The orthogonality conditions of Bollerslev, Engle and Nelson (1994), Table 5."""

import math
from typing import NamedTuple

import numpy as np

from archcli.diagnostics.distribution_fit import REMAINDER, robust_moments
from archcli.diagnostics.outcome import Outcome, chi_square, normal
from archcli.diagnostics.sensitivity import Sensitivity, earlier, purged
from archcli.estimation.result import SeriesResult

LAGS = 6
_ABSORBED = 0.1  # the share of a condition's length below which the estimates all but enforce it
_BATCH = 2000  # shocks at a time, since with long memory each has an effect at every lag


class Condition(NamedTuple):
    label: str
    value: float  # the sample mean, less what the estimation of the parameters put there
    std_error: float  # NaN where the estimates enforce the condition
    outcome: Outcome


class ConditionalMoments(NamedTuple):
    conditions: list[Condition]
    joint: list[Outcome]  # without the autocorrelations of z, then of all
    news: Condition | None  # it is no part of the joint tests

    @property
    def every(self) -> list[Condition]:
        return [*self.conditions, self.news] if self.news else self.conditions


def _news(fit: SeriesResult) -> Condition | None:
    """E g(z) = 0, where g is what yesterday's shock adds to ln h, at a typical variance.

    It needs an equation in ln h that z alone drives. In GARCH the same condition is E z^2 = 1.
    """
    if not fit.model.family.in_logs or fit.model.measures or fit.model.has_hidden_state:
        return None
    typical = math.exp(np.log(fit.variances).mean())

    def g(z: np.ndarray) -> np.ndarray:
        batches = np.split(z, range(_BATCH, len(z), _BATCH))
        return np.concatenate([fit.moments.news(each, typical)[:1].T.copy() for each in batches])

    with np.errstate(all="ignore"):
        raw, (rest, variance) = g(fit.filtered.innovations), robust_moments(fit, g)
        is_free = variance[0, 0] > REMAINDER * raw.var() > 0
        value, error = (rest.mean(), rest.std() / math.sqrt(fit.nobs)) if is_free else (raw.mean(), math.nan)
        return Condition("g(z)", float(value), float(error), normal("moment-news", None, value / error))


def conditional_moments(fit: SeriesResult, found: Sensitivity) -> ConditionalMoments:
    z, n = found.z, fit.nobs
    u, ones = z**2 - 1, np.ones((n, 1))
    skew = robust_moments(fit, lambda z: (z * abs(z))[:, None])[0][:, 0]
    sizes = np.sqrt([np.mean(z**2), np.mean(u**2)])

    def alone(place: int, columns: np.ndarray) -> np.ndarray:
        return np.eye(3)[place, :, None, None] * columns

    def on_squares(columns: np.ndarray, with_constant: bool = True) -> np.ndarray:
        both = found.of_variance(columns, with_constant, _ABSORBED).reshape(2, n, -1)
        return alone(0, both[0] * sizes[1] / sizes[0]) + alone(1, both[1])

    # (name, label, weights on each of the three surprises)
    surprises = np.array([z, u, skew])
    groups = [
        ("mean", "z", alone(0, purged(ones, found.mean, _ABSORBED))),
        ("variance", "z^2 - 1", on_squares(ones, with_constant=False)),
        ("skew", "z*|z|", alone(2, ones)),
        ("squares", "(z^2 - 1)*(z(-{})^2 - 1)", on_squares(earlier(u, LAGS))),
        ("leverage", "(z^2 - 1)*z(-{})", on_squares(earlier(z, LAGS))),
        ("serial", "z*z(-{})", alone(0, purged(earlier(z, LAGS), found.mean, _ABSORBED))),
    ]
    weights = np.concatenate([group[-1] for group in groups], axis=2)
    values = np.tensordot(surprises, weights, 2) / n
    # With z independent of the past, a covariance splits in two, and each half is estimated well.
    mixed = np.tensordot(np.cov(surprises, ddof=0), weights, 1)
    covariance = np.tensordot(weights, mixed, ((0, 1), (0, 1))) / n**2
    errors = np.sqrt(covariance.diagonal())
    errors[errors == 0] = math.nan

    names = [
        (f"moment-{name}", label.format(lag), lag if "{" in label else None)
        for name, label, columns in groups
        for lag in range(1, columns.shape[2] + 1)
    ]
    raw = dict(enumerate([z.mean(), u.mean()]))
    conditions = [
        Condition(
            label,
            float(value if error > 0 else raw.get(i, math.nan)),
            float(error),
            normal(name, lag, value / error),
        )
        for i, ((name, label, lag), value, error) in enumerate(zip(names, values, errors))
    ]

    def joint(name: str, count: int) -> Outcome:
        kept = np.flatnonzero(errors[:count] > 0)
        sizes, axes = np.linalg.eigh(covariance[np.ix_(kept, kept)] / np.outer(errors[kept], errors[kept]))
        ratios = ((values / errors)[kept] @ axes)[sizes > 1e-8]
        return chi_square(name, None, np.sum(ratios**2 / sizes[sizes > 1e-8]), len(ratios))

    both = [joint("moments-variance", len(values) - LAGS), joint("moments-all", len(values))]
    return ConditionalMoments(conditions, both, _news(fit))
