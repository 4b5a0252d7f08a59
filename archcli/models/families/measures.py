"""The abilities of families that observe a realised measure of the variance."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from archcli.cached import attribute
from archcli.compiler import Value, exp, log
from archcli.models.equations.past import Term
from archcli.models.families.abilities import Measured
from archcli.models.families.base import Family
from archcli.models.parameters import Evidence, Parameter, Values
from archcli.spec.schema import Measure

# Of the realised variance in the sample.
LEAST, MOST, MEAN = "realized_min", "realized_max", "realized_mean"


class Realized(Family):
    """Its options `realized` and, perhaps, `quarticity` name columns. It takes the first in its own scale."""

    realized: str
    has_return = True  # False if the measures are all that it observes
    lead = 0  # first rows, which only supply lags of the measure
    by_period: ClassVar[dict[str, dict]] = {}  # other defaults, for a measure that is built by week or month

    @attribute
    def measures(self) -> tuple[Measure, ...]:
        kinds = ("realized", "quarticity")
        return tuple(Measure(kind, self.settings[kind]) for kind in kinds if self.settings.get(kind))

    def known(self, row: Sequence[Value] | np.ndarray) -> dict[str, Value]:
        """The attributes of a `Day`, from what is observed on it."""
        found = {each.kind: row[i] for i, each in enumerate(self.measures, self.has_return)}
        return found | {"realized": self.to_measurement(found["realized"])}

    def measurement(self, p: Values) -> tuple[Term, Value]:
        """Given the day's level and shock: the measure's mean, and the size of its normal error."""
        raise NotImplementedError

    def to_measurement(self, measure: Value) -> Value:
        return log(measure) if self.in_logs else measure

    def from_measurement(self, value: Value) -> Value:
        return exp(value) if self.in_logs else value

    def measure_term(self, p: Values) -> Term:
        """The measure, or its log, for `past(1).of(...)`."""
        mean, _ = self.measurement(p)
        return Term(lambda day: mean.value(day) if day.realized is None else day.realized, mean.expected)


class MeasureRegression(Realized, Measured):
    """Its likelihood is that of the measure alone, whose fitted value is the variance of any return.

    A fitted value outside the range of the measure gives way to the measure's mean.
    """

    def with_return(self, has_return: bool) -> None:
        self.has_return, self.identity = has_return, (*self.identity, has_return)

    def measured_parameters(self) -> list[Parameter]:
        return [Parameter(name, measured=True, unlisted=True) for name in (LEAST, MOST, MEAN)]

    def measure(self, evidence: Evidence) -> dict[str, float]:
        values = evidence.sample.observed[:, int(self.has_return)]
        return {LEAST: float(values.min()), MOST: float(values.max()), MEAN: float(values.mean())}

    def without_data(self) -> dict[str, float]:
        return {LEAST: 1e-300, MOST: 1e300, MEAN: 1e-300}
