"""Parts of the problem of one series, each to be estimated by itself."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

from archcli.estimation.problem import Problem
from archcli.models.distributions.normal import Normal
from archcli.models.families.constant import Constant
from archcli.models.univariate.model import SeriesModel


def part_of(problem: Problem, model: SeriesModel, values: Mapping[str, float]) -> Problem:
    """What is in this model, with these values held too."""

    def own(named: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in named.items() if name in model.parameters}

    part, spec = copy.copy(problem), problem.spec
    part.model, part.held = model, {**own(problem.held), **values}
    part.free = tuple(name for name in problem.free if name in model.parameters and name not in values)
    part.measured = tuple(
        name for name in problem.measured if name in model.parameters and name not in values
    )
    part.spec = replace(spec, parameters={**spec.parameters, **values})
    return part


def least_squares(problem: Problem) -> Problem:
    """The mean, less any term in the variance. It is the normal likelihood with a constant variance, whose
    sandwich is White's."""
    model, sample = cast(SeriesModel, problem.model), problem.sample
    presample = "unconditional" if model.presample == "own" else model.presample  # it starts MA terms too
    mean = model.mean._replace(in_mean=None)
    plain = replace(
        model, mean=mean, family=Constant(), distribution=Normal, presample=presample, method="joint"
    )
    in_mean = {x.name for x in plain.blocks["mean"]}
    part = part_of(problem, plain, {x.name: 0.0 for x in plain.blocks["variance"] if x.regressor is not None})
    part.held.pop("omega", None)
    part.starts = {name: value for name, value in problem.starts.items() if name in in_mean}
    part.free = (*(name for name in problem.free if name in in_mean), "omega")
    bounds = {
        name: ends for name, ends in problem.spec.bounds.items() if name.lower() in map(str.lower, in_mean)
    }
    part.spec = replace(problem.spec, bounds=bounds)
    part.sample = replace(sample, variables=sample.variables[:1], observed=sample.observed[:, :1].copy())
    return part
