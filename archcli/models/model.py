"""What every model provides, of one series or of several. Estimation, forecasts and tests ask for no more.

`p` holds each parameter by name, in the data's units, as floats or as the compiler's symbols.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set
from typing import Any, Literal, NamedTuple, Protocol, Self

import numpy as np

from archcli.compiler import Loop, Value
from archcli.data import Sample
from archcli.findings import Finding, Kind
from archcli.models.days import Batches, Paths, Shocks
from archcli.models.distributions.base import Distribution
from archcli.models.options import FamilyBase
from archcli.models.parameters import Parameter, Values
from archcli.models.starts import Guess, Starts, Unknowns
from archcli.spec.schema import Measure, Regressor

ROWS_PER_PARAMETER = 5
RETURNS = "the returns"
Estimator = Literal[
    "joint",
    "joint from margins",  # it starts from the estimates of "margins first"
    "joint from smaller",  # it starts from the fit with a term or a factor fewer
    "least squares first",
    "margins first",
    "rotation",
    "portfolios first",
]


class Hazards(NamedTuple):
    """What a search must look out for in this model's likelihood."""

    rough: bool = False  # it jumps or has spikes as the mean parameters move
    several_maxima: bool = False  # so that one local search is never trusted
    cancelling_roots: bool = False  # its AR and MA parts can nearly cancel, in many ways
    unstable_filter: bool = False  # a filter in logs can amplify its own errors
    singular_days: bool = False  # it has no bound where one day's covariance matrix turns singular
    vanishing_days: bool = False  # nor where negative coefficients take one day's variance to zero
    # One can collapse on a few equal values, and chance makes countless minor peaks.
    free_regimes: bool = False
    long_memory: bool = False  # which makes each simulated path dear
    runaway_paths: bool = False  # news grows with the level, so that a few simulated paths may explode
    most_iterations: int = 1000
    instead: str = ""  # what to use if nothing keeps the matrices definite and the search fails


class Before(NamedTuple):
    """What a likelihood knows before its first day."""

    observed: Sequence[Sequence[Value]]  # the lead rows, oldest first
    x: Sequence[Sequence[Value]]
    variance: Value  # if the presample is a number; else a first guess
    sizes: Sequence[Value]  # of a typical residual of each series, then of each regressor
    usual_x: Sequence[
        Value
    ]  # the regressors on the commonest kind of day; zero but for dummies in the variance
    backcasts: Sequence[Value] = ()  # of the model's `backcast_states`


class Prediction(Protocol):
    """The distribution of one day's observation."""

    def update(self, observation: Sequence[Value]) -> Value:
        """Move the state on to the next day, and give the log density."""

    def outputs(self) -> dict[str, Value]:
        """After the update, what `Model.filter` wants of each day."""


# Runs a model's compiled likelihood over a sample, for its total and each day's `outputs`.
Run = Callable[["Model", Sample, Values], tuple[float, dict[str, np.ndarray]]]


class Filtered(Protocol):
    """A model run over a sample. Arrays have one row a day and, for several series, one column each."""

    loglik: float
    actual: np.ndarray
    residuals: np.ndarray
    variances: np.ndarray
    state: Any  # after the last day
    extra_series: dict[str, np.ndarray]

    @property
    def std_residuals(self) -> np.ndarray:
        """Each over its own standard deviation. Those of several series are still correlated."""
        return self.residuals / np.sqrt(self.variances)

    @property
    def loglik_returns(self) -> float | None:
        """The returns' part of the likelihood, if it has another part too."""
        return None

    @property
    def regression(self) -> tuple[np.ndarray, np.ndarray]:
        """The dependent variable of the table's statistics, and its residuals."""
        return self.actual, self.residuals

    @property
    def renumbered(self) -> Mapping[str, str]:
        """For each parameter of any regimes, the one whose value it would take to put them in order."""
        return {}

    @property
    def statistics(self) -> dict[str, float | None]:
        """Those that only some models have."""
        return {}

    @property
    def mean_variance(self) -> float:
        return float(self.variances.sum()) / self.variances.size

    def findings(self) -> Iterator[Finding]:
        return iter(())

    def cautions(self) -> Iterator[Finding]:
        """Further findings, if the parameters were estimated on these rows."""
        return iter(())

    def check_estimates(self) -> None:
        """Refuse those that the rows do not bear out at all."""
        return

    def influences(self) -> dict[str, np.ndarray]:
        """Of each day on each variance target, in a form that is uncorrelated from day to day."""

    def followed_by(self, later: Self, whole: Sample) -> Self:
        """The two as one run, over the `whole` of their rows."""


