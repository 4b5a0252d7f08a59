"""What a variance family provides. Everything else is derived from its equation."""

import math
from collections.abc import Callable
from typing import Any, ClassVar

from archcli.compiler import Value, log
from archcli.errors import InputError, suggest
from archcli.models.parameters import NON_NEGATIVE, Parameter, Values, lag_parameters
from archcli.models.past import Past
from archcli.models.scales import LOG, VARIANCE, Scale

# (total weight on news, total on past variance). The first few serve a quick fit, the rest a hard one.
START_GRID = ((0.09, 0.89), (0.15, 0.75), (0.04, 0.95), (0.3, 0.3), (0.05, 0.05), (0.01, 0.988), (0.5, 0.49))
SMALLEST_OMEGA = 1e-12
MOST_LAGS = 100


class Family:
    """A family with its options set. Each key of `options` is a spec key, and becomes an attribute."""

    name: ClassVar[str]
    summary: ClassVar[str]  # the equation at order one
    source: ClassVar[str]
    options: ClassVar[dict[str, Any]] = {"arch": 1, "garch": 1}
    choices: ClassVar[dict[str, tuple]] = {}  # for options that are not just a number or a switch
    numbered_rows: ClassVar[bool] = False  # EViews labels the rows C(2), C(3), ...
    example: ClassVar[dict[str, float]] = {}  # plausible values for daily percent returns

    arch = garch = asymmetry = 0

    def __init__(self, **chosen: Any):
        self.settings = {**self.options, **chosen}
        self.__dict__.update(self.settings)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and isinstance(other, Family) and other.settings == self.settings

    def __hash__(self) -> int:
        return hash((type(self), *self.settings.values()))

    @classmethod
    def check_option(cls, key: str, value: Any) -> None:
        if key not in cls.options:
            raise InputError(f"the {cls.name} family has no option '{key}'. {suggest(key, cls.options)}")
        default = cls.options[key]
        if key in cls.choices:
            if not any(value == choice and type(value) is type(choice) for choice in cls.choices[key]):
                listed = ", ".join(str(choice).lower() for choice in cls.choices[key])
                raise InputError(f"'{key}' must be one of {listed}, not '{value}'.")
        elif isinstance(default, bool):
            if not isinstance(value, bool):
                raise InputError(f"'{key}' must be true or false, not '{value}'.")
        elif type(value) is not int or not 0 <= value <= MOST_LAGS:
            raise InputError(f"'{key}' must be a whole number from 0 to {MOST_LAGS}, not '{value}'.")

    def check(self) -> None:
        """Refuse options that do not go together."""
        if "arch" in self.options and not (self.arch or self.asymmetry):
            raise InputError("with arch 0 no shock reaches the variance. Use --arch 1, or --family constant.")

    def scale(self, p: Values) -> Scale:
        return VARIANCE

    @property
    def in_logs(self) -> bool:
        return self.scale(Values(self.start(*START_GRID[0]))) is LOG

    def parameters(self) -> list[Parameter]:
        raise NotImplementedError

    def equation(self, p: Values, past: Past) -> Value:
        """Today's level."""
        raise NotImplementedError

    def positivity(self, p: Values) -> dict[str, Value]:
        """What must not be negative, besides the parameters' bounds, for the variance to stay positive."""
        return {}

    def start(self, news: float, memory: float) -> dict[str, float]:
        """Starting values for one point of the grid, in standard units. Those left out start at zero."""
        if not self.garch:
            news, memory = min(4 * news, 0.9), 0.0
        return {
            "omega": 1 - news - memory,
            **spread("alpha", self.arch, news),
            **spread("beta", self.garch, memory),
        }

    def formula(self, c: Callable[[str], str]) -> str:
        """The equation as EViews prints it. `c` turns a parameter's name into C(n)."""
        terms = [c(x.name) if x.label == "C" else f"{c(x.name)}*{x.label}" for x in self.parameters()]
        return f"{self.scale(Values()).label} = {' + '.join(terms)}"

    # The usual parameters.

    def omega(self) -> Parameter:
        def unit(p: Values, size: Value) -> tuple[Value, Value]:
            if self.in_logs:
                return 1.0, (1 - sum(beta for _, beta in p.lags("beta"))) * 2 * log(size)
            return self.scale(p).unit(size), 0.0

        return Parameter(
            "omega", "C", unit=unit, bounds=(-math.inf if self.in_logs else SMALLEST_OMEGA, math.inf)
        )

    def alphas(self, label: str, free: bool = False) -> list[Parameter]:
        # With lags of the variance, Nelson and Cao's conditions let the later ones go negative.
        return [
            alpha if free or (i > 1 and self.garch) else alpha._replace(bounds=NON_NEGATIVE)
            for i, alpha in enumerate(lag_parameters("alpha", self.arch, label, role="news"), 1)
        ]

    def betas(self, label: str, free: bool = False) -> list[Parameter]:
        # Nelson and Cao's conditions let the second one go negative.
        return [
            beta if free or i == 2 else beta._replace(bounds=NON_NEGATIVE)
            for i, beta in enumerate(
                lag_parameters("beta", self.garch, label, keep_first=False, role="memory"), 1
            )
        ]


def spread(stem: str, order: int, total: float) -> dict[str, float]:
    """Share a total among lags, most of it to the early ones."""
    weights = [(0.1 if stem == "beta" else 0.7) ** i for i in range(order)]
    return {f"{stem}{i}": total * weight / sum(weights) for i, weight in enumerate(weights, 1)}


def carried_over(p: Values, past: Past) -> Value:
    """beta1 level(-1) + beta2 level(-2) + ..."""
    return sum(beta * past(i).level for i, beta in p.lags("beta"))
