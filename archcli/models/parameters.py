"""What a model says about each of its parameters."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from archcli.compiler import Value

ANYWHERE = (-math.inf, math.inf)
NON_NEGATIVE = (0.0, math.inf)
POSITIVE = (1e-300, math.inf)
MOST_PERSISTENCE = 1 - 1e-6


class Values(dict[str, Value]):
    """Parameter values by name, as floats or symbols: `p.omega`, `p.lags("alpha")`."""

    typical_size: Value = 1.0  # of a residual, for conditions that must not depend on the units

    def __getattr__(self, name: str) -> Value:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def lags(self, stem: str) -> list[tuple[int, Value]]:
        """(1, alpha1), (2, alpha2) and so on."""
        cut = len(stem)
        return [(int(k[cut:]), v) for k, v in self.items() if k.startswith(stem) and k[cut:].isdigit()]


# (unit-free parameters, size of a typical residual) -> (factor, shift): value = factor * standard + shift
Unit = Callable[[Values, Value], tuple[Value, Value]]


def in_units(exponent: int) -> Unit:
    """For a parameter that grows with this power of the data's scale."""
    return lambda p, size: (size**exponent if exponent > 0 else 1 / size**-exponent, 0.0)


class Parameter(NamedTuple):
    """Bounds and starting values are in standard units, where a typical residual is 1."""

    name: str
    label: str = ""  # the term that it multiplies, as EViews writes it
    domain: tuple[float, float] = ANYWHERE  # always enforced: outside it the model has no meaning
    bounds: tuple[float, float] = ANYWHERE  # enforced except under `constraints: none`
    unit: Unit | None = None
    regressor: int | None = None  # the column whose size divides it
    null: float | None = None  # the value that reduces the model to a simpler one
    role: str = ""  # "news": all zero means no ARCH; "memory": then not identified
    default: float | None = None  # held at this unless the spec gives it a start
    derive: Callable[[Values], Value] | None = None  # set by the other parameters
    legal: tuple[float, float] | None = None  # the open range for a held value, if wider than `domain`
    steadies: bool = False  # if negative, it can make a filter in logs unstable
    is_power: bool = False  # an exponent of |e|
    measured: bool = False  # taken from the sample before the fit, unless it is given
    unlisted: bool = False  # one point of a tabulated curve, which no table shows


class Evidence(Protocol):
    """What measured parameters are taken from."""

    y: np.ndarray
    residuals: np.ndarray  # from least squares
    held: Mapping[str, float]

    def std_residuals(self) -> np.ndarray:
        """From the same model with normal errors."""


def lag_parameters(
    stem: str, order: int, label: str, keep_first: bool = True, **fields: object
) -> list[Parameter]:
    """stem1 to stemN. `{i}` in the label is the lag. Any but the first may drop out at zero."""
    return [
        Parameter(f"{stem}{i}", label.format(i=i), null=None if i == 1 and keep_first else 0.0, **fields)  # type: ignore[arg-type]
        for i in range(1, order + 1)
    ]
