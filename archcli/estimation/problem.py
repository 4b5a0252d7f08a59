"""What there is to estimate: a spec's model on a sample, less the values that are held."""

from collections.abc import Mapping

import numpy as np

from archcli.data import Sample
from archcli.errors import InputError
from archcli.estimation.objective import Objective, filter_at
from archcli.estimation.result import Result
from archcli.models.build import model_of
from archcli.models.given import check_conditions, held_values, named_bounds, named_values
from archcli.models.model import Model
from archcli.models.parameters import Values
from archcli.models.starts import Guess
from archcli.options.usage import used
from archcli.spec.schema import Spec


def given_variance(spec: Spec) -> float | None:
    """The presample, if it is a number."""
    return spec.estimation.presample if isinstance(spec.estimation.presample, float) else None


def note_search(spec: Spec) -> None:
    """Something of this spec is estimated, so the options of the search count."""
    used("max_iterations", "bounds", "constraints", "estimation_method")
    if spec.start:
        free = {name.lower() for name in spec.start} - {name.lower() for name in spec.parameters}
        if any(spec.is_set_by_flag(f"start.{name}") for name in free):
            used("initial")


@np.errstate(all="ignore")
def result_at(spec: Spec, model: Model, p: Values, sample: Sample) -> Result:
    """With no checks: the values are admissible, and the sample is long enough."""
    return Result(spec, model, sample, p, filter_at(model, sample, p, given_variance(spec)))


class Problem:
    def __init__(self, spec: Spec, sample: Sample):
        self.spec, self.sample, self.model = spec, sample, (model := model_of(spec, sample))
        self.held, self.starts = held_values(spec, model), named_values(spec, model, "start")
        unknown = [x for name, x in model.parameters.items() if name not in self.held and not x.derive]
        self.measured = tuple(x.name for x in unknown if x.measured)
        self.free = tuple(x.name for x in unknown if not x.measured)
        self.presample = given_variance(spec)
        if unknown:  # a saved state is that of the saved parameters
            self.sample = sample.on_its_own()
            note_search(spec)

    @property
    def rows_needed(self) -> int:
        return self.model.rows_needed(len(self.free), bool(self.measured))

    def check_length(self) -> None:
        sample = self.sample
        if sample.nobs < self.rows_needed and not (sample.saved or sample.history):
            extra = f" and {sample.lead} more for its lags" if sample.lead else ""
            fix = "Use more data or a smaller model."
            if self.spec.fit and not self.free:
                fix = "Give the earlier rows too; or, if these follow on from the saved ones, --continue."
            raise InputError(
                f"this model has {len(self.free):,} parameters to estimate and needs at least "
                f"{self.rows_needed} observations{extra}, but the sample has {sample.nobs}. {fix}"
            )

    def objective(self, measured: Mapping[str, float], guess: Guess | None = None) -> Objective:
        objective = Objective(self.model, self.sample, {**self.held, **measured}, self.presample, guess)
        if self.spec.bounds:
            objective.narrow(named_bounds(self.spec, self.model))
        return objective

    def at(self, values: Mapping[str, float]) -> Result:
        """The data filtered with these values and the held ones, as if nothing had been estimated."""
        p = self.model.complete({name: np.float64(value) for name, value in {**self.held, **values}.items()})
        p = Values({name: float(value) for name, value in p.items()})
        self.check(p)
        return result_at(self.spec, self.model, p, self.sample)

    def check(self, p: Values) -> None:
        if self.held:
            typical = [size or 1.0 for size in self.sample.observed.std(axis=0)[: self.model.n].tolist()]
            check_conditions(self.model, p, "the held values", [*typical, *[1.0] * self.sample.x.shape[1]])
