"""Compiled code against plain arithmetic and finite differences."""

import math
import platform
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from archcli import compiler as c
from archcli.compiler import Kernel, Loop, Program, Window, symbol
from archcli.compiler.emit.function import emit
from archcli.compiler.emit.layout import Layout
from archcli.estimation.kernels import kernels_of
from archcli.models.univariate.build import series_model
from archcli.spec.load import load_spec

UNARY = [
    lambda a: c.sqrt(1 + c.square(a)),
    lambda a: c.exp(-c.square(a)),
    lambda a: c.log(2 + c.square(a)),
    lambda a: c.lgamma(0.3 + c.square(a)),
    lambda a: abs(a - 0.123),
    c.logistic,
    c.asinh,
]
BINARY = [
    lambda a, b: a + b,
    lambda a, b: a - 0.5 * b,
    lambda a, b: a * b / (1 + c.square(a)),
    lambda a, b: c.power(0.5 + c.logistic(a), 3 * c.logistic(b)),
    lambda a, b: c.maximum(a, 0.7 * b + 0.0371),
]
# Each instruction appends a value made from earlier ones.
recipes = st.lists(st.tuples(*[st.integers(0, 1000)] * 3), min_size=1, max_size=8)


def cook(recipe, values):
    values = list(values)
    for operation, i, j in recipe:
        function = (UNARY + BINARY)[operation % len(UNARY + BINARY)]
        arguments = values[-1 - i % len(values)], values[j % len(values)]
        values.append(function(arguments[0]) if function in UNARY else function(*arguments))
    return values[-1]


def differences(function, x, step=1e-6):
    return np.array(
        [(function(x + move) - function(x - move)) / (2 * step) for move in step * np.eye(len(x))]
    )


@settings(max_examples=40, deadline=None, derandomize=True)
@given(recipes, st.sampled_from([1, 3, 6, 11]))
def test_a_random_recursion_and_its_derivatives(recipe, size):
    rng = np.random.default_rng(size)
    data, x = rng.normal(size=12), rng.uniform(0.2, 0.9, size)

    def step(inputs, state, cell):
        mixed = sum(value * (i + 1) / size**2 for i, value in enumerate(inputs)) * inputs[-1]
        return c.asinh(cook(recipe, [cell, state, inputs[0], mixed]) + 0.1 * mixed)

    def terms(inputs):
        found = [inputs[0]]
        for cell in data:
            found.append(step(inputs, found[-1], cell))
        return np.array(found[1:])

    inputs, loop = [symbol() for _ in x], Loop("data")
    state = loop.state(inputs[0])
    term = step(inputs, state, loop.column())
    loop.update(state, term)
    program = Program(inputs, results=[loop.total(term)], loop=loop, term=term)
    first, second = (Kernel(program, order).bind({"data": data}) for order in (1, 2))
    scores = differences(terms, x)
    for output in (first(x), second(x)):
        assert output.values[0] == pytest.approx(terms(x).sum(), rel=1e-11, abs=1e-12)
        assert output.gradients[0] == pytest.approx(scores.sum(axis=1), rel=1e-5, abs=1e-7)
    assert first(x).outer == pytest.approx(scores @ scores.T, rel=1e-5, abs=1e-7)
    assert first.scores(x) == pytest.approx(scores.T, rel=1e-5, abs=1e-7)
    assert second(x).hessians[0] == pytest.approx(
        differences(lambda v: first(v).gradients[0], x), rel=1e-5, abs=1e-6
    )


def lagged_sum(inputs, cells, past, dense):
    """One row of a recursion with many lags of its input and of itself, and the row's term."""
    half = len(inputs) // 2
    e = cells[0] - inputs[-1] - sum(weight * x for weight, x in zip(inputs[:half], past["cell"]))
    e -= (
        sum(weight * x for weight, x in zip(inputs[half:], past["e"])) if dense else inputs[-2] * past["e"][0]
    )
    h = 0.1 + 0.1 * c.square(e) + 0.5 * past["h"][0]
    return {"cell": cells[0] - inputs[-1], "e": e, "h": h}, c.log(past["h"][0]) + c.square(e) / past["h"][0]


