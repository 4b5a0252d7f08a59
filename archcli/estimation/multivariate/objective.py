"""A system's likelihood on one sample, ready to evaluate."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from archcli.compiler import BoundKernel, Output
from archcli.estimation.multivariate.kernels import kernels_of
from archcli.estimation.surface import Point
from archcli.models.likelihood import unit_of
from archcli.models.multivariate.likelihood import factored_groups
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values

MOST_EXACT = 40  # parameters; beyond, the exact Hessian takes several times as long as differences
_NONE = np.zeros(0)
_ALL_THE_SCORE = 0.9999
_OFF_THE_EDGE = 1e-4  # a start's least eigenvalue, relative to its largest: a climb cannot leave zero


class Tables(NamedTuple):
    y: np.ndarray
    design: np.ndarray  # the regressors of the mean
    x: np.ndarray  # those of the margins
    sizes: np.ndarray  # of a typical residual of each series
    x_sizes: np.ndarray  # of each regressor
    presample: float = 0.0  # if it is a number


def _point(
    theta: np.ndarray, values: np.ndarray, gradients: np.ndarray, hessians: np.ndarray, outer: np.ndarray
) -> Point:
    loglik = float(values[0]) if math.isfinite(values.sum() + hessians.sum() + outer.trace()) else -math.inf
    return Point(
        theta, loglik, gradients[0], hessians[0], outer, values[1:], gradients[1:], hessians[1:], _NONE, _NONE
    )


class Objective:
    """Its points leave out the parameters in the data's units, which `in_data_units` adds."""

    def __init__(self, system: System, tables: Tables, held: Mapping[str, float], limit: float = 0.0):
        self.model, self.tables, self.held, self.limit = system, tables, held, limit
        self._held_names = tuple(name for name in system.parameters if name in held)
        self.kernels = kernels_of(system, self._held_names)
        self.free, self.condition_names = self.kernels.free, list(self.kernels.graph.conditions)
        self.lower, self.upper = self.kernels.lower, self.kernels.upper
        self.has_kinks, self.nobs = self.kernels.has_kinks, len(tables.y)
        fixed = [*(held[name] for name in self._held_names), *tables.sizes, *tables.x_sizes]
        self._fixed = np.array([*fixed, tables.presample, limit])
        self._bound: dict[str, BoundKernel] = {}

    def _run(self, kernel: str, *inputs: np.ndarray) -> Output:
        if kernel not in self._bound:
            self._bound[kernel] = getattr(self.kernels, kernel).bind(self.tables._asdict())
        return self._bound[kernel](np.concatenate([*inputs, self._fixed]))

    def _first_order(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The results, their gradients, and one row of scores a parameter."""
        gradients, scores = [], []
        for switches in self.kernels.passes:
            output = self._run("scores", switches, theta)
            gradients.append(output.gradients)
            scores.append(output.rows[1:].copy())
        return output.values, np.hstack(gradients)[:, : len(theta)], np.vstack(scores)[: len(theta)]

    def at(self, theta: np.ndarray) -> Point:
        if len(theta) > MOST_EXACT and not self.has_kinks:
            return self._differenced(theta)
        values, gradients, hessians, outer, _ = self._run("newton", theta)
        return _point(theta, values, gradients, hessians, outer)

    def _differenced(self, theta: np.ndarray) -> Point:
        """The Hessian from central differences of the exact gradient, a thousandth of a standard error
        apart.
        """
        values, gradients, scores = self._first_order(theta)
        outer = scores @ scores.T
        steps = np.diag(np.minimum(1e-3 / np.sqrt(outer.diagonal()), 1e-5))
        changes = [self._first_order(theta + step)[1] - self._first_order(theta - step)[1] for step in steps]
        hessians = np.transpose(changes, (1, 2, 0)) / (2 * steps.diagonal())
        return _point(theta, values, gradients, (hessians + hessians.transpose(0, 2, 1)) / 2, outer)

    def slope(self, theta: np.ndarray) -> Point:
        """Much cheaper than `at`: minus the outer product of the scores stands in for the Hessian."""
        values, gradients, scores = self._first_order(theta)
        hessians = np.zeros((len(values), len(theta), len(theta)))
        hessians[0] = -(scores @ scores.T)
        return _point(theta, values, gradients, hessians, -hessians[0])

    def gradients(self, theta: np.ndarray) -> np.ndarray:
        """Of the log likelihood, then of each condition."""
        return self._first_order(theta)[1]

    def scores(self, theta: np.ndarray) -> np.ndarray:
        """One row an observation."""
        return self._first_order(theta)[2].T

    def is_on_spike(self, theta: np.ndarray) -> bool:
        """Where one day's matrix turns singular the likelihood has no bound, and that day has all the
        score.
        """
        if self.model.family.is_definite and self.model.constraints != "none":
            return False
        sizes = np.sum(self.scores(theta) ** 2, axis=1)
        return bool(sizes.max() > _ALL_THE_SCORE * sizes.sum())

    def in_data_units(self, point: Point) -> Point:
        outputs = [self._run("parameters", switches, point.theta) for switches in self.kernels.passes]
        jacobian = np.hstack([output.gradients for output in outputs])[:, : len(self.free)]
        return point._replace(parameters=outputs[0].values, jacobian=jacobian)

    def theta(self, values: Mapping[str, float]) -> np.ndarray:
        """A vector within the bounds, from every parameter in the data's units."""
        system, tables, standard = self.model, self.tables, dict[str, float]()
        known = {**dict.fromkeys(system.derived, 0.0), **values, **self.held}
        factored = factored_groups(system, self._held_names)
        for group in system.groups:
            factor, shift = group.units(tables.sizes, tables.x_sizes)
            matrix = (group.packed(known) - shift) / factor
            if group in factored:
                roots, vectors = np.linalg.eigh(matrix)
                roots = np.maximum(roots, _OFF_THE_EDGE * max(roots[-1], _OFF_THE_EDGE))
                matrix = np.linalg.cholesky((vectors * roots) @ vectors.T).T
            standard |= group.named(matrix)
        for size, names in zip(tables.sizes, system.margin_names):
            assert system.margin
            own = Values({key: known[name] for key, name in names.items()})
            for key, name in names.items():
                factor, shift = unit_of(
                    system.margin, key, own, [size, *tables.x_sizes[len(system.regressors) :]]
                )
                standard[name] = (own[key] - shift) / factor
        return np.clip([standard[name] for name in self.free], self.lower, self.upper)
