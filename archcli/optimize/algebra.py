"""Linear algebra for compiled procedures, which cannot call LAPACK. Each works on the first `n` cells."""

import math

from numpy import sqrt

from archcli.compiler import Matrix, Vector

_SWEEPS = 30


def is_finite(x: float) -> bool:
    return abs(x) < math.inf


def copy(target: Vector, source: Vector, n: int) -> None:
    for i in range(n):
        target[i] = source[i]


def copy_rows(target: Matrix, source: Matrix, rows: int, n: int) -> None:
    for i in range(rows):
        copy(target[i], source[i], n)


def fill(target: Vector, value: float, n: int) -> None:
    for i in range(n):
        target[i] = value


def add_multiple(target: Vector, factor: float, source: Vector, n: int) -> None:
    for i in range(n):
        target[i] += factor * source[i]


def dot(a: Vector, b: Vector, n: int) -> float:
    total = 0.0
    for i in range(n):
        total += a[i] * b[i]
    return total


def multiply(target: Vector, matrix: Matrix, x: Vector, n: int) -> None:
    for i in range(n):
        target[i] = dot(matrix[i], x, n)


def squared_distance(a: Vector, b: Vector, metric: Matrix, n: int) -> float:
    total = 0.0
    for i in range(n):
        row, part = metric[i], 0.0
        for j in range(n):
            part += row[j] * (a[j] - b[j])
        total += part * (a[i] - b[i])
    return total


def cholesky(factor: Matrix, matrix: Matrix, ridge: float, least: float, n: int) -> bool:
    """Of the matrix plus a ridge. It fails if a pivot is not above `least` times its entry.

    The diagonal of the factor holds reciprocals, so that solving needs no division.
    """
    for i in range(n):
        row = factor[i]
        for j in range(i):
            row[j] = (matrix[i, j] - dot(row, factor[j], j)) * factor[j, j]
        pivot = matrix[i, i] + ridge - dot(row, row, i)
        if not pivot > max(least * matrix[i, i], 0.0):
            return False
        row[i] = 1.0 / sqrt(pivot)
    return True


def solve_lower(x: Vector, factor: Matrix, n: int) -> None:
    for i in range(n):
        x[i] = (x[i] - dot(factor[i], x, i)) * factor[i, i]


def solve_upper(x: Vector, factor: Matrix, n: int) -> None:
    """With the transpose of the factor."""
    for i in range(n - 1, -1, -1):
        x[i] *= factor[i, i]
        add_multiple(x, -x[i], factor[i], i)


def solve(x: Vector, system: Matrix, n: int) -> None:
    """Gauss's elimination, with the right side in column `n`. It overwrites the system."""
    for i in range(n):
        pivot = i
        for j in range(i + 1, n):
            if abs(system[j, i]) > abs(system[pivot, i]):
                pivot = j
        for k in range(i, n + 1):
            system[i, k], system[pivot, k] = system[pivot, k], system[i, k]
        for j in range(i + 1, n):
            add_multiple(system[j], -system[j, i] / system[i, i], system[i], n + 1)
    for i in range(n - 1, -1, -1):
        x[i] = system[i, n] / system[i, i]
        for j in range(i):
            system[j, n] -= system[j, i] * x[i]


def diagonalize(matrix: Matrix, vectors: Matrix, n: int) -> None:
    """Jacobi's rotations leave the eigenvalues on the diagonal, and the eigenvectors as rows."""
    for i in range(n):
        fill(vectors[i], 0.0, n)
        vectors[i, i] = 1.0
    for _ in range(_SWEEPS):
        is_diagonal = True
        for p in range(n):
            for q in range(p):
                off, first, second = matrix[p, q], matrix[p, p], matrix[q, q]
                if off * off > 1e-12 * abs(first * second) + 1e-28:
                    is_diagonal, half = False, (second - first) / (2 * off)
                    tangent = (-1.0 if half < 0 else 1.0) / (abs(half) + sqrt(half * half + 1))
                    cosine = 1.0 / sqrt(tangent * tangent + 1)
                    _rotate(matrix[p], matrix[q], cosine, tangent * cosine, n)
                    _rotate(vectors[p], vectors[q], cosine, tangent * cosine, n)
                    matrix[p, p], matrix[q, q] = first - tangent * off, second + tangent * off
                    matrix[p, q] = matrix[q, p] = 0.0
                    for k in range(n):
                        matrix[k, p], matrix[k, q] = matrix[p, k], matrix[q, k]
        if is_diagonal:
            return


def _rotate(a: Vector, b: Vector, cosine: float, sine: float, n: int) -> None:
    for i in range(n):
        a[i], b[i] = cosine * a[i] - sine * b[i], sine * a[i] + cosine * b[i]
