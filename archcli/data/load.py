"""From a table to the estimation sample of one series, or of several on common rows."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from archcli.data import series
from archcli.data.calendars import check_calendar
from archcli.data.phrases import listed, shown
from archcli.data.read import read_table
from archcli.data.regressors import Design, blank_sentinels, lagged
from archcli.data.rows import asked_range, distinct_dates, report_gaps, stamps_of
from archcli.data.sample import Background, Sample
from archcli.data.table import Table
from archcli.data.timeline import Timeline, infer_timeline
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
) -> Sample:
    """`lead` rows before the estimation sample are kept for AR lags."""
    if len(spec.columns) > 1:
        raise InputError(
            f"this model takes one series, but {len(spec.columns)} columns are chosen. Give one --column."
        )
    plain = (
        type(source) is np.ndarray
        and not regressors
        and spec in (_DEFAULTS, _AS_IT_IS)
        and calendar == _NO_CALENDAR
    )
    return (plain and _bare_series(source, spec, lead)) or load_samples(
        source, spec, regressors, calendar, lead
    )[0]


def _bare_series(values: np.ndarray, spec: DataSpec, lead: int) -> Sample | None:
    """A shortcut for loops that fit many clean arrays; None leaves anything unusual to the full path."""
    if values.ndim != 1 or values.dtype != np.float64 or len(values) < lead + 2:
        return None
    y = values.copy()
    low, high = float(y[lead:].min()), float(y[lead:].max())
    if not -99 < low < high < math.inf or (lead and not (abs(y[:lead]) < 99).all()):
        return None
    numbers = np.arange(1, len(y) + 1)
    notes = series.level_warning("y", y[lead:], low) if spec.transform == "auto" else ()
    x, timeline = np.empty((len(y), 0)), Timeline(number=len(y))
    return Sample(
        "y",
        "Y",
        "none",
        1.0,
        y,
        x,
        lead,
        (),
        numbers[lead:],
        None,
        lead > 0,
        notes,
        timeline,
        Background(numbers),
    )


def load_samples(
    source: Any,
    spec: DataSpec = _DEFAULTS,
    regressors: tuple[Regressor, ...] = (),
    calendar: CalendarSpec = _NO_CALENDAR,
    lead: int = 0,
) -> tuple[Sample, ...]:
    check_calendar(calendar)
    table = read_table(source, spec)
    positions = series.series_positions(table, spec)
    dates = distinct_dates(table)
    table = replace(table, dates=dates)
    names = [table.name(position) for position in positions]
    transforms = [series.resolve_transform(name, spec) for name in names]
    levels = [table.numbers(position) for position in positions]
    notes = [
        *table.notes,
        *(note for name, values in zip(names, levels) for note in blank_sentinels(values, name)),
    ]
    start, stop = asked_range(table, dates, spec)

    traded = _traded(table, names, levels)
    rows = np.flatnonzero(traded)
    ys = [_returns(values, traded, *how) for values, how in zip(levels, transforms)]
    background = Background(rows + 1, None if dates is None else dates[rows], table, regressors, calendar)
    timeline = infer_timeline(background.dates)
    designs = [
        Design(table, background, timeline, i, how[0], y) for i, how, y in zip(positions, transforms, ys)
    ]
    xs = [_matrix(design) for design in designs]

    # Rows that a bad price spoils stay in, to be reported if the sample reaches them.
    usable = np.logical_and.reduce([~np.isnan(y) for y in ys] + [~np.isnan(x).any(axis=1) for x in xs])
    kept = _kept(table, rows, usable, start, stop, lead)
    first, last = rows[kept[0]], rows[kept[-1]]
    idle = first + np.flatnonzero(~traded[first:last])
    if any(transform != "none" for transform, _ in transforms):
        since = rows[max(kept[0] - 1, 0)]
        idle = since + np.flatnonzero(~traded[since:last])
    notes += _idle_notes(table, idle, names, transforms[0][0], spec)
    lacking = kept[0] + np.flatnonzero(~usable[kept[0] : kept[-1]])
    absent = [shown(r.label) for r, x in zip(regressors, xs[0].T) if np.isnan(x[lacking]).any()]
    notes += report_gaps(
        table, rows[lacking], f"the regressor {' or '.join(absent)}", "they were dropped", spec
    )

    estimated = kept[lead:]
    numbers = rows[estimated] + 1
    sample_dates = None if background.dates is None else background.dates[estimated]
    timeline = timeline.ending(numbers[-1], None if sample_dates is None else sample_dates[-1])
    adjusted = bool(numbers[0] - 1 > start or numbers[-1] < stop)
    samples = []
    for name, (transform, scale), values, design, x in zip(names, transforms, levels, designs, xs):
        y = design.y[kept]
        _check_prices(table, design, values, rows, kept, spec)
        own = _series_notes(name, transform, scale, y[lead:], spec)
        design.check_variation(x[estimated])
        own_lags = tuple(map(design.own_lag, regressors))
        said = tuple(dict.fromkeys((*own, *notes, *design.notes)))
        label = series.label_of(name, transform, scale)
        samples.append(
            Sample(
                name,
                label,
                transform,
                scale,
                y,
                x[kept],
                lead,
                own_lags,
                numbers,
                sample_dates,
                adjusted,
                said,
                timeline,
                background,
            )
        )
    return tuple(samples)


def _traded(table: Table, names: list[str], levels: list[np.ndarray]) -> np.ndarray:
    """False where a series has a gap. Rows before its start and after its end stay, for lags and forecasts."""
    traded = np.logical_and.reduce([~np.isnan(values) for values in levels])
    if not traded.any():
        which = listed(list(map(shown, names)))
        raise InputError(f"{table.origin} has no row with a value for {which}. Choose another --column.")
    first, stop = traded.argmax(), len(traded) - traded[::-1].argmax()
    traded[:first] = traded[stop:] = True
    return traded


def _returns(levels: np.ndarray, traded: np.ndarray, transform: str, scale: float) -> np.ndarray:
    """Infinite where a price allows no return."""
    levels = levels[traded]
    y = series.transformed(levels, transform, scale)
    if transform.endswith("returns"):
        both = ~np.isnan(levels[1:]) & ~np.isnan(levels[:-1])
        y[1:][both & ((levels[1:] <= 0) | (levels[:-1] <= 0))] = np.inf
    return y


def _matrix(design: Design) -> np.ndarray:
    regressors = design.background.regressors
    x = np.empty((len(design.y), len(regressors)))
    for i, regressor in enumerate(regressors):
        x[:, i] = lagged(design.values(regressor), regressor.lag)
    return x


def _kept(table: Table, rows: np.ndarray, usable: np.ndarray, start: int, stop: int, lead: int) -> np.ndarray:
    """The lead rows and the estimation rows, as positions among the trading rows."""
    candidates = np.flatnonzero(usable & (rows < stop))
    first = max(int(np.searchsorted(rows[candidates], start)), lead)
    if first >= len(candidates):
        raise InputError(
            f"no observation of {table.origin} is left once returns, lags and missing values are allowed for. "
            "Use more rows, or check --from, --to and the regressors."
        )
    return candidates[first - lead :]


def _idle_notes(
    table: Table, idle: np.ndarray, names: list[str], transform: str, spec: DataSpec
) -> list[str]:
    what = f"column {' or '.join(map(shown, names))}" if len(names) < 4 else "one series or more"
    if transform == "none":
        outcome = "they were dropped"
    elif len(names) > 1:
        outcome = "the series were aligned on their common rows before returns were taken"
    else:
        outcome = "they count as days without trading, which the next return spans"
    return report_gaps(table, idle, what, outcome, spec)


def _check_prices(
    table: Table, design: Design, levels: np.ndarray, rows: np.ndarray, kept: np.ndarray, spec: DataSpec
) -> None:
    reach = max(map(design.own_lag, design.background.regressors), default=0)
    start = max(kept[0] - reach, 0)
    if not (spoilt := np.isinf(design.y[start : kept[-1] + 1])).any():
        return
    at = start + int(spoilt.argmax())
    row = rows[at - 1] if levels[rows[at - 1]] <= 0 and design.transform.endswith("returns") else rows[at]
    place = f"{table.origin}, {table.where(row)} ({stamps_of(table, np.array([row]))})"
    name = shown(table.name(design.position))
    if levels[row] > 0 or not design.transform.endswith("returns"):
        raise InputError(
            f"{place}: column {name} is too large to compute with. Correct it, or give a smaller --scale."
        )
    raise InputError(
        f"{place}: column {name} has the price {levels[row]:g}, and returns need positive prices. "
        "Correct it, mark it missing with --na, or give --transform diff or none."
    )


def _series_notes(name: str, transform: str, scale: float, y: np.ndarray, spec: DataSpec) -> tuple[str, ...]:
    low = float(y.min())
    if len(y) > 1 and low == y.max():
        raise series.constant_error(name, transform, low)
    if spec.transform != "auto":
        return ()
    if transform == "none":
        return series.level_warning(name, y, low)
    unit = "percent " if scale == 100 else ""
    return (
        f"Column {shown(name)} is named like a price, so its {unit}log returns were used; --transform changes that.",
    )
