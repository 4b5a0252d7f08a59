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
from archcli.data.preparation.gaps import calendar_notes, idle_notes, report_gaps, shortened_notes
from archcli.data.preparation.realized import is_realized, with_realized
from archcli.data.preparation.regressors import Design, names_in
from archcli.data.preparation.rows import asked_range, kept_rows, trading_rows, with_distinct_dates
from archcli.data.preparation.series import Series, level_warning
from archcli.data.preparation.tables.prepared import conversion_notes
from archcli.data.preparation.trend import first_trend
from archcli.data.prepare import prepared_table
from archcli.data.read import read_calendar
from archcli.data.sample import Sample, Variable, numbered_sample
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import CalendarSpec, DataSpec, Regressor

_NO_CALENDAR = CalendarSpec()
_DEFAULTS, _AS_IT_IS = DataSpec(), DataSpec(transform="none")


def load_sample(
    source: Any,
    spec: DataSpec = _DEFAULTS,
    regressors: tuple[Regressor, ...] = (),
    calendar: CalendarSpec = _NO_CALENDAR,
    lead: int = 0,
    measures: tuple[str, ...] = (),
    with_series: bool = True,
    must_vary: bool = True,
    tail: Tail | None = None,
    trend: Mapping[str, int] | None = None,
) -> Sample:
    """`lead` rows before the estimation sample are kept for lags. `measures` name further columns.

    A series or a dummy `must_vary` only if something is to be estimated. `trend` is a saved model's
    `Sample.trend_record`.
    """
    plain = not (regressors or measures) and spec in (_DEFAULTS, _AS_IT_IS) and calendar == _NO_CALENDAR
    if plain and not tail and (sample := _bare_array(source, spec, lead)):
        return sample
    is_intraday = bool(tail and tail.timeline.frequency == "intraday")
    trading, table = read_calendar(calendar), prepared_table(source, spec, tail.timeline if tail else None)
    if any(is_realized(name) for regressor in regressors for name in names_in(regressor, table)):
        table, spec = with_realized(table, None, spec)
    measured = [table.position(name) for name in measures]
    table, every = with_distinct_dates(table, is_intraday), []
    count = first_trend(table, trend, tail, trading)
    if with_series:
        wider, positions = with_computed(replace(table, labels=(*table.labels, *measured)), spec, count, tail)
        every = [Series(replace(wider, labels=table.labels), position, spec) for position in positions]
    every += [Series(table, position, _AS_IT_IS) for position in measured]
    variables = tuple(
        Variable(each.name, each.label, each.transform, each.scale, each.position in measured)
        for each in every
    )
    return _on_common_rows(table, every, variables, spec, regressors, trading, lead, must_vary, tail, count)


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
    rows, before, offset = trading_rows(table, every), [math.nan] * len(every), 0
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
    notes = (
        *table.notes,
        *conversion_notes(table, spec),
        *table.order_notes(),
        *range_notes,
        *idle_notes(table, every, rows, kept, spec),
        *(shortened_notes(table, designs[0], rows, kept, len(estimated), start, stop) if regressors else ()),
        *_incomplete_notes(table, designs[0], rows, kept, complete, spec),
        *calendar_notes(timeline, None if dates is None else dates[max(kept[0] - 1, 0) : kept[-1] + 1]),
    )
    found: list[str] = []
    for series, design in zip(every, designs):
        series.check(design.y, rows, kept, max(design.own_lags, default=0))
        if must_vary:
            design.check_variation(estimated)
        found += [*series.notes(design.y[estimated]), *notes, *design.notes]
    observed, x = np.column_stack([design.y[kept] for design in designs]), designs[0].x[kept]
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


def _incomplete_notes(
    table: Table, design: Design, rows: np.ndarray, kept: np.ndarray, complete: np.ndarray, spec: DataSpec
) -> list[str]:
    if len(kept) == kept[-1] - kept[0] + 1:
        return []
    lacking = kept[0] + np.flatnonzero(~complete[kept[0] : kept[-1]])
    absent = np.isnan(design.x[lacking]).any(axis=0)
    names = " or ".join(shown(each.label) for each, gone in zip(design.background.regressors, absent) if gone)
    return report_gaps(table, rows[lacking], f"the regressor {names}", "such rows were dropped", spec)
