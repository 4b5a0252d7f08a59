"""Arguments that forecasts, backtests and Monte Carlo studies share."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from archcli.api.inputs import NEEDS_RETURNS
from archcli.data import in_order_of
from archcli.errors import Caution, InputError, some
from archcli.forecasting.request import METHODS, Request
from archcli.options.repeats import Repeated, notes_on_last
from archcli.options.usage import NOTHING_RANDOM, ignored
from archcli.spec import values
from archcli.spec.values import Wrong, argument, comma_list, whole

_MOST_PATHS = 2_000_000
_method = values.choice(*METHODS, fhs="bootstrap")


def _tail(value: Any) -> float:
    if (percent := values.percent(value)) > 50:
        raise Wrong(f"is the percent of the residuals in the tail, at most 50. Try {100 - percent:g}.")
    return percent


def request_from(var: Any, method: Any, paths: Any, seed: Any, cumulative: bool, tail: Any) -> Request:
    request = Request(
        var=argument("var", values.percents, (1, 5) if var is None else var),
        paths=None if paths is None else argument("paths", whole(100, _MOST_PATHS), paths),
        seed=argument("seed", values.seed, seed),
        method=argument("method", _method, method),
        cumulative=bool(cumulative),
        tail=argument("tail", _tail, tail),
    )
    if request.method != "evt":
        ignored("without --method evt", "tail")
    return request


def note_closed_form(request: Request) -> None:
    """For forecasts in which nothing was simulated."""
    ignored(NOTHING_RANDOM, "seed", "paths", *["method"] * (request.method == "simulation"))


def level_from(given: Any) -> float:
    given = 95 if given is None else given
    if (level := argument("level", values.percent, given)) < 1:
        raise InputError(f"--level is in percent. Write --level {100 * max(level, 1 - level):g}.")
    return level


def _is_equal(weights: str) -> bool:
    return weights.strip().lower() == "equal"


def _of_repeats(lists: Repeated, count: int) -> str:
    """They add up, unless the last is complete by itself."""
    if not (_is_equal(lists[-1]) or len(comma_list(lists[-1])) == count):
        return ",".join(lists)
    for note in notes_on_last("--weights", lists):
        warnings.warn(note, Caution, stacklevel=2)
    return lists[-1]


def weights_from(given: Any, names: Sequence[str]) -> tuple[float, ...]:
    if isinstance(given, Repeated):
        given = _of_repeats(given, len(names))
    if isinstance(given, str) and _is_equal(given):
        return (1 / len(names),) * len(names)
    labelled = dict(given.items()) if hasattr(given, "items") else {}
    items = list(labelled.values()) if isinstance(given, Mapping) else given
    weights = tuple(argument("weights", values.number, each) for each in comma_list(items))
    if len(weights) != len(names) or not any(weights):
        raise InputError(
            f"--weights needs {len(names)} numbers, not all zero, one for each of {some(names)}. "
            "Separate them with commas, or write --weights equal."
        )
    return (
        tuple(weights[i] for i in in_order_of(names, list(labelled), "the weights")) if labelled else weights
    )


def check_without_return(request: Request) -> None:
    if request.uses_residuals or request.method == "cornish-fisher":
        raise InputError(f"--method {request.method} {NEEDS_RETURNS}")
