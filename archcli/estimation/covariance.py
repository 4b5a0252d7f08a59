"""Covariances of the estimates: outer product, Hessian, and Bollerslev and Wooldridge's sandwich.

A binding constraint is taken as given, so the estimates vary only along it.
"""

import math
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from archcli.estimation.newton import null_space
from archcli.estimation.objective import Objective
from archcli.estimation.surface import Summit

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
        if summit.active.any():
            fixed = np.concatenate([self.point.slack_gradients[summit.active], np.eye(len(pinned))[pinned]])
            self.directions = null_space(fixed / self.scale)
        else:
            self.directions = np.eye(len(pinned))[:, ~pinned]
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
        values, vectors = np.linalg.eigh(np.where(np.isfinite(information), information, 0.0))
        sound = values > _SINGULAR
        axes = self.basis @ vectors[:, sound]
        matrix = (axes / values[sound]) @ axes.T
        if kind in ("robust", ROUGH):
            matrix = matrix @ self.point.outer @ matrix
        matrix = self.point.jacobian @ matrix @ self.point.jacobian.T

        reach, varies = self._reach
        missing, singular = ~varies, tuple[str, ...]()
        if not sound.all():
            is_singular = varies & (np.linalg.norm(reach @ vectors[:, ~sound], axis=1) > 1e-4)
            missing, singular = (
                missing | is_singular,
                tuple(compress(self.objective.model.parameters, is_singular)),
            )
        if missing.any():
            matrix[missing] = matrix[:, missing] = math.nan
        return Covariance(matrix, singular)

    @cached_property
    def _reach(self) -> tuple[np.ndarray, np.ndarray]:
        """How each parameter moves along the free directions, and whether it does at all."""
        reach = self.point.jacobian / self.scale
        reach = reach @ self.directions / (abs(reach).max(axis=1, keepdims=True) + 1e-300)
        pinned = set(compress(self.objective.free, self.pinned))
        sizes = zip(self.objective.model.parameters, abs(reach).sum(axis=1).tolist())
        return reach, np.array([size > 1e-7 and name not in pinned for name, size in sizes])
