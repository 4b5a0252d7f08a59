"""What a model says about each of its parameters."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol

import numpy as np

from archcli.compiler import Value, log

if TYPE_CHECKING:
    from archcli.data import Sample

ANYWHERE = (-math.inf, math.inf)
NON_NEGATIVE = (0.0, math.inf)
POSITIVE = (1e-300, math.inf)
MOST_PERSISTENCE = 1 - 1e-6


def is_on_cap(persistence: float) -> bool:
    """So near one that what follows from it shows where a search was stopped, not what the data say."""
    return MOST_PERSISTENCE - 1e-8 < persistence < 1


class Values(dict[str, Value]):
    """Parameter values by name, as floats or symbols: `p.omega`, `p.lags("alpha")`."""

    typical_size: Value = 1.0  # of a residual, for conditions that must not depend on the units

    def __getattr__(self, name: str) -> Value:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def __reduce__(self) -> tuple:
        return Values, (dict(self),)

    def lags(self, stem: str) -> list[tuple[int, Value]]:
        """(1, alpha1), (2, alpha2) and so on."""
        return [(lag, self[name]) for lag, name in _lag_names(tuple(self), stem)]


@lru_cache(maxsize=1024)
def _lag_names(names: tuple[str, ...], stem: str) -> list[tuple[int, str]]:
    cut = len(stem)
    return [(int(name[cut:]), name) for name in names if name.startswith(stem) and name[cut:].isdigit()]


# (unit-free parameters, size of a typical residual) -> (factor, shift): value = factor * standard + shift
Unit = Callable[[Values, Value], tuple[Value, Value]]


def in_units(exponent: int) -> Unit:
    """For a parameter that grows with this power of the data's scale."""
    return lambda p, size: (size**exponent if exponent > 0 else 1 / size**-exponent, 0.0)


def intercept_in_logs(slopes: Sequence[str] = ()) -> Unit:
    """Rescaling the data shifts every log variance alike. The intercept takes what the slopes leave."""
    return lambda p, size: (1.0, (1 - sum(p[name] for name in slopes)) * 2 * log(size))


Role = Literal[
    "",  # nothing is known of it, as in a typed equation
    "constant",  # of the mean
    "ar",
    "ma",
    "integration",  # the order of a fractional difference in the mean
    "level",  # the intercept of the variance equation, or its long-run level
    "news",  # the weight of a shock's size
    "asymmetry",  # the weight of a shock's sign
    "memory",  # the weight of the past
    "shape",  # of the response to news, such as a power
    "measurement",  # of the equation of a realised measure, on which the returns do not depend
    "tail",  # of the errors
    "skew",
]


class Parameter(NamedTuple):
    """Bounds and starting values are in standard units, where a typical residual is 1."""

    name: str
    label: str = ""  # the term that it multiplies, as EViews writes it
    domain: tuple[float, float] = ANYWHERE  # always enforced: outside it the model has no meaning
    bounds: tuple[float, float] = ANYWHERE  # enforced except under `constraints: none`
    unit: Unit | None = None
    regressor: int | None = None  # the column whose size divides it
    null: float | None = None  # the value that reduces the model to a simpler one
    role: Role = ""  # code outside the families goes by this, never by the name
    lag: int = 0
    default: float | None = None  # held at this unless the spec gives it a start
    derive: Callable[[Values], Value] | None = None  # set by the other parameters
    legal: tuple[float, float] | None = None  # the open range for a held value, if wider than `domain`
    stable: tuple[float, float] = ANYWHERE  # outside this range it can make a filter in logs unstable
    is_power: bool = False  # an exponent of |e|
    measured: bool = False  # taken from the sample before the fit, unless it is given
    sign_group: str = ""  # the model stays the same if all of this group change sign
    idle_without: str = ""  # it means nothing when that parameter is zero
    trades_with: str = ""  # that parameter does nearly the same, which makes both standard errors too small
    unlisted: bool = False  # no table shows it, as with the points of a tabulated curve

    @property
    def carries_news(self) -> bool:
        """With all such parameters at zero, no shock reaches the variance."""
        return self.role in ("news", "asymmetry")

    @property
    def needs_news(self) -> bool:
        """It is then not identified."""
        return self.role in ("memory", "shape")


def limits(parameter: Parameter, constraints: str) -> tuple[float, float]:
    """Its lower and upper bound under this setting, in standard units."""
    (low, high), bounds = parameter.domain, ANYWHERE if constraints == "none" else parameter.bounds
    return max(low, bounds[0]), min(high, bounds[1])


class Evidence(Protocol):
    """What measured parameters are taken from."""

    sample: "Sample"
    y: np.ndarray
    held: Mapping[str, float]

    @property
    def residuals(self) -> np.ndarray:
        """From least squares."""

    def std_residuals(self) -> np.ndarray:
        """From the same model with normal errors or, if that does not converge, t errors."""


def lag_parameters(
    stem: str, order: int, label: str, keep_first: bool = True, **fields: Any
) -> list[Parameter]:
    """stem1 to stemN. `{i}` in the label is the lag. Any but the first may drop out at zero."""
    return [
        Parameter(
            f"{stem}{i}", label.format(i=i), null=None if i == 1 and keep_first else 0.0, lag=i, **fields
        )
        for i in range(1, order + 1)
    ]
