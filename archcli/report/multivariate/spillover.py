"""The result of `spillover`."""

from collections.abc import Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from archcli.data.phrases import abridged, counted
from archcli.estimation.result import Result
from archcli.report.base import Figure, Report
from archcli.report.blocks import Block, Cell, Fixed, Heading, Lines, Pairs, Section, Table, table
from archcli.report.multivariate.parts import by_pair, by_series
from archcli.report.records import Records, as_objects, distinct, from_columns
from archcli.studies.spillover import Request, Spillovers

if TYPE_CHECKING:
    import pandas

_MOST_SHOWN = 25  # series in a printed matrix; the 2009 paper has 19
_ROWS_A_TERM = 5  # with fewer, chance alone gives large spillovers


class Volatilities(NamedTuple):
    """What the VAR is of."""

    names: Sequence[str]
    values: np.ndarray
    stamps: Sequence[str]
    what: str
    notes: Sequence[str]
    fits: Sequence[Result] = ()


def _percents(values: Any) -> list[Cell]:
    return [Fixed(round(float(each), 2) + 0.0, 2) for each in values]  # never -0.00


class SpilloverReport(Report):
    """Its figures are in percent."""

    def __init__(
        self, series: Volatilities, request: Request, overall: Spillovers, rolling: Spillovers | None
    ):
        self.series, self.request, self.overall, self.rolling = series, request, overall, rolling
        self.names, self.nobs = list(series.names), len(series.values) - request.lags
        self.total = float(overall.total)
        self.ends = series.stamps[request.window - 1 :] if request.window else []
        self.converged = all(fit.converged for fit in series.fits)
        self.fit = series.fits[0] if series.fits else None  # for the exit code
        self.notes = [*series.notes, *self._cautions()]

    def _frame(self, matrix: np.ndarray) -> "pandas.DataFrame":
        import pandas

        return pandas.DataFrame(matrix, self.names, self.names, copy=True)

    @property
    def table(self) -> "pandas.DataFrame":
        """What each row receives from each column."""
        return self._frame(self.overall.table)

    @property
    def pairwise(self) -> "pandas.DataFrame":
        """What each row gives to each column, less what it receives."""
        return self._frame(self.overall.pairwise)

    def _ends_of(self, chosen: np.ndarray) -> list[str]:
        return list(compress(self.ends, chosen))

    def _some_windows(self, chosen: np.ndarray) -> str:
        ends = self._ends_of(chosen)
        return f"{len(ends):,} of the {counted(len(self.ends), 'window')} (ending {abridged(ends, most=3)})"

    def _cautions(self) -> list[str]:
        lags, _, method, window = self.request
        notes, rolling = [], self.rolling
        if self.overall.is_explosive:
            notes.append(
                "The VAR is explosive, so the shares do not settle as the horizon grows: do not rely on "
                "them. Take logs of variances, or returns of prices."
            )
        rows, terms = window - lags if window else self.nobs, len(self.names) * lags + 1
        if rows < _ROWS_A_TERM * terms:
            more = "a longer --window" if window else "more rows"
            notes.append(
                f"Each equation has {terms} coefficients and only {rows} observations, so chance alone makes "
                f"the spillovers large. Use fewer --lags, or {more}."
            )
        if method == "cholesky":
            notes.append("With --method cholesky the shares depend on the order of the series.")
        if rolling is None:
            return notes
        is_missing = np.isnan(rolling.total)
        if (is_singular := is_missing & ~rolling.is_explosive).any():
            notes.append(
                f"In {self._some_windows(is_singular)} a series is constant, or follows exactly from the "
                "others or from lags, so there is no VAR and the figures are missing."
            )
        if rolling.is_explosive.any():
            overflow = ", and missing where they overflow" * bool((is_missing & rolling.is_explosive).any())
            notes.append(
                f"The VAR is explosive in {self._some_windows(rolling.is_explosive)}, so the figures there "
                f"are unreliable{overflow}. --format json lists them."
            )
        if self.fit and (self.fit.free or self.fit.spec.fit):
            notes.append(
                f"The model's parameters come from {'the' if self.fit.free else 'its own'} whole sample, "
                "which may reach beyond a window's end. Only the VAR is estimated again in each."
            )
        return notes

    def _tables(self) -> list[Block]:
        found, names = self.overall, self.names
        if len(names) > _MOST_SHOWN:
            rows = zip(names, found.received, found.given, found.net)
            return [
                table(["Series", "From", "To", "Net"], ([name, *_percents(row)] for name, *row in rows)),
                Lines([f"The table of {len(names)} series is in --format json."]),
            ]
        shares = np.column_stack((found.table, found.received))
        sums = [["To others", *_percents(found.given)], ["Net", *_percents(found.net)]]
        return [
            Table(
                ["", *names, "From others"],
                [Section([[name, *_percents(row)] for name, row in zip(names, shares)]), Section(sums)],
            ),
            Lines(["Each row splits a series' forecast error variance by source, in percent."]),
            Heading("Net pairwise spillovers"),
            table(["", *names], ([name, *_percents(row)] for name, row in zip(names, found.pairwise))),
            Lines(["What the row gives to the column, less what it receives from it."]),
        ]

    def _summary(self, rolling: Spillovers) -> list[Block]:
        span = f"{counted(len(self.ends), 'window')}, ending from {self.ends[0]} to {self.ends[-1]}"
        blocks: list[Block] = [Heading(f"Rolling windows of {self.request.window} rows"), Lines([span])]
        if np.isnan(rolling.total).all():
            return blocks
        names = self.names if len(self.names) <= _MOST_SHOWN else []
        values = np.column_stack((rolling.total, rolling.net[:, : len(names)]))
        rows = [["Mean", *_percents(np.nanmean(values, axis=0))], ["Last", *_percents(values[-1])]]
        for label, ends in (("Lowest", np.nanargmin(values, 0)), ("Highest", np.nanargmax(values, 0))):
            rows += [[label, *_percents(values[ends].diagonal())], ["Date", *(self.ends[i] for i in ends)]]
        return [
            *blocks,
            table(["", "Total", *(f"Net {name}" for name in names)], rows),
            Lines(["--format csv has every window, and --plot draws them."]),
        ]

    def blocks(self) -> list[Block]:
        (lags, horizon, method, _), stamps = self.request, self.series.stamps
        opening = [
            f"Series: {self.series.what}",
            f"Method: {method.capitalize()} decomposition of a VAR({lags}), {counted(horizon, 'step')} ahead",
            f"Sample (adjusted): {stamps[lags]} {stamps[-1]}",
            f"Included observations: {self.nobs} after adjustments",
        ]
        return [
            Heading("Diebold-Yilmaz spillovers"),
            Lines(opening),
            Pairs([("Total spillover (%)", Fixed(self.total, 2))]),
            *self._tables(),
            *(self._summary(self.rolling) if self.rolling else ()),
        ]

    def fields(self) -> dict[str, Any]:
        found, stamps = self.overall, self.series.stamps
        fields = {
            "series": self.names,
            "volatility": self.series.what,
            "sample": {"from": stamps[self.request.lags], "to": stamps[-1]},
            "nobs": self.nobs,
            **self.request._asdict(),
            "converged": self.converged,
            "explosive": found.is_explosive,
            "table": found.table,
            "from": found.received,
            "to": found.given,
            "net": found.net,
            "total": self.total,
            "pairwise": found.pairwise,
        }
        if self.rolling:
            fields["windows"] = as_objects(self.records())
            fields["explosive_windows"] = self._ends_of(self.rolling.is_explosive)
        return fields

    def records(self) -> Records:
        found, names = self.rolling or self.overall, self.names
        directions = {"from": found.received, "to": found.given, "net": found.net}
        columns: list[tuple[str, Any]]
        if self.rolling:
            columns = [("date", self.ends), ("total", found.total)]
            columns += [
                each for stem, values in directions.items() for each in by_series(stem, names, values)
            ]
            columns += by_pair("pairwise", names, found.pairwise)
        else:
            columns = [("series", names), *directions.items(), ("total", [self.total] * len(names))]
            columns += by_series("share", names, found.table)
        return from_columns(distinct(columns))

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.spillover import draw_table, draw_windows

        if self.rolling:
            draw_windows(figure, self.names, self.ends, self.rolling, self.total)
        else:
            draw_table(figure, self.names, self.overall)