@pytest.mark.parametrize("size, dense", [(2, False), (7, False), (40, False), (14, True), (130, True)])
@pytest.mark.parametrize("rows", [1, 33, 131])
def test_many_lags_over_several_blocks(size, dense, rows):
    """The last has so many products that one piece of code serves each group of variables in turn."""
    rng = np.random.default_rng(size)
    data, x = rng.normal(size=rows), rng.uniform(-0.8, 0.8, size) / size
    lengths = {"cell": size // 2, "e": size // 2, "h": 1}

    def plain(inputs):
        past, terms = {name: [1 + inputs[0] * (i + 1) for i in range(n)] for name, n in lengths.items()}, []
        for cell in data:
            today, term = lagged_sum(inputs, [cell], past, dense)
            past, terms = {name: [today[name], *each[:-1]] for name, each in past.items()}, [*terms, term]
        return np.array([*terms, past["e"][-1]])

    inputs, loop = [symbol() for _ in x], Loop("data")
    past = {name: [loop.state(1 + inputs[0] * (i + 1)) for i in range(n)] for name, n in lengths.items()}
    today, term = lagged_sum(inputs, [loop.column()], past, dense)
    for name, states in past.items():
        for state, newer in zip(states, [today[name], *states]):
            loop.update(state, newer)
    program = Program(inputs, [], [loop.total(term), loop.final(past["e"][-1])], loop, [term], term)
    kernel = Kernel(program, 1).bind({"data": data})
    kernel(np.full(size, math.nan))  # nothing of one run is left for the next
    output, expected, slopes = kernel(x), plain(x), differences(plain, x)
    assert output.rows[0] == pytest.approx(expected[:-1], rel=1e-11, abs=1e-13)
    assert output.values == pytest.approx([expected[:-1].sum(), expected[-1]], rel=1e-11)
    assert kernel.scores(x) == pytest.approx(slopes[:, :-1].T, rel=1e-5, abs=1e-6)
    assert output.gradients == pytest.approx(
        np.array([slopes[:, :-1].sum(1), slopes[:, -1]]), rel=1e-5, abs=1e-5
    )
    assert output.outer == pytest.approx(slopes[:, :-1] @ slopes[:, :-1].T, rel=1e-5, abs=1e-4)


def test_the_code_for_a_lag_polynomial_grows_in_proportion():
    def lines(**model):
        spec = load_spec(**model)
        kernels = kernels_of(series_model(spec), ())
        return emit(kernels._program, Layout(len(kernels.free), 1))[0].count("\n")

    assert lines(ar=100) < 2.2 * lines(ar=50) and lines(arch=100, garch=0) < 2.2 * lines(arch=50, garch=0)


def test_a_branch_that_is_not_taken_may_be_nan():
    x, loop = symbol(), Loop("data")
    term = c.log(1 + c.where_less(loop.column(), 0.0, 0.0, c.sqrt(x * loop.column())))
    output = Kernel(Program([x], [], [loop.total(term)], loop, term=term), 1).bind({"data": [-1.0, 4.0]})(
        [1.0]
    )
    assert (output.values[0], output.gradients[0, 0]) == pytest.approx((math.log(3), 1 / 3))


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="only there are they slow")
def test_a_likelihood_flushes_subnormal_numbers_and_leaves_the_processor_as_it_was():
    x, loop = symbol(), Loop("data")
    term = x * loop.column()
    kernel = Kernel(Program([x], [], [loop.total(term)], loop, term=term), 1).bind({"data": [1e-300]})
    assert kernel([1e-10]).values[0] == 0 < np.float64(1e-300) * 1e-10


