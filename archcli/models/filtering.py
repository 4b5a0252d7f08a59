"""One day of a model with a hidden state, where the next return is a mixture over that state."""

from itertools import accumulate

from archcli.compiler import Value, exp, log, sqrt, where_less
from archcli.models.families.filter import Filter
from archcli.models.model import Model
from archcli.models.past import Day
from archcli.models.recursion import Step


class FilterStep(Step):
    @property
    def family(self) -> Filter:
        assert isinstance(self.model.family, Filter)
        return self.model.family

    def _predict(self) -> tuple[Value, Value]:
        self.prediction = self.family.predict(self.errors.p, self.past)
        return self.prediction.variance, self.prediction.shift

    def observe(self, y: Value) -> Value:
        e = y - self.mean
        inner, (weights, variances, _) = e / sqrt(self.factor), self.prediction
        logs = [self.errors.log_density(inner / sqrt(h)) - 0.5 * log(h) for h in variances]
        # Relative to the widest component, so that no outlier makes every density underflow.
        joint = [weight * exp(each - logs[-1]) for weight, each in zip(weights, logs)]
        total = sum(joint)
        self.family.update(self.errors.p, self.past, self.prediction, inner, [each / total for each in joint])
        day = Day(self.scale, self.errors, self.level, e=inner)
        self._close(y, e, lambda term: term.value(day))
        return log(total) + logs[-1] - 0.5 * log(self.factor)

    def draw(self, z: Value, uniform: Value = None) -> Value:
        """The hidden state is drawn too, so `variance` becomes that of the component that came up."""
        weights, variances, _ = self.prediction
        passed = [1.0, *(where_less(uniform, cut, 0.0, 1.0) for cut in accumulate(weights[:-1])), 0.0]
        chosen = [before - after for before, after in zip(passed, passed[1:])]
        day = Day(self.scale, self.errors, sum(is_it * h for is_it, h in zip(chosen, variances)), z=z)
        self.family.update(self.errors.p, self.past, self.prediction, day.e, chosen)
        self.variance, e = day.h * self.factor, day.e * sqrt(self.factor)
        self._close(self.mean + e, e, lambda term: term.value(day))
        return self.mean + e


def step_type(model: Model) -> type[Step]:
    return FilterStep if model.family.hidden else Step
