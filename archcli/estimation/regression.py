"""Least squares on the mean equation: starting values, the data's scale, and the checks that they allow."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from archcli.data import Sample
from archcli.errors import InputError
from archcli.models.model import Model

_DEPENDENT = 1e-7  # a column this close to the span of the others, relative to its length, is collinear


class FirstGuess(NamedTuple):
    values: dict[str, float]  # mean parameters, in the data's units
    residuals: np.ndarray
    sizes: list[float]  # of a typical residual, then of each regressor


def _refuse_collinear(columns: dict[str, np.ndarray], equation: str) -> None:
    names, design = list(columns), np.column_stack(list(columns.values()))
    lengths = np.linalg.norm(design, axis=0)
    triangle: Any = np.linalg.qr(design / np.where(lengths > 0, lengths, 1), mode="r")
    for i, name in enumerate(names):
        if abs(triangle[i, i]) < _DEPENDENT:
            weights = np.linalg.solve(triangle[:i, :i], triangle[:i, i])
            partners = ", ".join(other for other, weight in zip(names, weights) if abs(weight) > 1e-6)
            cause = f"is collinear with {partners}" if partners else "is zero throughout the sample"
            raise InputError(f"in the {equation} equation, {name} {cause}. Remove it.")


def _check_regressors(model: Model, x: np.ndarray, held: Mapping[str, float]) -> None:
    for equation, constant in (("mean", "mu"), ("variance", "omega")):
        columns = (
            {"the constant": np.ones(len(x))} if constant in model.parameters and constant not in held else {}
        )
        for parameter in model.blocks[equation]:
            if parameter.regressor is not None and parameter.name not in held:
                regressor = model.regressors[parameter.regressor]
                columns[f"'{regressor.label}'"] = x[:, parameter.regressor]
        if set(columns) - {"the constant"}:
            _refuse_collinear(columns, equation)


def _least_squares(y: np.ndarray, columns: dict[str, np.ndarray]) -> dict[str, float]:
    if not columns:
        return {}
    design = np.column_stack(list(columns.values()))
    lengths = np.linalg.norm(design, axis=0)
    lengths[lengths == 0] = 1
    return dict(zip(columns, (np.linalg.lstsq(design / lengths, y)[0] / lengths).tolist()))


def first_guess(model: Model, sample: Sample, held: Mapping[str, float]) -> FirstGuess:
    mean, lead, y, x = model.mean, sample.lead, sample.y, sample.x
    if not 1e-60 < float(np.abs(y).max()) < 1e60:
        raise InputError(
            f"'{sample.name}' is too large or too small to compute with. Rescale it with --scale."
        )
    if model.regressors:
        _check_regressors(model, x[lead:], held)

    def regress(target: np.ndarray, columns: dict[str, np.ndarray]) -> dict[str, float]:
        known = {name: held[name] for name in columns if name in held}
        rest = target - sum(value * columns[name] for name, value in known.items())
        return known | _least_squares(rest, {name: c for name, c in columns.items() if name not in known})

    def explained(columns: dict[str, np.ndarray]) -> np.ndarray | int:
        return sum(values[name] * column for name, column in columns.items())

    def lags_of(u: np.ndarray) -> dict[str, np.ndarray]:
        return {f"ar{i}": u[lead - i : len(u) - i] for i in mean.ar}

    if mean.unit_root:
        y, x, lead = np.diff(y), np.diff(x, axis=0), lead - 1
    if not (mean.regressors or mean.ar):
        average = float(y.sum()) / len(y)
        values = {"mu": held.get("mu", average)} if mean.constant else {}
        residuals = y[lead:] - (average if mean.typed else values.get("mu", 0.0))
    else:
        columns = {"mu": np.ones(len(y))} if mean.constant else {}
        columns |= {f"mean_{each.key}": x[:, i] for i, each in enumerate(mean.regressors)}
        if mean.intercept_form:
            columns = {name: column[lead:] for name, column in columns.items()} | lags_of(y)
            values = regress(y[lead:], columns)
            residuals = y[lead:] - explained(columns)
        else:
            values = regress(y, columns)
            u = y - explained(columns)
            values |= regress(u[lead:], lags_of(u))
            residuals = u[lead:] - explained(lags_of(u))
        if float(np.abs(residuals).max()) < 1e-12 * float(np.abs(y).max()):
            raise InputError(
                f"the mean equation explains '{sample.name}' exactly. Remove the regressor that copies it."
            )

    size = math.sqrt(float(np.einsum("i,i", residuals, residuals)) / len(residuals))
    return FirstGuess(
        values, residuals, [size, *(float(np.sqrt(np.mean(column**2))) or 1.0 for column in x.T)]
    )
