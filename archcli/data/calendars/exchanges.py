"""Which exchange's holidays the gaps in a daily sample match."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

import numpy as np

from archcli.data.calendars.timeline import Timeline, year_of
from archcli.data.calendars.trading_days import exchange_rules

_LOOKED_AT = 730  # days; holidays change over the years
_FEWEST, _LEAST_SHARE = 4, 0.75  # of days in common, among those on which either is closed
_BETTER_KNOWN = ("LSE", "SSE", "JPX", "HKEX", "KRX", "NSE", "TSX", "ASX", "B3", "SIX", "ECB")


def closed_days(dates: np.ndarray | None, timeline: Timeline) -> list[str]:
    """The first of the recent dates, then the working days since on which there is no row."""
    if dates is None or timeline.frequency != "daily":
        return []
    recent = dates[dates > dates[-1] - _LOOKED_AT]
    days = np.arange(recent[0], recent[-1])
    closed = np.setdiff1d(days[np.is_busday(days, timeline.week)], recent)
    return [str(recent[0]), *closed.astype(str).tolist()] if _FEWEST <= len(closed) < len(recent) / 5 else []


@cache
def _all_names() -> list[str]:
    import holidays

    markets = holidays.list_supported_financial()
    usual = [name for name in _BETTER_KNOWN if name in markets]
    return [*usual, *holidays.list_supported_financial(include_aliases=False)]


def _names() -> Iterator[str]:
    """To list them all is slow, so the commonest comes first."""
    yield "NYSE"
    yield from _all_names()


@lru_cache(maxsize=256)
def _holidays(name: str, years: range) -> list[str]:
    rules = exchange_rules(name, years)
    return rules.closed[np.is_busday(rules.closed, rules.week)].astype(str).tolist()


def matching_exchange(closed: Sequence[str], last: str) -> str | None:
    """`closed` is as `closed_days` gives it."""
    first, gaps, best, name = closed[0], set(closed[1:]), _LEAST_SHARE, None
    years = range(year_of(np.datetime64(first)), year_of(np.datetime64(last)) + 1)
    for each in _names():
        days = {day for day in _holidays(each, years) if first < day < last}
        if days == gaps:
            return each
        if (share := len(days & gaps) / len(days | gaps)) > best:
            best, name = share, each
    return name
