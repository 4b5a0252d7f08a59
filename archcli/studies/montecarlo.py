"""Simulate a model and refit it many times, to see how its estimator behaves."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from archcli.data import Sample, Variable, numbered_sample
from archcli.errors import InputError
from archcli.estimation.covariance import KINDS
from archcli.estimation.estimate import estimate
from archcli.estimation.problem import result_at
from archcli.estimation.result import Result
from archcli.forecasting.simulation import Simulation, with_own_lags
from archcli.models.parameters import Values
from archcli.spec.schema import Spec


class Replication(NamedTuple):
    estimates: list[float]
    std_errors: list[list[float]]  # one row for each of KINDS
    failure: str = ""


class Experiment(NamedTuple):
    """Each path has `lead` extra rows at its start, for lags. `names` are the parameters to record."""

    simulation: Simulation
    spec: Spec
    lead: int
    names: list[str]
    series: Sequence[str] = ()  # the names of several, by which the spec may refer to them

    def sample(self, number: int) -> Sample:
        # A stream of its own for each replication, whichever worker runs it.
        seed = int(np.random.SeedSequence([self.simulation.seed, number]).generate_state(1, np.uint64)[0])
        pieces = [piece.days for piece in self.simulation._replace(seed=seed).pieces()]
        if any(days.steps_at_limit for days in pieces):
            raise InputError("the simulated variance ran away. Use --family egarch.")
        observed = np.concatenate([days.observed[0] for days in pieces])
        model = self.simulation.origin.model
        x = with_own_lags(self.simulation.x, model.own_lags, observed[:, 0])
        lost = max(model.own_lags, default=0)
        kinds = [*[None] * model.n * model.has_return, *model.measures]
        names = self.series or [f"y{i + 1}" for i in range(len(kinds))]
        variables = tuple(Variable(name, name.upper(), measure=kind) for name, kind in zip(names, kinds))
        return numbered_sample(variables, observed[lost:], self.lead - lost, x[lost:], model.own_lags)

    def replicate(self, number: int) -> Replication:
        try:
            fit = estimate(self.spec, self.sample(number))
        except InputError as error:
            return Replication([], [], str(error))
        names = _numbered_as(self.simulation.origin.p, fit, self.names)
        errors = [[each[name] for name in names] for each in map(fit.std_errors, KINDS)]
        failure = "" if fit.converged else "the fit did not converge."
        estimates = _signed_as(self.simulation.origin.p, fit)
        return Replication([estimates[name] for name in names], errors, failure)


def _numbered_as(truth: Mapping[str, float], fit: Result, names: list[str]) -> list[str]:
    """The estimate of each: a fit numbers its regimes from the calmest, and the true values need not."""
    if not (ours := fit.filtered.renumbered):
        return names
    p = Values(fit.parameters | {name: truth[name] for name in ours})
    theirs = result_at(fit.spec, fit.model, p, fit.sample).filtered.renumbered
    places = {old: ours[new] for new, old in theirs.items()}
    return [places.get(name, name) for name in names]


def _signed_as(truth: Mapping[str, float], fit: Result) -> dict[str, float]:
    """Where the data cannot tell a matrix from its negative, take the one nearer the truth."""
    estimates, groups = dict(fit.parameters), dict[str, list[str]]()
    for name, x in fit.model.parameters.items():
        if x.sign_group:
            groups.setdefault(x.sign_group, []).append(name)
    for names in groups.values():
        is_open = all(name in fit.free or not estimates[name] for name in names)
        if is_open and sum(truth[name] * estimates[name] for name in names) < 0:
            estimates |= {name: -estimates[name] for name in names}
    return estimates


def summary(truth: float, estimates: np.ndarray, std_errors: np.ndarray, critical: float) -> dict[str, float]:
    """For one parameter. Each kind of standard error is judged on the replications that have one."""
    n, errors = len(estimates), estimates - truth
    spread = float(estimates.std(ddof=1)) if n > 1 else math.nan
    found = {"true": truth, "mean": float(estimates.mean()), "bias": float(errors.mean())}
    found |= {
        "bias_std_error": spread / math.sqrt(n),
        "std_dev": spread,
        "rmse": math.sqrt(np.mean(errors**2)),
    }
    for kind, sizes in zip(KINDS, std_errors.T):
        has = np.isfinite(sizes)
        covered = (abs(errors) <= critical * sizes)[has]
        found[f"std_error_{kind}"] = float(sizes[has].mean()) if has.any() else math.nan
        found[f"coverage_{kind}"] = float(covered.mean()) if has.any() and not math.isnan(truth) else math.nan
    return found
