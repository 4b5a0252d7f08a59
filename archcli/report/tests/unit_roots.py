"""Unit-root tests in EViews' layout, and what they come to."""

from collections.abc import Iterator, Sequence
from typing import Any

from archcli.data import Sample
from archcli.diagnostics.outcome import SIZE
from archcli.diagnostics.unit_roots.battery import LEVELS, UnitRootTest
from archcli.errors import listed
from archcli.report.base import Report
from archcli.report.blocks import Block, Cell, Heading, Lines, table
from archcli.report.parts import sample_lines
from archcli.report.records import Records
from archcli.report.tests.columns import beyond_table, bounded_probability, notes_by_series

_SHORT = {"adf": "ADF", "pp": "Phillips-Perron", "kpss": "KPSS", "dfgls": "DF-GLS"}
_MACKINNON = "*MacKinnon (1994) one-sided asymptotic p-values."
# The title, the row and the column of the statistic, and the footnote.
_WORDS = {
    "adf": ("Augmented Dickey-Fuller", "Augmented Dickey-Fuller", "t-Statistic", _MACKINNON),
    "pp": ("Phillips-Perron", "Phillips-Perron", "Adj. t-Stat", _MACKINNON),
    "kpss": (
        "KPSS",
        "Kwiatkowski-Phillips-Schmidt-Shin",
        "LM-Stat.",
        "*Asymptotic p-values, from a simulated table.",
    ),
    "dfgls": (
        "DF-GLS",
        "Elliott-Rothenberg-Stock DF-GLS",
        "t-Statistic",
        "*One-sided asymptotic p-values, by MacKinnon's method.",
    ),
}
_EXOGENOUS = {"none": "None", "constant": "Constant", "linear": "Constant, Linear Trend"}
_AROUND = {"none": "around zero", "constant": "around a constant", "linear": "around a linear trend"}
_FEWEST_TABULATED = 20


def _cautions(tests: Sequence[UnitRootTest]) -> Iterator[str]:
    yield from (beyond_table(_SHORT[test.name], test.p_value) for test in tests if test.p_value_is_bound)
    if split := [_SHORT[test.name] for test in tests if test.rejects != (test.p_value < SIZE)]:
        yield (
            f"For {listed(split)}, the asymptotic Prob. and the 5% critical value disagree. "
            "The conclusion follows the critical value."
        )
    if min(test.nobs for test in tests) < _FEWEST_TABULATED:
        yield f"With under {_FEWEST_TABULATED} observations, p-values and critical values are only rough."


