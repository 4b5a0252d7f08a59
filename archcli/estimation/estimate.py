"""From a spec and a sample to a result."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from archcli.data import Sample
from archcli.estimation.joint import jointly
from archcli.estimation.problem import Problem
from archcli.estimation.result import Result
from archcli.models.model import Estimator, Model
from archcli.spec.schema import Spec

Mapper = Callable[[Callable[[int], Any], range], Iterable[Any]]
# Each takes a problem, a mapper and `std_errors`. A plain fit imports none of them.
_ESTIMATORS: dict[Estimator, tuple[str, str]] = {
    "least squares first": ("two_step.least_squares", "after_least_squares"),
    "margins first": ("two_step.estimator", "in_two_steps"),
    "joint from margins": ("two_step.estimator", "from_two_steps"),
    "joint from smaller": ("growing", "from_smaller"),
    "rotation": ("two_step.orthogonal", "orthogonally"),
    "portfolios first": ("two_step.portfolios", "on_portfolios"),
}


@np.errstate(all="ignore")
def estimate(spec: Spec, sample: Sample, mapper: Mapper = map, std_errors: bool = True) -> Result:
    """Estimate the parameters that are not held. If all are, just filter.

    `mapper` shares out the fits of any margins. Without `std_errors`, a two-step fit is quicker.
    """
    problem = Problem(spec, sample)
    if problem.model.estimator == "joint" or not problem.free + problem.measured:
        return jointly(problem)
    module, name = _ESTIMATORS[problem.model.estimator]
    return getattr(import_module(f"{__package__}.{module}"), name)(problem, mapper, std_errors)


def filtered(spec: Spec, model: Model, parameters: Mapping[str, float], sample: Sample) -> Result:
    """The spec's model on a sample, at given values. Those that follow from the others are ignored."""
    given = {name: value for name, value in parameters.items() if not model.parameters[name].derive}
    return estimate(replace(spec, parameters=given, start={}, bounds={}), sample)
