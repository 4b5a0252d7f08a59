"""A system's fit in the layout of EViews' system estimation."""

import os
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from archcli.estimation.multivariate.notes import notes_on
from archcli.estimation.multivariate.result import SystemFit
from archcli.estimation.multivariate.saved import resolved_spec, saved_model
from archcli.files import replacing
from archcli.models.multivariate.matrices import correlation
from archcli.report.blocks import Block
from archcli.report.estimates import EstimatesReport, estimates_of
from archcli.report.machine import csv_line
from archcli.report.multivariate.fit_table import fit_blocks
from archcli.report.multivariate.parts import by_pair, by_series, distinct, system_name
from archcli.spec.dump import spec_to_dict

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class SystemFitReport(EstimatesReport):
    """The result of `archcli.fit` on several series."""

    def __init__(self, fit: SystemFit):
        self.fit, self.loglik, self.nobs, self.names = fit, fit.loglik, fit.nobs, fit.panel.names
        self.parameters, self.std_errors = dict(fit.parameters), fit.std_errors()
        self.estimates = estimates_of(self.parameters, fit.std_errors, fit.covariance_kind)

    @property
    def converged(self) -> bool:
        return self.fit.verdict.converged

    @cached_property
    def notes(self) -> list[str]:
        return notes_on(self.fit)

    @property
    def covariances(self) -> np.ndarray:
        """One matrix a day."""
        return self.fit.filtered.covariances

    @property
    def correlations(self) -> np.ndarray:
        return correlation(self.covariances)

    def _columns(self, rows: slice, matrices: np.ndarray) -> dict[str, np.ndarray]:
        filtered, names = self.fit.filtered, self.names
        actual, residuals, variances = (
            self.fit.panel.actual[rows],
            filtered.residuals[rows],
            filtered.variances[rows],
        )
        own = {"actual": actual, "fitted": actual - residuals, "residual": residuals, "variance": variances}
        own["std_residual"] = residuals / np.sqrt(variances)
        return distinct(
            [
                *(column for stem, values in own.items() for column in by_series(stem, names, values)),
                *by_pair("covariance", names, matrices),
                *by_pair("correlation", names, correlation(matrices)),
                *by_series("beta", names[1:], matrices[:, 0, 1:] / matrices[:, 0, :1]),
                *((name, values[rows]) for name, values in filtered.hidden.items()),
            ]
        )

    @property
    def series(self) -> dict[str, Any]:
        """The columns of `fit --series`. A beta is on the first series."""
        return {"date": self.fit.panel.first.stamps(), **self._columns(slice(None), self.covariances)}

    def write_series(self, path: str | os.PathLike) -> None:
        stamps = self.fit.panel.first.stamps()
        with replacing(path) as file:
            for rows, matrices in self.fit.filtered.pieces():
                columns = self._columns(rows, matrices)
                if rows.start == 0:
                    file.write(csv_line(["date", *columns]))
                for stamp, numbers in zip(stamps[rows], np.transpose(list(columns.values())).tolist()):
                    file.write(f"{stamp},{','.join(map(repr, numbers))}\n")

    def saved_model(self) -> dict[str, Any]:
        return saved_model(self.fit)

    def draw(self, figure: "Figure") -> None:
        from archcli.report.multivariate.plots import draw_fit

        draw_fit(figure, self.fit)

    def fields(self) -> dict[str, Any]:
        fit, dynamics = self.fit, self.fit.dynamics
        return {
            "series": self.names,
            "model": system_name(fit.system),
            "method": fit.system.method,
            "sample": {"from": fit.panel.first.first_stamp, "to": fit.panel.first.last_stamp},
            "nobs": fit.nobs,
            "converged": self.converged,
            "iterations": fit.verdict.iterations,
            "loglik": fit.loglik,
            **fit.criteria,
            "covariance": "opg" if fit.covariance_kind == "all" else fit.covariance_kind,
            "parameters": self.estimates,
            "statistics": {"persistence": dynamics.persistence, "half_life": dynamics.half_life},
            "equations": fit.equations,
            "spec": spec_to_dict(resolved_spec(fit)),
        }

    def blocks(self) -> list[Block]:
        return fit_blocks(self.fit, self.estimates)
