"""The days on which a market trades."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from archcli.data.calendars.timeline import EVERY_DAY, WEEKDAYS, year_of
from archcli.data.phrases import abridged, shown
from archcli.errors import InputError, suggest

_WEEKS = {"weekdays": WEEKDAYS, "daily": EVERY_DAY}


class Calendar(NamedTuple):
    name: str | None = None  # `weekdays`, `daily` or an exchange
    holidays: np.ndarray | None = None  # as the user lists them, beside the exchange's

    @property
    def is_exchange(self) -> bool:
        return bool(self.name) and str(self.name).lower() not in _WEEKS


class _Rules(NamedTuple):
    week: str
    closed: np.ndarray
    years: range  # outside them the package gives no holidays, and no warning
    warnings: tuple[str, ...]  # about years of which it knows only some


@lru_cache(maxsize=256)
def exchange_rules(name: str, years: range) -> _Rules:
    import warnings

    import holidays

    code = name.strip().upper()
    markets = [code] if code == "NYSE" else list(holidays.list_supported_financial())  # it is slow
    code = "NYSE" if code == "NASDAQ" and code not in markets else code
    if code not in markets and code not in holidays.list_supported_countries():
        raise InputError(f"the calendar {shown(name)} is unknown. {suggest(name, [*_WEEKS, *markets])}")
    rules = holidays.financial_holidays if code in markets else holidays.country_holidays
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            known = rules(code)
            ruled = range(known.start_year, known.end_year + 1)
            closed = rules(code, years=range(max(years.start, ruled.start), min(years.stop, ruled.stop)))
        except (NotImplementedError, KeyError, OverflowError):
            raise InputError(
                f"the calendar {shown(name)} does not reach these years. List the holidays in a file."
            ) from None
    week = "".join("0" if day in closed.weekend else "1" for day in range(7))
    said = dict.fromkeys(str(each.message) for each in caught if each.category is UserWarning)
    return _Rules(week, np.array(list(closed), "M8[D]"), ruled, tuple(said))


def _years(dates: np.ndarray) -> np.ndarray:
    return np.unique(dates.astype("M8[Y]").astype(np.int64)) + 1970


def unknown_holidays(calendar: Calendar, dates: np.ndarray) -> list[str]:
    """Notes on the years among these dates whose holidays neither the exchange's rules nor the user give."""
    if not calendar.is_exchange:
        return []
    name, years = str(calendar.name), _years(dates)
    if calendar.holidays is not None:
        years = np.setdiff1d(years, _years(calendar.holidays))
    if not len(years):
        return []
    rules = exchange_rules(name, range(years[0], years[-1] + 1))
    first, last = rules.years[0], rules.years[-1]
    empty = np.setdiff1d(years[(years >= first) & (years <= last)], _years(rules.closed))
    lacks = [f"no holidays before {first}"] * bool(years[0] < first)
    lacks += [f"no holidays in {abridged(list(map(str, empty)))}"] * bool(len(empty))
    lacks += [f"no holidays after {last}"] * bool(years[-1] > last)
    lacks += [f"only some of the holidays ({warning.rstrip('.')})" for warning in rules.warnings]
    return [
        f"The calendar {name} has {lack}. Those that it lacks count as trading days, "
        "unless a file of holidays lists them."
        for lack in lacks
    ]


def trading_days(calendar: Calendar, week: str, around: np.datetime64, days_ahead: int) -> np.busdaycalendar:
    """`week` is the data's own, for a calendar that names none."""
    closed = np.array([], "M8[D]")
    if calendar.name and calendar.name.lower() in _WEEKS:
        week = _WEEKS[calendar.name.lower()]
    elif calendar.name:
        year = year_of(around)
        week, closed, *_ = exchange_rules(calendar.name, range(year - 1, year + days_ahead // 200 + 2))
    if calendar.holidays is not None:
        closed = np.concatenate((closed, calendar.holidays))
    return np.busdaycalendar(week, closed)


def check_name(name: str | None) -> None:
    """A wrong name is an error even where no date ahead is needed."""
    if name:
        trading_days(Calendar(name), WEEKDAYS, np.datetime64("2020-01-01"), 0)
