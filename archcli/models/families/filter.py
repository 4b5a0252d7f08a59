"""What a family with a hidden state provides: a prediction, and an update once the return is known."""

from collections.abc import Sequence
from typing import NamedTuple

from archcli.compiler import Value
from archcli.models.families.base import Family
from archcli.models.parameters import Values
from archcli.models.past import Past


class Prediction(NamedTuple):
    """A mixture of components with one mean. The last has the largest variance."""

    weights: Sequence[Value]
    variances: Sequence[Value]
    shift: Value = 0.0  # added to the mean

    @property
    def variance(self) -> Value:
        return sum(weight * h for weight, h in zip(self.weights, self.variances))


class Filter(Family):
    hidden = thorough = True

    def predict(self, p: Values, past: Past) -> Prediction:
        raise NotImplementedError

    def update(
        self, p: Values, past: Past, prediction: Prediction, e: Value, posterior: Sequence[Value]
    ) -> None:
        """Keep today's states. `posterior` weighs the components."""
        raise NotImplementedError

    def equation(self, p: Values, past: Past) -> Value:
        return self.predict(p, past).variance
