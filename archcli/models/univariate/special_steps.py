"""One day of a model that has more to it than a return: a hidden state, or a realised measure."""

from collections.abc import Sequence
from itertools import accumulate

from archcli.compiler import Value, exp, log, maximum, minimum, sqrt, square, where_less
from archcli.models.distributions.normal import NORMAL
from archcli.models.equations.past import Day
from archcli.models.families.abilities import HiddenState, HiddenVariance
from archcli.models.families.measures import LEAST, MEAN, MOST, Realized
from archcli.models.univariate.step import Step
from archcli.models.univariate.structure import Structure

_ROUNDING = 1e-12  # a residual below this share of the mean is a zero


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
        inner = e / sqrt(self.factor)
        loglik, day = self._filter(y, inner), Day(self.scale, self.errors, self.level, e=inner)
        self._close(y, e, lambda term: term.value(day))
        return loglik

    def _filter(self, y: Value, inner: Value) -> Value:
        """Update the state by the residual without its factor, and give the day's log likelihood."""
        weights, variances, *_ = self.prediction
        logs = [self.errors.log_density(inner / sqrt(h)) for h in variances]
        # Relative to the widest component, so that no outlier makes every density underflow.
        widest, reference = variances[-1], logs[-1]
        for h, each in () if self.prediction.is_sorted else dict(zip(variances, logs)).items():
            if h is not variances[-1]:
                widest, reference = where_less(widest, h, h, widest), where_less(widest, h, each, reference)
        joint = [
            weight * (exp(each - reference) / sqrt(h)) for weight, each, h in zip(weights, logs, variances)
        ]
        total = sum(joint)
        self.family.update(self.errors.p, self.past, self.prediction, inner, [each / total for each in joint])
        return log(total) + reference - 0.5 * log(self.factor)

    def _drawn(self, z: Value, noise: Value) -> Day:
        """The noise is uniform."""
        weights, variances, *_ = self.prediction
        passed = [1.0, *(where_less(noise, cut, 0.0, 1.0) for cut in accumulate(weights[:-1])), 0.0]
        chosen = [before - after for before, after in zip(passed, passed[1:])]
        day = Day(self.scale, self.errors, sum(is_it * h for is_it, h in zip(chosen, variances)), z=z)
        self.family.update(self.errors.p, self.past, self.prediction, day.e, chosen)
        return day

    def draw(self, z: Value, noise: Value = None) -> Value:
        """The hidden state is drawn too, so `variance` becomes that of the state that came up."""
        day = self._drawn(z, noise)
        self.variance, e = day.h * self.factor, day.e * sqrt(self.factor)
        self._close(self.mean + e, e, lambda term: term.value(day))
        return self.mean + e

    def outputs(self) -> dict[str, Value]:
        found = super().outputs()
        for i, (weight, variance) in enumerate(zip(self.prediction.weights, self.prediction.variances)):
            found |= {f"weight {i}": weight, f"variance {i}": variance}
        return found


class QuasiFilterStep(FilterStep):
    @property
    def family(self) -> HiddenVariance:
        assert isinstance(self.model.family, HiddenVariance)
        return self.model.family

    def _filter(self, y: Value, inner: Value) -> Value:
        e = where_less(abs(inner), _ROUNDING * abs(self.mean), 0.0, inner)
        return self.family.observe(self.errors.p, self.past, y, e)

    def _drawn(self, z: Value, noise: Value) -> Day:
        return Day(self.scale, self.errors, self.family.drawn(self.errors.p, self.past, z, noise), z=z)


class RealizedStep(Step):
    """The measure follows the return."""

    @property
    def family(self) -> Realized:
        assert isinstance(self.model.family, Realized)
        return self.model.family

    def _observe(self, observation: Sequence[Value], e: Value, level: Value) -> tuple[Day, Value]:
        """Close the day. With the log density of the measure, whose mean follows from this level."""
        known, (mean, size) = self.family.known(observation), self.family.measurement(self.errors.p)
        day = Day(self.scale, self.errors, self.level, e=e / sqrt(self.factor), **known)
        self.error = day.realized - mean.value(Day(self.scale, self.errors, level, z=day.z))
        self._close(observation[0], e, lambda term: term.value(day))
        return day, NORMAL.log_density(self.error / size) - log(size)

    def update(self, observation: Sequence[Value]) -> Value:
        day, of_measure = self._observe(observation, observation[0] - self.mean, self.level)
        self.return_term = self.errors.log_density(day.z) - 0.5 * self.today.log_h
        return self.return_term + of_measure

    def _drawn_measure(self, day: Day, noise: Value) -> Value:
        mean, size = self.family.measurement(self.errors.p)
        return mean.value(day) + size * noise

    def draw(self, z: Value, noise: Value = None) -> Value:
        day = Day(self.scale, self.errors, self.level, z=z)
        day.realized = self._drawn_measure(day, noise)
        self.measure, e = self.family.from_measurement(day.realized), z * self.today.s
        self._close(self.mean + e, e, lambda term: term.value(day))
        return self.mean + e if self.family.has_return else self.measure

    def outputs(self) -> dict[str, Value]:
        return super().outputs() | {"return_loglik": self.return_term}


class RegressionStep(RealizedStep):
    """The likelihood is of the measure alone. The `noise` of a draw is the measure's ratio to its fit."""

    def _predict(self) -> tuple[Value, Value]:
        self.fitted, _ = super()._predict()
        mean, least, most = map(
            self.scale.level, (self.errors.p[MEAN], *map(self._before, (LEAST, MOST), (1, 1)))
        )
        return where_less(self.fitted, least, mean, where_less(most, self.fitted, mean, self.fitted)), 0.0

    def _keep_range(self, measure: Value) -> None:
        least, most = self._before(LEAST, 1), self._before(MOST, 1)
        self.past.keep(LEAST, least if measure is None else minimum(measure, least))
        self.past.keep(MOST, most if measure is None else maximum(measure, most))

    def update(self, observation: Sequence[Value]) -> Value:
        has_return = self.family.has_return
        self._keep_range(observation[has_return])
        return self._observe(observation, (observation[0] - self.mean) * has_return, self.fitted)[1]

    def _drawn_measure(self, day: Day, noise: Value) -> Value:
        self._keep_range(day.h * noise)
        return self.family.to_measurement(day.h * noise)

    def expect(self) -> None:
        self._keep_range(None)
        super().expect()

    def outputs(self) -> dict[str, Value]:
        is_replaced = where_less(0.0, square(self.level - self.fitted), 1.0, 0.0)
        return Step.outputs(self) | {"measure_error": self.error, "is_replaced": is_replaced}


def step_type(model: Structure) -> type[Step]:
    if model.measures:
        return RegressionStep if model.is_regression else RealizedStep
    if isinstance(model.family, HiddenVariance):
        return QuasiFilterStep
    return FilterStep if model.has_hidden_state else Step
