"""What only some families do. A family inherits each ability that it has, beside `Family`."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from archcli.compiler import Value
from archcli.data import Sample
from archcli.findings import Finding
from archcli.models.distributions.base import Distribution
from archcli.models.equations.past import Past
from archcli.models.families.base import Family
from archcli.models.parameters import POSITIVE, Evidence, Parameter, Values, in_units

if TYPE_CHECKING:
    from archcli.models.equations.long_memory import Memory
    from archcli.models.equations.markov import Chain
    from archcli.models.equations.typed import Typed

SD = Parameter("sd", "SD (of the residuals)", domain=POSITIVE, unit=in_units(1), measured=True)


class KnownPersistence(Family):
    """For an equation whose persistence cannot be read off it."""

    def persistence(self, p: Values, errors: Distribution) -> Value:
        raise NotImplementedError


class OpeningRows(Family):
    """On as many first rows as it has lags, the variance is the presample value itself."""


class OwnFirstLevel(OpeningRows):
    """Its authors start it at a level that the parameters give. That is its presample rule `own`."""

    first_level_is: str  # for a table's header

    def first_level(self, p: Values) -> Value:
        raise NotImplementedError


class OwnStates(KnownPersistence):
    """It carries values of its own from day to day, by `past.keep` and `past.before`."""

    states: Mapping[str, int]  # how many lags of each name; set it in `check`

    def first_states(self, p: Values, h: Value, shift: Value) -> dict[str, Value]:
        """The `states` before the first day, when the variance is h and the additive effects are `shift`."""
        raise NotImplementedError

    def long_run(self, p: Values, errors: Distribution, shift: float) -> float:
        """The unconditional variance. `shift` is the mean of the additive effects."""
        raise NotImplementedError

    def shock_effects(self, p: Values, errors: Distribution, steps: int) -> np.ndarray:
        """On the forecast 1, 2, ... steps later, in any unit."""
        return self.persistence(p, errors) ** np.arange(steps)


class OwnBackcasts(OwnStates):
    def backcasts(self, residuals: np.ndarray, h: float) -> list[float]:
        """`first_states` by the rule of Python's arch, from the least squares residuals."""
        raise NotImplementedError


class Mixture(NamedTuple):
    """Components with one mean."""

    weights: Sequence[Value]
    variances: Sequence[Value]
    shift: Value = 0.0  # added to the mean
    is_sorted: bool = True  # the last has the largest variance, whatever the day

    @property
    def variance(self) -> Value:
        return sum(weight * h for weight, h in zip(self.weights, self.variances))


class HiddenState(OwnStates):
    """In place of `equation`: a prediction, and an update once the return is known."""

    def predict(self, p: Values, past: Past) -> Mixture:
        raise NotImplementedError

    def update(
        self, p: Values, past: Past, prediction: Mixture, e: Value, posterior: Sequence[Value]
    ) -> None:
        """Keep today's states. `posterior` weighs the components."""
        raise NotImplementedError

    def equation(self, p: Values, past: Past) -> Value:
        return self.predict(p, past).variance


class KnownLaw(HiddenState):
    """The later distributions of its state have a closed form."""

    def expected_variances(self, p: Values, errors: Distribution, first: Mixture, steps: int) -> np.ndarray:
        """From the prediction for step 1."""
        raise NotImplementedError

    def stationary_states(self, p: Values, errors: Distribution) -> dict[str, Value]:
        """As `first_states`, but in the long run."""
        raise NotImplementedError


class Measured(Family):
    """Some of its parameters are taken from the sample before the fit; by default, `SD`."""

    fewest_rows: ClassVar[int] = 2

    def measure(self, evidence: Evidence) -> dict[str, float]:
        return {SD.name: math.sqrt(np.mean(evidence.residuals**2))}

    def without_data(self) -> dict[str, float]:
        """Those that need no sample to simulate from."""
        return {}


class HiddenVariance(KnownLaw, Measured):
    """Its variance has a noise of its own. The fit is by a quasi-likelihood, which is not of the returns.

    In place of `update`, `observe` and `drawn` keep today's states. Its presample rule `own` is the long run.
    """

    @property
    def distributions(self) -> tuple[str, ...]:
        """Those whose shapes the quasi-likelihood can tell."""
        raise NotImplementedError

    def observe(self, p: Values, past: Past, y: Value, e: Value) -> Value:
        """The day's term of the quasi-likelihood. A day that it passes over keeps a `precision` of 0."""
        raise NotImplementedError

    def of_squares(self, p: Values, errors: Distribution, lags: int) -> tuple[float, np.ndarray]:
        """The residuals' kurtosis, and the autocorrelations of their squares. All moments of h exist."""
        raise NotImplementedError

    def drawn(self, p: Values, past: Past, z: Value, noise: Value) -> Value:
        """The day's variance, given a standard normal `noise`."""
        raise NotImplementedError


