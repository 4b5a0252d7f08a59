"""From a table to the estimation sample of one series, or of several on common rows."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from archcli.data.background import Background, Tail
from archcli.data.calendars.timeline import infer_timeline
from archcli.data.calendars.trading_days import Calendar
from archcli.data.phrases import shown
from archcli.data.preparation.computed import with_computed
from archcli.data.preparation.gaps import (
    calendar_notes,
    idle_notes,
    incomplete_notes,
    measure_input,
    regressor_inputs,
    shortened_notes,
    slow_notes,
)
from archcli.data.preparation.measures import (
    built_period,
    check_positive,
    check_units,
    measure_series,
    measure_sources,
    note_unused_series,
    with_measures,
)
from archcli.data.preparation.regressors import Design, row_names
from archcli.data.preparation.rows import asked_range, kept_rows, trading_rows, with_distinct_dates
from archcli.data.preparation.series import AS_IT_IS, Series, level_warning
from archcli.data.preparation.slow_sources import slow_columns
from archcli.data.preparation.tables.conversion import notes_in_force
from archcli.data.preparation.tables.prepared import conversion_notes
from archcli.data.preparation.trend import first_trend
from archcli.data.prepare import prepared_table
from archcli.data.read import read_calendar
from archcli.data.sample import Sample, Variable, numbered_sample
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import CalendarSpec, DataSpec, Measure, Regressor

_NO_CALENDAR = CalendarSpec()
_DEFAULTS = DataSpec()


def load_sample(
    source: Any,
    spec: DataSpec = _DEFAULTS,
    regressors: tuple[Regressor, ...] = (),
    calendar: CalendarSpec = _NO_CALENDAR,
    lead: int = 0,
    measures: tuple[Measure, ...] = (),
    with_series: bool = True,
    must_vary: bool = True,
    tail: Tail | None = None,
    trend: Mapping[str, int] | None = None,
) -> Sample:
    """`lead` rows before the estimation sample are kept for lags. `measures` are further columns.

    A series or a dummy `must_vary` only if something is to be estimated. `trend` is a saved model's
    `Sample.trend_record`.
    """
    plain = not (regressors or measures) and spec in (_DEFAULTS, AS_IT_IS) and calendar == _NO_CALENDAR
    if plain and not tail and (sample := _bare_array(source, spec, lead)):
        return sample
    is_intraday = bool(tail and tail.timeline.frequency == "intraday")
    trading, table = read_calendar(calendar), prepared_table(source, spec, tail.timeline if tail else None)
    table, spec = with_measures(table, spec, measures, row_names(regressors, table))
    measured = [position for each in measures for position in measure_sources(table, each)]
    measured += [i for x in regressors if x.period and not x.lag for i in slow_columns(x, table)]
    table, every = with_distinct_dates(table, is_intraday), []
    count = first_trend(table, trend, tail, trading)
    if with_series:
        others = table if spec.columns else replace(table, labels=(*table.labels, *measured))
        wider, positions = with_computed(others, spec, count, tail)
        every = [Series(replace(wider, labels=table.labels), position, spec) for position in positions]
    else:
        note_unused_series(table, measures)
    variables = [Variable(each.name, each.label, each.transform, each.scale) for each in every]
    for measure in measures:
        every.append(each := measure_series(table, spec, measure, count, tail))
        variables.append(
            Variable(each.name, each.label, measure=measure, period=built_period(table, measure))
        )
        if with_series and each.name == every[0].name:
            raise InputError(
                f"{shown(each.name)} is both the series and its measure. Give --column the returns or prices"
                ", or for har leave it out."
            )
    return _on_common_rows(
        table, every, tuple(variables), spec, regressors, trading, lead, must_vary, tail, count
    )


def _bare_array(values: Any, spec: DataSpec, lead: int) -> Sample | None:
    """A shortcut for loops that fit many clean arrays; None leaves anything unusual to the full path."""
    if type(values) is not np.ndarray or values.dtype != np.float64 or values.ndim != 1:
        return None
    if len(values) < lead + 2:
        return None
    y = values.copy()
    low, high = float(y[lead:].min()), float(y[lead:].max())
    if not -99 < low < high < math.inf or (lead and not (abs(y[:lead]) < 99).all()):
        return None  # -99.99 may stand for a missing value
    notes = level_warning("y", y[lead:], low) if spec.transform == "auto" else ()
    return numbered_sample((Variable("y", "Y"),), y[:, None], lead, notes=notes)


def _on_common_rows(
    table: Table,
    every: list[Series],
    variables: tuple[Variable, ...],
    spec: DataSpec,
    regressors: tuple[Regressor, ...],
    trading: Calendar,
    lead: int,
    must_vary: bool,
    tail: Tail | None,
    trend: int,
) -> Sample:
    start, stop, range_notes = asked_range(table, spec)
    # A day that lacks only its measure was still traded, so the next return must not span it.
    traded = [series for series, each in zip(every, variables) if not each.measure] or every
    rows, before, offset = trading_rows(table, traded), [math.nan] * len(every), 0
    if tail:
        rows, before = _after(tail, rows, every)
        start, offset = max(start, tail.rows), tail.timeline.number - tail.rows
    dates = None if table.dates is None else table.dates[rows]
    levels = tuple(series.levels for series in every)
    inputs = tuple(each for series in every if series.computed for each in series.computed.inputs)
    background = Background(
        rows + 1,
        dates,
        table,
        regressors,
        trading,
        spec,
        {},
        levels,
        tail,
        offset=offset,
        trend=trend,
        inputs=inputs,
    )
    timeline = tail.timeline if tail and tail.timeline.last and dates is not None else infer_timeline(dates)
    timeline = replace(timeline, is_converted=True) if spec.frequency else timeline
    designs = [Design(series, background, timeline, level) for series, level in zip(every, before)]
    complete = reduce(np.logical_and, (design.complete_rows() for design in designs))
    own_lead = 0 if tail else lead
    if tail and not complete.any():
        raise InputError(
            f"the new rows of {table.origin} need an earlier price or regressor that the saved model does "
            "not have. Give the rows before them too."
        )
    kept = kept_rows(table, rows, complete, start, stop, own_lead)

    estimated = kept[own_lead:]
    numbers = rows[estimated] + 1
    inputs_of = [*regressor_inputs(designs[0]), *map(measure_input, designs[len(traded) :])]
    notes = (
        *notes_in_force(table),
        *conversion_notes(table, spec),
        *table.order_notes(),
        *range_notes,
        *idle_notes(table, traded, rows, kept, spec),
        *shortened_notes(table, designs[0], inputs_of, rows, kept, len(estimated), start, stop),
        *slow_notes(table, designs[0], rows, kept, start, stop),
        *incomplete_notes(table, inputs_of, rows, kept, complete, spec),
        *calendar_notes(timeline, None if dates is None else dates[max(kept[0] - 1, 0) : kept[-1] + 1]),
    )
    found: list[str] = []
    for series, design in zip(every, designs):
        series.check(design.y, rows, kept, max(design.own_lags, default=0))
        if must_vary:
            design.check_variation(estimated)
        found += [*series.notes(design.y[estimated]), *notes, *design.notes]
    observed, x = np.column_stack([design.y[kept] for design in designs]), designs[0].x[kept]
    for i, (series, measure) in enumerate(zip(every, (each.measure for each in variables))):
        if measure:
            check_positive(series, measure, observed[:, i], rows[kept])
        if measure and measure.kind == "realized":
            returns = None if variables[0].measure else observed[:, 0]
            check_units(series.name, observed[:, i], returns, tail.observed[:, i] if tail else None)
    if tail and lead:
        observed = np.vstack([np.zeros((lead, len(every))), tail.observed, observed])[-lead - len(kept) :]
        x = np.vstack([*[x[:1]] * lead, x])
    return Sample(
        variables=variables,
        observed=observed,
        x=x,
        lead=lead,
        own_lags=tuple(map(max, zip(*(design.own_lags for design in designs)))),
        numbers=numbers,
        dates=None if dates is None else dates[estimated],
        adjusted=bool(numbers[0] - 1 > start or numbers[-1] < stop),
        notes=tuple(dict.fromkeys(found)),
        timeline=timeline.ending(numbers[-1] + offset, None if dates is None else dates[kept[-1]]),
        background=background,
    )


def _after(tail: Tail, rows: np.ndarray, every: list[Series]) -> tuple[np.ndarray, list[float]]:
    """The rows that follow, and the levels before them: the table's own if it has them, since prices get
    restated."""
    own = [series.levels[tail.rows - 1] if tail.rows else math.nan for series in every]
    later = np.logical_and.reduce([~np.isnan(series.levels[rows]) for series in every]) & (rows >= tail.rows)
    if not later.any():
        raise InputError(f"{every[0].table.origin} has no value after the saved model's sample. Add a row.")
    return rows[later.argmax() :], list(tail.levels) if np.isnan(own).any() else own
