"""The optimiser on problems whose answers are known in closed form."""

import math

import numpy as np
import pytest

from archcli.optimize import MultiStart, Rivals, local, maximize, maximize_nearby, screen
from archcli.optimize.iteration import Iteration
from archcli.optimize.scan import Grid, coordinate_search
from tests.optimize.problems import Problem, bowl, double_well, ridge, rosenbrock, unit_disc

either_way = pytest.mark.parametrize("compiled", [False, True])


@pytest.fixture(autouse=True)
def compile_at_once(monkeypatch):
    monkeypatch.setattr(local._advance, "allowance", 0)


def solved(problem, *start, **options):
    return maximize(problem, np.array(start, dtype=float), 200, **options)


@either_way
def test_rosenbrock(compiled):
    found = solved(Problem(rosenbrock, 2, compiled=compiled), -1.2, 1)
    assert found.converged and found.point.theta == pytest.approx([1, 1], abs=1e-7)


@either_way
def test_a_bound_is_met_exactly(compiled):
    found = solved(Problem(rosenbrock, 2, upper=[0.5, math.inf], compiled=compiled), -1.2, 1)
    assert found.converged and found.point.theta[0] == 0.5
    assert found.point.theta[1] == pytest.approx(0.25, abs=1e-8)


@either_way
@pytest.mark.parametrize("start", [(0, 0), (-3, 2)], ids=["inside", "outside"])
def test_a_curved_constraint_and_its_multiplier(compiled, start):
    found = solved(Problem(bowl(np.array([3.0, 4.0])), 2, constraints=[unit_disc], compiled=compiled), *start)
    assert found.converged and found.active.tolist() == [True]
    assert found.point.theta == pytest.approx([0.6, 0.8], abs=1e-7)
    assert found.multipliers == pytest.approx([2], abs=1e-5)  # centre - theta = 2 * multiplier * theta


def test_a_saddle_is_left():
    found = solved(Problem(double_well(0.0), 2), 0, 0.5)
    assert found.converged and abs(found.point.theta) == pytest.approx([1, 0], abs=1e-7)


@either_way
def test_a_maximum_on_a_kink(compiled):
    found = solved(Problem(ridge, 2, kinks=True, compiled=compiled), 3, -1.5)
    assert found.converged and found.point.theta == pytest.approx([1, 1], abs=1e-4)


def test_a_frozen_variable_stays():
    found = solved(Problem(rosenbrock, 2), -1.2, 1, frozen=np.array([True, False]))
    assert found.converged and found.point.theta == pytest.approx([-1.2, 1.44], abs=1e-9)


def test_too_few_iterations_are_not_convergence():
    found = maximize(Problem(rosenbrock, 2), np.array([-1.2, 1.0]), 3)
    assert (found.converged, found.iterations) == (False, 3)


def test_an_unbounded_objective_does_not_converge():
    rising = Problem(lambda theta: (theta[0], [1.0], [[0.0]]), 1, degenerate=lambda point: point.value > 10)
    found = solved(rising, 0)
    assert not found.converged and found.is_degenerate


def test_a_neighbours_hessian_saves_evaluations():
    def evaluations(search, *hessian):
        problem = Problem(rosenbrock, 2)
        found = search(problem, np.array([1.01, 1.01]), 200, *hessian)
        assert found.converged and found.point.theta == pytest.approx([1, 1], abs=1e-7)
        return problem.evaluations

    assert evaluations(maximize_nearby, -rosenbrock([1.0, 1.0])[2]) < evaluations(maximize)


def at_start(problem, *theta):
    """The state of a search that has only been begun."""
    iteration = Iteration(len(theta), len(problem.constraints))
    iteration.function.attach(problem)
    iteration.function.bounds[:] = problem.lower, problem.upper
    iteration.start[:] = theta
    iteration._start(False)
    return iteration


def test_differences_give_the_curvature_of_the_lagrangian():
    search = at_start(Problem(rosenbrock, 2, constraints=[unit_disc]), 0.3, -0.4)
    search.curvature.measure(search.function, search.point, search.trial, np.array([3.0]))
    assert search.curvature.matrix == pytest.approx(-rosenbrock([0.3, -0.4])[2] + 6 * np.eye(2), rel=1e-4)


def test_differences_keep_to_one_side_of_a_kink():
    search = at_start(Problem(ridge, 2, kinks=True), 1.0, 1.0 - 1e-9)
    search.curvature.measure(search.function, search.point, search.trial, np.zeros(0))
    assert search.curvature.matrix == pytest.approx(np.eye(2), abs=1e-6)


def test_bfgs_meets_the_secant_equation():
    hessian = -np.array([[2.0, 0.5], [0.5, 1.0]])
    search = at_start(
        Problem(lambda theta: (theta @ hessian @ theta / 2, hessian @ theta, hessian), 2), 1.0, 0.5
    )
    search.trial.theta[:] = 0.5, 0.4
    search.function.evaluate(search.trial, True)
    search.curvature.update(search.function, search.point, search.trial, np.zeros(0), True)
    move = search.trial.theta - search.point.theta
    assert search.curvature.matrix @ move == pytest.approx(-hessian @ move)


