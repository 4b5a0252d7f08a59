"""A model of one series with known parameters, run over the data."""

import math
from collections.abc import Mapping

import numpy as np

from archcli.cached import Cached, attribute
from archcli.data import Sample
from archcli.errors import InputError
from archcli.models.families.abilities import ExtraSeries, Realized, window_length
from archcli.models.model import Filtered
from archcli.models.parameters import Values
from archcli.models.univariate.paths import SeriesState, history_lengths
from archcli.models.univariate.structure import Structure


class SeriesFiltered(Cached, Filtered):
    """`series` holds the outputs of each day's step."""

    def __init__(
        self, model: Structure, sample: Sample, p: Values, loglik: float, series: Mapping[str, np.ndarray]
    ):
        self.model, self.sample, self.p, self.loglik, self.series = model, sample, p, loglik, series
        self.actual = sample.y[sample.lead :]
        self.residuals = series["residual"]
        self.variances = series["variance"]
        if not math.isfinite(loglik):
            bad = np.flatnonzero(~((self.variances > 0) & (self.variances < math.inf)))
            where = f" at observation {sample.stamps()[bad[0]]}" if len(bad) else ""
            raise InputError(
                f"with these parameters the variance is not positive and finite{where}. Change them."
            )

    def probabilities(self) -> np.ndarray:
        """The chance of a lower residual on each day: uniform if the model is right."""
        errors = self.model.distribution(self.p)
        if self.model.has_hidden_state:
            from archcli.models.distributions.scale_mixture import ScaleMixture

            parts = (
                [v for k, v in self.series.items() if k.startswith(kind)] for kind in ("weight ", "variance ")
            )
            errors = ScaleMixture(errors, *map(np.array, parts))
        return errors.cdf(self.std_residuals)

    @property
    def innovations(self) -> np.ndarray:
        """The standardised residuals, less the fat tails that a hidden regime gives them."""
        if "weight 1" not in self.series:
            return self.std_residuals
        return self.model.distribution(self.p).quantile(np.clip(self.probabilities(), 1e-300, 1 - 1e-16))

    @attribute
    def extra_series(self) -> dict[str, np.ndarray]:
        family = self.model.family
        return family.extra_series(self.p, self.series) if isinstance(family, ExtraSeries) else {}

    @attribute
    def state(self) -> SeriesState:
        family = self.model.family
        series = {**self.series, "std_residual": self.std_residuals, "return": self.sample.y}
        series["variance"] = self.variances / self.series.get("factor", 1.0)
        if isinstance(family, Realized):
            series["realized"] = family.to_measurement(self.sample.observed[:, -1])
            series["std_residual"] = self.std_residuals * family.has_return
        if length := window_length(family):
            series["window"] = np.append(
                np.full(length, series["before_window"][0]), series["window"][-length:]
            )
        return SeriesState(
            "history", {name: series[name][-n:].tolist() for name, n in history_lengths(self.model).items()}
        )

    def with_variances(self, variances: np.ndarray) -> "SeriesFiltered":
        densities = self.model.distribution(self.p).log_density(self.residuals / np.sqrt(variances))
        loglik = float(np.sum(densities - 0.5 * np.log(variances)))
        return SeriesFiltered(self.model, self.sample, self.p, loglik, {**self.series, "variance": variances})
