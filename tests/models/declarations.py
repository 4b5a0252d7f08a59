"""Checks that what a family declares is true of its equation. Each message says how to mend it."""

import numpy as np

from archcli.api.arguments.samples import sample_from
from archcli.estimation.problem import Problem
from archcli.estimation.search import Search
from archcli.spec.load import load_spec
from archcli.studies.properties.long_run import news_impact
from tests.models.cases import as_data, bare_spec, full_spec, model_of
from tests.samples import DEM_GBP


def check_traits(family, errors):
    model, p = model_of(full_spec(family, errors))
    moments = model.moments(p, np.zeros(len(model.regressors)))
    if not (model.family.traits.rough or model.has_hidden_state):
        below, above = news_impact(moments, 1.0, np.array([-1e-12, 1e-12]))[1]
        assert abs(above - below) < 1e-6, "the variance jumps where the shock is zero: set Traits(rough=True)"
    if not moments.linear:
        return
    z, log_mass = moments.nodes
    z, mass = z[log_mass > -200], np.exp(log_mass[log_mass > -200])
    bias = max(abs(moments.news(z, h) @ mass).max() for h in (1.0, 9.0))
    assert bias < 1e-7, "the equation is not linear in its terms, or the `expected` of one is wrong"
    if moments.has_closed_form and moments.scale.exponent != 2:
        calm, wild = (moments.news(np.array([-2.0, 1.0]), h) for h in (1.0, 9.0))
        assert np.allclose(calm, wild), "a shock's effect depends on the level: set proportional_news=False"


def check_second_lags(family):
    first = model_of(full_spec(family, "normal"))[0].family
    orders = [k for k in ("arch", "asymmetry", "garch") if k in first.settings]
    spec = load_spec(
        bare_spec(family, "normal"), **{k: min(first.ranges.get(k, (0, 2))[1], 2) for k in orders}
    )
    data = as_data(full_spec(family, "normal"), DEM_GBP / DEM_GBP.std())
    problem = Problem(spec, sample_from(data, spec))
    objective = problem.objective(dict.fromkeys(problem.measured, 1.0))
    theta = Search(objective, problem.starts, None).starting.first() + 1e-3
    idle = [name for name, size in zip(objective.free, objective.at(theta).outer.diagonal()) if not size]
    assert not idle, f"at order two, the equation leaves out {idle}"
