"""Every property of a model, each by a closed form if there is one, and else by simulation."""

import math
from collections.abc import Callable, Collection, Mapping
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from archcli.cached import attribute
from archcli.diagnostics.delta import delta_covariance
from archcli.models.families.abilities import HiddenVariance, KnownPersistence, own_states, window_length
from archcli.models.parameters import Values, limits
from archcli.models.univariate.constraints import broken_conditions
from archcli.models.univariate.moments import SeriesMoments
from archcli.studies.properties.aggregation import Aggregation, aggregated, weak_garch
from archcli.studies.properties.long_run import LongRun
from archcli.studies.properties.propagation import Propagation, propagates
from archcli.studies.properties.roots import roots

CLOSED, SIMULATED, LOCAL = "closed form", "simulation", "local slope"
FITTED = "in sample"
_FORMAL = ("persistence", "half_life", "unconditional_variance", "root", "arma")
_OF_THE_LIMIT = ("aggregate", "diffusion", "stationary")  # what would follow from a search's limit
ORDERS = (2, 4, 6, 8)
PERCENTILES = (10, 50, 90)  # of the variance, for LeBaron's autocorrelation


class Quantity(NamedTuple):
    value: float  # NaN where it is not defined or not known
    method: str | None = None
    std_error: float = math.nan  # from the estimates' covariance
    simulation_error: float = math.nan


def _named(prefix: str, values: Mapping[str, float] | None) -> dict[str, float]:
    return {f"{prefix}_{name}": value for name, value in (values or {}).items()}


def _lebaron(p: Values, h: np.ndarray) -> np.ndarray:
    """These variances, then the autocorrelation at each."""
    return np.append(h, p.mu1 + p.mu2 * np.exp(-h / p.u2))


def closed_forms(moments: SeriesMoments, lags: int, aggregate: Aggregation | None) -> dict[str, float]:
    variance = moments.unconditional_variance
    values = {
        "persistence": moments.persistence,
        "half_life": moments.half_life,
        "unconditional_variance": variance,
        **_named("root", roots(moments)),
    }
    if aggregate and variance:
        values["aggregate_variance"] = aggregate.summands * variance
    if propagates(moments):
        found = Propagation(moments)
        values |= {"kurtosis": found.kurtosis, "lyapunov": found.lyapunov, "tail_index": found.tail_index}
        if (correlations := found.autocorrelations(lags)) is not None:
            values |= {f"autocorrelation_{k}": value for k, value in enumerate(correlations, 1)}
        values |= _named("diffusion", found.diffusion())
        values |= _named("aggregate", aggregated(found, aggregate) if aggregate else None)
        values |= _named("arma", found.arma_of_squares())
        values |= _named("stationary", found.diffusion_distribution())
    if isinstance(family := moments.family, HiddenVariance):
        kurtosis, of_squares = family.of_squares(moments.p, moments.errors, lags)
        values |= {"kurtosis": kurtosis, "lyapunov": np.log(moments.decay)}
        if math.isfinite(kurtosis):
            values |= {f"autocorrelation_{k}": value for k, value in enumerate(of_squares, 1)}
    if moments.limit:
        values = {name: value for name, value in values.items() if not name.startswith(_OF_THE_LIMIT)}
    return {
        name: float(value) for name, value in values.items() if value is not None and not math.isnan(value)
    }


