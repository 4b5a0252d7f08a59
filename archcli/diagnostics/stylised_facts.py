"""What a series of returns looks like before any model."""

import math
from typing import NamedTuple

import numpy as np

from archcli.data import DAY_NAMES, Sample, calendar_dummy, weekday_of
from archcli.diagnostics.correlogram import Correlogram, correlogram
from archcli.diagnostics.outcome import Outcome, chi_square
from archcli.diagnostics.unit_roots.dickey_fuller import Deterministic, dickey_fuller
from archcli.diagnostics.unit_roots.mackinnon import mackinnon_p_value
from archcli.errors import InputError

_FEWEST = 8


class Group(NamedTuple):
    name: str
    nobs: int
    mean: float
    variance: float


class Facts(NamedTuple):
    moments: dict[str, float | None]
    jarque_bera: Outcome
    adf: Outcome  # with a constant, and lags chosen by SC
    adf_is_bound: bool  # its true p-value is larger
    returns: Correlogram
    squares: Correlogram  # of the deviations from the mean
    leverage: np.ndarray  # the correlation of a return with the square 1, 2, ... steps later
    weekdays: list[Group]
    closures: list[Group]


def shape(series: np.ndarray) -> tuple[float, float]:
    """Skewness and kurtosis, which is 3 for the normal."""
    z = (series - series.mean()) / series.std()
    return float(np.mean(z**3)), float(np.mean(z**4))


def jarque_bera(series: np.ndarray) -> Outcome:
    skewness, kurtosis = shape(series)
    return chi_square("jarque-bera", None, len(series) / 6 * (skewness**2 + (kurtosis - 3) ** 2 / 4), 2)


def correlations(columns: np.ndarray) -> np.ndarray:
    """NaN for a column that is constant."""
    spans = np.ptp(columns, axis=0)
    with np.errstate(all="ignore"):
        return np.atleast_2d(np.corrcoef(columns / np.where(spans > 0, spans, np.nan), rowvar=False))


def _adf(y: np.ndarray) -> tuple[Outcome, bool]:
    try:
        fit = dickey_fuller(y, "constant")
    except Deterministic:
        return Outcome("adf", None, math.nan, None, math.nan), False
    p_value, is_bound = mackinnon_p_value(fit.statistic, "constant")
    return Outcome("adf", fit.lags, fit.statistic, None, p_value), is_bound


def _groups(y: np.ndarray, members: dict[str, np.ndarray]) -> list[Group]:
    parts = {name: y[chosen] for name, chosen in members.items()}
    return [
        Group(name, len(v), float(v.mean()), float(v.var(ddof=1))) for name, v in parts.items() if len(v) > 1
    ]


def _by_calendar(y: np.ndarray, sample: Sample) -> tuple[list[Group], list[Group]]:
    if (days := sample.dates) is None or sample.timeline.frequency != "daily":
        return [], []
    weekdays = {name.title(): weekday_of(days) == i for i, name in enumerate(DAY_NAMES)}
    closed, holiday = (
        calendar_dummy(name, np.append(days, days[-1]), sample.timeline) for name in ("closure", "holiday")
    )
    closures = {
        "After a trading day": ~closed,
        "After a weekend": closed & ~holiday,
        "After a holiday": holiday,
    }
    return _groups(y, weekdays), _groups(y[1:], closures)


def stylised_facts(sample: Sample, lags: int) -> Facts:
    y = sample.y[sample.lead :]
    if len(y) < _FEWEST:
        raise InputError(
            f"a description needs at least {_FEWEST} observations, but {sample.label} has {len(y)}. Use more."
        )
    lags = min(lags, len(y) // 2)
    skewness, kurtosis = shape(y)
    sd, periods = float(y.std(ddof=1)), sample.timeline.periods_per_year
    moments = {"mean": y.mean(), "median": np.median(y), "maximum": y.max(), "minimum": y.min(), "sd": sd}
    moments |= {
        "skewness": skewness,
        "kurtosis": kurtosis,
        "annual_volatility": periods and sd * math.sqrt(periods),
    }
    z = (y - y.mean()) / sd
    with np.errstate(all="ignore"):
        leverage = np.array([np.corrcoef(z[:-lag], z[lag:] ** 2)[0, 1] for lag in range(1, min(lags, 5) + 1)])
    return Facts(
        moments,
        jarque_bera(y),
        *_adf(y),
        correlogram(z, lags, with_robust=True),
        correlogram(z**2, lags),
        leverage,
        *_by_calendar(y, sample),
    )
