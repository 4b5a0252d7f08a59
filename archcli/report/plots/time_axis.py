"""The axis of time. Each tick is a whole year, month or date, so that none needs another to be read."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateFormatter, AutoDateLocator
from matplotlib.ticker import MaxNLocator

from archcli.data import Sample

_LEAST_GAP = 0.15  # between whole dates, as a share of the axis
_MONTHS_FROM = np.timedelta64(180, "D")  # a shorter sample has too few months to mark


def _by_number(axes: Axes, numbers: np.ndarray, label: str = "Observation") -> np.ndarray:
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
    axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    axes.set_xlabel(label)
    return numbers


def _apart(rows: np.ndarray, count: int) -> list[int]:
    """Some of these rows, of `count` in all, with room for a label at each."""
    kept = [int(rows[0])]
    while (i := np.searchsorted(rows, kept[-1] + count * _LEAST_GAP)) < len(rows):
        kept.append(int(rows[i]))
    return kept


def _by_row(axes: Axes, dates: np.ndarray) -> np.ndarray:
    """Nights and weekends take no room."""
    rows, (days, starts) = np.arange(len(dates)), np.unique(dates.astype("M8[D]"), return_index=True)
    if len(days) > 2 or len(days) == len(dates):
        ticks = _apart(starts, len(rows))
        axes.set_xticks(ticks, dates[ticks].astype("M8[D]").astype(str).tolist())
    else:
        ticks = _apart(rows, len(rows))
        minutes = dates[ticks].astype("M8[m]")
        moments = minutes if len(set(minutes)) == len(ticks) else dates[ticks].astype("M8[s]")
        axes.set_xticks(ticks, ["\n".join(each.split("T")[::-1]) for each in moments.astype(str)])
    axes.set_xlabel("Date" if len(days) == len(dates) else "Time, with one step for each observation")
    return rows


def _by_date(axes: Axes, dates: np.ndarray) -> np.ndarray:
    days = dates.astype("M8[D]")
    if days[-1] - days[0] < _MONTHS_FROM or (days[1:] == days[:-1]).any():
        return _by_row(axes, dates)
    locator = AutoDateLocator(minticks=3, maxticks=10)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(AutoDateFormatter(locator))
    axes.set_xlabel("Date")
    return dates


def time_axis(axes: Axes, sample: Sample) -> np.ndarray:
    """Where each row is to be drawn."""
    if sample.dates is None:
        return _by_number(axes, sample.numbers + sample.background.offset)
    return _by_date(axes, sample.dates)


def stamped_axis(axes: Axes, stamps: Sequence[str]) -> np.ndarray:
    """The same from dates as a table prints them."""
    if stamps[0].isdecimal():
        numbers = np.array(list(map(int, stamps)))
        may_be_years = numbers[0] >= 1700 and numbers[-1] <= 2100
        return _by_number(axes, numbers, "Year or observation" if may_be_years else "Observation")
    if "Q" in stamps[0]:
        stamps = [f"{each[:-2]}-{3 * int(each[-1]) - 2:02}" for each in stamps]
    return _by_date(axes, np.array(stamps, "M8[us]"))
