"""Arguments that forecasts, backtests and Monte Carlo studies share."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from archcli.api.arguments.inputs import NEEDS_RETURNS
from archcli.errors import Caution, InputError, some, suggest
from archcli.forecasting.request import METHODS, Request
from archcli.models.registry import family_named
from archcli.models.weights import weights_of
from archcli.options.repeats import Repeated, notes_on_last
from archcli.options.usage import NOTHING_RANDOM, ignored
from archcli.spec import values
from archcli.spec.keys import portfolio_weights
from archcli.spec.schema import Spec
from archcli.spec.values import Wrong, argument, comma_list, whole

_MOST_PATHS = 2_000_000
_method = values.choice(*METHODS, fhs="bootstrap")


def _tail(value: Any) -> float:
    if (percent := values.percent(value)) > 50:
        raise Wrong(f"is the percent of the residuals in the tail, at most 50. Try {100 - percent:g}.")
    return percent


def paths_from(given: Any) -> int | None:
    return None if given is None else argument("paths", whole(100, _MOST_PATHS), given)


def request_from(var: Any, method: Any, paths: Any, seed: Any, cumulative: bool, tail: Any) -> Request:
    request = Request(
        var=argument("var", values.percents, (1, 5) if var is None else var),
        paths=paths_from(paths),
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
    return weights_of(argument("weights", portfolio_weights, given), names)


def with_market(spec: Spec, weights: Any) -> Spec:
    """The portfolio that is forecast is also that of a covariance in the mean, unless the spec has one."""
    if weights is None or spec.mean.in_mean != "covariance" or spec.mean.weights:
        return spec
    market = argument(
        "weights", portfolio_weights, ",".join(weights) if isinstance(weights, Repeated) else weights
    )
    return replace(spec, mean=replace(spec.mean, weights=market))


def system_from(given: Any, spec: Spec, names: Sequence[str]) -> int:
    """The position of the series that `--system` names."""
    if family_named(str(spec.variance.family)).name == "copula":
        raise InputError("--system needs normal or t errors, and a copula has neither. Use dcc.")
    text = argument("system", values.text, given).strip()
    if len(names) < 2:
        raise InputError("--system sets one series against the others. Add a --column.")
    for each in (names, [name.casefold() for name in names], [str(i + 1) for i in range(len(names))]):
        for wanted in (text, text.casefold()):
            if wanted in each:
                return each.index(wanted)
    raise InputError(
        f"--system '{text}' is none of the series. {suggest(text, names, f'Choose one of {some(names)}.')}"
    )


def check_without_return(request: Request) -> None:
    if request.uses_residuals or request.method == "cornish-fisher":
        raise InputError(f"--method {request.method} {NEEDS_RETURNS}")
