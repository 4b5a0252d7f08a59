"""A ranking of models, with their coefficients side by side."""

import os
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from archcli.cached import attribute
from archcli.errors import InputError, listed, some
from archcli.models.registry import is_multivariate
from archcli.report.base import Figure, Report
from archcli.report.blocks import (
    Block,
    Cell,
    Fixed,
    Heading,
    Lines,
    Marked,
    Table,
    hypothesis,
    probability,
    table,
)
from archcli.report.notes import sentences
from archcli.report.parts import sample_lines
from archcli.report.records import Records, distinct, from_columns
from archcli.report.rows import Rows
from archcli.report.studies.model_names import model_names
from archcli.report.studies.side_by_side import side_by_side
from archcli.studies.comparison import CRITERIA, Comparison, Entry

_ON_SCREEN = 5  # columns of coefficients; a format for paper has them all
_COLUMNS = ("name", "loglik", *CRITERIA, "converged", "estimated", "rank_aic", "rank_sc", "rank_hq", "error")


def _title(criterion: str) -> str:
    return criterion.upper().replace("_", "-")


def _coefficients(entries: Sequence[Entry], format: str) -> list[Block]:
    """Columns are numbered as in the ranking."""
    models = [entry.estimate.model for entry in entries if entry.estimate]
    about = {
        "Family": [x.family.name.upper() for x in models],
        "Errors": [x.distribution.name for x in models],
    }
    headings = [f"({i})" for i in range(1, len(entries) + 1)]
    return [Heading("Coefficients"), *side_by_side(entries, headings, about, format)] if entries else []


