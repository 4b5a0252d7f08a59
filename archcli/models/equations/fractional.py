"""The fractional difference (1 - L)^d of a series, over its whole past, at a fixed cost a row.

From lag 2 on, its weight at lag j is -sin(pi d)/pi times the integral over r > 0 of
exp(-(j - d) r) (1 - exp(-r))^d. The trapezoid rule in ln r makes that a sum of geometric decays, each of
which is one running sum. The weights are good to about eight digits at any lag up to 100,000.
"""

from collections.abc import Callable

import numpy as np

from archcli.compiler import Value, exp, lgamma

_STEP = 0.4
_RATES = (28.0 * np.exp(-_STEP * np.arange(68))).tolist()
_LAST = "undifferenced"
_SUMS = [f"decayed_sum_{k}" for k in range(len(_RATES))]  # of the values from two days back
STATES = dict.fromkeys([_LAST, *_SUMS], 1)

Before = Callable[[str, int], Value]


def carried(d: Value, before: Before) -> Value:
    """The series less its difference, which the earlier days give."""
    weights = [exp(d * float(r + np.log(-np.expm1(-r))) + float(np.log(r) - 2 * r)) for r in _RATES]
    weights[-1] = weights[-1] / (1 - exp(-_STEP * (1 + d)))  # it stands for all the slower ones too
    sine = d * (1 - d) * exp(-lgamma(1 + d) - lgamma(2 - d))  # sin(pi d) / pi
    older = sum((_STEP * sine * weight) * before(name, 1) for weight, name in zip(weights, _SUMS))
    return d * before(_LAST, 1) + older


def states_after(value: Value, before: Before) -> dict[str, Value]:
    sums = {name: float(np.exp(-r)) * before(name, 1) + before(_LAST, 1) for name, r in zip(_SUMS, _RATES)}
    return {_LAST: value, **sums}


def integration_weights(d: float, length: int) -> np.ndarray:
    """Those of (1 - L)^-d."""
    lags = np.arange(1.0, length)
    return np.cumprod(np.append(1.0, (lags - 1 + d) / lags))
