"""What a covariance family provides. Likelihood, filter, forecasts and simulation follow from it."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import numpy as np

from archcli.compiler import Value
from archcli.models.distributions.student import DEGREES_OF_FREEDOM
from archcli.models.model import Estimator
from archcli.models.multivariate.groups import Group
from archcli.models.multivariate.shocks import Expected, Observed
from archcli.models.options import FamilyBase
from archcli.models.parameters import Parameter, Values
from archcli.models.starts import Relabelling

State = list[np.ndarray]  # symmetric matrices, known the day before
Matrices = dict[str, Any]  # by group, in the data's units
# (weight on news, weight on the past)
START_GRID = ((0.05, 0.93), (0.12, 0.8), (0.02, 0.97), (0.2, 0.4))
SMALL = 10  # the most series for which a full likelihood is the default


def random_weights(rng: "np.random.Generator") -> tuple[float, float]:
    """As a point of `START_GRID`."""
    total = 1 - 10 ** rng.uniform(-2.3, -0.2)
    news = total * 10 ** rng.uniform(-1.7, -0.3)
    return news, total - news


def in_order(loading: np.ndarray, stems: Sequence[str]) -> Relabelling:
    """Of factors: the longest column of loadings comes first, and the first row is positive. `stems` names
    the vectors that have an entry for each factor."""
    found = dict[str, tuple[str, float]]()
    for new, old in enumerate(np.argsort(-np.linalg.norm(loading, axis=0), kind="stable") + 1, 1):
        sign = -1.0 if loading[0, old - 1] < 0 else 1.0
        signs = dict.fromkeys(stems, 1.0) | {f"loading_{i + 1}": sign for i in range(len(loading))}
        found |= {f"{stem}_{new}": (f"{stem}_{old}", own) for stem, own in signs.items()}
    return {name: source for name, source in found.items() if source != (name, 1.0)}


class Family(FamilyBase):
    """A family on `n` series. `p` holds one array a group, of floats or of symbols."""

    title: ClassVar[str]  # as in "Covariance specification: ..."
    choices = {"likelihood": ("auto", "full", "composite")}
    most_lags = 10
    only_n: ClassVar[int | None] = None  # if it takes no other number of series
    has_margins: ClassVar[bool] = False  # the equation is of residuals that univariate models standardise
    # Its state is an intercept plus numbers times the last state, e e' and n n', so any n can be filtered.
    by_pairs: ClassVar[bool] = False
    is_small = False  # its state has a few entries whatever `n` is, so any n can be filtered too
    ties = 0  # as `Model.ties`
    is_linear = False  # the expected covariance follows the equation exactly
    in_logs: ClassVar[bool] = False  # the state holds log variances, and its mean follows a linear recursion
    is_definite: ClassVar[bool] = True  # under its constraints, after any shock
    holds_covariance: ClassVar[bool] = False  # its state opens with H, which takes regressors and a premium
    several_maxima = False  # so that one local search is never trusted
    nests: ClassVar[tuple[type["Family"], ...]] = ()  # fitted first, to start from
    methods: tuple[str, ...] = ("joint",)  # of estimation; the first is the default
    two_steps: ClassVar[Estimator] = "margins first"
    target_moves = False  # its `targets` depend on what the second step estimates
    by_ranks = False  # its `targets` follow from Kendall's tau
    tail: ClassVar[Parameter] = DEGREES_OF_FREEDOM  # of t errors
    instead: ClassVar[str] = "dcc"  # what to use when there are too many series

    def __init__(self, n: int, **chosen: Any):
        super().__init__(**chosen)
        self.n, self.identity = n, (*self.identity, n)

    def estimated_by(self, method: str) -> "Family":
        """The same equation, in the form that this method needs."""
        return self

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

    def factored(self, p: Values, state: State, shock: Observed) -> tuple[np.ndarray, np.ndarray]:
        """The shock as uncorrelated parts, and their variances, whose product is det H."""
        return shock.factored

    def hidden(self, p: Values, state: State, shock: Any) -> dict[str, Value]:
        """Further series for `fit --series`."""
        return {}

    def conditions(self, p: Values, limit: Value) -> dict[str, Value]:
        """What must not be negative, unless `constraints` is none. `limit` is the value of `limit()`."""
        return {}

    def indefinite(self, p: Values) -> list[str]:
        """What should be positive semi-definite and is not, besides its `definite` groups."""
        return []

    def limit(self, p: Values) -> float:
        """A constant of the conditions that symbols cannot compute."""
        return 0.0

    def persistences(self, p: Values) -> list[Value] | None:
        """All are below one if and only if the model is stationary. None if there are no such formulas."""
        return None

    def targets(self, residuals: np.ndarray) -> Matrices:
        """The groups that a two-step fit takes from sample moments."""
        return {}

    def for_target(self, p: Values, z: np.ndarray, scales: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A day's shocks as `targets` is to see them, and tomorrow's `scales`, which start at one."""
        return z, scales

    def for_targets(self, p: Values, shocks: np.ndarray, scales: np.ndarray) -> np.ndarray:
        """The same for many days."""
        return shocks

    def implied(self, p: Values) -> Matrices:
        """Without data, the measured groups as the others imply them."""
        return {}

    def starts(self, covariance: np.ndarray) -> Iterator[Matrices]:
        raise NotImplementedError

    def relabelled(self, p: Values) -> Relabelling:
        """A coefficient whose sign means nothing gets a positive first entry."""
        found = dict[str, tuple[str, float]]()
        for group in self.groups():
            if group.any_sign and group.role and next(filter(None, p[group.name].flat), 0) < 0:
                found |= {name: (name, -1.0) for name in group.cells}
        return found

    def other_starts(self, covariance: np.ndarray) -> Iterator[Matrices]:
        """Near the other maxima that it is known to have."""
        return iter(())

    def random_start(self, covariance: np.ndarray, rng: "np.random.Generator") -> Matrices | None:
        """If its maxima could lie anywhere."""
        return None

    def kept_definite(self) -> "Family | None":
        """Unless it `is_definite`: the same equation, with coefficients for which it is."""
        return None

    def simpler(self) -> list["Family"]:
        """Those that it `nests`, with its own options."""
        return [
            kind(self.n, **{key: self.settings[key] for key in kind.options if key in self.settings})
            for kind in self.nests
        ]

    @property
    def fewer(self) -> dict[str, int]:
        """The options of its own form with a term or a factor fewer, whose whole search comes first."""
        return {}

    def embedded(self, simpler: "Family", p: Values) -> Matrices:
        """The same process as a fit of a `simpler` family, or of its own with `fewer` parts."""
        raise NotImplementedError

    def formulas(self) -> list[str]:
        """The equation as EViews prints it."""
        return [self.summary]
