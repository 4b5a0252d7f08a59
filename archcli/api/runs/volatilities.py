"""Several volatilities on common rows: as given, from ranges, or fitted."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from archcli.api.arguments.columns import one_by_one, with_columns
from archcli.api.arguments.inputs import rows_for
from archcli.api.arguments.panels import groups_of, second_tables
from archcli.api.arguments.samples import every_column, source_from
from archcli.data import Sample, Table, chosen_series, load_sample, prepared_table, read_table
from archcli.data.cells.headings import is_price_name
from archcli.data.phrases import counted, shown
from archcli.data.preparation.computed import number_column, with_column
from archcli.data.preparation.ranges import chosen_markets, log_range, markets_in
from archcli.data.preparation.rows import with_distinct_dates
from archcli.data.preparation.tables.prepared import conversion_notes
from archcli.data.preparation.tables.widening import side_by_side
from archcli.errors import InputError, some
from archcli.estimation.estimate import estimate
from archcli.models.build import Needs, data_needs
from archcli.models.registry import is_multivariate
from archcli.options.usage import ignored
from archcli.report.multivariate.spillover import Volatilities
from archcli.report.notes import notes_on
from archcli.report.tests.columns import merged_notes
from archcli.spec.schema import DataSpec, MeanSpec, Spec, VarianceSpec

SizeCheck = Callable[[int, int], None]  # of the numbers of rows and of series, before any fit
RANGES = {"parkinson": "Parkinson", "garman-klass": "Garman-Klass"}
_AS_GIVEN = {
    "none": "columns as given",
    "log-returns": "log returns",
    "simple-returns": "simple returns",
    "diff": "first differences",
}
# Bounds on the variance of a series' steps over its own: 2 for white noise, and near 0 for a random walk.
_PRICE_STEPS, _RETURN_STEPS = 0.01, 1.6


def volatilities(data: Any, spec: Spec, kind: str | None, by: str | None, check: SizeCheck) -> Volatilities:
    """`kind` is that of the range, and `by` the column that names the series of a long table."""
    model = (spec.variance, spec.mean, spec.distribution, spec.parameters)
    is_fitted, is_guessed = model != (VarianceSpec(), MeanSpec(), None, {}), spec.data.transform == "auto"
    if is_fitted and kind:
        raise InputError("--range and a model are two ways to get the volatilities. Leave one out.")
    if not is_fitted:
        of_a_fit = ("presample", "constraints", "like", "estimation_method")
        ignored("since no model is fitted; name one with --family", *of_a_fit)
        ignored("since the shares do not depend on the units", "scale")
        if kind:
            ignored("since --range takes the prices as they are", "transform")
        transform = "none" if is_guessed or kind else spec.data.transform
        spec = replace(spec, data=replace(spec.data, transform=transform, scale=None))
    source, notes = source_from(data, spec), list[str]()
    if by:
        source, spec, notes = _widened(read_table(source, spec.data), spec, kind, by)
    elif kind:
        source, spec, notes = _with_ranges(prepared_table(source, spec.data), spec, kind)
    if not spec.data.columns:
        source = prepared_table(source, spec.data)
        columns = _to_fit(source, spec) if is_fitted else every_column(source, Needs(), ())
        spec = with_columns(spec, columns)
    if len(spec.data.columns) < 2:
        more = "another market's file with --with" if kind else "a --column for each"
        raise InputError(
            f"a spillover needs two series or more, and {shown(spec.data.columns[0])} is the only one. "
            f"Give {more}, or --by for a long file."
        )
    if is_fitted:
        found = _fitted(source, spec, check)
        return found._replace(notes=[*notes, *found.notes])
    sample = load_sample(source, spec.data)
    check(sample.nobs, len(sample.names))
    notes += [*sample.notes, *(_doubts(sample) if is_guessed and not kind else ())]
    what = f"log {RANGES[kind]} variances" if kind else _AS_GIVEN[spec.data.transform]
    return Volatilities(sample.names, sample.observed, sample.stamps(), what, notes)


def _doubts(sample: Sample) -> list[str]:
    """On columns that seem to be no volatilities."""
    prices, returns = [], []
    for name, y in zip(sample.names, sample.observed.T / abs(sample.observed).max(axis=0)[:, None]):
        steps = np.diff(y).var() / y.var()
        if y.min() > 0 and (steps < _PRICE_STEPS or is_price_name(name)):
            prices.append(shown(name))
        elif steps > _RETURN_STEPS and abs(y.mean()) < y.std() / 3 and y.min() < 0:
            returns.append(shown(name))
    notes, table = [], sample.background.table
    if prices:
        ranges = ", or --range parkinson" * bool(table and markets_in(table))
        notes.append(
            f"The values of {some(prices)} look like prices, and the VAR is of their levels. For "
            "spillovers of returns give --transform log-returns; for those of volatility add --family garch "
            f"to that{ranges}. --transform none keeps the levels."
        )
    if returns:
        notes.append(
            f"The values of {some(returns)} look like returns, so these are spillovers of returns. For "
            "those of volatility add --family garch. --transform none keeps the returns."
        )
    return notes


def _to_fit(table: Table, spec: Spec) -> tuple[str, ...]:
    """Every column, unless the table holds several prices of one market."""
    if closes := [shown(table.name(each["close"])) for each in markets_in(table).values() if "close" in each]:
        raise InputError(
            f"{table.origin} has highs and lows beside its closes. Give a --column for each series to fit "
            f"({some(closes)}), or --range parkinson in place of the model."
        )
    return every_column(table, data_needs(spec))


def _with_ranges(table: Table, spec: Spec, kind: str) -> tuple[Table, Spec, list[str]]:
    """With a column for each market, which the spec then chooses."""
    table = wider = with_distinct_dates(table)
    markets, notes = chosen_markets(table, spec.data.columns), list[str]()
    for name, market in markets.items():
        values, said = log_range(table, spec.data, kind, name, market)
        wider, notes = with_column(wider, name, number_column(table, values)), [*notes, *said]
    return wider, with_columns(spec, markets), notes


def _widened(table: Table, spec: Spec, kind: str | None, by: str) -> tuple[Table, Spec, list[str]]:
    """Prices are put side by side before returns are taken, so that each return spans the same days."""
    reading = spec.data
    if reading.columns[1:]:
        raise InputError(
            f"--by takes one series of each group, not {len(reading.columns)}. Give one --column."
        )
    members, notes = groups_of(table, second_tables(reading), reading, by)
    groups, remarks, transform = {}, [], reading.transform
    for name, group, changes in members:
        own = replace(reading, **changes)
        group = with_distinct_dates(prepared_table(group, own))
        if kind:
            values, said = log_range(
                group, own, kind, name, [*chosen_markets(group, own.columns).values()][0]
            )
        else:
            (series,) = chosen_series(group, own)
            values, said = series.levels, list(series.notes(series.levels[~np.isnan(series.levels)]))
            transform = series.transform
        groups[name] = group, values
        remarks.append((name, "", [*group.notes, *conversion_notes(group, own), *said]))
    kept = {key: getattr(reading, key) for key in ("scale", "first", "last", "missing", "continues")}
    wide = DataSpec(columns=tuple(groups), transform=transform, **kept)
    return side_by_side(groups), replace(spec, data=wide), [*notes, *merged_notes(remarks)]


def _fitted(source: Any, spec: Spec, check: SizeCheck) -> Volatilities:
    """A model of one series is fitted to each column on that column's own rows, as `fit` would."""
    if data_needs(spec).measures:
        raise InputError(
            f"{spec.variance.family} takes one measure (--realized, --quarticity), which cannot serve "
            "several series. Leave out the model, and give each measure as a --column, such as 'log(rv)'."
        )
    specs = [spec]
    if not is_multivariate(spec.variance.family):
        source, specs = prepared_table(source, spec.data), one_by_one(spec)
    samples = [rows_for(source, each) for each in specs]
    stamps = [each.stamps() for each in samples]
    common = set(stamps[0]).intersection(*stamps[1:])
    names = [name for each in samples for name in each.names]
    check(len(common), len(names))
    fits = [estimate(each, sample, std_errors=False) for each, sample in zip(specs, samples)]
    variances = [fit.variances[[each in common for each in own]] for fit, own in zip(fits, stamps)]
    notes = merged_notes([(fit.sample.name, fit.sample.label, notes_on(fit, False)) for fit in fits])
    if lost := len(set().union(*stamps)) - len(common):
        notes.append(
            f"Each series has its own fit; the VAR leaves out {counted(lost, 'row')} that some lack."
        )
    what = f"log conditional variances of {fits[0].model.name}"
    shared = [each for each in stamps[0] if each in common]
    return Volatilities(names, np.log(np.column_stack(variances)), shared, what, notes, fits)
