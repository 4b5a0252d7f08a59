"""The result of a fit, and the files that it can write."""

import os
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from archcli.cached import attribute
from archcli.estimation.result import Result
from archcli.estimation.saved import check_update, resolved_spec, saved_model
from archcli.files import replacing
from archcli.report.base import Figure, Report
from archcli.report.blocks import Block
from archcli.report.estimates.coefficients import Estimates, estimates_of, with_stars
from archcli.report.formats.names import DOCUMENTS, check_suffix, format_for
from archcli.report.notes import notes_on
from archcli.report.records import Records, csv_cell, csv_line, from_columns
from archcli.report.rows import Rows
from archcli.spec.dump import spec_to_dict

if TYPE_CHECKING:
    from archcli.report.tests.restrictions import RestrictionTests


class Layout(Protocol):
    """What differs between the reports on one series and on several."""

    def blocks(self, estimates: Estimates) -> list[Block]: ...

    def fields(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Those that open the JSON, and those that follow the parameters."""

    def columns(self) -> Iterator[tuple[slice, dict[str, np.ndarray]]]:
        """Of `--series`, for consecutive days."""

    def notes(self) -> list[str]:
        """On what it adds to the estimates."""

    def chart(self, encoding: str | None) -> list[Block]:
        """For a terminal."""

    def draw(self, figure: Figure) -> None: ...


class FitReport(Report):
    """It can stand as the spec of any other call, like a saved model."""

    def __init__(self, fit: Result, layout: Layout, tests: "RestrictionTests | None" = None):
        self.fit, self.layout, self.tests = fit, layout, tests
        self.loglik: float = fit.loglik
        self.nobs: int = fit.nobs
        self.parameters: dict[str, float] = dict(fit.parameters)
        self.converged = fit.converged

    @attribute
    def std_errors(self) -> dict[str, float]:
        """By name; NaN where there is none. They are found when first wanted."""
        return self.fit.std_errors()

    @attribute
    def estimates(self) -> Estimates:
        """By name, the columns of the CSV."""
        return estimates_of(self.fit)

    @attribute
    def notes(self) -> Sequence[str]:
        return notes_on(self.fit) + self.layout.notes() + (self.tests.notes if self.tests else [])

    def _columns(self) -> Iterator[tuple[slice, dict[str, np.ndarray]]]:
        return self.layout.columns()

    @property
    def series(self) -> dict[str, Any]:
        """The columns of `fit --series`."""
        pieces = [columns for _, columns in self._columns()]
        whole = {name: np.concatenate([each[name] for each in pieces]) for name in pieces[0]}
        return {"date": self.fit.sample.stamps(), **whole}

    def write_series(self, path: str | os.PathLike) -> None:
        """Write `series` as CSV or, by the suffix, as .xlsx, .docx or .html."""
        if format_for(path) in DOCUMENTS:
            Rows(from_columns(self.series), self).save(path)
            return
        stamps = self.fit.sample.stamps()
        with replacing(path, self.inputs) as file:
            for rows, columns in self._columns():
                file.write(csv_line(["date", *columns]) * (not rows.start))
                cell = repr if all(np.isfinite(each).all() for each in columns.values()) else csv_cell
                file.writelines(
                    f"{stamp},{','.join(map(cell, row))}\n"
                    for stamp, row in zip(stamps[rows], from_columns(columns)[1])
                )

    def saved_model(self) -> dict[str, Any]:
        """What `save` writes, as plain data."""
        return saved_model(self.fit)

    def save(self, path: str | os.PathLike) -> None:
        """Write the model as YAML, for use as a spec."""
        from archcli.spec.yaml_text import dump_yaml

        check_suffix(path, "yaml")
        if self.inputs.get(os.path.realpath(path)):
            check_update(self.fit)
        with replacing(path, self.inputs, is_model=True) as file:
            file.write(dump_yaml(self.saved_model()))

    def draw(self, figure: Figure) -> None:
        self.layout.draw(figure)

    def chart(self, encoding: str | None) -> list[Block]:
        return self.layout.chart(encoding)

    def fields(self) -> dict[str, Any]:
        fit, (opening, statistics) = self.fit, self.layout.fields()
        return {
            **opening,
            "sample": {"from": fit.sample.first_stamp, "to": fit.sample.last_stamp},
            "nobs": fit.nobs,
            "converged": self.converged,
            "iterations": fit.convergence.iterations,
            "loglik": fit.loglik,
            **fit.criteria,
            "covariance": fit.covariance_kind,
            "parameters": self.estimates,
            **statistics,
            **({"tests": self.tests.fields()} if self.tests else {}),
            "spec": spec_to_dict(resolved_spec(fit)),
        }

    def records(self) -> Records:
        header = ["parameter", *next(iter(self.estimates.values()))]
        rows = [[name, *row.values()] for name, row in self.estimates.items()]
        if not self.tests:
            return header, rows
        # A test is a row too, with its statistic and degrees of freedom in columns of their own.
        tests = [
            {**each._asdict(), "parameter": f"{each.name}: {null}"}
            for null, each in self.tests.outcomes
            if each.name in ("wald", "lr")
        ]
        header = [*header, "statistic", "df"]
        return header, [*([*row, None, None] for row in rows), *([*map(test.get, header)] for test in tests)]

    def blocks(self) -> list[Block]:
        return [*self.layout.blocks(self.estimates), *(self.tests.blocks() if self.tests else ())]

    def _blocks_for(self, format: str) -> list[Block]:
        return with_stars(self.blocks()) if format == "docx" else self.blocks()
