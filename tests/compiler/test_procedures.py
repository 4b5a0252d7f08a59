"""A procedure gives the same bits as machine code and in Python."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import sqrt

import archcli
from archcli.compiler import Indices, Matrix, Procedure, Record, Vector
from archcli.compiler.procedures.statements import translate
from archcli.optimize import algebra
from tests.samples import DEM_GBP, FX, SP500

LIMIT = 2.5


def clipped(x: float, low: float) -> float:
    return min(max(x, low), LIMIT, math.inf)


class Sample(Record):
    count: int
    total: float
    is_positive: bool
    table: Matrix
    found: Vector
    marks: Indices

    def work(self, rows: int) -> None:
        self.count = 0
        for i in range(rows - 1, -1, -1):
            row = self.table[i]
            a, b = row[0], self.table[i, 1]
            if a != a:
                continue
            if not -1e300 < a <= 1e300 or (a == 7 and b >= 7):
                break
            self.found[i] = clipped(a * b + i, b) / b if a < b else sqrt(-a) - abs(b)
            self.total += a * b - self.count
            self.marks[i] = -self.count * 2
            self.count += 1
        while self.count > 2:
            self.count -= 2
        self.is_positive = self.total > 0 and self.count != 1

    def slices(self, rows: int) -> None:
        self.found[:rows] = 0.0

    def retypes(self, rows: int) -> None:
        rows = 0.5  # noqa: F841

    def divides_whole_numbers(self, rows: int) -> None:
        self.total = rows / 2


WORK = Procedure(Sample.work)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(*[st.floats() | st.sampled_from([0.0, -0.0, 7.0, 0.1])] * 2), min_size=1, max_size=6)
)
def test_any_numbers(rows):
    def run(how):
        record = Sample()
        record.table, record.found = np.array([(*row, 0.0) for row in rows])[:, :2], np.zeros(len(rows))
        record.marks = np.zeros(len(rows), np.int64)
        how(record, len(rows))
        return repr(
            (record.count, record.total, record.is_positive, record.found.tolist(), record.marks.tolist())
        )

    assert run(WORK.compiled) == run(WORK.interpreted)
    assert WORK._code


@pytest.mark.parametrize("method", [Sample.slices, Sample.retypes, Sample.divides_whole_numbers])
def test_what_would_run_otherwise_is_refused(method):
    with pytest.raises(TypeError, match="cannot compile"):
        translate(method)


@pytest.mark.parametrize("array", [np.zeros(4)[::2], np.zeros(2, np.float32), np.zeros((2, 2))])
def test_an_array_that_machine_code_would_misread_is_refused(array):
    with pytest.raises(TypeError):
        Sample().found = array


@pytest.mark.parametrize(
    "y, model",
    [
        (DEM_GBP, {}),
        (FX["cd"][290:390], {"family": "egarch"}),
        (FX["dm"][1000:1250], {"family": "gjr", "dist": "t", "constraints": "stationary"}),
        (SP500[1980:2080], {"family": "aparch"}),
    ],
)
def test_a_fit_is_the_same_however_the_optimiser_runs(monkeypatch, y, model):
    found = []
    for how in (Procedure.compiled, Procedure.interpreted):
        with monkeypatch.context() as patch:
            patch.setattr("archcli.optimize.local._advance.allowance", 0)
            patch.setattr(Procedure, "compiled", how)
            found.append(archcli.fit(y, **model).render("json"))
    assert found[0] == found[1]


@pytest.mark.parametrize("n", [1, 2, 7])
def test_the_optimisers_algebra_against_lapack(n):
    rng = np.random.default_rng(n)
    square, right = rng.normal(size=(n, n)), rng.normal(size=n)
    definite, factor, x = square @ square.T + np.eye(n), np.zeros((n, n)), right.copy()
    assert algebra.cholesky(factor, definite, 0.0, 0.0, n) and not algebra.cholesky(
        factor * 0, -definite, 0.0, 0.0, n
    )
    algebra.solve_lower(x, factor, n)
    algebra.solve_upper(x, factor, n)
    assert x == pytest.approx(np.linalg.solve(definite, right))
    algebra.solve(x, np.column_stack([square, right]), n)
    assert x == pytest.approx(np.linalg.solve(square, right))
    algebra.diagonalize(matrix := square + square.T, factor, n)
    assert np.sort(matrix.diagonal()) == pytest.approx(np.linalg.eigvalsh(square + square.T))
    assert factor.T * matrix.diagonal() @ factor == pytest.approx(square + square.T, abs=1e-5)
