"""The outcome of a test."""

from typing import NamedTuple


class Outcome(NamedTuple):
    name: str
    lags: int | None
    statistic: float
    df: int | tuple[int, int] | None
    p_value: float


def chi_square(name: str, lags: int | None, statistic: float, df: int) -> Outcome:
    from scipy.special import chdtrc

    return Outcome(name, lags, float(statistic), df, float(chdtrc(df, statistic)))


def fisher(name: str, lags: int | None, statistic: float, df: tuple[int, int]) -> Outcome:
    from scipy.special import fdtrc

    return Outcome(name, lags, float(statistic), df, float(fdtrc(*df, statistic)))
