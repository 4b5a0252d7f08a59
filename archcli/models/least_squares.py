"""Least squares on columns of any size."""

from collections.abc import Mapping

import numpy as np

from archcli.errors import InputError


def _scaled(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    lengths = np.linalg.norm(columns, axis=0)
    lengths[lengths == 0] = 1
    return columns / lengths, lengths


def first_dependent(columns: np.ndarray, tolerance: float = 1e-7) -> tuple[int, list[int]] | None:
    """The first column this close to the span of earlier ones, relative to its length, and those ones."""
    triangle = np.asarray(np.linalg.qr(_scaled(columns)[0], mode="r"))
    for i in np.flatnonzero(abs(triangle.diagonal()) < tolerance).tolist():
        weights = np.linalg.solve(triangle[:i, :i], triangle[:i, i])
        return i, np.flatnonzero(abs(weights) > 10 * tolerance).tolist()
    return None


def regress(y: np.ndarray, columns: Mapping[str, np.ndarray], held: Mapping[str, float]) -> dict[str, float]:
    """The coefficient of each named column. Those in `held` are given."""
    known = {name: held[name] for name in columns if name in held}
    if not (free := [name for name in columns if name not in held]):
        return known
    design, lengths = _scaled(np.column_stack([columns[name] for name in free]))
    rest = y - sum(value * columns[name] for name, value in known.items())
    return known | dict(zip(free, (np.linalg.lstsq(design, rest)[0] / lengths).tolist()))


def regress_in_full(
    y: np.ndarray, columns: Mapping[str, np.ndarray | float], held: Mapping[str, float]
) -> tuple[dict[str, float], np.ndarray]:
    """With the residuals. It refuses columns that repeat one another, or that leave nothing to explain."""
    whole = {name: np.broadcast_to(column, y.shape) for name, column in columns.items()}
    free = [name for name in whole if name not in held]
    if len(y) > len(free) and (found := first_dependent(np.column_stack([*(whole[x] for x in free), y]))):
        fault = (
            "fits exactly" if found[0] == len(free) else f"cannot tell {free[found[0]]} from its other terms"
        )
        raise InputError(f"the regression of the variance equation {fault}. Check that its data vary.")
    values = regress(y, whole, held)
    return values, y - sum(value * whole[name] for name, value in values.items())
