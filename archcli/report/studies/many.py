"""The results for many series, one row each."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from archcli.cached import attribute
from archcli.data import abridged
from archcli.diagnostics.outcome import Outcome
from archcli.errors import InputError
from archcli.estimation.covariance import KINDS
from archcli.report.base import Report
from archcli.report.blocks import Block, Cell, Heading, Lines, probability, table
from archcli.report.records import Records, as_objects

_STATISTICS = ("persistence", "half_life", "unconditional_variance")
_TITLES = {"fit": "Estimates", "test_arch": "ARCH tests", "forecast": "Forecasts", "backtest": "Backtests"}
_TITLES |= {"describe": "Descriptive statistics", "unit_root": "Unit-root tests"}
_ASTRAY = {
    "repaired_rows": "those windows were refitted",
    "unstable_rows": "do not rely on their results",
}
# What the table leaves to the CSV and the JSON.
_DETAILS = {
    "fit": r"se_.*|from|to|sc|hq|iterations|half_life|unconditional_variance",
    "test_arch": r"f_.*|.*_dates",
    "describe": r"median|maximum|minimum|annual_volatility|jarque_bera.*|adf|adf_lags",
    "unit_root": r"nobs|adf|pp|kpss|dfgls|.*_lags",
    "forecast": r"origin|variance|.*_variance|lower|upper|tail_.*",
    "backtest": r"from|to|refits|.*_rows|(rate|mz)_.*|h?mae|hmse|log_squared|.*simulated.*"
    r"|mcs_included|(?!kupiec|mcs|spa).*_p_value",
}


class Entry(NamedTuple):
    """What one series gave."""

    rows: list[dict[str, Any]]
    notes: list[str]
    error: str = ""
    converged: bool = True


def _fit_rows(report: Any) -> list[dict[str, Any]]:
    fit = report.fit
    shown = [x.name for block in fit.model.blocks.values() for x in block]
    row = {"from": fit.sample.first_stamp, "to": fit.sample.last_stamp, "nobs": fit.nobs}
    row |= {"iterations": fit.convergence.iterations, "loglik": fit.loglik, **fit.criteria}
    row |= {name: fit.parameters[name] for name in shown}
    for kind in ("", *KINDS * (fit.spec.estimation.covariance == "all")):
        errors = fit.std_errors(kind) if kind else report.std_errors
        row |= {f"se_{kind}{'_' * bool(kind)}{name}": errors[name] for name in shown}
    row |= {name: fit.statistics[name] for name in _STATISTICS}
    counts = Counter[str]()
    for _, test in report.tests.outcomes if report.tests else ():
        counts[test.name] += 1
        row |= _test_columns(test, counts[test.name])
    return [row]


def _split_rows(report: Any) -> list[dict[str, Any]]:
    """The test of no change stands in the row of the whole sample."""
    test = report.test
    change = {"change": test.statistic, "change_df": test.df, "change_p_value": test.p_value}
    return [
        {"sample": label, **_fit_rows(fit)[0], **(dict.fromkeys(change) if i else change)}
        for i, (label, fit) in enumerate(zip(report.labels, report.fits))
    ]


def _test_columns(test: Outcome, number: int | None) -> dict[str, float]:
    name = test.name.replace("-", "_") + ("" if number is None else f"_{number}")
    return {name: test.statistic, f"{name}_p_value": test.p_value}


def _test_rows(report: Any) -> list[dict[str, Any]]:
    row = {"nobs": report.fit.nobs}
    for test in report.tests:
        row |= _test_columns(test, test.lags)
        if part := report.breaks.get(test.name):
            row |= {f"{test.name}_count": part.count, f"{test.name}_dates": " ".join(part.dates)}
    return [row]


def _backtest_rows(report: Any) -> Iterator[dict[str, Any]]:
    dates = report.tracks[0].columns["date"]
    selection = report.evaluation.selection
    for i, model in enumerate(report.evaluation.models):
        row = {"model": model["name"]} if report.tracks[1:] else {}
        row |= {"from": dates[0], "to": dates[-1]} | {
            k: model[k] for k in ("nobs", "refits", "failed_refits")
        }
        for tail in model["var"]:
            level = f"{tail['percent']:g}"
            row |= {f"{name}_{level}": tail[name] for name in ("breaches", "rate")}
            row[f"zone_{level}"] = tail["traffic_light"].zone
            for test in tail["tests"]:
                name = f"{test.name.replace('-', '_')}_{level}"
                row |= {f"{name}_p_value": test.p_value, f"{name}_simulated_p_value": test.simulated_p_value}
        regression = model["mincer_zarnowitz"]
        row |= model["losses"]
        row |= {f"mz_{k}": regression[k] for k in ("intercept", "slope", "r_squared", "p_value")}
        row |= {k: model[k] for k in _ASTRAY}
        if selection:
            row |= {f"mcs_{k}": selection.mcs[i][k] for k in ("p_value", "included")}
            row["spa_p_value"] = selection.spa["p_value"]
        yield row


def entry_of(call: str, report: Any, all_steps: bool) -> Entry:
    if call == "backtest":
        rows = list(_backtest_rows(report))
    elif call == "forecast":
        steps = as_objects(report.records())
        origin, tail = report.context.origin, {f"tail_{k}": v for k, v in report.tail.items()}
        rows = [{"origin": origin, **row, **tail} for row in (steps if all_steps else steps[-1:])]
    elif call == "test_arch":
        rows = _test_rows(report)
    elif call in ("describe", "unit_root"):
        rows = [report.row()]
    else:
        rows = _split_rows(report) if hasattr(report, "fits") else _fit_rows(report)
    return Entry(rows, list(report.notes), "", not report.exit_code)


class Panel:
    """Entries as they arrive. `show` gets their rows as soon as a good series has settled the columns."""

    def __init__(self, names: Sequence[str], show: Callable[[Sequence[str], Iterator[list]], None]):
        self.names, self._show = names, show
        self.entries: list[Entry] = []
        self.keys: list[str] = []
        self._shown = 0

    @property
    def header(self) -> list[str]:
        return ["series", "converged", *self.keys, "notes", "error"]

    def add(self, entry: Sequence) -> None:
        self.entries.append(Entry(*entry))
        self.keys = self.keys or [key for row in self.entries[-1].rows[:1] for key in row]
        if self.keys:
            self._show(self.header, self.rows(self._shown))
            self._shown = len(self.entries)

    def rows(self, start: int = 0) -> Iterator[list]:
        for i, entry in enumerate(self.entries[start:], start):
            for row in entry.rows or [{}]:
                remarks = " ".join(entry.notes) or None, entry.error or None
                yield [self.names[i], entry.converged, *map(row.get, self.keys), *remarks]


def _cell(row: dict[str, Any], key: str) -> Cell:
    if key.startswith("change") and row.get("sample", "whole") != "whole":
        return ""
    return probability(row[key]) if key.endswith("p_value") else row[key]


class ManyReport(Report):
    def __init__(self, call: str, panel: Panel, notes: Sequence[str]):
        self.call, self.panel, self._notes = call, panel, notes
        self.converged = all(entry.converged or entry.error for entry in panel.entries)
        if not panel.keys:
            first = panel.entries[0].error
            is_common = all(entry.error == first for entry in panel.entries)
            raise InputError(
                first if is_common else f"every series failed. The first, '{panel.names[0]}': {first}"
            )

    @attribute
    def notes(self) -> Sequence[str]:
        pairs = list(zip(self.panel.names, self.panel.entries))
        notes = list(self._notes)
        if failed := [name for name, entry in pairs if entry.error]:
            notes.append(
                f"{len(failed)} of {len(pairs)} series gave no result ({abridged(failed)}); "
                "see each one's error."
            )
        if stuck := [name for name, entry in pairs if not (entry.converged or entry.error)]:
            notes.append(
                f"{len(stuck)} of {len(pairs)} series did not converge ({abridged(stuck)}); "
                "do not rely on them."
            )
        for key, outcome in _ASTRAY.items():
            if astray := [name for name, entry in pairs if any(row.get(key) for row in entry.rows)]:
                notes.append(
                    f"The filter collapsed or exploded in {len(astray)} of {len(pairs)} series "
                    f"({abridged(astray)}); {outcome}. Their notes give the dates."
                )
        return [*notes, *self._common]

    @attribute
    def _common(self) -> list[str]:
        """The notes that every good series has."""
        good = [entry for entry in self.panel.entries if not entry.error]
        counts = Counter(note for entry in good for note in dict.fromkeys(entry.notes))
        return [note for note, count in counts.items() if count == len(good)]

    def records(self) -> Records:
        return self.panel.header, self.panel.rows()

    def fields(self) -> dict[str, Any]:
        return {"converged": self.converged, "results": as_objects(self.records())}

    def _blocks_for(self, format: str) -> list[Block]:
        return self.blocks()[: 1 if format == "xlsx" else None]

    def blocks(self) -> list[Block]:
        panel = self.panel
        keys = ["series", *(key for key in panel.keys if not re.fullmatch(_DETAILS[self.call], key))]
        rows = [[_cell(row, key) for key in keys] for row in as_objects(self.records())]
        remarks = [
            f"{name}: {text}"
            for name, entry in zip(panel.names, panel.entries)
            for text in (*entry.notes, entry.error)
            if text and text not in self._common
        ]
        headings = [key.replace("_p_value", " Prob.") for key in keys]
        title = Heading(f"{_TITLES[self.call]} for {len(panel.names)} series")
        labels = 1 + any(key in keys for key in ("model", "sample", "tested"))
        return [title, table(headings, rows, labels), Lines(remarks)]
