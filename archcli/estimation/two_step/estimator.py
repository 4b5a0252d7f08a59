"""Margins first; then sample moments for the matrices, and a likelihood for the few parameters left."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from archcli.errors import InputError
from archcli.estimation.covariance import Covariances
from archcli.estimation.joint import jointly, maximum
from archcli.estimation.problem import Problem
from archcli.estimation.result import Result
from archcli.estimation.search import Convergence
from archcli.estimation.two_step.composite import Composite
from archcli.estimation.two_step.margins import FirstStep, Margin, together
from archcli.estimation.two_step.sandwich import Sandwich
from archcli.models.multivariate.matrices import is_definite
from archcli.models.multivariate.model import SystemModel
from archcli.models.parameters import Values
from archcli.models.starts import Guess


class _Steps(NamedTuple):
    guess: Guess  # with every estimate
    margins: list[Margin]
    convergence: Convergence | None = None  # these two belong to the second step, if it estimated anything
    last: Covariances | None = None


def _targets(
    system: SystemModel, shocks: np.ndarray, held: Mapping[str, float], values: dict[str, float]
) -> Values:
    """The matrices that are sample moments. Their entries are put among the `values` too."""
    targets, matrices = system.family.targets(shocks), Values()
    for group in (group for group in system.family_groups if group.shape):
        values |= {name: held.get(name, value) for name, value in group.named(targets[group.name]).items()}
        matrices[group.name] = group.packed(values)
        if group is system.correlations and not is_definite(matrices[group.name], 1e-10):
            raise InputError(
                f"the correlation matrix {group.name} is not positive definite. "
                "Remove a series that copies the others, or change the held correlations."
            )
    return matrices


def _steps(problem: Problem, mapper: Any, with_sensitivity: bool, max_iterations: int | None) -> _Steps:
    problem.check_length()
    system, sample, held = cast(SystemModel, problem.model), problem.sample, problem.held
    guess = system.first_guess(sample, held)
    spec = replace(problem.spec, estimation=replace(problem.spec.estimation, max_iterations=max_iterations))
    margins = list(
        mapper(FirstStep(spec, system, sample, held, problem.starts, with_sensitivity), range(system.n))
    )
    shocks = np.column_stack([margin.shocks for margin in margins])
    values = {name: value for margin in margins for name, value in margin.values.items()}
    matrices = _targets(system, shocks, held, values)
    guess, convergence, last = guess._replace(values=values, limit=system.family.limit(matrices)), None, None
    if not all(name in values for name in problem.free):
        objective = Composite(system, sample.part(range(system.n), shocks), matrices, held, problem.presample)
        given = {name: problem.starts[name] for name in objective.free if name in problem.starts}
        convergence, last = maximum(objective, given, max_iterations)
        convergence = convergence._replace(pairs=len(objective.subsets) * system.is_composite)
        values.update(zip(objective.free, last.point.theta.tolist()))
    if system.family.target_moves:
        p = Values(held | values)
        moved = system.family.for_targets(system.arrays(p), system.from_scores(p, shocks), np.ones(system.n))
        _targets(system, moved, held, values)
    return _Steps(guess, margins, convergence, last)


def from_two_steps(problem: Problem, mapper: Any, std_errors: bool) -> Result:
    """A joint fit, which starts at their estimates."""
    return jointly(problem, _steps(problem, mapper, False, None).guess)


def in_two_steps(problem: Problem, mapper: Any, std_errors: bool) -> Result:
    guess, margins, second, last = _steps(problem, mapper, std_errors, problem.spec.estimation.max_iterations)
    every = [margin.convergence for margin in margins] + ([second] if second else [])
    convergence = together(every, problem.sample.names)
    if second:
        convergence = convergence._replace(iterations=second.iterations, pairs=second.pairs)
    fit, system = problem.at(guess.values), cast(SystemModel, problem.model)
    errors = (
        Sandwich(system, fit.parameters, problem.free, margins, last) if std_errors and problem.free else None
    )
    return replace(fit, free=problem.free, convergence=convergence, errors=errors, measured=problem.measured)
