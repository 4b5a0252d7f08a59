"""Single values of a spec, from YAML text or from Python. Each reader raises `Wrong` with what it wanted."""

import datetime
import math
import numbers
import os
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from archcli.errors import InputError, suggest
from archcli.options.types import flag

MOST_LAG = 1000
T = TypeVar("T")


class Wrong(Exception):
    """The rest of a sentence that starts with the key's name."""


class Bare(str):
    """Unquoted YAML text, whose type depends on the key: `no` may be a column, `1e-6` is a number."""


def argument(keyword: str, reader: Callable[[Any], T], value: Any) -> T:
    """An argument of a command that is no part of a spec."""
    try:
        return reader(value)
    except Wrong as wrong:
        raise InputError(f"{flag(keyword)} {wrong}") from None


def _shown(value: Any) -> str:
    if isinstance(value, Mapping | list | tuple):
        return "a list" if not isinstance(value, Mapping) else "a group of keys"
    return repr(str(value)[:60])


def text(value: Any) -> str:
    if isinstance(value, os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, str | numbers.Integral | datetime.date) or type(value).__name__ == "datetime64":
        return str(value)
    raise Wrong(f"must be text, not {_shown(value)}.")


def number(value: Any) -> float:
    try:
        result = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not math.isfinite(result):
        hint = " Write decimals with a point." if isinstance(value, str) and "," in value else ""
        raise Wrong(f"must be a number, not {_shown(value)}.{hint}")
    return result


def whole(low: int, high: int) -> Callable[[Any], int]:
    def read(value: Any) -> int:
        try:
            result = number(value)
        except Wrong:
            result = math.nan
        if not (low <= result <= high and result == int(result)):
            raise Wrong(f"must be a whole number from {low} to {high}, not {_shown(value)}.")
        return int(result)

    return read


_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def switch(value: Any) -> bool:
    if str(value).lower() not in _SWITCHES:
        raise Wrong(f"must be true or false, not {_shown(value)}.")
    return _SWITCHES[str(value).lower()]


def choice(*allowed: str, **aliases: str) -> Callable[[Any], str]:
    def read(value: Any) -> str:
        word = re.sub(r"[\s_]+", "-", text(value).strip().lower())
        word = aliases.get(word.replace("-", "_"), word)
        if word not in allowed:
            raise Wrong(f"cannot be {_shown(value)}. {suggest(word, allowed)}")
        return word

    return read


def several(value: Any) -> list:
    if getattr(value, "ndim", 0) == 1:  # of numpy or pandas
        return value.tolist()
    return list(value) if isinstance(value, list | tuple | range) else [value]


def comma_list(value: Any) -> list:
    return value.split(",") if isinstance(value, str) else several(value)


def interval(value: Any) -> tuple[float, float]:
    """Either end may be .inf, or left open with null."""
    try:
        low, high = typed(several(value))
        ends = -math.inf if low is None else float(low), math.inf if high is None else float(high)
    except (TypeError, ValueError, OverflowError):
        ends = math.nan, math.nan
    if not ends[0] < ends[1]:
        raise Wrong("must be a lower and a higher bound, such as [0, 1] or [0, .inf].")
    return ends


def percent(value: Any) -> float:
    share = number(value.strip().removesuffix("%") if isinstance(value, str) else value)
    if not 0 < share < 100:
        raise Wrong(f"is in percent, so it must lie between 0 and 100, not {_shown(value)}.")
    return share


def percents(value: Any) -> tuple[float, ...]:
    return tuple(dict.fromkeys(map(percent, comma_list(value))))


seed = whole(0, 2**53)


def lag_list(value: Any, most: int = MOST_LAG) -> tuple[int, ...]:
    lags = sorted(map(whole(1, most), comma_list(value)))
    if len(set(lags)) < len(lags):
        raise Wrong("lists a lag twice. List each once.")
    return tuple(lags)


def order_or_lags(value: Any) -> tuple[int, ...]:
    if isinstance(value, list | tuple | range) or (isinstance(value, str) and "," in value):
        return lag_list(value)
    return tuple(range(1, whole(0, 100)(value) + 1))


def typed(value: Any) -> Any:
    """Bare text as the number or switch that it spells, through lists and groups."""
    if isinstance(value, Mapping):
        return {str(key): typed(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return tuple(typed(item) for item in value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    if not isinstance(value, Bare):
        return value
    if value.lower() in _SWITCHES:
        return _SWITCHES[value.lower()]
    for kind in (int, float):
        try:
            return kind(re.sub(r"\.(?=inf|nan)", "", value.lower()))
        except ValueError:
            pass
    return str(value)
