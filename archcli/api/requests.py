"""Arguments that forecasts, backtests and Monte Carlo studies share."""

from typing import Any

from archcli.errors import InputError
from archcli.forecasting.request import METHODS, Request
from archcli.spec import values
from archcli.spec.values import argument, whole

_MOST_PATHS = 2_000_000
_method = values.choice(*METHODS, fhs="bootstrap")


def request_from(var: Any, method: Any, paths: Any, seed: Any, cumulative: bool) -> Request:
    return Request(
        var=argument("var", values.percents, var),
        paths=None if paths is None else argument("paths", whole(100, _MOST_PATHS), paths),
        seed=argument("seed", values.seed, seed),
        method=argument("method", _method, method),
        cumulative=bool(cumulative),
    )


def level_from(given: Any) -> float:
    if (level := argument("level", values.percent, given)) < 1:
        raise InputError(f"--level is in percent. Write --level {100 * level:g}.")
    return level
