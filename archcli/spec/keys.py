"""The keys of a spec, how each value is read, and the flag that sets it."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from archcli.errors import InputError, suggest
from archcli.options.types import flag
from archcli.spec import values as read
from archcli.spec.schema import Weights
from archcli.spec.values import Wrong

Readers = Mapping[str, Callable[[Any], Any]]
EFFECTS = ("additive", "impulse", "multiplicative")
FREQUENCIES = ("daily", "weekly", "monthly", "quarterly", "annual")
CONVERSIONS = ("last", "first", "sum", "mean", "max", "min")


def _scale(value: Any) -> float:
    if read.number(value) == 0:
        raise Wrong("cannot be 0. Use 100 for percent, or 1.")
    return read.number(value)


def _presample(value: Any) -> str | float:
    try:
        variance = float(value)
    except (TypeError, ValueError):
        return read.choice("backcast", "unconditional", "benchmark", "stationary", "arch", "rugarch")(value)
    if variance < 0:
        raise Wrong("is a variance, so it cannot be negative.")
    return read.number(value)


def _in_mean(value: Any) -> str | None:
    forms = ("std", "variance", "log-variance", "covariance", "none")
    form = read.choice(*forms, sd="std", var="variance", false="none")(value)
    return None if form == "none" else form


def portfolio_weights(value: Any) -> Weights:
    if isinstance(value, str) and value.strip().lower() == "equal":
        return Weights(are_equal=True)
    labelled = dict(value.items()) if hasattr(value, "items") else {}  # as is a pandas Series
    items = list(labelled.values()) if isinstance(value, Mapping) else read.comma_list(value)
    return Weights(tuple(map(read.number, items)), tuple(map(str, labelled)))


def _where(value: Any) -> str | None:
    if not all(isinstance(each, str) for each in read.several(value)):
        raise Wrong("takes a condition as text, such as 'volume > 0'.")
    conditions = [each for each in read.several(value) if each.strip().lower() != "none"]
    if not all(map(str.strip, conditions)):
        raise Wrong("""is empty. Give a condition, such as 'ticker == "AAPL"'.""")
    return " and ".join(f"({each})" if conditions[1:] else each for each in conditions) or None


def _frequency(value: Any) -> str | None:
    short = {name[0]: name for name in FREQUENCIES}
    frequency = read.choice(*FREQUENCIES, "none", yearly="annual", **short)(value)
    return None if frequency == "none" else frequency


def _conversions(value: Any) -> tuple[tuple[str, str], ...]:
    pairs = list(value.items()) if isinstance(value, Mapping) else []
    for item in [] if isinstance(value, Mapping) else map(read.text, read.several(value)):
        name, _, method = item.rpartition("=")
        if not name.strip():
            raise Wrong(f"needs a column and a method, not '{item}'. Write it as volume=sum.")
        pairs.append((name.strip(), method))
    return tuple((str(name), read.choice(*CONVERSIONS, average="mean")(method)) for name, method in pairs)


READING: Readers = {
    **dict.fromkeys(("file", "date", "date_format", "sheet", "delimiter", "encoding", "decimal"), read.text),
    "skip": read.whole(0, 10**9),
    "header": read.switch,
    "na": lambda value: tuple(map(str, read.several(value))),
}
DATA: Readers = {
    **READING,
    **dict.fromkeys(("from", "to"), read.text),
    "column": lambda value: tuple(map(read.text, read.several(value))),
    "transform": read.choice(
        "auto", "none", "log-returns", "simple-returns", "diff", log_return="log-returns", dlog="log-returns"
    ),
    "scale": _scale,
    "missing": read.choice("drop", "error"),
    **dict.fromkeys(("continue", "whole_periods"), read.switch),
    "where": _where,
    "duplicates": read.choice("error", "first", "last", "mean"),
    "frequency": _frequency,
    "convert": _conversions,
}
MEAN: Readers = {
    **dict.fromkeys(("constant", "lebaron", "fractional"), read.switch),
    **dict.fromkeys(("ar", "ma"), read.order_or_lags),
    "in_mean": _in_mean,
    "weights": portfolio_weights,
    "equation": read.text,
}
ESTIMATION: Readers = {
    "presample": _presample,
    "covariance": read.choice(
        "opg",
        "hessian",
        "robust",
        "bw",
        "information",
        "hac",
        "all",
        bollerslev_wooldridge="bw",
        huber_white="robust",
        newey_west="hac",
    ),
    "constraints": read.choice("positive", "stationary", "none"),
    "like": read.choice("eviews", "arch", "gretl", "rugarch"),
    "max_iterations": read.whole(1, 100_000),
    "method": read.choice("joint", "two-step"),
    "split": lambda value: tuple(map(read.text, read.several(value))) or None,
}
REGRESSOR: Readers = {
    **dict.fromkeys(("name", "expression", "from", "to"), read.text),
    "effect": read.choice(*EFFECTS),
    "dates": lambda value: tuple(map(read.text, read.several(value))),
}
CALENDAR: Readers = {"name": read.text, "holidays": read.text, "dates": REGRESSOR["dates"]}
FIELDS = {"from": "first", "to": "last", "column": "columns", "continue": "continues", "with": "joined"}
SECTIONS = (
    "data",
    "mean",
    "variance",
    "calendar",
    "distribution",
    "parameters",
    "start",
    "bounds",
    "estimation",
)

# keyword (a flag, with underscores) -> key
OPTIONS = {
    **{key: f"data.{key}" for key in DATA if key not in ("file", "continue")},
    **{key: f"estimation.{key}" for key in ESTIMATION if key != "method"},
    "estimation_method": "estimation.method",
    **{key: f"mean.{key}" for key in ("constant", "ar", "ma", "in_mean", "lebaron", "fractional", "weights")},
    **{key: f"variance.{key}" for key in ("family", "arch", "garch", "asymmetry", "equation")},
    **{key: f"variance.{key}" for key in ("realized", "quarticity", "midas")},
    "mean_equation": "mean.equation",
    "initial": "start",
    **{key: key for key in ("calendar", "distribution", "parameters", "start", "bounds")},
    "columns": "data.column",
    "from_": "data.from",
    "continue_": "data.continue",
    "with_": "data.with",
    "no_constant": "mean.constant",
    "no_header": "data.header",
    "ar_lags": "mean.ar",
    "ma_lags": "mean.ma",
    "mean_x": "mean.regressors",
    "variance_x": "variance.regressors",
    "dist": "distribution",
    "set": "parameters",
}
OPTION_READERS: Readers = {
    "no_constant": lambda on: not on,
    "no_header": lambda on: not on,
    "ar_lags": read.lag_list,
    "ma_lags": read.lag_list,
}


def keyed(options: Mapping[str, Any]) -> Iterator[tuple[str, str, str, Any]]:
    """Each option's keyword, spec key, flag and value. `option` holds keys of the family's own."""
    for name, value in options.items():
        if name == "option":
            for key, item in _family_options(value):
                yield name, f"variance.{key}", f"--option {key}", item
        elif name in OPTIONS:
            yield name, OPTIONS[name], flag(name), value
        else:
            raise InputError(f"unknown option '{name}'. {suggest(name, [*OPTIONS, 'option'])}")


def _family_options(given: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(given, Mapping):
        yield from given.items()
        return
    for item in read.several(given):
        key, equals, value = map(str.strip, str(item).partition("="))
        if not equals:
            raise InputError(f"--option: '{item}' is not a key with a value. Write it as centered=true.")
        parts = [read.Bare(part.strip()) for part in value.strip("[]").split(",")]
        yield key.lower().replace("-", "_"), parts if len(parts) > 1 else parts[0]