class Implied:
    """`covariance` is that of the parameters. `variance` is a typical one, for a model with no long run.

    `fitted` holds the variances of a sample, if there is one.
    """

    def __init__(
        self,
        moments: SeriesMoments,
        covariance: np.ndarray | None,
        variance: float,
        lags: int,
        aggregate: Aggregation | None,
        seed: int,
        fitted: np.ndarray | None = None,
    ):
        self.moments, self.model, self.lags, self.aggregate = moments, moments.model, lags, aggregate
        self.covariance = covariance
        with np.errstate(all="ignore"):
            self.variance = moments.typical_variance or variance
            self._long_run = LongRun(moments, seed, self.variance)
            self.quantities = self._closed()
            self._simulate_lyapunov()
            self.has_moment = {order: self._has_moment(order) for order in ORDERS}
            self._simulate_moments()
            if self.model.mean.lebaron:
                self._add_lebaron(fitted)

    def __getitem__(self, name: str) -> Quantity:
        return self.quantities.get(name, Quantity(math.nan))

    @attribute
    def _propagation(self) -> Propagation | None:
        return Propagation(self.moments) if propagates(self.moments) else None

    @attribute
    def broken(self) -> list[str]:
        return broken_conditions(self.model, self.moments.p)

    @property
    def is_positive(self) -> bool | None:
        """Whether the variance is positive whatever the shocks."""
        family = self.model.family
        if self.broken:
            return False if family.garch <= 2 else None  # beyond two lags the conditions only suffice
        weights = (x for x in self.model.blocks["variance"] if x.carries_news or x.role == "memory")
        can_fall = any(limits(x, "positive")[0] < 0 for x in weights)
        is_open = (
            (can_fall and not family.positivity(self.moments.p))
            or "equation" in family.settings
            or self.model.has_effect("additive")
            or self.model.has_effect("impulse")
        )
        return None if is_open and not (family.in_logs or isinstance(family, HiddenVariance)) else True

    @attribute
    def dies_out(self) -> bool:
        """Without an intercept, a stationary variance shrinks to zero."""
        has_level = self.moments.linear and not self.model.family.in_logs
        return has_level and self.moments.intercept == 0 and self["lyapunov"].value < 0

    @property
    def is_strictly_stationary(self) -> bool | None:
        exponent = self["lyapunov"]
        if self.broken:
            return None
        if self._propagation and self.moments.long_run_level is not None:
            return True  # a finite mean of the level is enough
        if not abs(exponent.value) >= 3 * np.nan_to_num(exponent.simulation_error):
            return None
        return exponent.value < 0 and not self.dies_out

    def _std_errors(self, function: Callable[[Values], np.ndarray], values: Collection[float]) -> list[float]:
        """Of these `values`, which the function gives at the estimates."""
        if self.covariance is None:
            return [math.nan] * len(values)
        covariance = delta_covariance(lambda p: function(Values(p)), self.moments.p, self.covariance)
        pairs = zip(values, np.sqrt(covariance.diagonal()).tolist())
        return [error if 1e-9 * abs(value) < error < math.inf else math.nan for value, error in pairs]

    def _closed(self) -> dict[str, Quantity]:
        moments = self.moments
        values = closed_forms(moments, self.lags, self.aggregate)
        if self.broken:  # the rest assume a positive level
            values = {name: value for name, value in values.items() if name.startswith(_FORMAL)}

        def moved(p: Values) -> np.ndarray:
            found = closed_forms(
                SeriesMoments(self.model, p, moments.x, moments.variance), self.lags, self.aggregate
            )
            return np.array([found.get(name, math.nan) for name in values])

        method = CLOSED if moments.linear or own_states(self.model.family) else LOCAL
        errors = self._std_errors(moved, values.values())
        return {name: Quantity(value, method, error) for (name, value), error in zip(values.items(), errors)}

    def _simulate_lyapunov(self) -> None:
        family = self.model.family
        if family.in_logs or window_length(family) or self.model.has_hidden_state:
            return
        if "lyapunov" in self.quantities or self.broken:
            return
        if found := self._long_run.lyapunov():
            self.quantities["lyapunov"] = Quantity(found[0], SIMULATED, simulation_error=found[1])

    def _has_moment(self, order: int) -> bool | None:
        moments = self.moments
        if order >= moments.errors.tail_index or self.is_strictly_stationary is False:
            return False
        if self._propagation and not self.broken:
            return self._propagation.has_moment(order)
        if isinstance(self.model.family, HiddenVariance):
            return True
        if order == 2 and "unconditional_variance" in self.quantities:
            return True
        if self.model.measures and moments.errors.has_heavy_tails and moments.has_unbounded_news_in_logs:
            return False
        family, has_no_mean = self.model.family, moments.decay >= 1
        if window_length(family) and not has_no_mean and abs(moments.weights[-1]) > 1e-15:  # d is not zero
            whole = (
                family.persistence(moments.p, moments.errors) if isinstance(family, KnownPersistence) else 1
            )
            has_no_mean = whole >= 1
            if not (has_no_mean or self.broken) and order <= moments.scale.exponent:
                return True
        return False if has_no_mean and moments.linear and 0 < moments.scale.exponent <= order else None

    def _fill(self, names: list[str], order: int, m: int, first: int) -> None:
        """Those of `names` that lack a closed form; they start at position `first` of the simulated ones."""
        if all(name in self.quantities for name in names) or self.dies_out:
            return
        if self.has_moment[order] is False:
            self.quantities |= {
                name: Quantity(math.inf, CLOSED) for name in names if "autocorrelation" not in name
            }
        elif self.moments.limit:
            return
        elif self.has_moment[order] or self.moments.long_run_level is not None or self.is_strictly_stationary:
            values, errors = self._long_run.of_sums(m, max(first + len(names) - 2, 0))
            for name, value, error in zip(names, values[first:].tolist(), errors[first:].tolist()):
                if math.isfinite(value):
                    self.quantities.setdefault(name, Quantity(value, SIMULATED, simulation_error=error))

    def _simulate_moments(self) -> None:
        self._fill(["unconditional_variance"], 2, 1, 0)
        self._fill(["kurtosis", *(f"autocorrelation_{k}" for k in range(1, self.lags + 1))], 4, 1, 1)
        if not self.aggregate:
            return
        if self.aggregate.is_stock:  # each of these residuals is one of the others
            for name, same in (("variance", "unconditional_variance"), ("kurtosis", "kurtosis")):
                if self[same].method:
                    self.quantities[f"aggregate_{name}"] = self[same]
            return
        self._fill(["aggregate_variance"], 2, self.aggregate.periods, 0)
        self._fill(["aggregate_kurtosis"], 4, self.aggregate.periods, 1)
        persistence = self["aggregate_persistence"].value
        if self.has_moment[4] and not math.isnan(persistence) and "aggregate_beta1" not in self.quantities:
            values, errors = self._long_run.of_sums(self.aggregate.periods, 1)
            centre, moved = (weak_garch(persistence, float(values[2] + step)) for step in (0, errors[2]))
            for name, value, other in zip(("aggregate_alpha1", "aggregate_beta1"), centre, moved):
                self.quantities[name] = Quantity(value, SIMULATED, simulation_error=abs(other - value))

    def _add_lebaron(self, fitted: np.ndarray | None) -> None:
        """The weight of the last return at percentiles of the variance: the sample's, or else the model's."""
        moments, names = self.moments, product(("variance", "autocorrelation"), PERCENTILES)
        if fitted is not None:
            h = np.percentile(fitted, PERCENTILES)
            values = _lebaron(moments.p, h).tolist()
            errors = self._std_errors(partial(_lebaron, h=h), values)
            found = [Quantity(value, FITTED, error) for value, error in zip(values, errors)]
        elif not moments.limit and (moments.has_long_run or self.is_strictly_stationary):
            h, spread = self._long_run.variance_percentiles(PERCENTILES)
            pairs = zip(_lebaron(moments.p, h).tolist(), _lebaron(moments.p, h + spread).tolist())
            found = [
                Quantity(value, SIMULATED, simulation_error=abs(moved - value)) for value, moved in pairs
            ]
        else:
            return
        if (np.isfinite(h) & (h > 0)).all():
            self.quantities |= {f"lebaron_{at}_{name}": each for (name, at), each in zip(names, found)}
