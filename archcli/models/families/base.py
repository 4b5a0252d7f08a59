"""What a variance family provides. Everything else is derived from its equation."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from archcli.compiler import Value, log
from archcli.errors import InputError, suggest
from archcli.models.distributions.base import Distribution
from archcli.models.parameters import (
    NON_NEGATIVE,
    POSITIVE,
    Evidence,
    Parameter,
    Values,
    in_units,
    lag_parameters,
)
from archcli.models.past import Past
from archcli.models.scales import LOG, VARIANCE, Scale
from archcli.spec.schema import Regressor

if TYPE_CHECKING:
    from archcli.models.long_memory import Memory
    from archcli.models.typed import Typed

# (total weight on news, total on past variance). The first few serve a quick fit, the rest a hard one.
START_GRID = ((0.09, 0.89), (0.15, 0.75), (0.04, 0.95), (0.3, 0.3), (0.05, 0.05), (0.01, 0.988), (0.5, 0.49))
SMALLEST_OMEGA = 1e-12
MOST_LAGS = 100
SD = Parameter("sd", "SD (of the residuals)", domain=POSITIVE, unit=in_units(1), measured=True)
TARGET = Parameter("target", "VARIANCE TARGET", domain=POSITIVE, unit=in_units(2), measured=True)


class Family:
    """A family with its options set. Each key of `options` is a spec key, and becomes an attribute."""

    name: ClassVar[str]
    summary: ClassVar[str]  # the equation at order one
    source: ClassVar[str]
    options: ClassVar[dict[str, Any]] = {"arch": 1, "garch": 1}
    choices: ClassVar[dict[str, tuple]] = {}  # for options that are not just a number or a switch
    ranges: ClassVar[dict[str, tuple[int, int]]] = {}  # for whole numbers other than an order
    numbered_rows = False  # EViews labels the rows C(2), C(3), ...
    example: ClassVar[dict[str, float]] = {}  # plausible values for daily percent returns

    example_spec: ClassVar[dict[str, dict]] = {}  # what else a spec needs for those
    in_arch_package = False  # so that `like: arch` has constraints to copy
    unit_root = False  # the series is a level, whose random walk the family filters
    hidden = False  # it is a `Filter`
    fewest_rows: ClassVar[int] = 2

    arch = garch = asymmetry = 0
    targeting = False
    rough = False  # the likelihood jumps or has spikes as the mean parameters move
    thorough = False  # it often has several peaks, so one climb is never trusted
    separable = True  # the level is a sum of functions of one day each, apart from products of shocks
    proportional_news = True  # in logs, a shock's effect is the same at any level; in s, proportional to it
    states: Mapping[str, int] = {}  # its own memory: how many lags of each name that it keeps
    window_length = 0  # lags in its long memory
    return_lags = 0
    typed: "Typed | None" = None
    columns: tuple[Regressor, ...] = ()  # that its equation names

    def __init__(self, **chosen: Any):
        self.settings = {**self.options, **chosen}
        self.__dict__.update(self.settings)
        self.identity: tuple = (type(self), *self.settings.values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Family) and other.identity == self.identity

    def __hash__(self) -> int:
        return hash(self.identity)

    @classmethod
    def check_option(cls, key: str, value: Any) -> None:
        if key in cls.example:
            raise InputError(
                f"'{key}' is a parameter, not an option. Use --set {key}=VALUE, or `parameters`."
            )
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
        elif isinstance(default, str):
            if not isinstance(value, str):
                raise InputError(f"'{key}' must be text, not '{value}'.")
        else:
            low, high = cls.ranges.get(key, (0, MOST_LAGS))
            if type(value) is not int or not low <= value <= high:
                raise InputError(f"'{key}' must be a whole number from {low} to {high}, not '{value}'.")

    def bind(self, declared: Mapping[str, float], where: str) -> None:
        """Learn the names that the spec gives values to."""

    def check(self) -> None:
        """Refuse options that do not go together, and set what follows from them."""
        if "arch" in self.options and not (self.arch or self.asymmetry):
            raise InputError("with arch 0 no shock reaches the variance. Use --arch 1, or --family constant.")

    def scale(self, p: Values) -> Scale:
        return VARIANCE

    @cached_property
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
        if not all(x.label for x in self.shown_terms()):
            higher = max(self.arch, self.garch, self.asymmetry) > 1 or self.garch < self.options.get(
                "garch", 0
            )
            return self.summary.partition("; ")[0] + " (shown at order one)" * higher
        terms = [c(x.name) if x.label == "C" else f"{c(x.name)}*{x.label}" for x in self.shown_terms()]
        return f"{self.scale(Values()).label} = {' + '.join(terms)}"

    def shown_terms(self) -> list[Parameter]:
        return self.parameters()

    # For the few families that need them.

    def rivals(self) -> list[dict[str, float]]:
        """Changes to the usual start that lead to other peaks.

        Two lags of the variance may each follow alternate days, or make a slow and a fast component.
        """
        if self.garch < 2:
            return []
        usual = self.start(*START_GRID[0])
        found = [{"beta1": usual["beta2"], "beta2": usual["beta1"]}]
        if self.arch > 1 and "omega" in usual:
            # The usual equation, times about 1 - 0.93 L.
            both = {"omega": 0.05 * usual["omega"], "beta1": 0.93 + usual["beta1"] + usual["beta2"]}
            both["beta2"] = -0.93 * (both["beta1"] - 0.93)
            first = usual.get("alpha1", 0.0) + usual.get("alpha2", 0.0)
            both |= {"alpha1": first, "alpha2": -0.92 * first, "gamma1": 0.0, "gamma2": 0.0}
            found.append(both)
        return found

    def special_cases(self) -> list[dict[str, float]]:
        """Values that give a simpler family, where no one kind of parameter at its null does."""
        return []

    def requirements(self, p: Values) -> dict[str, Value]:
        """Like `positivity`, but enforced under every setting."""
        return {}

    def memory(self, p: Values, errors: Distribution) -> "Memory":
        raise NotImplementedError

    def first_states(self, p: Values, h: Value) -> dict[str, Value]:
        """The `states` before the first day, when the variance is h."""
        return {}

    def persistence(self, p: Values, errors: Distribution) -> Value:
        """Needed where `states` or a window keep it from being read off the equation."""
        return None

    def long_run(self, p: Values, errors: Distribution, shift: float) -> float:
        """With `states`, the unconditional variance. `shift` is the mean of the additive effects."""
        raise NotImplementedError

    def measure(self, evidence: Evidence) -> dict[str, float]:
        """Values for the measured parameters."""
        mean_square = float(np.mean(evidence.residuals**2))
        return {"sd": math.sqrt(mean_square), "target": mean_square}

    def held_out(self, p: Values, residuals: np.ndarray) -> np.ndarray:
        """For a curve measured from these residuals: each day's variance without that day, as a ratio."""
        raise NotImplementedError

    def details(self, p: Values) -> list[tuple[list[str], list[list]]]:
        """Further tables to print, as headings and rows."""
        return []

    def extra_series(self, p: Values, series: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Further columns for --series, from those that the equation keeps."""
        return {}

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
            alpha._replace(steadies=free)
            if free or (i > 1 and self.garch)
            else alpha._replace(bounds=NON_NEGATIVE)
            for i, alpha in enumerate(lag_parameters("alpha", self.arch, label, role="news"), 1)
        ]

    def betas(self, label: str, free: bool = False) -> list[Parameter]:
        # Nelson and Cao's conditions let the second one go negative.
        return [
            beta._replace(steadies=free) if free or i == 2 else beta._replace(bounds=NON_NEGATIVE)
            for i, beta in enumerate(
                lag_parameters("beta", self.garch, label, keep_first=False, role="memory"), 1
            )
        ]


def spread(stem: str, order: int, total: float) -> dict[str, float]:
    """Share a total among lags, most of it to the early ones."""
    weights = [(0.1 if stem.endswith("beta") else 0.7) ** i for i in range(order)]
    return {f"{stem}{i}": total * weight / sum(weights) for i, weight in enumerate(weights, 1)}


def carried_over(p: Values, past: Past) -> Value:
    """beta1 level(-1) + beta2 level(-2) + ..."""
    return sum(beta * past(i).level for i, beta in p.lags("beta"))
