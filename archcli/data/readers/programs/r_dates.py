"""R's classes of dates and times."""

import numpy as np
import pandas as pd

from archcli.data.cells.dates import assemble, local_or_utc, weekday_of
from archcli.data.readers.programs.datasets import moments
from archcli.data.readers.programs.r_objects import Value

_DAY = 86_400
_IN_DAYS = ("Date", "dates", "yearmonth", "yearquarter", "yearweek")  # with chron's and tsibble's


def from_years(years: np.ndarray) -> np.ndarray:
    """1990.25 is April 1990."""
    months = np.rint(np.where((years >= 1) & (years < 9999), years, 0) * 12).astype(np.int64)
    return assemble(months // 12, months % 12 + 1, np.array(1))


def _without_zone(utc: np.ndarray, are_days: bool, notes: list[str]) -> np.ndarray:
    """R used the zone of the computer that wrote it. East of London, midnight is a day early in UTC."""
    days = utc.astype("M8[D]")
    if (utc == days).all():
        return utc
    shifted = (utc + np.timedelta64(13, "h")).astype("M8[D]")  # for midnight in any zone from -10 to +13
    if are_days:
        return shifted
    if 20 * np.count_nonzero(days[1:] == days[:-1]) >= len(days) or np.isnat(utc).any():
        notes.append("The file names no known time zone, so its times were read as UTC.")
        return utc
    chosen = min((shifted, days), key=lambda each: np.count_nonzero(weekday_of(each) > 4))
    notes.append(f"The file names no known time zone; its first date was taken to be {chosen[0]}.")
    return chosen


def local_times(seconds: np.ndarray, zone: str, notes: list[str], are_days: bool = False) -> np.ndarray:
    utc = moments(seconds)
    if zone in ("UTC", "GMT"):
        return utc
    try:
        local = np.asarray(pd.DatetimeIndex(utc, tz="UTC").tz_convert(zone or "none").tz_localize(None))
    except (KeyError, ValueError, OSError):
        return _without_zone(utc, are_days, notes)
    if are_days and (utc == utc.astype("M8[D]")).all():
        return utc  # xts keeps a Date as midnight in UTC, whatever zone it names
    dates, said = local_or_utc(local, utc)
    notes += said
    return dates


def _from_fields(value: Value) -> np.ndarray:
    fields = {name: each.content for name, each in value.members().items()}
    year, month, day = (np.nan_to_num(fields[name]).astype(np.int64) for name in ("year", "mon", "mday"))
    seconds = np.nan_to_num(fields["hour"] * 3600 + fields["min"] * 60 + fields["sec"])
    return assemble(year + 1900, month + 1, day) + (moments(seconds) - np.datetime64(0, "D"))


def dates_of(value: Value, notes: list[str]) -> np.ndarray | None:
    """None if the value is of no class of dates."""
    if value.is_a("POSIXlt"):
        return _from_fields(value)
    if value.is_a("timeDate"):
        return local_times(value.get("Data"), "".join(value.strings("FinCenter")), notes)
    numbers = value.content
    if not isinstance(numbers, np.ndarray) or numbers.dtype.kind != "f":
        return None
    if value.is_a(*_IN_DAYS):
        return moments((numbers if value.is_a("chron") else np.floor(numbers)) * _DAY)
    if value.is_a("yearmon", "yearqtr"):
        return from_years(numbers)
    if value.is_a("POSIXct"):
        return local_times(numbers, "".join(value.strings("tzone")[:1]), notes)
    return None


def _regular(years: np.ndarray, notes: list[str]) -> np.ndarray | None:
    if not 1500 <= years.min() <= years.max() <= 2500:
        return None
    if (abs(years * 12 - np.rint(years * 12)) < 0.01).all():
        return from_years(years)
    notes.append(
        f"The series counts time in fractions of a year from {years[0]:g}, which name no days, "
        "so dates are not used. Save it as xts or as a data frame with its dates."
    )
    return None


def index_of(series: Value, rows: int, notes: list[str]) -> np.ndarray | None:
    """Of ts, zoo, xts or timeSeries: dates, or an index of another kind as it is."""
    if (span := series.get("tsp")) is not None:
        return _regular(span[0] + np.arange(rows) / span[2], notes)
    if series.is_a("timeSeries") and len(seconds := series.get("positions")):
        return local_times(seconds, "".join(series.strings("FinCenter")), notes)
    if not series.is_a("zoo", "xts"):
        return None
    index = series.attributes["index"]
    if series.is_a("xts"):
        kinds = index.strings("tclass") or series.strings("tclass") or series.strings(".indexCLASS")
        zones = index.strings("tzone") or series.strings("tzone") or series.strings(".indexTZ")
        are_days = not {"Date", "yearmon", "yearqtr"}.isdisjoint(kinds)
        return local_times(index.content, "".join(zones[:1]), notes, are_days)
    if (dates := dates_of(index, notes)) is not None:
        return dates
    if index.is_a("factor"):
        return np.array(index.strings("levels"))[index.content.astype(int) - 1]
    if index.content.dtype.kind == "f" and 1500 <= index.content.min() <= index.content.max() <= 2500:
        return _regular(index.content, notes)
    return index.content
