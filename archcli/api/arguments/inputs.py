"""From a call's arguments to a spec and a fit."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from archcli.api.arguments.samples import is_given_in_full, sample_from
from archcli.data import Sample
from archcli.errors import InputError, suggest
from archcli.estimation.estimate import Mapper, estimate
from archcli.estimation.result import Result
from archcli.estimation.saved import as_changed_by_flags, for_refit
from archcli.models.build import build_model
from archcli.models.registry import family_named, is_multivariate
from archcli.options.types import flag
from archcli.options.usage import ignored, used
from archcli.spec.keys import OPTIONS
from archcli.spec.load import load_spec
from archcli.spec.schema import Spec
from archcli.spec.values import comma_list, several

Check = Callable[[Sample], Any] | None
NEEDS_MANY = "needs many series (--all-columns or --by). Leave it out."
NEEDS_RETURNS = "is about returns, and this model has none. Name them with --column, or leave it out."
NEEDS_SEVERAL = "needs a multivariate family. Leave it out."
NOT_FOR_SEVERAL = "does not apply to this command on several series. Leave it out."
_FOR_A_FIT = ("covariance", "max_iterations", "jobs", "scheduler")
_FOR_MANY = ("all_columns", "by", "jobs", "scheduler", "resume")


def spec_from(source: Any, options: Mapping[str, Any], one_at_a_time: bool = False) -> Spec:
    """`one_at_a_time` says that several columns are not one system."""
    if isinstance(source, Spec) and not options:
        return source
    options = {name: value for name, value in options.items() if name != "monitor"}
    refit = options.pop("refit", False)
    # A call has taken these by now, if it has a use for them.
    refuse(NEEDS_MANY, **{name: options.pop(name, None) for name in _FOR_MANY})
    source = source.saved_model() if hasattr(source, "saved_model") else source
    spec = load_spec(source, **options)
    if len(spec.data.columns) > 1 and str(spec.variance.family).lower() == "starch" and not one_at_a_time:
        spec = replace(spec, variance=replace(spec.variance, family="latent-factor"))
    if not is_multivariate(spec.variance.family):
        refuse(NEEDS_SEVERAL, weights=options.get("weights"))
    replaces = ("family", "dist", "distribution", "transform", *["in_mean"] * bool(spec.mean.weights))
    if spec.fit and not options.keys().isdisjoint(replaces):
        spec = as_changed_by_flags(spec, load_spec(source))
    if spec.mean.equation:
        ignored("since the typed mean says whether there is a constant", "no_constant", "constant")
    if not refit:
        return spec
    if (freed := for_refit(spec)) != spec:
        used("refit")
    return freed


def is_initial(start: Any) -> bool:
    """Whether `start` holds names with values, and so is another name for `initial`, rather than a date."""
    if isinstance(start, str):
        return "=" in start
    return hasattr(start, "items") or isinstance(start, list | tuple) or getattr(start, "ndim", 0) == 1


def check_keywords(given: Iterable[str], known: Collection[str], also: Collection[str] = ()) -> None:
    for name in given:
        if name not in known and name not in also:
            raise InputError(f"unknown option '{name}'. {suggest(name, known)}")


def refuse(reason: str, **keywords: Any) -> None:
    """The first of these that was given, for a reason that follows its flag."""
    for name, value in keywords.items():
        if value is not None and value is not False:
            raise InputError(f"{flag(name)} {reason}")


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
    for name in options:
        if name not in but and (OPTIONS.get(name, "").startswith("data.") or name in _FOR_A_FIT):
            raise InputError(f"{flag(name)} needs data. Name a file, or leave it out.")


def note_without_data(spec: Spec) -> None:
    ignored("beyond the meaning and the limits of the given values, since there are no data", "like")
    if spec.fit:
        ignored("since the saved model names its series", "column")


def _mapper(spec: Spec, options: dict[str, Any]) -> Mapper:
    """Workers share out the univariate fits of the margins."""
    if not options:
        return map
    from archcli.studies.workers import ordered_map, workers_from

    if not is_multivariate(spec.variance.family):
        refuse(NEEDS_MANY, **options)
    elif not family_named(str(spec.variance.family)).has_margins:
        raise InputError(
            "--jobs and --scheduler share out the margins of a family such as dcc. Leave them out."
        )
    return partial(ordered_map, workers=workers_from(options.get("jobs"), options.get("scheduler")))


def spec_and_mapper(source: Any, options: Mapping[str, Any]) -> tuple[Spec, Mapper]:
    workers = {name: options[name] for name in ("jobs", "scheduler") if name in options}
    spec = spec_from(source, {name: value for name, value in options.items() if name not in workers})
    return spec, _mapper(spec, workers)


def fit_from(
    data: Any, spec: Spec, mapper: Mapper = map, std_errors: bool = True, check: Check = None
) -> Result:
    """A result's own methods pass their fit as the `data`. `check` sees the sample before any fitting."""
    sample = data.sample if isinstance(data, Result) else rows_for(data, spec)
    if check:
        check(sample)
    return data if isinstance(data, Result) else estimate(spec, sample, mapper, std_errors)


def rows_for(data: Any, spec: Spec) -> Sample:
    """The sample, and for a saved model what its filter goes on from."""
    if spec.fit and is_given_in_full(spec):
        from archcli.api.arguments.later_rows import LaterRows

        sample = LaterRows(data, spec).sample()
        used("continue_")
        if (sample.history or sample).follows_saved:
            ignored("since the filter goes on from the saved state", "presample")
        return sample
    if spec.data.continues:
        raise InputError(
            f"{spec.where('data.continue')}only a saved model with nothing to estimate can go on from its "
            "state. Give one from fit --save as --spec, without --refit."
        )
    mean, variance = spec.mean, spec.variance
    if variance.family == "constant" and not (variance.regressors or mean.ma or mean.equation):
        ignored("since a constant variance needs no presample", "presample")
    sample = sample_from(data, spec)
    if sample.variables[-1].measure and build_model(spec).is_regression:
        ignored("since the first rows supply the lags of the regression", "presample")
        if sample.variables[0].measure:
            ignored(
                "since it is about the mean of a return; --set omega=0 drops C", "no_constant", "constant"
            )
    return sample
