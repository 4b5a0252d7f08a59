"""One day of a model that has more to it than a return: a hidden state, or a realised measure."""

from collections.abc import Sequence
from itertools import accumulate

from archcli.compiler import Value, exp, log, sqrt, where_less
from archcli.models.distributions.normal import Normal
from archcli.models.equations.past import Day
from archcli.models.families.abilities import HiddenState, Realized
from archcli.models.univariate.step import Step
from archcli.models.univariate.structure import Structure


class FilterStep(Step):
    """The next return is a mixture over the hidden state."""

    @property
    def family(self) -> HiddenState:
        assert isinstance(self.model.family, HiddenState)
        return self.model.family

    def _predict(self) -> tuple[Value, Value]:
        self.prediction = self.family.predict(self.errors.p, self.past)
        return self.prediction.variance, self.prediction.shift

    def update(self, observation: Sequence[Value]) -> Value:
        (y,) = observation
        e = y - self.mean
        inner, (weights, variances, *_) = e / sqrt(self.factor), self.prediction
        logs = [self.errors.log_density(inner / sqrt(h)) - 0.5 * log(h) for h in variances]
        # Relative to the widest component, so that no outlier makes every density underflow.
        widest, reference = variances[-1], logs[-1]
        for h, each in () if self.prediction.is_sorted else dict(zip(variances, logs)).items():
            if h is not variances[-1]:
                widest, reference = where_less(widest, h, h, widest), where_less(widest, h, each, reference)
        joint = [weight * exp(each - reference) for weight, each in zip(weights, logs)]
        total = sum(joint)
        self.family.update(self.errors.p, self.past, self.prediction, inner, [each / total for each in joint])
        day = Day(self.scale, self.errors, self.level, e=inner)
        self._close(y, e, lambda term: term.value(day))
        return log(total) + reference - 0.5 * log(self.factor)

    def draw(self, z: Value, noise: Value = None) -> Value:
        """The hidden state is drawn too, so `variance` becomes that of the component that came up."""
        weights, variances, *_ = self.prediction
        passed = [1.0, *(where_less(noise, cut, 0.0, 1.0) for cut in accumulate(weights[:-1])), 0.0]
        chosen = [before - after for before, after in zip(passed, passed[1:])]
        day = Day(self.scale, self.errors, sum(is_it * h for is_it, h in zip(chosen, variances)), z=z)
        self.family.update(self.errors.p, self.past, self.prediction, day.e, chosen)
        self.variance, e = day.h * self.factor, day.e * sqrt(self.factor)
        self._close(self.mean + e, e, lambda term: term.value(day))
        return self.mean + e

    def outputs(self) -> dict[str, Value]:
        found = super().outputs()
        for i, (weight, variance) in enumerate(zip(self.prediction.weights, self.prediction.variances)):
            found |= {f"weight {i}": weight, f"variance {i}": variance}
        return found


class RealizedStep(Step):
    """The measure follows the return. Without a return, the measure takes its place."""

    @property
    def family(self) -> Realized:
        assert isinstance(self.model.family, Realized)
        return self.model.family

    def _predict(self) -> tuple[Value, Value]:
        level, _ = super()._predict()
        self.measurement, self.deviation = self.family.measurement(self.errors.p)
        day = Day(self.scale, self.errors, level, z=0.0)
        expected = self.family.from_measurement(self.measurement.value(day))
        return level, 0.0 if self.family.has_return else expected

    def update(self, observation: Sequence[Value]) -> Value:
        y, has_return = observation[0], self.family.has_return
        e, realized = y - self.mean, self.family.to_measurement(observation[-1])
        day = Day(
            self.scale, self.errors, self.level, e=e / sqrt(self.factor) * has_return, realized=realized
        )
        self._close(y, e, lambda term: term.value(day))
        surprise = (realized - self.measurement.value(day)) / self.deviation
        self.return_term = self.errors.log_density(day.z) - 0.5 * self.today.log_h if has_return else 0.0
        return self.return_term + Normal(self.errors.p).log_density(surprise) - log(self.deviation)

    def draw(self, z: Value, noise: Value = None) -> Value:
        has_return = self.family.has_return
        day = Day(self.scale, self.errors, self.level, z=z * has_return)
        day.realized = self.measurement.value(day) + self.deviation * (noise if has_return else z)
        self.measure = self.family.from_measurement(day.realized)
        y = self.mean + z * self.today.s if has_return else self.measure
        self._close(y, y - self.mean, lambda term: term.value(day))
        return y

    def outputs(self) -> dict[str, Value]:
        return super().outputs() | ({"return_loglik": self.return_term} if self.family.has_return else {})


def step_type(model: Structure) -> type[Step]:
    return FilterStep if model.has_hidden_state else RealizedStep if model.measures else Step
