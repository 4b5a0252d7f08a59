"""Newton steps and line searches from one point: the part of a local search that is compiled."""

import math

import numpy as np

from archcli.compiler import Matrix, Record, Vector
from archcli.optimize.algebra import add_multiple, copy, fill, is_finite, squared_distance
from archcli.optimize.bundle import Bundle
from archcli.optimize.hessians import Curvature
from archcli.optimize.iterate import Function, Iterate
from archcli.optimize.line_search import FAILED, HIGHER, LineSearch
from archcli.optimize.newton import Step
from archcli.optimize.problem import FEASIBLE

START, START_NEARBY, RESUME, MEASURE, NEWTON = range(5)  # what `advance` is asked
PAUSED, STOPPED, CONVERGED, DROPPED = range(4)  # and how it ends
MOST_KNOWN = 16

# A step's gain is half the squared distance to the maximum, so these depend on no scale.
_CLOSE_ENOUGH = 1e-9
AT_ROUNDING = 1e-13  # the step that is then taken leaves a gain near 1e-20
_STALLED = 25  # steps that change nothing
_SETTLING = 8  # steps, before which a search is not judged
_MEMORY = 0.7  # of the pace


class Iteration(Record):
    # What the caller sets.
    start: Vector
    terms: int
    until: int  # the count at which it stops
    enough: float  # it stops early, unchecked, at a gain below this
    last: float  # a step whose gain is below this ends the search
    pause: int  # it returns after so many evaluations, so that Python can see an interrupt
    floor: float  # it gives up if it is too slow to reach this
    patience: float  # within so many steps
    known: int  # how many maxima have been found before, on reaching which it gives up
    radius: float  # a squared distance that counts as reaching one
    known_thetas: Matrix
    known_values: Vector

    # What it reads afterwards, in the objective's own variables.
    found: Matrix  # theta, the gradient, those of the constraints, the outer product and the curvature
    status: int
    count: int
    work: int  # the evaluations since it was last asked
    is_fresh: bool  # whether the curvature was measured where it converged

    maxima: Matrix  # the known ones, in the search's variables
    is_newton: bool  # whether it is measured at each point
    previous_gain: float
    pace: float  # the recent rise a step
    checkpoint: float
    next_check: int
    function: Function
    point: Iterate
    trial: Iterate
    curvature: Curvature
    bundle: Bundle
    step: Step
    line_search: LineSearch

    def __init__(self, n: int, m: int):
        super().__init__()
        self.function, self.point, self.trial = Function(n), Iterate(n, m), Iterate(n, m)
        self.curvature, self.bundle = Curvature(n), Bundle(n)
        self.step = Step(self.function, self.point, self.curvature.matrix, self.bundle)
        self.line_search = LineSearch(self.function, self.point, self.trial, self.curvature, self.bundle)
        self.start, self.found = np.zeros(n), np.zeros((2 + m + 2 * n, n))
        self.known_thetas, self.maxima = np.zeros((2, MOST_KNOWN, n))
        self.known_values = np.zeros(MOST_KNOWN)

    def advance(self, task: int) -> None:
        """`START` begins with the outer product as its curvature, and `START_NEARBY` with that in `found`.
        `MEASURE` goes on from differences, and `NEWTON` takes those at every step."""
        before = self.function.evaluations
        if task == START or task == START_NEARBY:
            before = self.function.evaluations = 0
            self._start(task == START_NEARBY)
        if task != RESUME:
            self.previous_gain, self.checkpoint, self.next_check = math.inf, math.nan, self.count
            self.step.damping = 0.0
            self.is_newton, self.status = task == NEWTON, PAUSED
        if task == MEASURE or task == NEWTON:
            self.bundle.clear()
            self._measure()
        while self.status == PAUSED and self.function.evaluations < before + self.pause:
            self.status = self._iterate()
        self.work = self.function.evaluations - before
        self.is_fresh = self.curvature.is_fresh(self.point)
        self._report()

    def _report(self) -> None:
        point, found, rates = self.point, self.found, self.function.rates
        n, m = point.n, point.m
        self.function.give(found[0], point.theta, n)
        for j in range(n):
            found[1, j] = point.gradient[j] / rates[j]
            for i in range(m):
                found[2 + i, j] = point.slack_gradients[i, j] / rates[j]
            for i in range(n):
                found[2 + m + i, j] = point.outer[i, j] / (rates[i] * rates[j])
                found[2 + m + n + i, j] = self.curvature.matrix[i, j] / (rates[i] * rates[j])

    def _start(self, is_nearby: bool) -> None:
        point, function, n = self.point, self.function, self.point.n
        function.take_bounds(n)
        copy(point.theta, self.start, n)
        function.take(point.theta, n)
        for i in range(n):
            point.theta[i] = min(max(point.theta[i], function.lower[i]), function.upper[i])
        for k in range(self.known):
            copy(self.maxima[k], self.known_thetas[k], n)
            function.take(self.maxima[k], n)
        function.evaluate(point, True)
        self.curvature.restart(function, point)
        for i in range(n if is_nearby else 0):
            for j in range(n):
                borrowed = self.found[2 + point.m + n + i, j]
                self.curvature.matrix[i, j] = borrowed * function.rates[i] * function.rates[j]
        fill(self.step.multipliers, 0.0, point.m + 2 * point.n)
        self.bundle.clear()
        self.pace, self.step.gain = 0.0, math.inf
        self.count, self.line_search.penalty = 0, 0.0
        self.line_search.noise = 1e-13 * (self.terms + (abs(point.value) if is_finite(point.value) else 0.0))

    def _measure(self) -> None:
        if is_finite(self.point.value):
            self.curvature.measure(self.function, self.point, self.trial, self.step.multipliers)

    def _iterate(self) -> int:
        point, step, noise = self.point, self.step, self.line_search.noise
        if not is_finite(point.value) or (self.count >= _SETTLING and self.function.is_chaotic(point)):
            return STOPPED
        step.find(self.bundle)
        if step.damping > 0 and step.gain < max(self.enough, 1e-6):  # only a whole step shows that it is over
            step.damping = 0.0
            step.find(self.bundle)
        is_last, is_feasible = self.count >= self.until, point.violation() < FEASIBLE
        if not is_finite(step.gain):  # derivatives too wild to model
            return STOPPED
        if is_feasible and self._has_joined():
            return DROPPED
        if is_feasible and step.gain < self.enough:
            return STOPPED
        if self.count >= _SETTLING and self.floor - point.value > self.patience * self.pace:
            return DROPPED
        is_close = is_feasible and step.gain < _CLOSE_ENOUGH + (noise if step.on_kink else 0.0)
        is_settled = step.gain < (self.last if step.is_concave else 1e-5 * AT_ROUNDING)
        if is_close and (is_settled or step.gain > self.previous_gain / 4 or is_last):
            if step.is_concave:  # so short a step changes nothing else that is kept
                add_multiple(point.theta, 1.0, step.direction, point.n)
            if step.on_kink or step.is_concave or not self._leave_saddle():
                return CONVERGED
        elif not is_last:
            before = point.value
            outcome = self.line_search.along(step, not self.is_newton)
            # The first rises from a wild start say little of the later ones.
            rise = min(abs(point.value - before), 10.0 + 0.2 * abs(self.floor - point.value))
            self.pace = _MEMORY * self.pace + (1 - _MEMORY) * rise
            if outcome == FAILED:
                return CONVERGED if is_close else STOPPED
            if outcome == HIGHER and self.is_newton:
                self._measure()
        if is_last:
            return STOPPED
        if self.count >= self.next_check:
            if abs(point.value - self.checkpoint) < noise:
                return STOPPED
            self.checkpoint, self.next_check = point.value, self.count + _STALLED
        self.previous_gain = step.gain
        self.count += 1
        return PAUSED

    def _has_joined(self) -> bool:
        point = self.point
        for k in range(self.known):
            if not 0 <= self.known_values[k] - point.value < self.radius / 2:
                continue
            distance = squared_distance(self.maxima[k], point.theta, point.outer, point.n)
            if distance < self.radius and self._is_on_bounds_of(self.maxima[k]):
                return True
        return False

    def _is_on_bounds_of(self, maximum: Vector) -> bool:
        """Beside a maximum on a bound the likelihood need not be concave, and another may lie very near."""
        for i in range(self.point.n):
            is_on_bound = maximum[i] == self.function.lower[i] or maximum[i] == self.function.upper[i]
            if is_on_bound and self.point.theta[i] != maximum[i]:
                return False
        return True

    def _leave_saddle(self) -> bool:
        point, trial, length = self.point, self.trial, 0.999  # a whole step would land on the bounds
        if self.step.curves_up():
            for _ in range(8):
                self.line_search.try_step(self.step, length)
                if trial.value > point.value + 10 * self.line_search.noise and trial.violation() < FEASIBLE:
                    point.become(trial)
                    if self.is_newton:
                        self._measure()
                    return True
                length *= -1.0 if length > 0 else -0.1
        return False
