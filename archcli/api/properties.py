from dataclasses import replace
from typing import Any

import numpy as np

from archcli.api.checks import estimated_fit
from archcli.api.inputs import refuse_without_data, spec_from
from archcli.api.routing import routed
from archcli.estimation.saved import recorded
from archcli.forecasting.outset import given_model
from archcli.models.moments import Moments
from archcli.report.properties import PropertiesReport
from archcli.spec import values
from archcli.spec.schema import Spec
from archcli.spec.values import argument, whole
from archcli.studies.properties.implied import Implied


def _without_data(spec: Spec) -> tuple[Moments, np.ndarray | None, float]:
    """The model, the saved covariance if it still applies, and a typical variance."""
    if spec.mean.constant and "mu" not in map(str.lower, spec.parameters):  # no property depends on it
        spec = replace(spec, mean=replace(spec.mean, constant=False))
    if spec.estimation.constraints is None:  # so that a broken condition is reported, not refused
        spec = replace(spec, estimation=replace(spec.estimation, constraints="none"))
    model, p = given_model(spec)
    presample, x, covariance = spec.estimation.presample, np.zeros(len(model.regressors)), None
    variance = presample if isinstance(presample, float) and presample else 1.0
    if spec.fit:
        x = recorded(spec, "regressor_means", lambda means: np.array(means, dtype=float).reshape(x.shape))
        variance = recorded(spec, "state", lambda state: float(state.get("variance", [variance])[-1]))
        if not any(spec.where(f"parameters.{name}").startswith("--") for name in spec.parameters):
            covariance = recorded(
                spec, "covariance", lambda rows: np.array(rows, float).reshape(len(p), len(p))
            )
    return Moments(model, p, x), covariance, variance


@routed
def properties(
    data: Any = None,
    spec: Any = None,
    *,
    lags: int = 10,
    aggregate: int | None = None,
    seed: int = 0,
    **options: Any,
) -> PropertiesReport:
    """What a model implies. Without data, the spec or `set` gives every parameter."""
    chosen = spec_from(spec, options)
    asked = (
        argument("lags", whole(1, 250), lags),
        None if aggregate is None else argument("aggregate", whole(2, 1000), aggregate),
        argument("seed", values.seed, seed),
    )
    if data is None and chosen.data.file is None:
        refuse_without_data(options)
        converged = recorded(chosen, "converged", bool) if chosen.fit else None
        return PropertiesReport(Implied(*_without_data(chosen), *asked), None, converged)
    fit = estimated_fit(data, chosen)
    covariance = fit.covariance() if fit.free else None
    return PropertiesReport(Implied(fit.moments, covariance, float(np.mean(fit.residuals**2)), *asked), fit)
