"""The outcome of a test, and the null distributions that give its p-value."""

import math
from collections.abc import Sequence
from typing import NamedTuple

SIZE = 0.05  # the level at which reports speak of a rejection


class Outcome(NamedTuple):
    name: str
    lags: int | None
    statistic: float
    df: int | tuple[int, int] | None
    p_value: float

    @property
    def rejects(self) -> bool:
        return self.p_value < SIZE


def chi_square(name: str, lags: int | None, statistic: float, df: int) -> Outcome:
    from scipy.special import chdtrc

    if df < 1:
        return Outcome(name, lags, float(statistic), None, math.nan)
    return Outcome(name, lags, float(statistic), df, float(chdtrc(df, statistic)))


def fisher(name: str, lags: int | None, statistic: float, df: tuple[int, int]) -> Outcome:
    from scipy.special import fdtrc

    return Outcome(name, lags, float(statistic), df, float(fdtrc(*df, statistic)))


def normal(name: str, lags: int | None, statistic: float, upper_only: bool = False) -> Outcome:
    root = math.sqrt(2)
    p_value = math.erfc(statistic / root) / 2 if upper_only else math.erfc(abs(statistic) / root)
    return Outcome(name, lags, float(statistic), None, p_value)


def chi_bar_square(name: str, lags: int | None, statistic: float, weights: Sequence[float]) -> Outcome:
    """A mixture of chi-squares, with `weights` for 0, 1, 2, ... degrees of freedom."""
    from scipy.special import chdtrc

    tail = sum(weight * chdtrc(df, statistic) for df, weight in enumerate(weights) if df)
    return Outcome(name, lags, float(statistic), len(weights) - 1, float(tail) if statistic > 0 else 1.0)