class UnitRootReport(Report):
    """`is_automatic` says that the lags and the bandwidths were chosen from the data."""

    def __init__(
        self,
        sample: Sample,
        tests: Sequence[UnitRootTest],
        trend: str,
        is_automatic: bool,
        notes: Sequence[str],
    ):
        self.sample, self.tests, self.trend, self.is_automatic = sample, tests, trend, is_automatic
        self._doubters = [test.name for test in tests if test.finds_unit_root]
        # A level is no mistake here.
        read = [note for note in sample.notes if "looks like a price level" not in note]
        self.notes = [*read, *notes, *_cautions(tests)]

    @property
    def conclusion(self) -> str:
        """DF-GLS often fails to reject on plain returns, so it does not stand alone against a rejection."""
        doubters = self._doubters
        if not doubters or (doubters == ["dfgls"] and any(test.rejects for test in self.tests)):
            return "stationary"
        return "unit root" if len(doubters) == len(self.tests) else "mixed"

    def _chosen_by(self, test: UnitRootTest) -> str:
        return "fixed" if not self.is_automatic else "newey-west" if test.max_lags is None else "sc"

    def _test_fields(self, test: UnitRootTest) -> dict[str, Any]:
        null = "stationary" if test.name == "kpss" else "unit root"
        return test._asdict() | {
            "lags_chosen_by": self._chosen_by(test),
            "null": null,
            "rejects": test.rejects,
        }

    def fields(self) -> dict[str, Any]:
        sample = self.sample
        return {
            "series": sample.name,
            "tested": sample.label,
            "sample": {"from": sample.first_stamp, "to": sample.last_stamp},
            "nobs": sample.nobs,
            "trend": self.trend,
            "tests": list(map(self._test_fields, self.tests)),
            "conclusion": self.conclusion,
        }

    def records(self) -> Records:
        rows = []
        for test in self.tests:
            row = {"series": self.sample.name, "tested": self.sample.label, "trend": self.trend}
            row |= {key: value for key, value in self._test_fields(test).items() if key != "critical_values"}
            rows.append(row | {f"critical_{level[:-1]}": test.critical_values[level] for level in LEVELS})
        return list(rows[0]), [list(row.values()) for row in rows]

    def row(self) -> dict[str, Any]:
        """Its line among many series."""
        row: dict[str, Any] = {"tested": self.sample.label, "nobs": self.sample.nobs}
        for name, statistic, p_value, _, lags, *_ in self.tests:
            row |= {name: statistic, f"{name}_p_value": p_value, f"{name}_lags": lags}
        return row | {"conclusion": self.conclusion}

    def _lag_line(self, test: UnitRootTest) -> str:
        if test.name in ("pp", "kpss"):
            how = "Newey-West automatic" if self.is_automatic else "Fixed"
            return f"Bandwidth: {test.lags} ({how}) using Bartlett kernel"
        how = f"Automatic - based on SIC, maxlag={test.max_lags}" if self.is_automatic else "Fixed"
        return f"Lag Length: {test.lags} ({how})"

    def _test_blocks(self, test: UnitRootTest) -> list[Block]:
        title, name, column, footnote = _WORDS[test.name]
        label, is_kpss = self.sample.label, test.name == "kpss"
        header = [
            f"Null Hypothesis: {label} {'is stationary' if is_kpss else 'has a unit root'}",
            f"Exogenous: {_EXOGENOUS[self.trend]}",
            self._lag_line(test),
            *sample_lines(self.sample, self.sample.nobs - test.nobs),
        ]
        critical = f"{'Asymptotic' if is_kpss else 'Test'} critical value"
        rows: list[list[Cell]] = [
            [
                f"{name} test statistic",
                test.statistic,
                bounded_probability(test.p_value, test.p_value_is_bound),
            ],
        ]
        for level, value in test.critical_values.items():
            rows.append([f"{critical}, {level} level", value, ""])
        return [
            Heading(f"{title} Unit Root Test on {label}"),
            Lines(header),
            table(["", column, "Prob.*"], rows),
            Lines([footnote]),
        ]

    def _findings(self) -> Iterator[str]:
        for rejects in (True, False):
            if names := [_SHORT[x.name] for x in self.tests if x.name != "kpss" and x.rejects == rejects]:
                verbs = ("rejects", "reject") if rejects else ("does not reject", "do not reject")
                yield f"{listed(names)} {verbs[len(names) > 1]} a unit root at 5%."
        for test in (x for x in self.tests if x.name == "kpss"):
            verb = "rejects" if test.rejects else "does not reject"
            yield f"KPSS, whose null is the opposite, {verb} stationarity at 5%."

    def _verdict(self) -> Iterator[str]:
        label, is_level = self.sample.label, self.sample.variables[0].transform == "none"
        if self._doubters == ["dfgls"]:
            yield "DF-GLS has little power when the first value lies far from the mean."
        if self.conclusion == "stationary":
            yield f"So {label} looks stationary {_AROUND[self.trend]}."
            return
        if self.conclusion == "unit root":
            yield f"So {label} behaves as if it has a unit root."
            yield from ["Test its changes next, with --transform diff or log-returns."] * is_level
        else:
            yield f"So the tests disagree on {label}."
            if "kpss" in self._doubters:
                yield "A break, a trend or slow mean reversion can cause that."
            else:
                yield "The sample may be too short to tell."
        if self.trend != "linear" and is_level:
            yield "If it rises or falls steadily, try --trend linear."

    def blocks(self) -> list[Block]:
        tables = [block for test in self.tests for block in self._test_blocks(test)]
        return [*tables, Heading("Conclusion"), Lines([*self._findings(), *self._verdict()])]


class UnitRootsReport(Report):
    """Of several columns, one after another."""

    def __init__(self, results: Sequence[UnitRootReport]):
        self.results, self.notes = results, notes_by_series(results)

    def fields(self) -> dict[str, Any]:
        names = [each.sample.name for each in self.results]
        return {"series": names, "results": [each.to_dict() for each in self.results]}

    def records(self) -> Records:
        parts = [each.records() for each in self.results]
        return parts[0][0], [row for _, rows in parts for row in rows]

    def blocks(self) -> list[Block]:
        rows = [[each.sample.label, each.conclusion] for each in self.results]
        tables = [block for each in self.results for block in each.blocks()]
        return [*tables, Heading("Summary"), table(["Series", "Conclusion at 5%"], rows, 2)]
