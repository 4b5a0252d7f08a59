"""A fit to the whole sample beside those to its parts, and the test of no change."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from archcli.cached import attribute
from archcli.diagnostics.nesting import why_no_ratio
from archcli.diagnostics.outcome import chi_square
from archcli.errors import listed
from archcli.estimation.findings import findings_of
from archcli.estimation.saved import resolved_spec
from archcli.report.base import Figure, Report
from archcli.report.blocks import Block, Heading, Lines, hypothesis
from archcli.report.estimates.fit import FitReport
from archcli.report.parts import sample_lines
from archcli.report.records import Records, as_objects
from archcli.report.studies.side_by_side import side_by_side
from archcli.report.tests.restrictions import statistics_table, verdict_on
from archcli.spec.dump import spec_to_dict
from archcli.studies.comparison import as_entry
from archcli.studies.split import Split

_NULL = "the parameters are the same in every part"
_SHORT = 250  # rows
_FAT = 4.0  # the kurtosis from which a normal likelihood ratio is too large by half
_GUIDE = "so the p-value of no change is only a guide"


def _why_no_p_value(split: Split) -> str:
    if not all(fit.converged for fit in split.fits):
        return "A fit did not converge, so the test of no change has no p-value."
    if reason := why_no_ratio(split.whole.model):
        return f"The test of no change has no p-value: {reason}."
    if not split.is_nested:
        return (
            "Each part measures some values from its own rows, so the parts do not nest the whole sample, "
            "and the test of no change has no p-value."
        )
    if split.test.df is None:
        return "No parameter is estimated in more than one part, so there is no test of change."
    return (
        f"The likelihood ratio is negative, so it has no p-value and shows no change. Starting each part's "
        f"variance afresh moves it by {split.restart:+.2f}; a two-step fit or a missed peak can lower it too."
    )


def _doubts(split: Split, names: Sequence[str]) -> Iterator[str]:
    """Why the chi-square distribution may not hold."""
    test, whole = split.test, split.whole
    kinds = [{found.kind for found in findings_of(fit)} for fit in split.fits]
    causes = {
        "an estimate is on a bound": {"on-bound", "binding", "singular-matrix"},
        "a parameter is not identified": {"no-arch", "no-arch-in-some", "constant-correlations"}
        | {"singular-information"},
    }
    for cause, concerned in causes.items():
        if where := [name for name, found in zip(names, kinds) if found & concerned]:
            yield f"In {listed(where)} {cause}, {_GUIDE}."
    if whole.model.method == "two-step":
        has_joint = not whole.model.is_multivariate or "joint" in whole.model.family.methods
        jointly = " Use --estimation-method joint." * has_joint
        yield f"A two-step fit does not maximise its likelihood, {_GUIDE}.{jointly}"
    elif split.targets:
        yield f"A targeted variance does not maximise the likelihood, {_GUIDE}."
    z = np.concatenate([fit.std_residuals for fit in split.parts])
    kurtosis = float(np.max(np.mean(z**4, axis=0) / np.mean(z**2, axis=0) ** 2))
    if whole.model.distribution.name == "normal" and kurtosis > _FAT:
        yield (
            f"The standardised residuals have kurtosis {kurtosis:.1f}. With normal errors the test of no "
            "change then rejects too often, whatever the --covariance. Use --dist t."
        )
    if isinstance(test.df, int) and math.isfinite(split.restart):
        net = chi_square("lr", None, max(test.statistic - split.restart, 0), test.df)
        if net.rejects != test.rejects:
            yield (
                f"Starting each part's variance afresh moves the likelihood ratio by {split.restart:+.2f}. "
                f"Without that the p-value is {net.p_value:.4f}, so the verdict is in doubt."
            )


class SplitReport(Report):
    """`fits` has the whole sample first, and `labels` says what each is."""

    def __init__(self, split: Split, fits: Sequence[FitReport], remarks: Sequence[str]):
        self._split, self.fits, self._remarks = split, fits, remarks
        self.labels = ["whole", *(f"part {i}" for i in range(1, len(fits)))]
        self.test = split.test
        self.converged = all(fit.converged for fit in fits)

    @attribute
    def notes(self) -> Sequence[str]:
        split, names = self._split, ["the whole sample", *self.labels[1:]]
        notes = [*split.whole.sample.notes, *self._remarks]
        concerned: dict[str, list[str]] = {}
        for name, fit in zip(names, self.fits):
            for note in fit.notes:
                concerned.setdefault(note, []).append(name)
        notes += [
            note if where == names else f"For {listed(where)}: {note}"
            for note, where in concerned.items()
            if note not in notes
        ]
        notes += [
            f"In {name} the regressor of {each} is always zero. The coefficient is held there at the whole "
            "sample's estimate, and the degrees of freedom allow for that."
            for name, idle in zip(names[1:], split.idle)
            for each in idle
        ]
        if short := [f"{x} ({fit.nobs})" for x, fit in zip(names[1:], split.parts) if fit.nobs < _SHORT]:
            notes.append(
                f"With fewer than {_SHORT} observations, as in {listed(short)}, the estimates and the test "
                "of no change are rough."
            )
        return [
            *notes,
            *([_why_no_p_value(split)] if math.isnan(self.test.p_value) else _doubts(split, names)),
        ]

    def fields(self) -> dict[str, Any]:
        whole, starts = self._split.whole, tuple(fit.sample.first_stamp for fit in self._split.parts[1:])
        models = [{"name": x, **fit.fields(), "notes": fit.notes} for x, fit in zip(self.labels, self.fits)]
        spec = resolved_spec(whole)
        return {
            **{key: models[0][key] for key in ("series", "sample", "nobs")},
            "converged": self.converged,
            "models": models,
            "tests": [self.test._asdict() | {"null": _NULL}],
            "spec": spec_to_dict(replace(spec, estimation=replace(spec.estimation, split=starts))),
        }

    def records(self) -> Records:
        """Each fit's own rows, then the test."""
        rows = []
        for label, report in zip(self.labels, self.fits):
            sample = report.fit.sample
            about = {"model": label, "from": sample.first_stamp, "to": sample.last_stamp, "nobs": sample.nobs}
            about |= {"converged": report.converged, "loglik": report.loglik}
            rows += [about | row for row in as_objects(report.records())]
        header = list(dict.fromkeys([*rows[0], "statistic", "df"]))
        rows.append({"model": "test", "parameter": "lr: no change", **self.test._asdict()})
        return header, [list(map(row.get, header)) for row in rows]

    def _columns(self) -> Iterator[tuple[slice, dict[str, np.ndarray]]]:
        """Of `--series`: those of the whole sample, then the same from each row's own part."""
        whole, start = self.fits[0].series, 0
        for number, fit in enumerate(self.fits[1:], 1):
            rows, own = slice(start, start := start + fit.nobs), fit.series
            columns = {name: values[rows] for name, values in whole.items() if name != "date"}
            others = {f"part_{name}": own[name] for name in columns if not name.startswith("actual")}
            yield rows, columns | {"part": np.full(fit.nobs, number)} | others

    def blocks(self) -> list[Block]:
        return self._blocks_for("table")

    def _blocks_for(self, format: str) -> list[Block]:
        fits, whole = self._split.fits, self._split.whole
        about = {"From": [x.sample.first_stamp for x in fits], "To": [x.sample.last_stamp for x in fits]}
        if not self.converged:
            about["Converged"] = ["yes" if fit.converged else "no" for fit in fits]
        entries = [as_entry(fit, i) for i, fit in enumerate(fits)]
        header = [f"Dependent Variable: {whole.sample.label}", f"Model: {whole.model.name}"]
        return [
            Heading("Estimates by Part of the Sample"),
            Lines([*header, *sample_lines(whole.sample)]),
            *side_by_side(entries, [label.capitalize() for label in self.labels], about, format),
            *hypothesis("Likelihood Ratio Test of No Change", _NULL, statistics_table([self.test])),
            Lines(verdict_on("equal parameters", self.test)),
            *(
                Heading(f"{block.text}: {label}") if isinstance(block, Heading) else block
                for label, fit in zip(self.labels, self.fits)
                for block in (fit.tests.blocks() if fit.tests else ())
            ),
        ]

    def chart(self, encoding: str | None) -> list[Block]:
        return []

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.split import draw_split

        draw_split(figure, self._split.whole, self._split.parts)
