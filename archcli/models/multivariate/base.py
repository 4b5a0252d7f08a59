"""What a covariance family provides. Likelihood, filter, forecasts and simulation follow from it."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from archcli.compiler import Value
from archcli.models.multivariate.groups import Group
from archcli.models.multivariate.shocks import Expected
from archcli.models.parameters import Values

State = list[np.ndarray]  # symmetric matrices, known the day before
Start = dict[str, Any]  # by group, in the data's units
# (weight on news, weight on the past)
START_GRID = ((0.05, 0.93), (0.12, 0.8), (0.02, 0.97), (0.2, 0.4))


class Family:
    """A family on `n` series. `p` holds one array a group, of floats or of symbols."""

    name: ClassVar[str]
    title: ClassVar[str]  # as in "Covariance specification: ..."
    summary: ClassVar[str]  # the equation at order one
    source: ClassVar[str]
    options: ClassVar[dict[str, Any]] = {}
    has_margins: ClassVar[bool] = False  # the equation is of residuals that univariate models standardise
    by_pairs: ClassVar[bool] = False  # an entry depends only on its own two series, so any n can be filtered
    is_linear: ClassVar[bool] = False  # the expected covariance follows the equation exactly
    is_definite: ClassVar[bool] = True  # under its constraints, after any shock
    several_peaks: ClassVar[bool] = False  # climb from every start
    nests: ClassVar[tuple[type["Family"], ...]] = ()  # fitted first, to start from
    instead: ClassVar[str] = "dcc"  # what to use when there are too many series

    def __init__(self, n: int, **chosen: Any):
        self.n, self.settings = n, {**self.options, **chosen}
        self.__dict__.update(self.settings)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash((type(self), self.n, *self.settings.values()))

    def check(self) -> None:
        """Refuse a number of series, or options, that the family cannot take."""

    @property
    def news(self) -> list[str]:
        """The groups through which shocks reach the state."""
        return []

    @property
    def memory(self) -> list[str]:
        """The groups that mean nothing without news."""
        return []

    @property
    def reductions(self) -> list[list[str]]:
        """Simpler models to check against where the first name is in doubt: all the names are then zero."""
        return []

    def groups(self) -> list[Group]:
        raise NotImplementedError

    def complete(self, p: Values) -> Values:
        """Set the derived entries."""
        return p

    @property
    def state_sizes(self) -> list[int]:
        return [self.n]

    def begin(self, p: Values, presample: np.ndarray) -> State:
        """The state on the first day."""
        raise NotImplementedError

    def covariance(self, p: Values, state: State) -> np.ndarray:
        return state[0]

    def advance(self, p: Values, state: State, shock: Expected) -> State:
        """Tomorrow's state."""
        raise NotImplementedError

    def hidden(self, p: Values, state: State, shock: Any) -> dict[str, Value]:
        """Further series for `fit --series`."""
        return {}

    def conditions(self, p: Values, limit: Value) -> dict[str, Value]:
        """What must not be negative, unless `constraints` is none. `limit` is the value of `limit()`."""
        return {}

    def limit(self, p: Values) -> float:
        """A constant of the conditions that symbols cannot compute."""
        return 0.0

    def persistences(self, p: Values) -> list[Value] | None:
        """All are below one if and only if the model is stationary. None if there are no such formulas."""
        return None

    def targets(self, residuals: np.ndarray) -> Start:
        """The groups that a two-step fit takes from sample moments."""
        return {}

    def starts(self, covariance: np.ndarray) -> Iterator[Start]:
        raise NotImplementedError

    def embedded(self, simpler: "Family", p: Values) -> Start:
        """The same process as a fit of one of `nests`."""
        raise NotImplementedError

    def formulas(self) -> list[str]:
        """The equation as EViews prints it."""
        return [self.summary]
