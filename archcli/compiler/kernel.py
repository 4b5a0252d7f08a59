"""The door to a compiled program, which reads raw memory: every array is checked and kept alive here."""

import ctypes
from array import array as c_array
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from archcli.compiler.emit.frame import OUTER, ROWS, SCORES, Slot
from archcli.compiler.emit.function import emit
from archcli.compiler.emit.layout import Layout
from archcli.compiler.graph import Loop
from archcli.compiler.machine.jit import MachineCode
from archcli.compiler.program import Program

_NOTHING = np.zeros(0)
_COSTS = {"log": 3.0, "exp": 3.0, "window": 0.25}


class Output(NamedTuple):
    """A batch of runs adds a first axis to `values` and `rows`."""

    values: np.ndarray  # (results,)
    gradients: np.ndarray  # (results, variables)
    hessians: np.ndarray  # (results, variables, variables)
    outer: np.ndarray  # (variables, variables), at order 1
    rows: np.ndarray  # (series, rows)


class Kernel:
    """A program compiled with derivatives up to `order`."""

    def __init__(self, program: Program, order: int = 0):
        self.program = program
        self.layout = layout = Layout(len(program.variables), order)
        source, self.scratch = emit(program, layout)
        self.code = MachineCode(source)
        self.positions = layout.positions(len(program.results)) if layout.order == 2 else ()
        self.own_tables = {loop.table: loop.data for loop in program.states if loop.data is not None}
        # Of a row, by loop and by a window's lags.
        self._work: dict[tuple[Loop, int], float] = defaultdict(float)
        for expr in program.nodes:
            if expr.loop:
                self._work[expr.loop, expr.detail.rows if expr.op == "window" else 0] += _COSTS.get(
                    expr.op, 0.15
                )
        # What each binding checks: the rows that a loop skips, and the tables that a loop reads.
        self.skips = {(loop.table, loop.skip) for loop in program.states}
        self.reads = {(column.detail[0], column.loop.table) for column in program.columns if column.loop}

    def cost(self, rows: int) -> float:
        """Roughly the nanoseconds of a run, with so many rows in each table that the caller binds."""
        total = 1000 + self.layout.variables**2 * (rows / 25 + 30)
        for (loop, lags), each in self._work.items():
            length = min(rows, loop.limit or rows) if loop.data is None else len(loop.data)
            total += each * (1 + self.layout.lanes / 8) * length * (min(lags, rows) or 1)
        return total

    def bind(self, tables: Mapping[str, np.ndarray], runs: int | None = None) -> "BoundKernel":
        """Attach tables, each (rows,) or (rows, columns). In a batch, (runs, rows, columns) differs by
        run.
        """
        return BoundKernel(self, {**tables, **self.own_tables}, runs)


