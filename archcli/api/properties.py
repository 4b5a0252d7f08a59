"""`archcli.properties`."""

from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from archcli.api.arguments.checks import estimated_fit
from archcli.api.arguments.inputs import (
    NEEDS_SEVERAL,
    NOT_FOR_SEVERAL,
    note_without_data,
    refuse,
    refuse_without_data,
    spec_from,
)
from archcli.api.command import OnData, command
from archcli.errors import InputError
from archcli.estimation.problem import given_variance
from archcli.estimation.saved import (
    has_converged,
    recorded,
    saved_covariance,
    saved_typical_x,
    saved_variance,
)
from archcli.findings import Finding
from archcli.forecasting.origin import given_model, series_names
from archcli.models.build import build_model
from archcli.models.parameters import Values
from archcli.models.registry import is_multivariate
from archcli.options.types import DataSource, Moment, Numbers, SpecSource
from archcli.options.usage import NOTHING_RANDOM, ignored, used
from archcli.report.base import Report
from archcli.report.notes import notes_on, saved_fit_notes, sentences
from archcli.report.studies.properties import PropertiesReport
from archcli.spec import values
from archcli.spec.schema import Spec
from archcli.spec.values import argument, whole
from archcli.studies.properties.aggregation import Aggregation
from archcli.studies.properties.implied import SIMULATED, Implied


def _without_data(spec: Spec) -> tuple[Any, Values, Any]:
    """The model, its parameters and its moments."""
    constants = {name.lower() for name, x in build_model(spec).parameters.items() if x.role == "constant"}
    if constants.isdisjoint(map(str.lower, spec.parameters)):  # no property depends on them
        spec = replace(spec, mean=replace(spec.mean, constant=False))
    if spec.estimation.constraints is None and not is_multivariate(spec.variance.family):
        # The report names what is broken.
        spec = replace(spec, estimation=replace(spec.estimation, constraints="none"))
    model, p = given_model(spec)
    x = saved_typical_x(spec, len(model.regressors)) if spec.fit else np.zeros(len(model.regressors))
    return model, p, model.moments(p, x, saved_variance(spec))


def _saved(spec: Spec, size: int) -> tuple[np.ndarray | None, float]:
    """The covariance of the estimates, if it still applies, and a typical variance."""
    variance = given_variance(spec) or 1.0
    if not spec.fit:
        return None, variance
    last = recorded(spec, "state", lambda state: float(state.get("variance", [variance])[-1]))
    return None if spec.parameters_set_by_flag() else saved_covariance(spec, size), last


@command
def properties(
    data: DataSource | None = None,
    spec: SpecSource | None = None,
    *,
    lags: int | None = None,
    aggregate: int | None = None,
    stock: bool = False,
    shock: Moment | None = None,
    shock_size: Numbers | None = None,
    horizon: int | None = None,
    seed: int | None = None,
    **options: Unpack[OnData],
) -> Report:
    """What a model implies. Without data, the spec or `set` gives every parameter. `lags` defaults to 10.

    Of several series, `shock` (a day) or `shock_size` adds volatility impulse responses over `horizon` (100).
    """
    chosen = spec_from(spec, options)
    if is_system := is_multivariate(chosen.variance.family):
        refuse(NOT_FOR_SEVERAL, lags=lags, aggregate=aggregate, stock=stock, seed=seed)
    else:
        refuse(NEEDS_SEVERAL, shock=shock, shock_size=shock_size)
    asked = None
    if shock is None and shock_size is None:
        refuse("is that of the responses to a shock. Add --shock or --shock-size.", horizon=horizon)
    else:
        from archcli.api.arguments.impulses import Shock

        asked = Shock(chosen, shock, shock_size, horizon)
    lags = argument("lags", whole(1, 250), 10 if lags is None else lags)
    how = None
    if aggregate is None:
        ignored("without --aggregate", "stock")
    else:
        how = Aggregation(argument("aggregate", whole(2, 1000), aggregate), bool(stock))
    seed = argument("seed", values.seed, seed or 0)
    fit = None
    if data is None and chosen.data.file is None:
        refuse_without_data(options, but=("column", "columns") * is_system)
        model, p, moments = _without_data(chosen)
        note_without_data(chosen)
        ignored("since no property depends on the constant", "no_constant", "constant")
        names, converged = series_names(chosen, model), has_converged(chosen)
        if asked:
            asked.check(names)
    else:
        fit = estimated_fit(data, chosen, std_errors=False, check=asked.check_on if asked else None)
        p = fit.parameters
        moments, names, converged = fit.moments, fit.sample.names, fit.converged
    # Without a long-run level, the curves start from a variance that the presample may give or move.
    has_level = is_system or moments.typical_variance
    gives_start = fit or (given_variance(chosen) and not chosen.fit)
    if not (fit and (fit.free or asked)) and (has_level or not gives_start):
        ignored("since these properties follow from the parameters alone", "presample")
    if is_system:
        from archcli.report.multivariate.properties import SystemPropertiesReport

        notes = notes_on(fit, False) if fit else saved_fit_notes(converged)
        notes += sentences(Finding("capped")) * (moments.is_capped and not fit)
        if not asked:
            return SystemPropertiesReport(moments, names, notes, converged, fit)
        from archcli.report.multivariate.impulses import ImpulseReport

        found = asked.impulse(moments, p, fit)
        return ImpulseReport(
            SystemPropertiesReport(moments, names, notes + asked.notes, converged, fit), found
        )
    if moments.model.is_regression:
        raise InputError(
            f"these are properties of returns, and {moments.family.name} is a regression of the realised "
            "variance. fit shows its persistence and long-run level."
        )
    if fit:
        covariance, variance = fit.covariance() if fit.free else None, float(np.mean(fit.residuals**2))
    else:
        covariance, variance = _saved(chosen, len(moments.p))
    if fit and fit.free:
        used("covariance")
    implied = Implied(moments, covariance, variance, lags, how, seed, fit.variances if fit else None)
    if all(each.method != SIMULATED for each in implied.quantities.values()):
        ignored(NOTHING_RANDOM, "seed")
    return PropertiesReport(implied, fit, converged, has_sample=bool(fit or chosen.fit))
