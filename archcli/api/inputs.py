"""From a call's arguments to a spec, a sample and a fit."""

import os
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from archcli.data import Sample, load_sample
from archcli.errors import InputError
from archcli.estimation.estimate import estimate
from archcli.estimation.result import Fit
from archcli.estimation.saved import as_changed_by_flags, for_refit
from archcli.models.build import data_needs
from archcli.spec.keys import OPTIONS
from archcli.spec.load import load_spec
from archcli.spec.schema import Spec
from archcli.spec.values import comma_list, flag, several

# Options that another route would have taken by now.
_ELSEWHERE = dict.fromkeys(
    ("all_columns", "by", "jobs", "scheduler", "resume"), "many series (--all-columns or --by)"
)
_ELSEWHERE["weights"] = "a multivariate family"


def spec_from(source: Any, options: Mapping[str, Any]) -> Spec:
    if isinstance(source, Spec) and not options:
        return source
    options = dict(options)
    refit = options.pop("refit", False)
    for name, needs in _ELSEWHERE.items():
        if (value := options.pop(name, None)) is not None and value is not False:
            raise InputError(f"{flag(name)} needs {needs}. Leave it out.")
    source = source.saved_model() if hasattr(source, "saved_model") else source
    spec = load_spec(source, **options)
    if spec.fit and not options.keys().isdisjoint(("family", "dist", "distribution", "transform")):
        spec = as_changed_by_flags(spec, load_spec(source))
    return for_refit(spec) if refit else spec


def grid(
    sources: Any, options: Mapping[str, Any], axes: Sequence[str]
) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Each source, with the options at each point of the comma lists that `axes` name."""
    lists = {name: items_of(name, options[name]) for name in axes if options.get(name) is not None}
    for source, *point in product(several(sources) or [None], *lists.values()):
        yield source, {**options, **dict(zip(lists, point))}


def items_of(name: str, given: Any) -> list:
    items = [item.strip() if isinstance(item, str) else item for item in comma_list(given)]
    if not items or "" in items:
        raise InputError(f"{flag(name)} has an empty item. Write it as a list such as a,b.")
    return items


def refuse_without_data(options: Mapping[str, Any], but: Sequence[str] = ()) -> None:
    """The options that shape only the reading of data, or the fit to them."""
    for name, value in options.items():
        needs_data = OPTIONS.get(name, "").startswith("data.") or name in ("covariance", "max_iterations")
        if needs_data and value is not None and name not in but:
            raise InputError(f"{flag(name)} needs data. Name a file, or leave it out.")


def reader_of(data: Any, specs: Sequence[Spec]) -> Spec:
    """The spec that says how to read the one table that all of them use."""
    named = [each for each in specs if each.data.file is not None]
    if data is None and len({os.path.realpath(str(each.data.file)) for each in named}) > 1:
        raise InputError("the specs name different data files. Name one on the command line.")
    return (named or specs)[0]


def source_from(data: Any, spec: Spec) -> Any:
    if data is None and spec.data.file is None:
        raise InputError("no data. Name a file, or pipe one in; `archcli examples DIR` copies some to try.")
    return spec.data.file if data is None else data


def sample_from(data: Any, spec: Spec) -> Sample:
    regressors, lead = data_needs(spec)
    try:
        return load_sample(source_from(data, spec), spec.data, regressors, spec.calendar, lead)
    except InputError as error:
        for typed in regressors[len(spec.mean.regressors + spec.variance.regressors) :]:
            if not typed.lag and f"'{typed.name}'" in str(error):
                raise InputError(
                    f"{error} If {typed.name} is a parameter, give it a value in `start`."
                ) from None
        raise


def fit_from(data: Any, spec: Spec) -> Fit:
    return estimate(spec, sample_from(data, spec))
