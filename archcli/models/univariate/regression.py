"""Least squares on the mean equation: starting values, the data's scale, and the checks that they allow."""

import math
from collections.abc import Mapping
from typing import cast

import numpy as np

from archcli.data import Sample
from archcli.errors import InputError
from archcli.models.families.abilities import OwnBackcasts, Regressed
from archcli.models.least_squares import first_dependent, regress
from archcli.models.parameters import Values
from archcli.models.starts import Guess
from archcli.models.univariate.structure import Structure

_ARCH_WEIGHTS = 0.94 ** np.arange(75)


def _refuse_collinear(columns: dict[str, np.ndarray], equation: str) -> None:
    if found := first_dependent(np.column_stack(list(columns.values()))):
        names = list(columns)
        partners = ", ".join(names[i] for i in found[1])
        cause = f"is collinear with {partners}" if partners else "is zero throughout the sample"
        raise InputError(f"in the {equation} equation, {names[found[0]]} {cause}. Remove it.")


def _check_regressors(model: Structure, x: np.ndarray, held: Mapping[str, float]) -> None:
    for equation, role in (("mean", "constant"), ("variance", "level")):
        constant = model.with_role(role)
        columns = {"the constant": np.ones(len(x))} if constant and constant.name not in held else {}
        for parameter in model.blocks[equation]:
            if parameter.regressor is not None and parameter.name not in held:
                regressor = model.regressors[parameter.regressor]
                columns |= {} if regressor.period else {f"'{regressor.label}'": x[:, parameter.regressor]}
        if set(columns) - {"the constant"}:
            _refuse_collinear(columns, equation)


def _arch_backcast(model: Structure, residuals: np.ndarray) -> float:
    """Python's arch: a weighted mean of the first 75 least squares residuals, in the equation's own power."""
    exponent = 1 if model.family.scale(Values(dict.fromkeys(model.parameters, 2.0))).exponent == 1 else 2
    first, weights = abs(residuals[:75]) ** exponent, _ARCH_WEIGHTS[: len(residuals)]
    return float((first * weights).sum() / weights.sum()) ** (2 / exponent)


def first_guess(model: Structure, sample: Sample, held: Mapping[str, float]) -> Guess:
    mean, lead, y, x = model.mean, sample.lead, sample.y, sample.x
    if not 1e-60 < max(y.max(), -y.min()) < 1e60:
        raise InputError(
            f"'{sample.name}' is too large or too small to compute with. Rescale it with --scale."
        )
    if model.regressors:
        _check_regressors(model, x[lead:], held)

    def explained(columns: dict[str, np.ndarray]) -> np.ndarray | int:
        return sum(values[name] * column for name, column in columns.items())

    def lags_of(u: np.ndarray) -> dict[str, np.ndarray]:
        return {f"ar{i}": np.append(np.zeros(i), u)[lead : len(u)] for i in mean.ar}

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
            values = regress(y[lead:], columns, held)
            residuals = y[lead:] - explained(columns)
        else:
            values = regress(y, columns, held)
            u = y - explained(columns)
            values |= regress(u[lead:], lags_of(u), held)
            residuals = u[lead:] - explained(lags_of(u))
        if float(np.abs(residuals).max()) < 1e-12 * float(np.abs(y).max()):
            raise InputError(
                f"the mean equation explains '{sample.name}' exactly. Remove the regressor that copies it."
            )

    if model.is_regression:
        size = math.sqrt(sample.observed[lead:, int(model.has_return)].mean())
    else:
        size = math.sqrt(float(np.einsum("i,i", residuals, residuals)) / len(residuals))
    own = (x for x in model.parameters.values() if not (x.derive or x.measured))
    if isinstance(model.family, Regressed) and any(x.name not in held for x in own):
        values |= model.family.regressed(sample, residuals, held)
    variance = _arch_backcast(model, residuals) if model.presample == "arch" else size**2
    sizes = [size, *(float(np.sqrt(np.mean(column**2))) or 1.0 for column in x.T)]
    backcasts = (
        cast(OwnBackcasts, model.family).backcasts(residuals, variance) if model.backcast_states else ()
    )
    return Guess(values, residuals, sizes, variance, backcasts=backcasts)
