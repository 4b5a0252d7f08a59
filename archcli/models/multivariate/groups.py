"""A parameter matrix, and the names of its entries."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from archcli.cached import attribute
from archcli.compiler import Value
from archcli.models.multivariate.matrices import array, scalar
from archcli.models.parameters import ANYWHERE, Parameter, Role, Values

# From the sizes of the series' residuals to a number for each entry.
BySize = Callable[[np.ndarray], np.ndarray]
_OFF_THE_EDGE = 1e-4  # a start's least eigenvalue, relative to its largest: a search cannot leave zero
_TINY = 1e-12
_SHARED = ("domain", "bounds", "default", "role", "null", "legal", "measured", "stable")  # with `Parameter`


@dataclass(frozen=True, eq=False)
class Group:
    """Entry (1, 2) of the group `m` is named m_1_2 and labelled M(1,2). A scalar is held as 1 by 1."""

    name: str
    label: str
    shape: tuple[int, ...] = ()
    form: str = "full"  # or diagonal, symmetric, correlation, or definite (symmetric, kept semi-definite)
    unit: BySize | None = None  # value = unit * standard + shift
    shift: BySize | None = None
    memory: str = ""  # if it is a long-run level that this weight approaches, the search sees the intercept
    regressor: int | None = None  # the column whose size divides it
    domain: tuple[float, float] = ANYWHERE  # always enforced
    bounds: tuple[float, float] = ANYWHERE  # enforced except under `constraints: none`
    default: float | None = None  # held at this unless the spec gives it a start
    role: Role = ""
    null: float | None = None  # the value that reduces the model to a simpler one
    legal: tuple[float, float] | None = None  # the open range for a held value, if wider than `domain`
    stable: tuple[float, float] = ANYWHERE  # outside this range it can make a filter in logs unstable
    measured: bool = False  # a sample moment, even in a joint fit
    any_sign: bool = False  # minus the matrix gives the same model
    idle_without: str = ""  # an entry means nothing when the same entry of that group is zero
    derived: tuple[tuple[int, ...], ...] = ()  # entries that the family's `complete` sets
    zeros: tuple[tuple[int, ...], ...] = ()  # entries of a full matrix that are no parameters

    @property
    def count(self) -> int:
        """Known without listing the entries, of which there may be millions."""
        if self.form == "full":
            return math.prod(self.shape) - len(self.derived) - len(self.zeros)
        n = self.shape[0]
        return {"diagonal": n, "correlation": n * (n - 1) // 2}.get(self.form, n * (n + 1) // 2)

    @attribute
    def cells(self) -> dict[str, tuple[int, ...]]:
        gaps = {"full": (-np.inf, np.inf), "correlation": (1, np.inf), "diagonal": (0, 0)}
        least, most = gaps.get(self.form, (0, np.inf))  # how far right of the diagonal an entry may lie
        return {
            self.name + "".join(f"_{i + 1}" for i in cell): cell
            for cell in np.ndindex(self.shape)
            if (len(cell) < 2 or least <= cell[1] - cell[0] <= most) and cell not in self.zeros
        }

    @attribute
    def _index(self) -> tuple[np.ndarray, ...]:
        cells = [cell or (0, 0) for cell in self.cells.values()]
        return tuple(np.array(cells, dtype=np.intp).reshape(-1, len(self.shape) or 2).T)

    def label_of(self, name: str) -> str:
        cell = ",".join(str(i + 1) for i in self.cells[name])
        return f"{self.label}({cell})" if cell else self.label

    def entry(self, name: str, derive: Callable[[Values], Value] | None) -> Parameter:
        shared = {key: getattr(self, key) for key in _SHARED}
        shared["idle_without"] = self.idle_without and self.idle_without + name.removeprefix(self.name)
        return Parameter(
            name, self.label_of(name), derive=derive, sign_group=self.name * self.any_sign, **shared
        )

    def packed(self, values: Mapping[str, Value]) -> np.ndarray:
        entries = array(values[name] for name in self.cells)
        matrix = np.full(self.shape or (1, 1), float(self.form == "correlation"), dtype=entries.dtype)
        matrix[self._index] = entries
        if self.form != "full":
            matrix.T[self._index] = entries
        return matrix

    def named(self, matrix: Value) -> dict[str, Value]:
        whole = np.broadcast_to(matrix, self.shape or (1, 1))
        return dict(zip(self.cells, whole[self._index].tolist()))

    # A `definite` group is estimated through an upper triangular factor, whose entries take its own names.

    @property
    def is_factored(self) -> bool:
        return self.form == "definite"

    @property
    def factor_rows(self) -> tuple[str, list[list[str]]]:
        """What a row of zeros makes singular, and the entries of each row."""
        rows = [[name for name, cell in self.cells.items() if cell[0] == i] for i in range(self.shape[0])]
        return self.label, rows

    def from_factor(self, factor: np.ndarray) -> np.ndarray:
        return np.triu(factor).T @ np.triu(factor)

    def to_factor(self, matrix: np.ndarray) -> np.ndarray:
        roots, vectors = np.linalg.eigh(matrix)
        roots = np.maximum(roots, _OFF_THE_EDGE * max(roots[-1], _OFF_THE_EDGE))
        return np.linalg.cholesky((vectors * roots) @ vectors.T).T

    def units(
        self, sizes: np.ndarray, regressor_sizes: np.ndarray, p: Mapping[str, Value]
    ) -> tuple[Value, Value]:
        factor = self.unit(sizes) if self.unit else 1.0
        if self.memory:  # near a unit root the level runs off, and the intercept does not
            factor = factor / scalar(1 + _TINY - p[self.memory])
        if self.regressor is not None:
            factor = factor / regressor_sizes[self.regressor : self.regressor + 1]
        return factor, self.shift(sizes) if self.shift else 0.0


def like_series(sizes: np.ndarray) -> np.ndarray:
    return sizes


def like_covariance(sizes: np.ndarray) -> np.ndarray:
    return np.outer(sizes, sizes)


def row_per_column(sizes: np.ndarray) -> np.ndarray:
    """For a matrix that turns the series into one another."""
    ratios = np.outer(sizes, 1 / sizes)
    np.fill_diagonal(ratios, 1.0)
    return ratios
