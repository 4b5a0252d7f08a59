"""GO-GARCH in two steps: least squares and the sample covariance, then a rotation and the factors' GARCH."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

import numpy as np

from archcli.errors import InputError
from archcli.estimation.covariance import Covariances
from archcli.estimation.joint import maximum
from archcli.estimation.objective import Objective
from archcli.estimation.problem import Problem
from archcli.estimation.result import Result
from archcli.estimation.targets import STEP
from archcli.estimation.two_step.influences import Influences, echoes, of_least_squares
from archcli.findings import Finding
from archcli.models.multivariate.families.go_garch import Rotated
from archcli.models.multivariate.matrices import principal_axes, triangle
from archcli.models.multivariate.model import SystemModel

_LAGS = 20


def _first_root(residuals: np.ndarray) -> np.ndarray:
    """Near Z, by the method of moments: Z's axes are those of the autocovariances of f f'."""
    root = principal_axes(residuals.T @ residuals / len(residuals))
    y = np.linalg.solve(root, residuals.T).T
    products = y[:, :, None] * y[:, None, :] - np.eye(len(root))
    recent = np.cumsum(products, axis=0)
    recent[_LAGS:] = recent[_LAGS:] - recent[:-_LAGS]
    moment = np.einsum("tij,tjk->ik", products[1:], recent[:-1])
    return root @ np.linalg.eigh(moment + moment.T)[1]


class _TwoSteps:
    def __init__(self, problem: Problem):
        self.problem, self.system = problem, cast(SystemModel, problem.model)
        system, self.guess = self.system, problem.model.first_guess(problem.sample, problem.held)
        self.model = SystemModel(
            Rotated(system.n), system.has_t_errors, presample=system.presample, constraints=system.constraints
        )
        self.loadings, self.root = system.family_groups[0], _first_root(self.guess.residuals)

    def objective(self, residuals: np.ndarray, root: np.ndarray) -> Objective:
        problem, n = self.problem, self.system.n
        guess = self.guess._replace(values={}, sizes=self.guess.sizes[:n])
        held = {**problem.held, **self.loadings.named(root)}
        return Objective(self.model, problem.sample.part(range(n), residuals), held, problem.presample, guess)

    def values(self, objective: Objective, theta: np.ndarray) -> dict[str, float]:
        """Of the system's parameters, but for the mean's."""
        p = objective.parameters(theta)
        own = {name: value for name, value in p.items() if name in self.system.parameters}
        return own | self.loadings.named(self.model.arrays(p).loading)

    def _of_covariance(self, last: Covariances) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Each day's influence on an entry of the factors' sample covariance, and the root's derivative."""
        theta, n = last.point.theta, self.system.n
        p, series = (
            self.model.arrays(last.objective.parameters(theta)),
            last.objective.filter(theta).extra_series,
        )
        f, h = (
            np.array([series[f"{stem}_{k + 1}"] for k in range(n)]) for stem in ("factor", "factor_variance")
        )
        for i, j in zip(*triangle(n)):
            surprise, unit = f[i] * f[j], np.zeros((n, n))
            if i == j:
                surprise = (surprise - h[i]) * echoes(p.alpha1[i], p.alpha1[i] + p.beta1[i], len(surprise))
            unit[i, j] = unit[j, i] = 0.5
            yield surprise / len(surprise), p.loading @ unit @ p.unmixing.T @ self.root

    def influences(self, last: Covariances) -> dict[str, np.ndarray]:
        theta, e, scores = last.point.theta, self.guess.residuals, last.scores.rows.copy()
        at, found = self.values(last.objective, theta), dict[str, np.ndarray]()

        def slopes(objective: Objective, theta: np.ndarray) -> np.ndarray:
            return (np.array(list(self.values(objective, theta).values())) - list(at.values())) / STEP

        def on_scores(objective: Objective) -> np.ndarray:
            return (objective.at(theta).gradient - last.objective.at(theta).gradient) / STEP

        for name, influence, (series, column) in of_least_squares(self.problem, e):
            found[name], size = influence, np.linalg.norm(influence) * math.sqrt(len(e))  # of one day's
            move = -np.outer(column, np.eye(self.system.n)[series])
            moved = self.objective(e + STEP * size * move, self.root)
            scores += np.outer(influence / size, on_scores(moved))
        rows = np.zeros((len(e), len(at)))
        for influence, move in self._of_covariance(last):
            moved = self.objective(e, self.root + STEP * move)
            scores += np.outer(influence, on_scores(moved))
            rows += np.outer(influence, slopes(moved, theta))
        through = np.array([slopes(last.objective, theta + step) for step in STEP * np.eye(len(theta))])
        rows += scores @ last.inverse_information @ through
        # What is on a bound or not identified has no standard error, nor has a loading that turns with it.
        errors = last.std_errors("hessian")
        is_lost = np.array([math.isnan(errors[name]) for name in last.objective.free])
        rows[:, (through[is_lost] != 0).any(axis=0)] = math.nan
        return found | {name: row for name, row in zip(at, rows.T) if name in self.problem.free}


def orthogonally(problem: Problem, mapper: Any, std_errors: bool) -> Result:
    problem.check_length()
    if any(x.name in problem.held for x in problem.model.blocks["variance"]):
        raise InputError(
            "in two steps the factors are numbered only at the end, so none of their parameters can be held. "
            "Add --estimation-method joint."
        )
    steps = _TwoSteps(problem)
    objective = steps.objective(steps.guess.residuals, steps.root)
    given = {name: value for name, value in problem.starts.items() if name in objective.free}
    convergence, last = maximum(objective, given, problem.spec.estimation.max_iterations)
    values = steps.guess.values | steps.values(objective, last.point.theta)
    changes = steps.system.family.relabelled(steps.system.arrays(values))
    sources = {name: changes.get(name, (name, 1.0)) for name in values}
    fit = problem.at({name: sign * values[old] for name, (old, sign) in sources.items()})

    def renamed(texts: tuple[str, ...]) -> tuple[str, ...]:
        names = {old: new for new, (old, _) in sources.items()}
        return tuple(sorted(" ".join(names.get(word, word) for word in text.split()) for text in texts))

    lists = {key: renamed(getattr(convergence, key)) for key in ("on_bound", "binding", "unidentified")}
    fit = replace(fit, free=problem.free, convergence=convergence._replace(**lists))  # type: ignore[arg-type]
    if not std_errors:
        return fit
    found = steps.influences(last)
    rows = {name: sign * found[old] for name, (old, sign) in sources.items() if old in found}
    told = {*lists["on_bound"], *lists["unidentified"]}
    lost = tuple(name for name, row in rows.items() if math.isnan(row[0]) and name not in told)
    remarks = [Finding("singular-information", lost, detail="hessian")] * bool(lost)
    return replace(fit, errors=Influences(list(fit.parameters), rows, remarks))
