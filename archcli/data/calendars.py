"""The days on which a market trades."""

import numpy as np

from archcli.data.phrases import shown
from archcli.data.read import read_table
from archcli.data.timeline import EVERY_DAY, WEEKDAYS
from archcli.errors import InputError, suggest
from archcli.spec.schema import CalendarSpec, DataSpec

_WEEKS = {"weekdays": WEEKDAYS, "daily": EVERY_DAY}
_MOST_YEARS = 300  # the rules of the holidays package end sooner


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


def _listed_holidays(path: str) -> np.ndarray:
    table = read_table(path)
    dates = table.dates if table.dates is not None else read_table(path, DataSpec(date="1")).dates
    assert dates is not None
    return dates.astype("M8[D]")


def trading_days(
    calendar: CalendarSpec, week: str, around: np.datetime64, days_ahead: int
) -> np.busdaycalendar:
    """`week` is the data's own, for a calendar that names none."""
    closed = np.array([], "M8[D]")
    if calendar.name and calendar.name.lower() in _WEEKS:
        week = _WEEKS[calendar.name.lower()]
    elif calendar.name:
        year = int(around.astype("M8[Y]").astype(np.int64)) + 1970
        last = year + min(days_ahead // 200 + 1, _MOST_YEARS)
        week, dates = _exchange(calendar.name, range(max(year - 1, 1), min(last, 9998) + 1))
        closed = np.array(dates, "M8[D]")
    if calendar.holidays:
        closed = np.concatenate((closed, _listed_holidays(calendar.holidays)))
    return np.busdaycalendar(week, closed)


def check_calendar(calendar: CalendarSpec) -> None:
    """A wrong name or file is an error even where no date ahead is needed."""
    if calendar.name or calendar.holidays:
        trading_days(calendar, WEEKDAYS, np.datetime64("2020-01-01"), 0)
