"""A Monte Carlo study: bias, RMSE, and how often each kind of interval covers the truth."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from archcli.errors import InputError, listed
from archcli.estimation.covariance import KINDS
from archcli.report.base import Report
from archcli.report.blocks import Block, Fixed, Heading, Lines, Table, table
from archcli.report.records import Records
from archcli.report.rows import Rows
from archcli.studies.montecarlo import Replication, summary

_KINDS = {"opg": "OPG", "hessian": "Hessian", "robust": "Robust"}


class Setting(NamedTuple):
    simulated: str
    fitted: str
    nobs: int
    seed: int
    level: float  # of the intervals, in percent


class MonteCarloReport(Report):
    """`truth` is NaN for a fitted parameter that the simulated model lacks."""

    def __init__(self, setting: Setting, truth: Mapping[str, float], replications: Sequence[Replication]):
        self.setting, self.replications = setting, replications
        self.good = [each for each in replications if not each.failure]
        if not self.good:
            raise InputError(f"every replication failed. The first: {replications[0].failure}")
        estimates = np.array([each.estimates for each in self.good])
        self._errors = np.array([each.std_errors for each in self.good])
        critical = NormalDist().inv_cdf(0.5 + setting.level / 200)
        self.parameters = {
            name: summary(value, estimates[:, i], self._errors[:, :, i], critical)
            for i, (name, value) in enumerate(truth.items())
        }
        self.notes = list(self._notes())

    def _notes(self) -> Iterator[str]:
        if failed := [each.failure for each in self.replications if each.failure]:
            yield (
                f"{len(failed)} of {len(self.replications)} replications failed and are left out. "
                f"The first: {failed[0]}"
            )
        if not (known := np.isfinite(self._errors).any(axis=(0, 2))).all():
            yield (
                f"These fits give only {listed(compress(KINDS, known)) if known.any() else 'no'} "
                "standard errors."
            )
        lacking = (~np.isfinite(self._errors[:, known])).any(axis=1).sum(axis=0)
        if counts := [f"{name} in {count}" for name, count in zip(self.parameters, lacking) if count]:
            yield (
                f"A standard error is missing (on a bound, or not identified) for {listed(counts)} of "
                f"{len(self.good)} replications. Coverage counts the others."
            )

    def fields(self) -> dict[str, Any]:
        counts = {"replications": len(self.replications), "failed": len(self.replications) - len(self.good)}
        return {**self.setting._asdict(), **counts, "parameters": self.parameters}

    def records(self) -> Records:
        header = ["parameter", *next(iter(self.parameters.values()))]
        return header, [[name, *row.values()] for name, row in self.parameters.items()]

    def write_estimates(self, path: str | os.PathLike) -> None:
        """One row a replication."""
        names = [*self.parameters, *(f"se_{kind}_{name}" for kind in KINDS for name in self.parameters)]
        rows = (
            [number, *([*estimates, *sum(errors, [])] or [math.nan] * len(names)), failure]
            for number, (estimates, errors, failure) in enumerate(self.replications, 1)
        )
        Rows((["replication", *names, "error"], rows), self).save(path)

    def blocks(self) -> list[Block]:
        setting, parameters = self.setting, self.parameters.items()
        moments = {
            "true": "True",
            "mean": "Mean",
            "bias": "Bias",
            "bias_std_error": "S.E. of Bias",
            "rmse": "RMSE",
        }
        spreads = {"std_dev": "Std. Dev."} | {f"std_error_{kind}": text for kind, text in _KINDS.items()}

        def by_parameter(headings: Mapping[str, str]) -> Table:
            rows = [[name, *(row[key] for key in headings)] for name, row in parameters]
            return table(["Parameter", *headings.values()], rows)

        covered = [
            [name, *(Fixed(100 * row[f"coverage_{k}"], 1) for k in _KINDS)] for name, row in parameters
        ]
        noise = math.sqrt(setting.level * (100 - setting.level) / len(self.good))
        lines = [f"Simulated: {setting.simulated}", f"Fitted: {setting.fitted}"]
        lines.append(
            f"Replications: {len(self.replications)} of {setting.nobs} observations, seed {setting.seed}"
        )
        return [
            Heading("Monte Carlo study"),
            Lines(lines),
            by_parameter(moments),
            Heading("The spread of the estimates, and the mean of each standard error"),
            by_parameter(spreads),
            Heading(f"Coverage of {setting.level:g}% intervals, in percent (simulation error {noise:.1f})"),
            table(["Parameter", *_KINDS.values()], covered),
        ]