class ComparisonReport(Report):
    def __init__(self, comparison: Comparison, top: int | None, with_tests: bool):
        self.is_multivariate = is_multivariate(comparison.specs[0].variance.family)
        # The parameters of systems differ too much to stand side by side, unless that is asked for.
        self.comparison = comparison
        self.entries = comparison.entries
        self.top = 0 if top is None and self.is_multivariate else top
        self.nested = comparison.nested if with_tests else []
        self.with_tests, self.sample = with_tests, comparison.samples[0]
        names = model_names(comparison.specs, comparison.samples)
        self.names = [names[entry.position] for entry in self.entries]
        self.converged = self.entries[0].converged

    @attribute
    def notes(self) -> Sequence[str]:
        notes, named = list(self.sample.notes), list(zip(self.names, self.entries))
        if len({sample.lead for sample in self.comparison.samples}) > 1:
            notes.append("Every model is fitted on the rows that are left after the longest lag of any.")
        if partial := [name for name, x in named if x.estimate and x.loglik not in (None, x.estimate.loglik)]:
            notes.append(
                f"For {some(partial)}, Log L and k are those of the returns' part of the likelihood, since "
                "only that can be set beside another model's. Likelihood ratio tests use the whole."
            )
        if unlike := [name for name, x in named if x.estimate and x.loglik is None]:
            notes.append(
                f"For {some(unlike)}, the likelihood cannot be set beside the others', so it has no Log L "
                "and no information criteria."
            )
        notes += self._on_losses()
        notes += [f"{name} failed: {entry.error}" for name, entry in named if entry.error]
        notes += [
            f"{name} did not converge, so it is not ranked."
            for name, x in named
            if x.estimate and not x.converged
        ]
        if self.entries[0].on_bound:
            notes.append("The best model has an estimate on a bound; fit says which.")
        ranked = (x.estimate for x in self.entries if x.converged and x.loglik is not None)
        if len({each.model.method for each in ranked if each}) > 1:
            notes.append(
                "A two-step fit does not maximise its likelihood, so it ranks lower than it could. "
                "--estimation-method joint puts all but a copula on one footing."
            )
        concerned: dict[str, list[str]] = {}
        for rank, entry in enumerate(self.entries, 1):
            for sentence in (text for found in entry.findings * entry.converged for text in sentences(found)):
                concerned.setdefault(sentence, []).append(f"({rank})")
        notes += [f"For {some(ranks)}: {sentence}" for sentence, ranks in concerned.items()]
        warned: dict[str, list[str]] = {}
        for small, large, test in self.nested:
            if test.warning:
                warned.setdefault(test.warning, []).append(f"({small + 1}) in ({large + 1})")
        return notes + [f"For {listed(pairs)}, {warning}" for warning, pairs in warned.items()]

    @property
    def _yardstick(self) -> int | None:
        """The place of the model whose squared residuals every loss uses."""
        entry = self.comparison.yardstick
        if not (entry and entry.estimate and entry.estimate.model.has_return):
            return None
        return [each.position for each in self.entries].index(entry.position)

    def _on_losses(self) -> Iterator[str]:
        if not (entry := self.comparison.yardstick) or entry.proxy is None:
            return
        proxy = "the realised measure"
        if (place := self._yardstick) is not None:
            proxy = f"the squared residuals of ({place + 1})" + ", whose mean fits closest" * bool(
                self.entries[1:]
            )
        yield f"Each loss sets a model's variances against {proxy}."
        if zeros := int(np.count_nonzero(entry.proxy == 0)):
            yield f"The log-squared loss leaves out {zeros} of the rows, on which that proxy is exactly zero."

    @attribute
    def _rows(self) -> list[dict[str, Any]]:
        losses = self.comparison.losses
        ranks = {name: self.comparison.ranks(name) for name in (*CRITERIA, *losses)}

        def row(i: int, entry: Entry) -> dict[str, Any]:
            values = [
                self.names[i],
                entry.loglik,
                *map(entry.criteria.get, CRITERIA),
                entry.converged,
            ]
            values += [entry.estimated, *(ranks[name][i] for name in CRITERIA), entry.error]
            own = {name: entry.criteria.get(name) for name in losses}
            return dict(zip(_COLUMNS, values)) | own | {f"rank_{name}": ranks[name][i] for name in losses}

        return [row(i, entry) for i, entry in enumerate(self.entries)]

    @property
    def _shown_criteria(self) -> list[str]:
        return list(dict.fromkeys((*CRITERIA, self.comparison.criterion)))

    @property
    def verdict(self) -> list[str]:
        if not self.converged:
            return ["No model converged. Try simpler ones."]
        best, choices = self.entries[0].estimate, dict[str, list[str]]()
        check = "backtest" if best and best.model.is_regression else "diagnose"
        for name in sorted(self._shown_criteria, key=lambda name: name != self.comparison.criterion):
            if 1 in (ranks := self.comparison.ranks(name)):
                choices.setdefault(self.names[ranks.index(1)], []).append(_title(name))
        in_sample = ["A loss in sample does not charge for parameters: backtest the best models."]
        return [
            *(f"{listed(by)} choose{'s' * (len(by) == 1)} {name}." for name, by in choices.items()),
            *in_sample * bool(self.comparison.losses),
            f"The best of these may still fit badly: --save it, and check it with {check}.",
        ]

    def fields(self) -> dict[str, Any]:
        def coefficients(entry: Entry) -> dict[str, Any]:
            values = entry.estimate.parameters if entry.estimate else {}
            return {
                name: {"estimate": value, "std_error": entry.std_errors[name]}
                for name, value in values.items()
            }

        return {
            "series": self.sample.names if self.is_multivariate else self.sample.name,
            "sample": {"from": self.sample.first_stamp, "to": self.sample.last_stamp},
            "nobs": self.sample.nobs,
            "criterion": self.comparison.criterion,
            "models": [row | {"parameters": coefficients(x)} for row, x in zip(self._rows, self.entries)],
            "tests": [
                test.outcome._asdict()
                | {"null": self.names[small], "alternative": self.names[large]}
                | {"restriction": test.restriction, "warning": test.warning}
                for small, large, test in self.nested
            ],
            "verdict": " ".join(self.verdict),
            **({} if (place := self._yardstick) is None else {"residuals_of": self.names[place]}),
        }

    def records(self) -> Records:
        return list(self._rows[0]), [list(row.values()) for row in self._rows]

    def _variances(self) -> dict[str, np.ndarray]:
        """Of the models that converged, the best first."""
        named = zip(self.names, self.entries)
        found = {name: x.variances for name, x in named if x.converged and x.variances is not None}
        if not found:
            raise InputError("no model converged, so there are no variances. Leave out --series and --plot.")
        return found

    @property
    def series(self) -> dict[str, Any]:
        """The columns of `compare --series`: the dates, and each model's variances, the best first."""
        columns: list[tuple[str, object]] = [("date", self.sample.stamps())]
        for name, variances in self._variances().items():
            headings = [f"{name}: {each}" for each in self.sample.names] if self.is_multivariate else [name]
            columns += zip(headings, variances.reshape(len(variances), -1).T.copy())
        return distinct(columns)

    def write_series(self, path: str | os.PathLike) -> None:
        """Write `series` as CSV or, by the suffix, as .xlsx, .docx or .html."""
        Rows(from_columns(self.series), self).save(path)

    def _ranking(self) -> Table:
        shown = self._shown_criteria

        def figure(name: str, value: float) -> float | Fixed:
            return value if name == "mse" else Fixed(value, 5)  # the MSE has the data's units

        def cells(place: int, row: dict[str, Any]) -> list[Cell]:
            start = [f"({place})", row["name"].replace(" errors", "")]
            if not row["converged"]:
                return [*start, "", "failed" if row["error"] else "not converged"]
            criteria = [Marked(figure(x, row[x]), after=" <"[row[f"rank_{x}"] == 1]) for x in shown]
            return [*start, row["estimated"], Fixed(row["loglik"], 2), *criteria]

        rows = [cells(place, row) for place, row in enumerate(self._rows, 1)]
        return table(["", "Model", "k", "Log L", *(f"{_title(x)} " for x in shown)], rows, 2)

    def _tests(self) -> list[Block]:
        if not self.nested:
            return [
                Lines(["No model was found to nest another."] * (self.with_tests and len(self.entries) > 1))
            ]
        rows = [
            [f"({small + 1}) in ({large + 1})", test.restriction, test.outcome.statistic]
            + [test.outcome.df, probability(test.outcome.p_value)]
            for small, large, test in self.nested
        ]
        tests = table(["Models", "Restriction", "Value", "df", "Prob."], rows, 2)
        return hypothesis("Likelihood Ratio Tests", "the smaller model holds, with its distribution", tests)

    def blocks(self) -> list[Block]:
        return self._blocks_for("table")

    def _blocks_for(self, format: str) -> list[Block]:
        top = _ON_SCREEN if self.top is None and format == "table" else self.top
        shown = [entry for entry in self.entries[:top] if entry.converged]
        return [
            Heading("Model Comparison"),
            Lines([f"Dependent Variable: {self.sample.label}", *sample_lines(self.sample)]),
            Lines([f"Ranked by {_title(self.comparison.criterion)}; < marks the least of each criterion"]),
            self._ranking(),
            *_coefficients(shown, format),
            *self._tests(),
            Heading("Conclusion"),
            Lines(self.verdict),
        ]

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.comparison import draw_comparison

        criterion = self.comparison.criterion
        loss = (criterion, _title(criterion)) if self.comparison.losses else None
        draw_comparison(
            figure, self.sample, self._variances(), [row for row in self._rows if row["converged"]], loss
        )
