"""The realised measures that a model observes beside its series, or in its place."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from archcli.data.background import Tail
from archcli.data.calendars.timeline import infer_timeline
from archcli.data.columns import RealizedSums
from archcli.data.phrases import abridged, shown
from archcli.data.preparation.computed import (
    chosen_series,
    is_expression,
    number_column,
    source_positions,
    with_column,
    with_computed,
)
from archcli.data.preparation.converted_periods import is_by_period
from archcli.data.preparation.finer_rows import NOTHING_BEFORE, Before
from archcli.data.preparation.proxies import proxy_values, source_columns
from archcli.data.preparation.realized import realized_column, realized_kind, to_build, with_realized
from archcli.data.preparation.rows import row_dates
from archcli.data.preparation.series import AS_IT_IS, Series
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.options.usage import ignored
from archcli.spec.schema import DataSpec, Measure

_TELLING_ROWS = 30
# How many times larger or smaller a mean measure may be than the series' variance, and than in earlier rows.
_APART, _FAR_APART = 25.0, 500.0
_FACTORS = {"10000*{}": 1e4, "{}/10000": 1e-4, "{}/252": 1 / 252, "10000*{}/252": 1e4 / 252}


def with_measures(
    table: Table,
    spec: DataSpec,
    measures: Sequence[Measure],
    others: Sequence[str] = (),
    intraday: Table | None = None,
    before: Before = NOTHING_BEFORE,
) -> tuple[Table, DataSpec]:
    """With any realised measure that a model observes, or that is among the names of `others`.

    It is built from the table's finer rows, which follow `before`, or from those of `intraday`.
    """
    texts = [x.text for x in measures]
    if to_build(table, texts) and intraday is None and not _has_finer_rows(table):
        names = abridged([shown(name) for name in table.numeric_columns()], most=12)
        raise InputError(
            f"this model needs a realised variance. Name its column ({names}) with --realized, "
            "build it from intraday rows or with --frequency weekly or monthly, "
            "or use --realized parkinson on highs and lows."
        )
    return with_realized(table, spec, [*texts, *others], intraday, before)


def _has_finer_rows(table: Table) -> bool:
    is_intraday = (dates := row_dates(table)) is not None and dates.dtype != "M8[D]"
    return is_intraday or any(map(is_by_period, table.columns))


def _is_proxy(text: str, table: Table) -> bool:
    return table.find(text) is None and bool(source_columns(text))


def measure_sources(table: Table, measure: Measure) -> list[int]:
    """The columns that it is, or is an expression of. A proxy's may hold the series too."""
    if (position := realized_column(table, measure.text)) is not None:
        return [position]
    if is_expression(measure.text, table):
        return source_positions(table, DataSpec(columns=(measure.text,)))
    return [] if _is_proxy(measure.text, table) else [table.position(measure.text, f"--{measure.kind}")]


def built_period(table: Table, measure: Measure) -> str:
    """Such as month, if it is a sum over the finer rows of each; else empty."""
    position = realized_column(table, measure.text)
    column = None if position is None else table.columns[position]
    return column.period if isinstance(column, RealizedSums) else ""


def measure_series(table: Table, spec: DataSpec, measure: Measure, trend: int, tail: Tail | None) -> Series:
    """`spec` is that of the series, in whose units a proxy is."""
    if _is_proxy(measure.text, table):
        values = proxy_values(measure.text, chosen_series(table, spec)[0], infer_timeline(table.dates))
        assert values is not None
        wider = with_column(table, measure.text, number_column(table, values))
        return Series(wider, len(table.columns), AS_IT_IS)
    if realized_kind(measure.text) or not is_expression(measure.text, table):
        position = measure_sources(table, measure)[0]
        if isinstance(column := table.columns[position], RealizedSums):
            table = replace(
                table, columns=tuple(column.positive if x is column else x for x in table.columns)
            )
        return Series(table, position, AS_IT_IS)
    wider, (position,) = with_computed(table, replace(AS_IT_IS, columns=(measure.text,)), trend, tail)
    return Series(wider, position, AS_IT_IS)


def note_unused_series(table: Table, measures: Sequence[Measure]) -> None:
    """For a model that observes no series."""
    if not any(_is_proxy(x.text, table) or realized_kind(x.text) for x in measures):
        ignored(
            "since a measure is used as it is; convert it in --realized, as '10000*rv'", "scale", "transform"
        )


def check_positive(series: Series, measure: Measure, values: np.ndarray, rows: np.ndarray) -> None:
    """`rows` are those of the table."""
    if not (wrong := values <= 0).any():
        return
    row, table, fix = int(rows[wrong.argmax()]), series.table, "Correct it, or mark it missing with --na."
    if np.count_nonzero(values < 0) > len(values) / 10:
        fix = "Give the variance itself, not its log or a return; har takes logs with --option logs=true."
    elif _is_proxy(measure.text, replace(table, headings=table.headings[:-1], columns=table.columns[:-1])):
        fix = "Leave such days out with --where 'high > low'."
    what = "a variance" if measure.kind == "realized" else "a quarticity"
    raise InputError(
        f"{table.origin}, {table.where(row)} ({table.mention(np.array([row]))}): {shown(series.name)} is "
        f"{what}, so it must be positive, but it is {values[wrong.argmax()]:g}. {fix}"
    )


def check_units(name: str, values: np.ndarray, series: np.ndarray | None, earlier: np.ndarray | None) -> None:
    """Of a realised variance, against the series and against its own rows in a saved model."""
    if series is not None and len(series) >= _TELLING_ROWS and series.var() > 0:
        ratio, most = (
            values.mean() / min(series.var(), np.quantile((series - series.mean()) ** 2, 0.99)),
            _APART,
        )
        other = "the variance of the series"
    elif earlier is not None and len(earlier):
        ratio, most, other = values.mean() / earlier.mean(), _FAR_APART, "in the saved model's last rows"
    else:
        return
    if not 1 / most < ratio < most:
        form = min(_FACTORS, key=lambda form: abs(np.log(ratio * _FACTORS[form])))
        size = f"{ratio:,.0f} times" if ratio > 1 else f"1/{1 / ratio:,.0f} of"
        raise InputError(
            f"the realised variance {shown(name)} averages {size} {other}, so it is in other units. "
            f"Convert it, as in --realized '{form.format('rv')}'; if it is a volatility, square it too."
        )
