"""From a spec and a sample to a fit."""

import math
from dataclasses import replace

import numpy as np

from archcli.data import Sample
from archcli.errors import InputError
from archcli.estimation.covariance import Covariances
from archcli.estimation.objective import Objective
from archcli.estimation.result import Fit, Verdict
from archcli.estimation.search import Found, Search
from archcli.models.build import build_model
from archcli.models.given import held_values, named_bounds, named_values
from archcli.models.model import Model
from archcli.models.parameters import Values
from archcli.models.paths import history_lengths
from archcli.spec.schema import Spec

ROWS_PER_PARAMETER = 5
_COLLAPSED = 1e-16
_NO_TREND = 20.0
_NO_ARCH = 5.99  # a likelihood ratio below the 5% point of chi-square(2)


def estimate(spec: Spec, sample: Sample) -> Fit:
    """Maximise the likelihood over the parameters that are not held. If all are, just filter."""
    model = build_model(spec, sample.own_lags)
    held = held_values(spec, model)
    unknown = [x for name, x in model.parameters.items() if name not in held and not x.derive]
    measured = [x.name for x in unknown if x.measured]
    _check_length(model, sample, len(unknown) - len(measured), bool(measured))
    with np.errstate(all="ignore"):
        if measured:
            from archcli.estimation.measuring import Pilot

            held |= Pilot(spec, model, sample, held, estimate).measure(measured)
        objective = Objective(model, sample, held, spec.estimation.presample)
        if spec.bounds:
            objective.narrow(named_bounds(spec, model))
        theta, verdict, covariances = np.zeros(0), Verdict(), None
        if objective.free:
            found = Search(
                objective, named_values(spec, model, "start"), spec.estimation.max_iterations
            ).run()
            theta, verdict = found.summit.point.theta, _judge(objective, found)
            pinned = np.array([name in verdict.on_bound + verdict.unidentified for name in objective.free])
            covariances = Covariances(objective, found.summit, pinned)
        loglik, slack, values, series = objective.filter(theta)
    _check_held(objective, loglik, slack, series["variance"], covariances)
    calmest = int(series["variance"].argmin())
    if (
        covariances
        and sample.y[sample.lead + calmest] == 0
        and series["variance"][calmest] < _COLLAPSED * objective.guess.sizes[0] ** 2
    ):
        verdict = verdict._replace(
            converged=False
        )  # the likelihood has no limit as the variance of a zero return falls
    parameters = Values(zip(model.parameters, values.tolist()))
    fit = Fit(
        spec, model, sample, parameters, objective.free, loglik, series, verdict, covariances, tuple(measured)
    )
    return _held_out(fit) if measured else fit


def _held_out(fit: Fit) -> Fit:
    """A curve that was measured from the sample is judged on each day without that day."""
    is_curve_ours = any(x.unlisted and x.name in fit.measured for x in fit.model.family.parameters())
    if not is_curve_ours:
        return fit
    variances = fit.variances * fit.model.family.held_out(fit.parameters, fit.residuals)
    densities = fit.model.distribution(fit.parameters).log_density(fit.residuals / np.sqrt(variances))
    loglik = float(np.sum(densities - 0.5 * np.log(variances)))
    return replace(fit, series={**fit.series, "variance": variances}, loglik=loglik)


def _check_length(model: Model, sample: Sample, free: int, measures: bool) -> None:
    lags = max((n for name, n in history_lengths(model).items() if name != "window"), default=0)
    needed = max(ROWS_PER_PARAMETER * (free + model.distribution.measured_freedom * measures), lags + 1, 2)
    needed = max(needed, model.family.fewest_rows * measures)
    if sample.nobs < needed:
        extra = f" and {sample.lead} more for its lags" if sample.lead else ""
        raise InputError(
            f"this model has {free} parameters to estimate and needs at least {needed} observations{extra}, "
            f"but the sample has {sample.nobs}. Use more data or a smaller model."
        )


def _check_held(
    objective: Objective,
    loglik: float,
    slack: np.ndarray,
    variances: np.ndarray,
    covariances: Covariances | None,
) -> None:
    """Held values can break a condition that no estimate can mend."""
    for i, name in enumerate(objective.condition_names):
        if slack[i] < -1e-6 and (covariances is None or objective.held):
            raise InputError(
                f"with the held values, {name} is negative, "
                f"which --constraints {objective.model.constraints} "
                "forbids. Change them, or use --constraints none."
            )
    if not math.isfinite(loglik):
        bad = np.flatnonzero(~((variances > 0) & (variances < math.inf)))
        where = f" at observation {objective.sample.stamps()[bad[0]]}" if len(bad) else ""
        raise InputError(
            f"with these parameters the variance is not positive and finite{where}. Change them."
        )


def _judge(objective: Objective, found: Found) -> Verdict:
    summit, model = found.summit, objective.model
    theta = summit.point.theta
    at_limit = (theta <= objective.lower) | (theta >= objective.upper)
    on_bound = tuple(name for name, is_at in zip(objective.free, at_limit) if is_at)
    binding = tuple(name for name, is_active in zip(objective.condition_names, summit.active) if is_active)

    # Without ARCH the variance is constant for any beta, so the usual z-statistic of beta means nothing.
    values = dict(zip(model.parameters, summit.point.parameters))
    news = [values[name] for name, x in model.parameters.items() if x.role == "news"]
    ratio = None if found.without_arch is None else max(2 * (summit.loglik - found.without_arch), 0.0)
    # With no news at all, beta can still fit a trend from the presample; a steep one identifies it.
    limit = _NO_TREND if max(map(abs, news), default=1.0) < 1e-9 else _NO_ARCH
    no_arch = bool(news) and (limit == _NO_TREND if ratio is None else ratio < limit)
    unidentified = tuple(
        name for name in objective.free if no_arch and model.parameters[name].role == "memory"
    )
    converged = summit.converged and math.isfinite(summit.loglik)
    return Verdict(
        converged,
        summit.iterations,
        on_bound,
        binding,
        unidentified,
        ratio,
        found.has_rivals,
        found.met_instability,
    )