class BoundKernel:
    """A kernel with its tables. It reuses its buffers, so it belongs to one thread.

    For the least overhead, fill `inputs`, `run`, and read `results` and `outer`. While this object lives,
    compiled code may do the same by calling `address` with what it wants and with `context`.
    """

    def __init__(self, kernel: Kernel, tables: Mapping[str, np.ndarray], runs: int | None):
        program, layout = kernel.program, kernel.layout
        if runs is not None and (runs < 1 or layout.order):
            raise ValueError("a batch has at least one run, and no derivatives")
        self._kernel, self._batch, copies = kernel, runs is not None, runs or 1
        checked = {name: _checked(tables[name], columns, copies) for name, columns in program.tables.items()}
        for table, skip in kernel.skips:
            if checked[table].shape[1] <= skip:
                raise ValueError("a loop needs at least one row")
        for table, looped in kernel.reads:
            if checked[table].shape[1] < checked[looped].shape[1]:
                raise ValueError("a table is shorter than the loop that reads it")

        length, runs, lanes = 0, runs or len(layout.passes), layout.lanes
        if program.loop:
            length = checked[program.loop.table].shape[1] - program.loop.skip
            length = min(length, program.loop.limit or length)
        # One allocation: scratch space on a cache line, then the outer product, the inputs and the results.
        width, record = len(program.inputs), len(program.results) * layout.record
        space = np.zeros(8 + kernel.scratch + lanes * lanes + copies * width + runs * record)
        base = address_of(space)
        scratch = -base % 64 // 8
        outer = scratch + kernel.scratch
        inputs = outer + lanes * lanes
        results = inputs + copies * width
        self.outer = space[outer:inputs].reshape(lanes, lanes)[: layout.variables, : layout.variables]
        self.inputs = space[inputs:results].reshape(copies, width)
        self.results = space[results : results + runs * record].reshape(
            runs, -1 if record else 0, layout.record
        )
        self._rows = np.empty((runs, len(program.rows), length))
        self._tables = checked

        cells = [runs, base + 8 * inputs, width * (copies > 1), 0, 0]
        cells += [address_of(layout.seeds) if layout.order == 2 else 0, layout.variables * lanes, 0, 0]
        cells += [base + 8 * results, record, 0, 0, base + 8 * scratch, 0, 0, 0, base + 8 * outer, 0, 0, 0]
        cells += [address_of(self._rows), len(program.rows) * length, 0, 0, 0, 0, 0, 0]
        for each in checked.values():
            own, rows, columns = each.shape
            cells += [address_of(each), rows * columns * (own > 1), rows, columns]
        self._table = c_array("q", cells)
        self.address, self.context = kernel.code.address, self._table.buffer_info()[0]

    def run(self, wanted: int) -> None:
        self._kernel.code.call(wanted & ~SCORES, self.context)

    def _run(self, inputs: np.ndarray | list[float], wanted: int) -> None:
        shape = inputs.shape if isinstance(inputs, np.ndarray) else np.shape(inputs)
        if shape[-1] != self.inputs.shape[-1]:
            raise ValueError("wrong number of inputs")
        self.inputs[...] = inputs
        self._kernel.code.call(wanted, self.context)

    def __call__(self, inputs: np.ndarray | list[float], wanted: int = OUTER | ROWS) -> Output:
        """Run. `rows` is a view that the next call overwrites."""
        kernel = self._kernel
        self._run(inputs, wanted & ~SCORES)
        if self._batch:
            return Output(self.results[:, :, 0].copy(), _NOTHING, _NOTHING, _NOTHING, self._rows)
        if kernel.layout.order == 2:
            values, gradients, hessians = map(self.results.take, kernel.positions)
            return Output(values, gradients, hessians, _NOTHING, self._rows[0])
        records = self.results[0, :, : 1 + kernel.layout.variables].copy()
        return Output(records[:, 0], records[:, 1:], _NOTHING, self.outer.copy(), self._rows[0])

    def scores(self, inputs: np.ndarray | list[float]) -> np.ndarray:
        """At order 1, the gradient of the program's term: (rows, variables)."""
        layout = self._kernel.layout
        scores = np.zeros((self._rows.shape[2], layout.lanes))
        self._table[1 + 4 * Slot.SCORES] = address_of(scores)
        self._run(inputs, SCORES)
        return scores[:, : layout.variables]


def address_of(array: np.ndarray) -> int:
    """Both ways are quicker than `array.ctypes`."""
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))  # type: ignore[arg-type]
    except (TypeError, ValueError):  # it is empty, read-only or not contiguous
        return array.__array_interface__["data"][0]


def _checked(table: np.ndarray, columns: int, runs: int) -> np.ndarray:
    """The table as aligned, contiguous doubles with axes (runs or 1, rows, columns)."""
    array = np.ascontiguousarray(table, dtype=np.float64)
    if not array.flags.aligned:
        array = array.copy()
    if array.ndim < 3:
        array = array[None, :, None] if array.ndim == 1 else array[None]
    if array.ndim != 3 or array.shape[0] not in (1, runs) or array.shape[2] < columns:
        raise ValueError(f"a table of shape {np.shape(table)} does not fit this kernel")
    return array
