"""Backtracking along a step, on the value less a penalty for broken constraints."""

import math

from archcli.compiler import Record
from archcli.optimize.algebra import is_finite
from archcli.optimize.bundle import Bundle
from archcli.optimize.hessians import Curvature
from archcli.optimize.iterate import Function, Iterate
from archcli.optimize.newton import Step

HIGHER, KINK, FAILED = range(3)
_NEAR, _SHORT = 0.5, 1e-3  # with a gain or a length below these, a poor step is the sign of a kink
_LINEAR, _FAR = 1.6, 0.1  # a rise of so many times a gain above the second is the sign of too short a step
_MOST_TRIALS, _MOST_DOUBLINGS = 40, 10


class LineSearch(Record):
    noise: float  # the rounding error of the value
    penalty: float
    function: Function
    point: Iterate
    trial: Iterate
    curvature: Curvature
    bundle: Bundle

    def __init__(
        self, function: Function, point: Iterate, trial: Iterate, curvature: Curvature, bundle: Bundle
    ):
        super().__init__()
        self.function, self.point, self.trial, self.curvature, self.bundle = (
            function,
            point,
            trial,
            curvature,
            bundle,
        )

    def along(self, step: Step, updates: bool) -> int:
        """It finds a `HIGHER` point, or adds to the bundle. With `updates`, each trial serves BFGS."""
        point, trial, bundle = self.point, self.trial, self.bundle
        self.penalty /= 2
        for i in range(point.m):
            self.penalty = max(self.penalty, 2 * step.multipliers[i])
        here, length = point.value - self.penalty * point.violation(), 1.0
        for _ in range(_MOST_TRIALS):
            may_be_kink = self.function.has_kinks and (step.gain < _NEAR or length < _SHORT)
            self.try_step(step, length)
            rise = trial.value - self.penalty * trial.violation() - here
            is_taken = rise >= (0.1 if may_be_kink else 1e-4) * length * step.gain - self.noise
            if updates:
                self.curvature.update(self.function, point, trial, step.multipliers, is_taken)
            if is_taken:
                if bundle.size > 0 or (may_be_kink and step.gain < 10 * self.noise < 1e6 * self._jump()):
                    bundle.add(point)
                step.adapt(length)
                point.become(trial)
                if length == 1 and step.gain > _FAR and rise > _LINEAR * step.gain:
                    self._extend(step, rise, updates)
                return HIGHER
            if may_be_kink and rise > -10 * _NEAR and not bundle.holds(trial):
                bundle.add(trial)
                return KINK
            # The top of the parabola through what is known, within limits.
            slope = 2 * step.gain * length
            length *= min(max(0.1, slope / (2 * (slope - rise))), 0.5) if is_finite(rise) else 0.3
        return FAILED

    def _extend(self, step: Step, rise: float, updates: bool) -> None:
        """Go twice as far for as long as the rise hardly slows. One outlier can make every step too short."""
        point, trial, length = self.point, self.trial, 1.0
        for _ in range(_MOST_DOUBLINGS):
            self.try_step(step, length)
            if not (trial.value > point.value and trial.violation() <= point.violation()):
                return
            if updates:
                self.curvature.update(self.function, point, trial, step.multipliers, True)
            further = trial.value - point.value
            point.become(trial)
            if further < 0.5 * rise:
                return
            rise, length = rise + further, 2 * length

    def try_step(self, step: Step, length: float) -> None:
        point, function, n = self.point, self.function, self.point.n
        for i in range(n):
            theta = point.theta[i] + length * step.direction[i]
            if length == 1 and step.multipliers[point.m + i] > 0:  # land on a bound exactly
                theta = -math.inf
            if length == 1 and step.multipliers[point.m + n + i] > 0:
                theta = math.inf
            self.trial.theta[i] = min(max(theta, function.lower[i]), function.upper[i])
        function.evaluate(self.trial, True)

    def _jump(self) -> float:
        """How much the gradient changed on the way: across a kink it jumps."""
        total = 0.0
        for i in range(self.point.n):
            change = self.trial.gradient[i] - self.point.gradient[i]
            total += change * change / (self.point.outer[i, i] + 1e-300)
        return total
