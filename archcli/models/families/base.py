"""What a variance family provides. Everything else is derived from its equation."""

import math
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from archcli.cached import attribute
from archcli.compiler import Value, log
from archcli.models.equations.past import Past
from archcli.models.equations.scales import LOG, VARIANCE, Scale
from archcli.models.options import FamilyBase
from archcli.models.parameters import (
    ANYWHERE,
    NON_NEGATIVE,
    Parameter,
    Values,
    lag_parameters,
)

# (total weight on news, total on past variance). The first few serve a quick fit, the rest a hard one.
START_GRID = ((0.09, 0.89), (0.15, 0.75), (0.04, 0.95), (0.3, 0.3), (0.05, 0.05), (0.01, 0.988), (0.5, 0.49))
SMALLEST_OMEGA = 1e-12
# What EViews calls them in a table of several series.
SYSTEM_STEMS = {"omega": "M", "alpha": "A", "beta": "B"}


class Traits(NamedTuple):
    """What the search and the forecasts cannot read off an equation."""

    rough: bool = False  # the likelihood jumps or has spikes as the mean parameters move
    several_maxima: bool = False  # so that one local search is never trusted
    separable: bool = True  # the level is a sum of functions of one day each, apart from products of shocks
    proportional_news: bool = True  # in logs, a shock's effect is the same at any level; in s, in proportion


class Family(FamilyBase):
    """A variance family. Anything rarer than these methods is one of the `abilities`."""

    options: ClassVar[dict[str, Any]] = {"arch": 1, "garch": 1}
    numbered_rows = False  # EViews labels the rows C(2), C(3), ...
    traits = Traits()
    # Its own default `distribution`, `presample`, `covariance` or `method`.
    conventions: ClassVar[dict[str, str]] = {}

    @property
    def takes_shocks(self) -> bool:
        """Without them, only a regressor can move the variance."""
        return "arch" not in self.options or bool(self.arch or self.asymmetry)

    def scale(self, p: Values) -> Scale:
        return VARIANCE

    @attribute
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

    def requirements(self, p: Values) -> dict[str, Value]:
        """Like `positivity`, but enforced under every setting."""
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

    # The usual parameters.

    def omega(self) -> Parameter:
        def unit(p: Values, size: Value) -> tuple[Value, Value]:
            if self.in_logs:
                return 1.0, (1 - sum(beta for _, beta in p.lags("beta"))) * 2 * log(size)
            return self.scale(p).unit(size), 0.0

        return Parameter(
            "omega",
            "C",
            unit=unit,
            bounds=(-math.inf if self.in_logs else SMALLEST_OMEGA, math.inf),
            role="level",
        )

    def alphas(self, label: str, free: bool = False) -> list[Parameter]:
        # With lags of the variance, Nelson and Cao's conditions let the later ones go negative.
        return [
            alpha._replace(stable=NON_NEGATIVE if free else ANYWHERE)
            if free or (i > 1 and self.garch)
            else alpha._replace(bounds=NON_NEGATIVE)
            for i, alpha in enumerate(lag_parameters("alpha", self.arch, label, role="news"), 1)
        ]

    def betas(self, label: str, free: bool = False) -> list[Parameter]:
        # Nelson and Cao's conditions let the second one go negative.
        return [
            beta._replace(stable=NON_NEGATIVE if free else ANYWHERE)
            if free or i == 2
            else beta._replace(bounds=NON_NEGATIVE)
            for i, beta in enumerate(
                lag_parameters("beta", self.garch, label, keep_first=False, role="memory"), 1
            )
        ]


def spread(stem: str, order: int, total: float) -> dict[str, float]:
    """Share a total among lags, most of it to the early ones."""
    weights = [(0.1 if stem.endswith("beta") else 0.7) ** i for i in range(order)]
    return {f"{stem}{i}": total * weight / sum(weights) for i, weight in enumerate(weights, 1)}


def by_lag(p: Values, **shares: float) -> list[float]:
    """At each lag, the sum of share times coefficient over these stems."""
    lags = range(1, max((lag for stem in shares for lag, _ in p.lags(stem)), default=0) + 1)
    return [sum(share * p.get(f"{stem}{i}", 0.0) for stem, share in shares.items()) for i in lags]


def carried_over(p: Values, past: Past) -> Value:
    """beta1 level(-1) + beta2 level(-2) + ..."""
    return sum(beta * past(i).level for i, beta in p.lags("beta"))
