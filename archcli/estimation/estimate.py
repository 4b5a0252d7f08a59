"""From a spec and a sample to a result."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from archcli.data import Sample
from archcli.estimation.joint import jointly
from archcli.estimation.problem import Problem
from archcli.estimation.result import Result
from archcli.models.model import Model
from archcli.spec.schema import Spec

Mapper = Callable[[Callable[[int], Any], range], Iterable[Any]]


@np.errstate(all="ignore")
def estimate(spec: Spec, sample: Sample, mapper: Mapper = map, std_errors: bool = True) -> Result:
    """Maximise the likelihood over the parameters that are not held. If all are, just filter.

    `mapper` shares out the fits of any margins. Without `std_errors`, a two-step fit is quicker.
    """
    problem = Problem(spec, sample)
    model = problem.model
    if not (problem.free + problem.measured and (model.margin or model.method == "two-step")):
        return jointly(problem)
    from archcli.estimation.two_step.estimator import in_two_steps, two_step_guess

    if model.family.name == "go-garch":
        from archcli.estimation.two_step.orthogonal import orthogonally

        return orthogonally(problem, std_errors)
    if model.method == "two-step":
        return in_two_steps(problem, mapper, std_errors)
    return jointly(problem, two_step_guess(problem, mapper))


def filtered(spec: Spec, model: Model, parameters: Mapping[str, float], sample: Sample) -> Result:
    """The spec's model on a sample, at given values. Those that follow from the others are ignored."""
    given = {name: value for name, value in parameters.items() if not model.parameters[name].derive}
    return estimate(replace(spec, parameters=given, start={}, bounds={}), sample)
