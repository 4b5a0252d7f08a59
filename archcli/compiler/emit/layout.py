"""How derivatives are packed into vector lanes."""

from itertools import combinations

import numpy as np

from archcli.cached import attribute
from archcli.compiler.ir.assembly import LANES

MOST_HESSIAN_LANES = 8  # code size grows with the square of this


def _padded(size: int) -> int:
    return 4 if size <= 4 else -(-size // 8) * 8


class Layout:
    """At order 1 a gradient is cut into chunks of one vector each, and those that are zero are left out.

    At order 2 it is a single chunk, and the lower triangle of the Hessian is another vector. When there are
    too many variables for that, they are cut into groups and the kernel runs once for each pair of groups.
    The seeds say which variable each lane follows.
    """

    def __init__(self, variables: int, order: int):
        self.variables = variables
        self.order = order if variables else 0
        self.passes = [list(range(variables))]
        if self.order == 2 and variables > MOST_HESSIAN_LANES:
            size = MOST_HESSIAN_LANES // 2
            groups = [list(range(i, min(i + size, variables))) for i in range(0, variables, size)]
            self.passes = [a + b for a, b in combinations(groups, 2)]
        used = len(self.passes[0])
        pairs = [(i, j) for i in range(used * (self.order == 2)) for j in range(i + 1)]
        self.lanes = _padded(used) if self.order else 0
        self.width = self.lanes if self.order == 2 else LANES  # of a chunk
        self.triangle = _padded(len(pairs)) if self.order == 2 else 0
        pairs += [(0, 0)] * (self.triangle - len(pairs))
        self.left, self.right = [i for i, _ in pairs], [j for _, j in pairs]
        self.starts = 0, 1, 1 + self.lanes  # of the value, the gradient and the Hessian in a record
        self.record = 1 + self.lanes + self.triangle  # doubles written for each result

    def chunks(self, support: int) -> list[int]:
        """Those that hold any of these variables, which are given as bits."""
        if self.order != 1:
            return [0] * bool(support and self.order)
        return [i for i in range(self.lanes // LANES) if support >> LANES * i & (1 << LANES) - 1]

    def places(self, chunks: list[int]) -> list[int]:
        """In a record, those of the value, of these chunks and of the Hessian."""
        value, gradient, hessian = self.starts
        return [value, *(gradient + i * self.width for i in chunks), hessian]

    @attribute
    def seeds(self) -> np.ndarray:
        """Only a kernel of order 2 reads them."""
        seeds = np.zeros((len(self.passes), self.variables, self.lanes))
        for run, chosen in enumerate(self.passes):
            seeds[run, chosen, range(len(chosen))] = 1.0
        return seeds

    def positions(self, records: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Where each record's value, gradient and Hessian lie in the flat output of all passes."""
        gradient = np.zeros(self.variables, dtype=np.intp)
        hessian = np.zeros((self.variables, self.variables), dtype=np.intp)
        for run, chosen in enumerate(self.passes):
            start = run * records * self.record + 1
            for i, row in enumerate(chosen):
                gradient[row] = start + i
                for j, column in enumerate(chosen[: i + 1]):
                    hessian[row, column] = hessian[column, row] = start + self.lanes + i * (i + 1) // 2 + j
        first = np.arange(records) * self.record
        return first, first[:, None] + gradient, first[:, None, None] + hessian
