"""From a call's data and its specs to the sample of each."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from archcli.data import Sample, Table, Tail, load_sample, names_in, prepared_table, read_table
from archcli.data.preparation.measures import built_period, with_measures
from archcli.data.preparation.tables.prepared import DISAGREEMENT, steps_of
from archcli.errors import InputError, some
from archcli.estimation.saved import other_series, saved_names, saved_trend
from archcli.models.build import Needs, build_model, data_needs, slow_needs
from archcli.models.given import held_values
from archcli.models.registry import is_multivariate
from archcli.models.spans import at_period
from archcli.spec.schema import Spec, slow_lags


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


def table_of(sample: Sample) -> Table:
    """The one that it came from."""
    table = sample.background.table
    return read_table(sample.y) if table is None else table


def _may_be_by_period(spec: Spec, needs: Needs) -> bool:
    return bool(needs.measures and (spec.data.frequency or spec.data.joined))


def _settled(spec: Spec, needs: Needs, table: Table) -> Needs:
    """With the lags that the spec leaves to the data."""
    if slow := slow_lags(needs.regressors):
        return slow_needs(spec, slow[0].name, prepared_table(table, spec.data))
    if not _may_be_by_period(spec, needs):
        return needs
    built, _ = with_measures(prepared_table(table, spec.data), spec.data, needs.measures)
    return data_needs(at_period(spec, built_period(built, needs.measures[0])))


def sample_from(data: Any, spec: Spec, tail: Tail | None = None) -> Sample:
    if spec.data.columns and is_multivariate(spec.variance.family):
        build_model(spec)  # refuse before reading
    source, needs = source_from(data, spec), data_needs(spec)
    if slow_lags(needs.regressors) or _may_be_by_period(spec, needs):
        source = prepared_table(source, spec.data, tail.timeline if tail else None)
        needs = _settled(spec, needs, source)
    return _loaded(source, spec, needs, tail)


def is_given_in_full(spec: Spec) -> bool:
    """Whether every parameter has a value, so that the data will only be filtered."""
    if not spec.parameters:
        return False
    try:
        model = build_model(spec)
        held = held_values(spec, model)
    except InputError:  # the fit words it, or the data will show the number of series
        return False
    return all(name in held or x.derive for name, x in model.parameters.items())


def _loaded(source: Any, spec: Spec, needs: Needs, tail: Tail | None = None) -> Sample:
    load = partial(load_sample, must_vary=not is_given_in_full(spec), tail=tail, trend=saved_trend(spec))
    if is_multivariate(spec.variance.family):
        return _of_several(load, prepared_table(source, spec.data), spec, needs)
    if len(spec.data.columns) > 1:
        raise InputError(f"this model takes one series, not {len(spec.data.columns)}. Give one --column.")
    try:
        return load(source, spec.data, needs.regressors, spec.calendar, *needs[1:])
    except InputError as error:
        for typed in needs.regressors[len(spec.mean.regressors + spec.variance.regressors) :]:
            if not (typed.lag or typed.period) and f"'{typed.name}'" in str(error):
                raise InputError(
                    f"{error} If {typed.name} is a parameter, give it a value in `start`."
                ) from None
        raise


def every_column(
    table: Table, needs: Needs, unless: tuple[str, ...] = ("variance_", "covariance_")
) -> tuple[str, ...]:
    """All that hold numbers, but for regressors and names that start as `simulate`'s covariances do."""
    others = {table.find(name) for x in needs.regressors for name in names_in(x, table)}
    columns = tuple(
        table.headings[i] or str(i + 1)
        for i in table.numeric_positions()
        if i not in others and not table.headings[i].startswith(unless)
    )
    if not columns:
        raise InputError(
            f"{table.origin} has no column of numbers to model. Check the file, or give --column."
        )
    return columns


def _of_several(load: Callable[..., Sample], table: Table, spec: Spec, needs: Needs) -> Sample:
    reading = replace(spec.data, columns=spec.data.columns or every_column(table, needs))
    sample = load(table, reading, needs.regressors, spec.calendar, needs.lead)
    for x, lag in zip(needs.regressors, sample.own_lags):
        if lag:
            raise InputError(
                f"'{x.label}' is a lag of one of the series. Use --ar, which adds the lags of all."
            )
    names = sample.names
    saved = saved_names(spec) if spec.fit else names  # parameters go by position
    if len(saved) != len(names) or any(name in saved and name != own for name, own in zip(names, saved)):
        raise other_series(saved, names)
    remarks = [f"No --column was given, so the series are {some(names)}."] * (not spec.data.columns)
    if names != saved:
        remarks.append(
            f"The saved model is of {some(saved)}. Its parameters go to {some(names)}, in that order."
        )
    return replace(sample, notes=(*remarks, *sample.notes))


def _needs(spec: Spec, table: Table) -> Needs | None:
    try:
        needs = data_needs(spec)
    except InputError:  # it will be a failed row
        return None
    return _settled(spec, needs, table)


def common_samples(table: Table, specs: Sequence[Spec]) -> list[Sample]:
    """Each model's sample, cut to the rows that all of them can use."""
    needs = [_needs(spec, table) for spec in specs]
    known = [each for each in needs if each] or [Needs()]
    measures = tuple(dict.fromkeys(x for each in known for x in each.measures))
    regressors = tuple(dict.fromkeys(x for each in known for x in each.regressors))
    widest = Needs(regressors, max(each.lead for each in known), measures, known[0].with_series)
    keys = [(spec.data, spec.calendar, str(spec.fit and spec.fit.get("series"))) for spec in specs]
    try:
        wide = {key: _loaded(table, spec, widest) for key, spec in dict(zip(keys, specs)).items()}
    except InputError:
        if len({steps_of(spec.data) for spec in specs}) == 1:
            raise
        for spec, own in zip(specs, needs):  # if each loads alone, one lacks the columns of another's --with
            _loaded(table, spec, own or Needs())
        raise InputError(DISAGREEMENT) from None
    first, *others = wide.values()
    if not all(np.array_equal(first.observed, other.observed) for other in others):
        raise InputError(
            "the specs differ in their series, transform or range, so their likelihoods cannot be compared. "
            "Make them agree with --column, --transform, --scale, --from and --to."
        )
    return [wide[key].narrowed(*(own or Needs(measures=measures))[:3]) for key, own in zip(keys, needs)]
