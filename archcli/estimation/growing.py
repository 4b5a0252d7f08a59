"""A joint fit that starts at the highest peak with a term or a factor fewer, and so cannot end below it."""

from dataclasses import replace
from typing import Any, cast

from archcli.estimation.joint import jointly
from archcli.estimation.problem import Problem
from archcli.estimation.result import Result
from archcli.models.build import model_of, with_options
from archcli.models.multivariate.model import SystemModel


def from_smaller(problem: Problem, mapper: Any, std_errors: bool) -> Result:
    problem.check_length()
    system, sample = cast(SystemModel, problem.model), problem.sample
    spec = with_options(problem.spec, **system.family.fewer)
    smaller = cast(SystemModel, model_of(spec, sample))
    held = {name: value for name, value in problem.held.items() if name in smaller.parameters}
    below = Problem(replace(spec, parameters=held, start={}), sample)
    p = (from_smaller(below, mapper, False) if smaller.family.fewer else jointly(below)).parameters
    values = {name: p[name] for name in system.parameters if name in p}
    values |= system.named(system.family.embedded(smaller.family, smaller.arrays(p)))
    return jointly(problem, system.first_guess(sample, problem.held)._replace(values=values))
