"""Small linear algebra on arrays that hold either floats or the compiler's symbols."""

from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np

from archcli.compiler import Value, sqrt


def array(values: Iterable[Value]) -> np.ndarray:
    items = list(values)
    return np.array(items, dtype=float if all(isinstance(v, float | int) for v in items) else object)


def scalar(value: Value) -> np.ndarray:
    """A symbol cannot multiply an array, but a 1 by 1 array of it can."""
    return array([value]).reshape(1, 1)


def each(function: Callable[[Value], Value], values: np.ndarray) -> np.ndarray:
    return np.frompyfunc(function, 1, 1)(values) if values.dtype == object else function(values)


@lru_cache(maxsize=64)
def triangle(n: int) -> tuple[np.ndarray, np.ndarray]:
    """Rows and columns of the distinct entries: (1,1), (1,2), ..., (1,n), (2,2), ..."""
    return np.triu_indices(n)


def vech(matrix: np.ndarray) -> np.ndarray:
    rows, columns = triangle(matrix.shape[-1])
    return matrix[..., rows, columns]


@lru_cache(maxsize=64)
def _positions(size: int) -> np.ndarray:
    n = round((8 * size + 1) ** 0.5 - 1) // 2
    positions = np.zeros((n, n), dtype=np.intp)
    positions[triangle(n)] = positions.T[triangle(n)] = np.arange(size)
    return positions


def unvech(entries: np.ndarray) -> np.ndarray:
    return entries[..., _positions(entries.shape[-1])]


def flattened(matrices: Iterable[np.ndarray]) -> list[Value]:
    return [entry for matrix in matrices for entry in vech(matrix).tolist()]


def unflattened(entries: np.ndarray, sizes: Iterable[int]) -> list[np.ndarray]:
    cuts = np.cumsum([0, *(n * (n + 1) // 2 for n in sizes)])
    return [unvech(entries[..., start:stop]) for start, stop in zip(cuts, cuts[1:])]


def pivots(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """L and d with matrix = L diag(d) L'. The matrix is positive definite if every d is positive."""
    n = len(matrix)
    lower, rest = np.eye(n).astype(matrix.dtype), matrix.copy()
    for j in range(n):
        for i in range(j + 1, n):
            lower[i, j] = rest[j, i] / rest[j, j]
            for k in range(i, n):
                rest[i, k] = rest[i, k] - lower[i, j] * rest[j, k]
    return lower, rest.diagonal()


def forward(lower: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """Solve L x = vector, for L with a unit diagonal."""
    found: list[Value] = []
    for row, value in zip(lower, vector):
        found.append(value - sum(a * b for a, b in zip(row, found)))
    return array(found)


def solved(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Gauss-Jordan elimination, without pivoting, since symbols cannot be compared."""
    rows = np.hstack([matrix, right])
    for j in range(len(rows)):
        rows[j] = rows[j] / rows[j, j : j + 1]
        for i in set(range(len(rows))) - {j}:
            rows[i] = rows[i] - rows[i, j : j + 1] * rows[j]
    return rows[:, len(rows) :]


def correlation(covariance: np.ndarray) -> np.ndarray:
    """Of one matrix, or of each in a stack."""
    diagonal = np.arange(covariance.shape[-1])
    inverse = 1 / each(sqrt, covariance[..., diagonal, diagonal])
    scaled = covariance * inverse[..., :, None] * inverse[..., None, :]
    scaled[..., diagonal, diagonal] = 1.0
    return scaled


def is_definite(matrix: np.ndarray, least: float = 0.0) -> bool:
    """Judged on the correlations, so that units do not matter."""
    return bool((matrix.diagonal() > 0).all() and np.linalg.eigvalsh(correlation(matrix))[0] > least)


def principal_axes(covariance: np.ndarray) -> np.ndarray:
    """W with W W' = covariance, along the axes of the correlations, the longest first."""
    values, vectors = np.linalg.eigh(correlation(covariance))
    return (np.sqrt(covariance.diagonal())[:, None] * vectors * np.sqrt(values))[:, ::-1]


def rotation(n: int, i: int, j: int, angle: float) -> np.ndarray:
    """In the plane of axes i and j."""
    found = np.eye(n)
    found[np.ix_((i, j), (i, j))] = [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
    return found
