"""A ranking of models, with their coefficients side by side."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from archcli.cached import attribute
from archcli.data import Sample
from archcli.errors import InputError, listed, some
from archcli.models.build import model_of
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
from archcli.report.parts import sample_lines, told_apart
from archcli.report.records import Records
from archcli.report.studies.side_by_side import side_by_side
from archcli.spec.schema import Spec
from archcli.studies.comparison import CRITERIA, Comparison, Entry

_ON_SCREEN = 5  # columns of coefficients; a format for paper has them all
_COLUMNS = ("name", "loglik", *CRITERIA, "converged", "estimated", "rank_aic", "rank_sc", "rank_hq", "error")


def _name(spec: Spec, sample: Sample) -> str:
    try:
        name = model_of(spec, sample).name
    except InputError:
        orders = ", ".join(f"{key} {value}" for key, value in spec.variance.options)
        name = f"{str(spec.variance.family).upper()}({orders}), {spec.distribution} errors"
    if is_multivariate(spec.variance.family):
        return name.replace("()", "")
    extras = [f"{x.label} in the mean" for x in spec.mean.regressors]
    extras += [x.label + f" ({x.effect})" * (x.effect != "additive") for x in spec.variance.regressors]
    extras += [f"{key} = {value:g}" for key, value in spec.parameters.items()]
    return ", ".join([name, *extras, *["no constant"] * (not spec.mean.constant)])


def _names(specs: Sequence[Spec], samples: Sequence[Sample]) -> list[str]:
    """Models that would share a name are told apart by their in-mean form, their file or their number."""
    names = list(map(_name, specs, samples))
    if is_multivariate(specs[0].variance.family):
        return told_apart(names)
    for mark in (
        lambda i: specs[i].mean.in_mean,
        lambda i: specs[i].origins.get(""),
        lambda i: f"no. {i + 1}",
    ):
        counts = Counter(names)
        names = [
            f"{name} ({mark(i)})" if counts[name] > 1 and mark(i) else name for i, name in enumerate(names)
        ]
    return names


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
        names = _names(comparison.specs, comparison.samples)
        self.names = [names[entry.position] for entry in self.entries]
        self.converged = self.entries[0].converged

    @attribute
    def notes(self) -> Sequence[str]:
        notes, named = list(self.sample.notes), list(zip(self.names, self.entries))
        if len({sample.lead for sample in self.comparison.samples}) > 1:
            notes.append("Every model is fitted on the rows that are left after the longest lag of any.")
        if partial := [name for name, x in named if x.estimate and x.loglik != x.estimate.loglik]:
            notes.append(
                f"For {some(partial)}, Log L and k are those of the returns' part of the likelihood, since "
                "only that can be set beside another model's. Likelihood ratio tests use the whole."
            )
        notes += [f"{name} failed: {entry.error}" for name, entry in named if entry.error]
        notes += [
            f"{name} did not converge, so it is not ranked."
            for name, x in named
            if x.estimate and not x.converged
        ]
        if self.entries[0].on_bound:
            notes.append("The best model has an estimate on a bound; fit says which.")
        if len({x.estimate.model.method for x in self.entries if x.estimate and x.converged}) > 1:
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

    @attribute
    def _rows(self) -> list[dict[str, Any]]:
        ranks = {name: self.comparison.ranks(name) for name in CRITERIA}

        def row(i: int, entry: Entry) -> dict[str, Any]:
            values = [
                self.names[i],
                entry.loglik,
                *map(entry.criteria.get, CRITERIA),
                entry.converged,
            ]
            values += [entry.estimated, *(ranks[name][i] for name in CRITERIA), entry.error]
            return dict(zip(_COLUMNS, values))

        return [row(i, entry) for i, entry in enumerate(self.entries)]

    @property
    def verdict(self) -> list[str]:
        if not self.converged:
            return ["No model converged. Try simpler ones."]
        best, choices = self.entries[0].estimate, dict[str, list[str]]()
        check = "backtest" if best and best.model.is_regression else "diagnose"
        for name in sorted(CRITERIA, key=lambda name: name != self.comparison.criterion):
            choices.setdefault(self.names[self.comparison.ranks(name).index(1)], []).append(name.upper())
        return [
            *(f"{listed(by)} choose{'s' * (len(by) == 1)} {name}." for name, by in choices.items()),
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
        }

    def records(self) -> Records:
        return _COLUMNS, [list(row.values()) for row in self._rows]

    def _ranking(self) -> Table:
        def cells(place: int, row: dict[str, Any]) -> list[Cell]:
            start = [f"({place})", row["name"].replace(" errors", "")]
            if not row["converged"]:
                return [*start, "", "failed" if row["error"] else "not converged"]
            criteria = [Marked(Fixed(row[x], 5), after=" <"[row[f"rank_{x}"] == 1]) for x in CRITERIA]
            return [*start, row["estimated"], Fixed(row["loglik"], 2), *criteria]

        rows = [cells(place, row) for place, row in enumerate(self._rows, 1)]
        return table(["", "Model", "k", "Log L", "AIC ", "SC ", "HQ "], rows, 2)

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
            Lines([f"Ranked by {self.comparison.criterion.upper()}; < marks the least of each criterion"]),
            self._ranking(),
            *_coefficients(shown, format),
            *self._tests(),
            Heading("Conclusion"),
            Lines(self.verdict),
        ]

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.comparison import draw_ranking

        draw_ranking(figure, [row for row in self._rows if row["converged"]], self.sample.nobs)
