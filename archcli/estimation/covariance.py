"""Covariances of the estimates: outer product, Hessian, and Bollerslev and Wooldridge's sandwich.

A binding constraint is taken as given, so the estimates vary only along it.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from archcli.estimation.newton import Summit, null_space
from archcli.estimation.objective import Objective

KINDS = ("opg", "hessian", "robust")
ROUGH = "roughly robust"  # from the curvature that the search ended with, good enough for a warning
_SINGULAR = 1e-11
_ERRATIC = 0.2  # how far the exact curvature may be from its average over a standard error


class Covariance(NamedTuple):
    matrix: np.ndarray  # over all parameters, in the data's units; NaN where there is no standard error
    singular: tuple[str, ...]  # the parameters that lack one because the matrix is singular


class Covariances:
    """`pinned` marks the free parameters that are on a bound or not identified."""

    def __init__(self, objective: Objective, summit: Summit, pinned: np.ndarray):
        self.objective, self.summit, self.point, self.pinned = objective, summit, summit.point, pinned
        self.scale = np.sqrt(self.point.outer.diagonal())
        self.scale[~(self.scale > 0)] = 1.0
        fixed = np.concatenate([self.point.slack_gradients[summit.active], np.eye(len(pinned))[pinned]])
        self.directions = null_space(fixed / self.scale)
        self.basis = self.directions / self.scale[:, None]
        self.is_smoothed = False
        self._found: dict[str, Covariance] = {}

    def __getitem__(self, kind: str) -> Covariance:
        if kind not in self._found:
            with np.errstate(all="ignore"):
                self._found[kind] = self._estimate(kind)
        return self._found[kind]

    @cached_property
    def curvature(self) -> np.ndarray:
        """Minus the Hessian. Kinks make its entries for the mean erratic; those are then averaged."""
        exact, objective, theta = self.summit.curvature, self.objective, self.point.theta
        if not self.summit.is_exact:
            point = objective.at(theta)
            exact = -point.hessian - np.tensordot(self.summit.weights, point.slack_hessians, 1)
        if not objective.has_kinks:
            return exact
        averaged = exact.copy()
        for i, name in enumerate(objective.free):
            if objective.model.parameters[name] in objective.model.blocks["mean"]:
                move = np.eye(len(theta))[i] * 2 / self.scale[i]
                slope = (objective.gradients(theta - move)[0] - objective.gradients(theta + move)[0]) / (
                    2 * move[i]
                )
                if np.isfinite(slope).all():
                    averaged[i] = averaged[:, i] = slope
        self.is_smoothed = bool((abs(exact - averaged) > _ERRATIC * np.outer(self.scale, self.scale)).any())
        return averaged if self.is_smoothed else exact

    def _estimate(self, kind: str) -> Covariance:
        matrix = (
            self.point.outer if kind == "opg" else self.summit.curvature if kind == ROUGH else self.curvature
        )
        information = self.basis.T @ matrix @ self.basis
        values, vectors = np.linalg.eigh(np.nan_to_num(information))
        sound = values > _SINGULAR
        axes = self.basis @ vectors[:, sound]
        matrix = (axes / values[sound]) @ axes.T
        if kind in ("robust", ROUGH):
            matrix = matrix @ self.point.outer @ matrix
        jacobian = self.point.jacobian
        matrix = jacobian @ matrix @ jacobian.T

        names = list(self.objective.model.parameters)
        reach = jacobian / self.scale
        reach /= np.linalg.norm(reach, axis=1, keepdims=True) + 1e-300
        varies = np.linalg.norm(reach @ self.directions, axis=1) > 1e-7
        varies[[names.index(name) for name, pinned in zip(self.objective.free, self.pinned) if pinned]] = (
            False
        )
        singular = varies & (np.linalg.norm(reach @ self.directions @ vectors[:, ~sound], axis=1) > 1e-4)
        missing = singular | ~varies
        matrix[missing] = matrix[:, missing] = math.nan
        return Covariance(matrix, tuple(name for name, is_singular in zip(names, singular) if is_singular))
