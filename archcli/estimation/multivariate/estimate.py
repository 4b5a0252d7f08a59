"""From a spec and several series to a fit."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import numpy as np

from archcli.errors import InputError
from archcli.estimation.estimate import ROWS_PER_PARAMETER
from archcli.estimation.multivariate.filtering import Filtered
from archcli.estimation.multivariate.joint import jointly
from archcli.estimation.multivariate.margins import FirstStep, Margin
from archcli.estimation.multivariate.objective import Tables
from archcli.estimation.multivariate.panel import Panel, least_squares
from archcli.estimation.multivariate.result import Estimates, SystemFit
from archcli.estimation.multivariate.two_step import second_step
from archcli.models.multivariate.build import build_system
from archcli.models.multivariate.given import held_values, named_values
from archcli.models.multivariate.likelihood import family_conditions
from archcli.models.multivariate.system import System
from archcli.spec.schema import Spec

Mapper = Callable[[Callable[[int], Margin], range], Iterable[Margin]]


def estimate_system(spec: Spec, panel: Panel, mapper: Mapper = map, std_errors: bool = True) -> SystemFit:
    """Maximise the likelihood over the parameters that are not held. If all are, just filter.

    `mapper` shares out the margins' fits. Without `std_errors`, a two-step fit is quicker and has none.
    """
    system = build_system(spec, len(panel.samples))
    held, starts = held_values(spec, system), named_values(spec, system, "start")
    free = len(system.parameters) - len(system.derived) - len(held)
    with np.errstate(all="ignore"):
        if free:
            _check_length(system, panel, free)
            estimates = _Estimator(spec, system, panel, mapper).run(held, starts, std_errors)
        else:
            estimates = Estimates(system.complete(held))
        if held:
            check_conditions(system, estimates.values)
        filtered = Filtered(spec, system, panel, estimates.values)
    return SystemFit(
        spec, system, panel, estimates, filtered, tuple(n for n in system.parameters if n in held)
    )


def check_conditions(system: System, values: Mapping[str, float]) -> None:
    """Held values can break a condition that no estimate can mend."""
    p = system.arrays(values)
    for name, slack in family_conditions(system, p, system.family.limit(p)).items():
        if slack < (-1e-6 if "g" not in p else -0.01):  # a joint adcc fit takes its limit from its start
            raise InputError(
                f"with the given values, {name} is negative, which --constraints {system.constraints} "
                "forbids. Change them, or use --constraints none."
            )


def rows_needed(system: System, free: int) -> int:
    return max(-(-ROWS_PER_PARAMETER * free // system.n), 2 * system.n + len(system.equation_names[0]))


def _check_length(system: System, panel: Panel, free: int) -> None:
    if panel.nobs < (needed := rows_needed(system, free)):
        raise InputError(
            f"this model has {free:,} parameters to estimate and needs at least {needed} "
            "observations of each "
            f"series, but the sample has {panel.nobs}. Use more data, fewer series or a smaller model."
        )


class _Estimator:
    def __init__(self, spec: Spec, system: System, panel: Panel, mapper: Mapper):
        self.spec, self.system, self.panel, self.mapper = spec, system, panel, mapper
        self.presample = spec.estimation.presample if isinstance(spec.estimation.presample, float) else 0.0

    def in_two_steps(
        self, spec: Spec, held: Mapping[str, float], starts: Mapping[str, float], std_errors: bool
    ) -> Estimates:
        system = self.system
        margins = list(
            self.mapper(FirstStep(spec, system, self.panel, held, starts, std_errors), range(system.n))
        )
        return second_step(system, margins, held, starts, self.presample, spec.estimation.max_iterations)

    def run(self, held: Mapping[str, float], starts: Mapping[str, float], std_errors: bool) -> Estimates:
        spec, system, panel = self.spec, self.system, self.panel
        known, residuals = least_squares(system, panel, held)
        if system.method == "two-step":
            return self.in_two_steps(spec, held, starts, std_errors)
        if system.margin:
            uncapped = replace(spec, estimation=replace(spec.estimation, max_iterations=None))
            known = self.in_two_steps(uncapped, held, starts, False).values
            held = {**held, **{name: known[name] for name in system.measured}}
        if len(held) + len(system.derived) == len(system.parameters):
            return Estimates(system.complete(held))
        x_sizes = np.sqrt(np.mean(panel.x**2, axis=0))
        tables = Tables(
            panel.actual,
            panel.design(system),
            panel.x[:, len(system.regressors) :],
            np.sqrt(np.mean(residuals**2, axis=0)),
            np.where(x_sizes > 0, x_sizes, 1.0),
            self.presample,
        )
        return jointly(system, tables, held, known, starts, residuals, spec.estimation.max_iterations)