class Regimes(KnownLaw):
    """Each regime of its `chain` has an equation of its own, and nothing but convention numbers them."""

    chain: "Chain"

    def persistences(self, p: Values, errors: Distribution) -> list[Value]:
        """Of each regime on its own."""
        raise NotImplementedError

    def moves(self, p: Values, errors: Distribution) -> list[list[Value]]:
        """The matrix that carries each E[h_k; regime j] to the next day. No entry is negative."""
        raise NotImplementedError

    def renumbered(self, series: Mapping[str, np.ndarray]) -> dict[str, str]:
        """For each parameter, the one whose value it takes to put the regimes of this filter in order."""
        raise NotImplementedError


class HiddenLevel(HiddenState):
    """The series is a level, whose random walk the family filters."""


class LongMemory(Family):
    """Its equation sums a term over `truncation` lags, by `past.window`."""

    truncation: int

    def memory(self, p: Values, errors: Distribution) -> "Memory":
        raise NotImplementedError


class MeasuredCurve(Measured):
    def held_out(self, p: Values, residuals: np.ndarray) -> np.ndarray:
        """Each day's variance from the curve without that day, as a ratio to that with it."""
        raise NotImplementedError


class MeanTerms(Family):
    """With `mean_lags` above zero, it adds a function of the earlier returns to the mean."""

    mean_lags = 0

    def mean_parameters(self) -> list[Parameter]:
        raise NotImplementedError

    def mean_terms(self, p: Values, returns: Callable[[int], Value]) -> Value:
        raise NotImplementedError


class TypedEquation(Family):
    """The user writes its equation."""

    typed: "Typed"
    example_spec: ClassVar[dict[str, dict]]  # what a spec needs besides the `example` values

    def bind(self, declared: Mapping[str, float], where: str) -> None:
        """Learn the names that the spec gives values to."""
        raise NotImplementedError


class Regressed(Family):
    def regressed(self, sample: Sample, residuals: np.ndarray, held: Mapping[str, float]) -> dict[str, float]:
        """The starting values that least squares gives, in the data's units. It may refuse the sample."""
        raise NotImplementedError


class Cautions(Family):
    def cautions(self, p: Values) -> Iterator[Finding]:
        """What its estimates show to be amiss."""
        raise NotImplementedError


class ExtraStarts(Family):
    def extra_starts(self) -> list[dict[str, float]]:
        """Changes to the usual start that lead to other local maxima."""
        return []

    def short_sample_starts(self) -> list[dict[str, float]]:
        """Likewise, to maxima that are the highest only by the chance of a short sample."""
        return []


class SpecialCases(Family):
    renamed: ClassVar[dict[str, dict[str, str]]] = {}  # by simpler family: its names that differ from ours

    def special_cases(self) -> list[dict[str, float]]:
        """Values that give a simpler family, where no one kind of parameter at its null does."""
        raise NotImplementedError


class Guarded(Family):
    def guards(self, p: Values) -> dict[str, Value]:
        """Like `positivity`, but to keep a search from where the likelihood has no proper peak."""
        raise NotImplementedError


class ExtraTables(Family):
    def extra_tables(self, p: Values) -> list[tuple[list[str], list[list]]]:
        """To print under the coefficients, as headings and rows."""
        raise NotImplementedError


class ExtraSeries(Family):
    def extra_series(self, p: Values, series: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Further columns for --series, from those that the equation keeps."""
        raise NotImplementedError


def window_length(family: Family) -> int:
    return family.truncation if isinstance(family, LongMemory) else 0


def own_states(family: Family) -> Mapping[str, int]:
    return family.states if isinstance(family, OwnStates) else {}


def memory_of(family: Family, p: Values, errors: Distribution) -> "Memory":
    assert isinstance(family, LongMemory)
    return family.memory(p, errors)


def first_states(family: Family, p: Values, h: Value, shift: Value) -> dict[str, Value]:
    return family.first_states(p, h, shift) if isinstance(family, OwnStates) else {}