def each_row(function, values):
    loop = Loop("x")
    return (
        Kernel(Program([], loop=loop, rows=[function(loop.column())]))
        .bind({"x": np.array(values)})([])
        .rows[0]
    )


@pytest.mark.parametrize("cpu", ["", "generic"])
def test_log_and_exp_are_right_to_the_last_places(cpu, monkeypatch):
    monkeypatch.setenv("ARCHCLI_CPU", cpu)
    rng = np.random.default_rng(0)
    x = np.concatenate([rng.uniform(-707, 709, 20000), rng.normal(size=20000), rng.normal(size=2000) * 1e-9])
    np.testing.assert_allclose(each_row(c.exp, x), np.exp(x), rtol=7e-16)
    np.testing.assert_allclose(each_row(c.log, np.exp(x)), np.log(np.exp(x)), rtol=9e-16)


def test_log_and_exp_at_the_edges():
    inf, nan = math.inf, math.nan
    np.testing.assert_array_equal(each_row(c.log, [0, -1, inf, -inf, nan, 1]), [-inf, nan, inf, nan, nan, 0])
    np.testing.assert_array_equal(each_row(c.exp, [0, -800, 800, inf, -inf, nan]), [1, 0, inf, inf, 0, nan])


@pytest.mark.parametrize("size", [2, 10])
@pytest.mark.parametrize("length", [5, 32, 45])
def test_a_window_with_feedback(length, size):
    data, x = np.random.default_rng(1).normal(size=150), np.linspace(0.3, 0.6, size)

    def plain(inputs):
        weights, history, total = (
            inputs[0] / np.arange(1, length + 1) ** (1 + inputs[1]),
            [inputs[-1]] * length,
            0,
        )
        for cell in data:
            level = weights @ history[::-1][:length]
            history.append(c.logistic(level) * cell * sum(inputs[1:]))
            total += level**2
        return total

    inputs, loop = [symbol() for _ in x], Loop("data")
    window = Window(loop, length)
    level = window.total(inputs[0] / c.power(window.lag, 1 + inputs[1]), inputs[-1])
    window.push(c.logistic(level) * loop.column() * sum(inputs[1:]))
    for order in (1, 2):
        kernel = Kernel(Program(inputs, results=[loop.total(level**2)], loop=loop), order).bind(
            {"data": data}
        )
        assert kernel(x).values[0] == pytest.approx(plain(x), rel=1e-12)
        assert kernel(x).gradients[0] == pytest.approx(differences(plain, x), rel=1e-6)
    assert kernel(x).hessians[0] == pytest.approx(differences(lambda v: kernel(v).gradients[0], x), rel=1e-5)


def column_sums():
    loop = Loop("x")
    return Kernel(Program([], results=[loop.total(loop.column(1) * loop.column(0, "other"))]))


def test_arrays_of_any_layout_are_read_rightly():
    table = np.arange(40, dtype=np.int16).reshape(2, 20).T[::2]
    assert column_sums().bind({"x": table, "other": np.ones(10, ">f4")})([]).values[0] == table[:, 1].sum()


@pytest.mark.parametrize("x, other", [((5,), (5,)), ((5, 2), (4,)), ((0, 2), (0,)), ((3, 5, 2), (5,))])
def test_an_array_that_does_not_fit_is_refused(x, other):
    with pytest.raises(ValueError, match="table|row"):
        column_sums().bind({"x": np.ones(x), "other": np.ones(other)})


def test_threads_compile_and_run_at_once():
    found = {}

    def work(n):
        found[n] = column_sums().bind({"x": np.full((1000, 2), n), "other": np.ones(1000)})([]).values[0]

    threads = [threading.Thread(target=work, args=(n,)) for n in range(6)]
    for action in (threading.Thread.start, threading.Thread.join):
        for thread in threads:
            action(thread)
    assert found == {n: 1000 * n for n in range(6)}