def test_the_step_does_not_depend_on_the_guess_of_the_active_set():
    search = at_start(Problem(bowl(np.array([-1.0, 2.0])), 2, lower=0.0), 0.0, 0.5)
    for guess in np.eye(4)[0], np.eye(4)[1], np.zeros(4):
        (step := search.step).multipliers[:] = guess
        step.find(search.bundle)
        assert step.direction == pytest.approx([0, 1.5], abs=1e-9)
        assert step.multipliers == pytest.approx([1, 0, 0, 0], abs=1e-9)
        assert step.is_concave == (guess[0] == 1)  # only the right guess takes the short way


@pytest.mark.parametrize("upper, best", [(1000.0, 100.0), (49.0, 49.0)])
def test_a_search_in_the_reciprocal_is_shorter_and_meets_a_bound_exactly(upper, best):
    def flat(theta):
        (x,) = theta
        return -500 * (1 / x - 0.01) ** 2, [1000 * (1 / x - 0.01) / x**2], [[0.0]]

    plain, inverted = (solved(Problem(flat, 1, 2.0, upper, inverted=[it]), 5) for it in (False, True))
    assert inverted.converged and inverted.point.theta[0] == pytest.approx(
        best, rel=1e-5 * (best < upper), abs=0
    )
    assert inverted.evaluations < plain.evaluations
    assert inverted.point.gradient == pytest.approx(flat(inverted.point.theta)[1], abs=1e-9)


def test_a_search_is_dropped_on_reaching_a_known_maximum_but_not_on_its_way_to_another():
    problem = Problem(double_well(0.0), 2)
    rivals = Rivals([solved(problem, -1, 0).point])
    assert solved(problem, -1.3, 0.4, rivals=rivals).is_dropped
    assert solved(problem, 1.3, 0.4, rivals=rivals).converged


def test_a_search_that_falls_behind_is_dropped():
    problem = Problem(rosenbrock, 2)
    behind, whole = (solved(problem, -1.2, 1, rivals=Rivals((), floor, 30)) for floor in (100.0, -100.0))
    assert behind.is_dropped and whole.converged and behind.evaluations < whole.evaluations / 2


def test_a_search_gives_the_same_bits_however_often_it_pauses(monkeypatch):
    whole = solved(Problem(rosenbrock, 2, compiled=True), -1.2, 1)
    monkeypatch.setattr(local, "_PAUSE", 0)
    paused = solved(Problem(rosenbrock, 2, compiled=True), -1.2, 1)
    assert (paused.point.theta.tolist(), paused.evaluations) == (
        whole.point.theta.tolist(),
        whole.evaluations,
    )


def test_screening_stops_near_the_maximum_and_claims_nothing():
    found = screen(Problem(double_well(0.0), 2), np.array([0.7, 0.5]))
    assert not found.converged and found.value > -0.01


def test_more_starts_find_the_higher_maximum():
    problem = Problem(double_well(0.5), 2)
    starts = MultiStart(lambda start, rivals: solved(problem, *start, rivals=rivals), solved(problem, -1, 0))
    assert starts.best.point.theta[0] < 0 and not starts.has_other_maxima
    starts.search_from([np.array([-0.8, 0.1]), np.array([0.9, 0.2])])
    assert starts.best.point.theta[0] == pytest.approx(max(np.roots([-4, 0, 4, 0.5])))
    assert starts.best.converged and starts.has_other_maxima


@pytest.mark.parametrize("maxima", [1, 2, 3])
def test_the_stopping_rule_is_boender_and_rinnooy_kans(maxima):
    first = solved(Problem(double_well(0.0), 2), -1, 0)
    starts = MultiStart(lambda start, rivals: first, first)
    while not starts.is_thorough or starts.searches < maxima:
        starts.offer(first._replace(point=first.point._replace(value=-float(starts.searches % maxima))))

    def expected(searches):
        return maxima * (searches - 1) / (searches - maxima - 2)

    assert expected(starts.searches) < maxima + 0.5 <= expected(starts.searches - 1)


def test_a_degenerate_point_never_beats_a_maximum():
    problem = Problem(double_well(0.0), 2)
    first = solved(problem, -1, 0)
    starts = MultiStart(lambda start, rivals: first, first)
    starts.offer(first._replace(point=first.point._replace(value=9.0), converged=False, is_degenerate=True))
    assert starts.best is first and starts.degenerate.value == 9


def test_a_coordinate_search_finds_the_highest_step():
    def stairs(theta):
        x, y = theta
        return -abs(math.floor(x) - 3) - (y - 1) ** 2, [0.0, 2 - 2 * y], [[0.0, 0.0], [0.0, -2.0]]

    grid = Grid(np.linspace(-5, 5, 1001), 0.01, 3)
    found = coordinate_search(Problem(stairs, 2), np.zeros(2), 200, np.array([True, False]), lambda *_: grid)
    assert found.converged and math.floor(found.point.theta[0]) == 3
    assert found.value == pytest.approx(0, abs=1e-12)
