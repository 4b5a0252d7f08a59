"""The days on which a market trades."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from archcli.data.calendars.timeline import EVERY_DAY, WEEKDAYS, year_of
from archcli.data.phrases import shown
from archcli.errors import InputError, suggest

_WEEKS = {"weekdays": WEEKDAYS, "daily": EVERY_DAY}
LAST_RULED_YEAR = 2100  # where the rules of the holidays package end


class Calendar(NamedTuple):
    name: str | None = None  # `weekdays`, `daily` or an exchange
    holidays: np.ndarray | None = None  # as the user lists them, beside the exchange's

    @property
    def is_exchange(self) -> bool:
        return bool(self.name) and str(self.name).lower() not in _WEEKS


@lru_cache(maxsize=16)
def _exchange(name: str, years: range) -> tuple[str, list]:
    import warnings

    import holidays

    code = name.strip().upper()
    markets = list(holidays.list_supported_financial())
    code = "NYSE" if code == "NASDAQ" and code not in markets else code
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about years that the rules do not reach
        try:
            if code in markets:
                closed = holidays.financial_holidays(code, years=years)
            elif code in holidays.list_supported_countries():
                closed = holidays.country_holidays(code, years=years)
            else:
                raise InputError(
                    f"the calendar {shown(name)} is unknown. {suggest(name, [*_WEEKS, *markets])}"
                )
        except (NotImplementedError, KeyError, OverflowError):
            raise InputError(
                f"the calendar {shown(name)} does not reach these years. List the holidays in a file."
            ) from None
    return "".join("0" if day in closed.weekend else "1" for day in range(7)), list(closed)


def trading_days(calendar: Calendar, week: str, around: np.datetime64, days_ahead: int) -> np.busdaycalendar:
    """`week` is the data's own, for a calendar that names none."""
    closed = np.array([], "M8[D]")
    if calendar.name and calendar.name.lower() in _WEEKS:
        week = _WEEKS[calendar.name.lower()]
    elif calendar.name:
        year = year_of(around)
        last = min(year + days_ahead // 200 + 1, LAST_RULED_YEAR)
        week, dates = _exchange(calendar.name, range(max(year - 1, 1), last + 1))
        closed = np.array(dates, "M8[D]")
    if calendar.holidays is not None:
        closed = np.concatenate((closed, calendar.holidays))
    return np.busdaycalendar(week, closed)


def check_name(name: str | None) -> None:
    """A wrong name is an error even where no date ahead is needed."""
    if name:
        trading_days(Calendar(name), WEEKDAYS, np.datetime64("2020-01-01"), 0)
