"""A fit and a saved model, with the methods that people expect of them."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

import archcli
from archcli.api.arguments.inputs import check_keywords
from archcli.estimation.findings import findings_of
from archcli.estimation.result import Result
from archcli.files import Inputs, recording_inputs, replacing
from archcli.findings import Finding
from archcli.keywords import named_keywords
from archcli.options.own import Checks, Forecasting, Implied, Simulating
from archcli.options.shared import Future, Output, Plot, ResidualTests, Restrictions, Risk, Seed, Steps
from archcli.report.estimates.fit import FitReport
from archcli.report.formats.names import check_suffix
from archcli.report.layouts import fit_layout

if TYPE_CHECKING:
    import pandas

    from archcli.report.base import Report
    from archcli.report.forecast import ForecastReport
    from archcli.report.simulation import SimulationReport
    from archcli.report.tests.restrictions import RestrictionTests


class Forecast(Forecasting, Risk, Future, Seed, Output, Plot):
    pass


class Simulate(Steps, Simulating, Future, Seed, Output, Plot):
    pass


class Diagnose(Checks, Restrictions, ResidualTests, Seed, Output, Plot):
    pass


class Properties(Implied, Seed, Output, Plot):
    pass


class Fitted:
    """What can be done with estimates, whether or not their data are at hand."""

    source: str | None = None  # the file that it came from
    inputs: Inputs

    def _arguments(self) -> tuple[Any, Any]:
        """The data and the spec of a call."""
        raise NotImplementedError

    @contextmanager
    def _calling(self, options: Mapping[str, Any], known: type) -> Iterator[None]:
        """Around a call, which takes the files behind these estimates as inputs of its own."""
        check_keywords(options, known.__annotations__)
        with recording_inputs(self.inputs):
            yield

    @named_keywords
    def forecast(self, horizon: int = 10, **options: Unpack[Forecast]) -> "ForecastReport":
        """From the end of the sample, as `archcli.forecast`."""
        with self._calling(options, Forecast):
            return archcli.forecast(*self._arguments(), horizon=horizon, **options)

    @named_keywords
    def simulate(self, nobs: int | None = None, **options: Unpack[Simulate]) -> "SimulationReport":
        """Paths from these parameters, as `archcli.simulate`."""
        with self._calling(options, Simulate):
            return archcli.simulate(self, nobs=nobs, **options)  # type: ignore[arg-type]

    @named_keywords
    def properties(self, **options: Unpack[Properties]) -> "Report":
        """What these parameters imply, as `archcli.properties`."""
        with self._calling(options, Properties):
            return archcli.properties(*self._arguments(), **options)


class FitResult(FitReport, Fitted):
    """The result of `archcli.fit`. It prints as its table, and can stand as the spec of any call.

    It has `parameters`, by name, and `loglik` and `nobs`.
    """

    def __init__(
        self,
        fit: Result,
        tests: "RestrictionTests | None" = None,
        source: str | None = None,
        studies: Sequence[Any] = (),
    ):
        super().__init__(fit, fit_layout(fit, studies), tests)
        self.source = source

    def _arguments(self) -> tuple[Any, Any]:
        return self.fit, self.fit.spec

    def _on_index(self, values: np.ndarray, name: str) -> "pandas.Series | pandas.DataFrame":
        import pandas

        index = self.fit.sample.index()
        if values.ndim == 1:
            return pandas.Series(values, index, name=name, copy=True)
        return pandas.DataFrame(values, index, self.names, copy=True)

    @property
    def names(self) -> list[str]:
        """Of the series."""
        return self.fit.sample.names

    @property
    def params(self) -> "pandas.Series":
        """`parameters` as a pandas Series."""
        import pandas

        return pandas.Series(self.parameters, name="params")

    @property
    def aic(self) -> float:
        """Akaike's criterion, per observation as in EViews."""
        return self.fit.criteria["aic"]

    @property
    def sc(self) -> float:
        """Schwarz's criterion (BIC), per observation."""
        return self.fit.criteria["sc"]

    @property
    def hq(self) -> float:
        """Hannan and Quinn's criterion, per observation."""
        return self.fit.criteria["hq"]

    @property
    def residuals(self) -> "pandas.Series | pandas.DataFrame":
        """On the index of the input; a DataFrame for several series."""
        return self._on_index(self.fit.residuals, "residual")

    @property
    def std_residuals(self) -> "pandas.Series | pandas.DataFrame":
        """Each residual over its conditional standard deviation."""
        return self._on_index(self.fit.std_residuals, "std_residual")

    @property
    def conditional_volatility(self) -> "pandas.Series | pandas.DataFrame":
        """The conditional standard deviation, on the index of the input."""
        return self._on_index(np.sqrt(self.fit.variances), "volatility")

    @property
    def covariances(self) -> np.ndarray:
        """The conditional covariance matrix of each day."""
        fit = self.fit
        return fit.filtered.covariances if fit.model.is_multivariate else fit.variances[:, None, None]

    @property
    def correlations(self) -> np.ndarray:
        """The conditional correlation matrix of each day."""
        from archcli.models.multivariate.matrices import correlation

        return correlation(self.covariances)

    @property
    def findings(self) -> Sequence[Finding]:
        """What the notes say of the fit, as values."""
        return findings_of(self.fit)

    def summary(self) -> FitReport:
        """The estimation table, which shows as text or, in a notebook, as HTML."""
        table = FitReport(self.fit, self.layout, self.tests)
        table.inputs, table.notes = self.inputs, self.notes
        return table

    @named_keywords
    def diagnose(self, **options: Unpack[Diagnose]) -> "Report":
        """Check this fit, as `archcli.diagnose`."""
        with self._calling(options, Diagnose):
            return archcli.diagnose(*self._arguments(), **options)

    def write_report(self, path: str | os.PathLike) -> None:
        """Write one HTML page with the table, the checks, the pictures and the spec."""
        from archcli.report.estimates.page import fit_page

        check_suffix(path, "html")
        others: dict[str, Any] = {"Diagnostics": self.diagnose, "Properties": self.properties}
        with replacing(path, self.inputs) as file:
            file.write(fit_page(self.fit, self, others, self.source))
