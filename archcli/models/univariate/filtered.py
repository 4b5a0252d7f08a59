"""A model of one series with known parameters, run over the data."""

import math
from collections.abc import Iterator, Mapping
from typing import Self

import numpy as np

from archcli.cached import Cached, attribute
from archcli.data import Sample
from archcli.errors import InputError
from archcli.findings import Finding
from archcli.models.families.abilities import Cautions, ExtraSeries, HiddenVariance, Regimes, window_length
from archcli.models.families.measures import MeasureRegression, Realized
from archcli.models.families.slow import SlowComponent
from archcli.models.model import RETURNS, Filtered
from archcli.models.parameters import Values
from archcli.models.univariate.inliers import on_inliers
from archcli.models.univariate.moments import SeriesMoments
from archcli.models.univariate.paths import SeriesState, history_lengths
from archcli.models.univariate.ratios import MOST_RATIOS, RATIOS
from archcli.models.univariate.signs import sign_findings
from archcli.models.univariate.structure import CONVEXITY, Structure
from archcli.models.univariate.targeting import convexity, influences

_FEW_DAYS, _OTHER_VARIANCE = 10, 0.1
_OFF_TARGET = 1e-3


class SeriesFiltered(Cached, Filtered):
    """`series` holds the outputs of each day's step, and `start` is any state that it went on from."""

    def __init__(
        self,
        model: Structure,
        sample: Sample,
        p: Values,
        loglik: float,
        series: Mapping[str, np.ndarray],
        start: SeriesState | None = None,
    ):
        self.start = start
        self._state: SeriesState | None = None  # if it is not what these rows lead to
        self.model, self.sample, self.p, self.loglik, self.series = model, sample, p, loglik, series
        self.actual, self.residuals = sample.y[sample.lead :], series["residual"]
        if not model.has_return:
            self.actual, self.residuals = self.regression
        self.variances = series["variance"]
        if not math.isfinite(loglik):
            bad = np.flatnonzero(~((self.variances > 0) & (self.variances < math.inf)))
            where = f" at observation {sample.stamps()[bad[0]]}" if len(bad) else ""
            raise InputError(
                f"with these parameters the variance is not positive and finite{where}. "
                "Change them, or check the units of the data."
            )

    @property
    def _measure(self) -> np.ndarray:
        return self.sample.observed[self.sample.lead :, int(self.model.has_return)]

    @property
    def regression(self) -> tuple[np.ndarray, np.ndarray]:
        if isinstance(family := self.model.family, MeasureRegression):
            return family.to_measurement(self._measure), self.series["measure_error"]
        return super().regression

    @property
    def std_residuals(self) -> np.ndarray:
        if isinstance(family := self.model.family, Realized) and not family.has_return:
            return self.residuals / family.measurement(self.p)[1]
        return super().std_residuals

    @property
    def loglik_returns(self) -> float | None:
        return float(self.series["return_loglik"].sum()) if "return_loglik" in self.series else None

    @property
    def statistics(self) -> dict[str, float | None]:
        if isinstance(family := self.model.family, SlowComponent):
            return {
                "variance_ratio": family.variance_ratio(self.sample, self.series["factor"], self.variances)
            }
        return {} if self.loglik_returns is None else {"loglik_returns": self.loglik_returns}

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
        found = family.extra_series(self.p, self.series) if isinstance(family, ExtraSeries) else {}
        return found | ({"realized": self._measure} if self.model.measures and self.model.has_return else {})

    @property
    def state(self) -> SeriesState:
        return self._state or self._last_state

    @state.setter
    def state(self, given: SeriesState) -> None:
        self._state = given

    @attribute
    def _last_state(self) -> SeriesState:
        family, rows = self.model.family, slice(self.sample.lead if self.start else 0, None)
        series = {**self.series, "std_residual": self.std_residuals, "return": self.sample.y[rows]}
        series["variance"] = self.variances / self.series.get("factor", 1.0)
        if isinstance(family, Realized):
            series |= {
                x.kind: self.sample.observed[rows, i]
                for i, x in enumerate(family.measures, family.has_return)
            }
        before = self.start.history if self.start else {}
        if not self.start and (length := window_length(family)):
            before = {"window": [float(series["before_window"][0])] * length}
        lengths = list(history_lengths(self.model).items())
        if self.model.is_regression:
            series[RATIOS], lengths = self._measure / self.variances, [*lengths, (RATIOS, MOST_RATIOS)]
        history = {name: [*before.get(name, ()), *series[name][-n:].tolist()][-n:] for name, n in lengths}
        return SeriesState("history", history)

    @attribute
    def renumbered(self) -> dict[str, str]:
        return self.model.family.renumbered(self.series) if isinstance(self.model.family, Regimes) else {}

    def findings(self) -> Iterator[Finding]:
        if any(new != old for new, old in self.renumbered.items()):
            yield Finding("unordered-regimes")
        if isinstance(self.model.family, HiddenVariance):
            is_seen = self.series["precision"] > 0
            yield from on_inliers(self.sample, self.residuals, self.variances, is_seen, self.p.half_tick)
        elif not self.model.is_regression:
            yield from sign_findings(
                self.model, self.p, self.sample.x[self.sample.lead :], self.mean_variance
            )
        elif len(days := np.flatnonzero(self.series["is_replaced"])):
            yield Finding("out-of-range", (self.sample.stamps()[days[0]],), (len(days),))

    def cautions(self) -> Iterator[Finding]:
        if isinstance(self.model.family, Cautions):
            yield from self.model.family.cautions(self.p)
        if self.model.likelihood_of != RETURNS and self.model.has_return:  # nothing made the two agree
            squares = self.std_residuals**2
            if abs(squares.mean() - 1) > max(_OTHER_VARIANCE, 3 * squares.std() / math.sqrt(len(squares))):
                yield Finding("other-variance", values=(float(squares.mean()), self.model.is_regression))
        if (
            CONVEXITY.name in self.p
            and abs(miss := self.convexity / self.p[CONVEXITY.name] - 1) > _OFF_TARGET
        ):
            yield Finding("off-target", values=(miss,))
        for regime, days in enumerate(self._days_in_regimes, 1):
            if days < _FEW_DAYS:
                yield Finding("rare-regime", (str(regime),), (days,))

    def check_estimates(self) -> None:
        for regime, days in enumerate(self._days_in_regimes, 1):
            if days < 0.5:
                raise InputError(
                    f"regime {regime} is empty: no day of the sample falls in it, so its parameters cannot "
                    f"be estimated. Use {'fewer regimes' if self._days_in_regimes[2:] else '--family garch'}."
                )

    @attribute
    def _days_in_regimes(self) -> list[float]:
        return self.model.family.chain.days(self.series) if isinstance(self.model.family, Regimes) else []

    @property
    def _moments(self) -> SeriesMoments:
        return SeriesMoments(self.model, self.p, self.sample.typical_x)

    def influences(self) -> dict[str, np.ndarray]:
        if not self.model.is_targeted:
            return {}
        return influences(
            self._moments, self.std_residuals, self.variances, self.sample.observed[self.sample.lead :, -1]
        )

    @attribute
    def convexity(self) -> float:
        """What these estimates imply, which a targeted fit has assumed."""
        return convexity(self._moments, self.variances)

    def followed_by(self, later: Self, whole: Sample) -> Self:
        series = {
            k: np.concatenate((self.series[k], later.series[k])) for k in later.series if k in self.series
        }
        joined = type(self)(self.model, whole, self.p, self.loglik + later.loglik, series)
        joined.state = later.state
        return joined

    def with_variances(self, variances: np.ndarray) -> "SeriesFiltered":
        densities = self.model.distribution(self.p).log_density(self.residuals / np.sqrt(variances))
        loglik = float(np.sum(densities - 0.5 * np.log(variances)))
        return SeriesFiltered(self.model, self.sample, self.p, loglik, {**self.series, "variance": variances})