class Moments(Protocol):
    """What the parameters imply in the long run, at typical values `x` of the regressors."""

    x: np.ndarray
    persistence: float
    has_long_run: bool
    is_floored: bool = False  # whether the intercept is next to nothing beside the sample's variance

    @property
    def is_capped(self) -> bool:
        """Whether persistence sits on its cap, just below one."""

    @property
    def limit(self) -> Kind | None:
        """The limit of a search, if any, from which the long run would follow in place of the data."""
        return "capped" if self.is_capped else "floored" if self.is_floored else None

    def statistics(self, identified: bool) -> dict[str, float | None]: ...

    def findings(self, identified: bool) -> Iterator[Finding]: ...

    def variances_in(self, state: Any) -> list[float]:
        """The latest of each series, roughly; NaN where the state does not show it."""

    def fresh_state(self, variance: float | None) -> Any:
        """With no history: at this variance, or else at the long-run level."""


class Model(Protocol):
    """Structure only, no parameter values: equal models share their compiled code."""

    name: str  # such as `AR(1)-GJR(1,1,1), t errors`; the orders are arch, asymmetry, garch
    family: FamilyBase
    settings: dict[str, Any]  # the keys of a spec's `variance` section that give it
    distribution: type[Distribution]  # of one standardised series
    margin: "Model | None"  # the model of one series that standardises each of several
    is_multivariate: bool
    method: str  # joint or two-step
    presample: str
    constraints: str
    hazards: Hazards
    has_information: bool = True  # whether the expected information is known
    usual_covariance: str | None = None  # if its authors have one

    @property
    def estimator(self) -> Estimator:
        """What carries out its `method`."""
        return "joint" if self.method == "joint" else "least squares first"

    # What it observes.

    n: int  # the series that it forecasts
    width: int  # the columns that it observes
    has_return: bool = True  # False if realised measures are all that it observes
    measures: tuple[Measure, ...] = ()  # they follow the series
    is_regression: bool = False  # of a measure, so that its likelihood is not that of any return
    likelihood_of: str = RETURNS  # in words; only likelihoods of the same data can be ranked
    regressors: tuple[Regressor, ...]
    variance_columns: range  # those of the regressors that have an effect on a variance
    own_lags: tuple[int, ...]  # for each regressor: k if it is the series itself at lag k, else 0
    lead: int  # rows needed before the estimation sample
    backcast_states: tuple[str, ...] = ()  # those whose presample values come with the first guess

    def rows_needed(self, free: int, measures: bool) -> int:
        """To estimate so many parameters, and perhaps to measure others."""

    # Its parameters.

    parameters: dict[str, Parameter]
    blocks: dict[str, list[Parameter]]  # those that tables show: mean, any margins, variance, distribution
    ties: int = 0  # restrictions that the estimates meet, though none is derived from the others
    typed_names: Set[str] = frozenset()  # those of the user's own equations

    @property
    def variance_equations(self) -> dict[str, list[Parameter]]:
        """The parameters of each equation that news drives, by what is left when no news reaches it."""
        return {"no ARCH": self.blocks["variance"]}

    def shifted_intercepts(self, columns: Iterable[int]) -> list[str]:
        """Those of the variance equations, if any of these regressors adds to them."""
        if all(self.regressors[i].effect == "multiplicative" for i in columns):
            return []
        return [name for name, x in self.parameters.items() if x.role == "level" and x.bounds[0] > 0]

    def idle(self, p: Values) -> dict[str, str]:
        """The parameters that mean nothing here, each with the one that is zero."""
        return {name: x.idle_without for name, x in self.parameters.items() if p.get(x.idle_without) == 0}

    def complete(self, values: Mapping[str, Value]) -> Values:
        """Add the derived ones, and put all in order."""
        given = Values(values)
        return Values(
            {name: x.derive(given) if x.derive else given[name] for name, x in self.parameters.items()}
        )

    def with_defaults(self, values: Mapping[str, float]) -> dict[str, float]:
        """Add the measured ones that can do without data."""
        return dict(values)

    def in_data_units(
        self, standard: Mapping[str, Value], held: Mapping[str, Value], sizes: Sequence[Value]
    ) -> Values:
        """All of them, from the free ones in standard units, where a typical residual is 1."""

    def standardised(
        self, values: Mapping[str, Value], free: Sequence[str], sizes: Sequence[float]
    ) -> dict[str, Value]:
        """The inverse, for the `free` ones."""

    def conditions(self, p: Values, sizes: Sequence[Value] = (), limit: Value = None) -> dict[str, Value]:
        """What must not be negative, by the words in which a note names it. `limit` is that of a `Guess`."""

    def usual_intercepts(self, p: Values, x: Sequence[Value], sizes: Sequence[Value]) -> dict[str, Value]:
        """As `conditions`: the intercept of each variance equation on a day with these regressors."""

    def may_turn_negative(self, p: Values, sample: Sample) -> bool:
        """Whether some shock or regressor could take a variance of one series below zero."""
        return False

    def factor_rows(self, free: Collection[str]) -> list[tuple[str, list[str]]]:
        """The variables that act only through products with one another, by the label of their matrix:
        each row of a factor U of U'U, or a whole matrix that may well be zero."""
        return []

    def kept_definite(self, held: Collection[str]) -> "Model | None":
        """If its matrices can turn singular: the same model, with its parameters limited so they cannot."""
        return None

    # Its equations, on symbols.

    def initial_state(self, p: Values, before: Before, loop: Loop) -> Any: ...

    def predict(self, p: Values, state: Any, x: Sequence[Value]) -> Prediction: ...

    # On data.

    def first_guess(self, sample: Sample, held: Mapping[str, float]) -> Guess:
        """Least squares. It refuses data that cannot be fitted."""

    def starts(self, unknowns: Unknowns) -> Starts: ...

    def filter(self, sample: Sample, p: Values, presample: float | None, run: Run) -> Filtered: ...

    def resume(self, sample: Sample, p: Values, state: Any) -> Filtered:
        """As `filter`, from the state after the day before."""

    def information(self, at: Any, moves: Iterable[tuple[Any, float]], days: np.ndarray) -> np.ndarray:
        """The outer product of the scores that these days are expected to give, each given its past.

        `at` is a `Filtered`, and each move is another after a small step in one parameter, with that step.
        Unless it `has_information`, this is that of the return at its mean and variance alone.
        """

    def is_block_diagonal(self, at: Any) -> bool:
        """Whether theory says that the information ties no parameter of the mean to any other."""
        return False

    def equations(self) -> list[list[str]]:
        """For each series, the parameters of its mean."""

    # Forward.

    def moments(self, p: Values, x: np.ndarray, variance: float | None = None) -> Moments:
        """`variance` is a typical one of the sample, if there is one."""

    def shocks(self, p: Values) -> Shocks: ...

    def portfolio_errors(self, p: Values) -> Distribution | None:
        """Of the series, or of any portfolio of several, given the past. None if only simulation shows it."""
        return self.distribution(p)

    def paths(self, p: Values, state: Any, count: int) -> Paths: ...

    def batches(self, count: int) -> Batches: ...

    def with_shocks_of(self, state: Any, saved: Any) -> Any:
        """A fresh state that can draw whatever a saved one has kept of its sample to draw from."""
        return state

    def state_record(self, state: Any) -> dict[str, Any]:
        """As a saved model holds it."""

    def state_from(self, record: Mapping[str, Any]) -> Any:
        """Raises ValueError, TypeError or LookupError if the record does not suit."""
