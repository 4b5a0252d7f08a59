"""The only door to compiled code, which reads raw memory: every array is checked and kept alive here."""

import ctypes
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from archcli.compiler.emit import emit
from archcli.compiler.jit import MachineCode
from archcli.compiler.layout import Layout
from archcli.compiler.program import Program

_NOTHING = np.zeros(0)


class Output(NamedTuple):
    """A batch of runs adds a first axis to `values` and `rows`."""

    values: np.ndarray  # (results,)
    gradients: np.ndarray  # (results, variables)
    hessians: np.ndarray  # (results, variables, variables)
    outer: np.ndarray  # (variables, variables)
    rows: np.ndarray  # (series, rows); at order 1 each series is followed by its derivatives


class Kernel:
    """A program compiled with derivatives up to `order`."""

    def __init__(self, program: Program, order: int = 0):
        if order == 2 and program.rows:
            raise ValueError("row outputs carry first derivatives at most")
        self.program = program
        self.layout = Layout(len(program.variables), order)
        source, self.scratch = emit(program, self.layout)
        self.code = MachineCode(source)
        outer_records = 0 if program.outer is None else (0, self.layout.variables, 1)[self.layout.order]
        self.records = len(program.results) + outer_records
        self.positions = self.layout.positions(self.records)
        self.own_tables = {loop.table: loop.data for loop in program.states if loop.data is not None}
        # What each binding checks: the rows that a loop skips, and the tables that a loop reads.
        self.skips = {(loop.table, loop.skip) for loop in program.states}
        self.reads = {(column.detail[0], column.loop.table) for column in program.columns if column.loop}

    def bind(self, tables: Mapping[str, np.ndarray], runs: int | None = None) -> "BoundKernel":
        """Attach tables, each (rows,) or (rows, columns). In a batch, (runs, rows, columns) differs by
        run.
        """
        return BoundKernel(self, {**tables, **self.own_tables}, runs)


class BoundKernel:
    """A kernel with its tables. It reuses its buffers, so it belongs to one thread."""

    def __init__(self, kernel: Kernel, tables: Mapping[str, np.ndarray], runs: int | None):
        program, layout = kernel.program, kernel.layout
        if runs is not None and (runs < 1 or layout.order):
            raise ValueError("a batch has at least one run, and no derivatives")
        self._kernel, self._batch = kernel, runs is not None
        self._runs = runs or len(layout.passes)
        checked = {
            name: _checked(tables[name], columns, runs or 1) for name, columns in program.tables.items()
        }
        for table, skip in kernel.skips:
            if checked[table].shape[1] <= skip:
                raise ValueError("a loop needs at least one row")
        for table, looped in kernel.reads:
            if checked[table].shape[1] < checked[looped].shape[1]:
                raise ValueError("a table is shorter than the loop that reads it")

        length = 0
        if program.loop:
            length = checked[program.loop.table].shape[1] - program.loop.skip
            length = min(length, program.loop.limit or length)
        series = len(program.rows) * (1 + layout.variables if layout.order and program.row_slopes else 1)
        inputs = np.zeros((runs or 1, 1, len(program.inputs)))
        self._results = np.zeros((self._runs, kernel.records, layout.record))
        self._rows = np.empty((self._runs, series, length))
        scratch = _aligned_zeros(kernel.scratch)
        self._arrays = [inputs, layout.seeds, self._results, self._rows, scratch, *checked.values()]
        # Views are made once, since a search runs the kernel many times.
        self._inputs, self._first_rows = inputs[:, 0], self._rows[0]
        self._records = self._results[0, :, : 1 + layout.variables]
        sizes = []
        for array in self._arrays:
            copies, rows, width = array.shape
            sizes += [rows * width if copies > 1 else 0, rows, width]
        self._sizes = (ctypes.c_int64 * len(sizes))(*sizes)
        self._addresses = (ctypes.c_void_p * len(self._arrays))(*map(_address, self._arrays))

    def __call__(self, inputs: np.ndarray | list[float]) -> Output:
        """Run. `rows` is a view that the next call overwrites."""
        kernel = self._kernel
        shape = inputs.shape if isinstance(inputs, np.ndarray) else np.shape(inputs)
        if shape[-1] != self._inputs.shape[-1]:
            raise ValueError("wrong number of inputs")
        self._inputs[...] = inputs
        kernel.code.call(self._runs, self._addresses, self._sizes)
        if self._batch:
            return Output(self._results[:, :, 0].copy(), _NOTHING, _NOTHING, _NOTHING, self._rows)
        order, results = kernel.layout.order, len(kernel.program.results)
        if order < 2:
            records = self._records.copy()
            return Output(
                records[:results, 0], records[:results, 1:], _NOTHING, records[results:, 1:], self._first_rows
            )
        values, gradients, hessians = map(self._results.take, kernel.positions)
        outer = hessians[results] if len(hessians) > results else _NOTHING
        return Output(values[:results], gradients[:results], hessians[:results], outer, self._first_rows)


def _address(array: np.ndarray) -> int:
    return array.__array_interface__["data"][0]  # quicker than `array.ctypes`


def _aligned_zeros(size: int) -> np.ndarray:
    """Starting on a cache line, so that no vector load straddles two."""
    space = np.zeros((1, 1, size + 8))
    return space[:, :, -_address(space) % 64 // 8 :] if size else space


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
