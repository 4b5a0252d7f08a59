"""A ranking of systems. Their parameters differ too much to stand side by side."""

from functools import cached_property
from typing import Any

from archcli.errors import InputError
from archcli.estimation.multivariate.estimate import estimate_system
from archcli.models.multivariate.build import build_system
from archcli.report.comparison import ComparisonReport
from archcli.report.multivariate.fit import SystemFitReport
from archcli.report.multivariate.parts import system_name
from archcli.report.parts import told_apart
from archcli.spec.schema import Spec
from archcli.studies.multivariate.comparison import SystemComparison


def model_names(specs: list[Spec], n: int) -> list[str]:
    def name(spec: Spec) -> str:
        try:
            return system_name(build_system(spec, n))
        except InputError:
            return f"{str(spec.variance.family).upper()}, {spec.distribution or 'normal'} errors"

    return told_apart(list(map(name, specs)))


class SystemComparisonReport(ComparisonReport):
    comparison: SystemComparison

    def __init__(self, comparison: SystemComparison, with_tests: bool):
        super().__init__(comparison, 0, with_tests)
        names = model_names(list(comparison.specs), len(comparison.panels[0].samples))
        self.names = [names[entry.position] for entry in self.entries]

    @cached_property
    def best(self) -> Any:
        position = self.entries[0].position
        return SystemFitReport(
            estimate_system(self.comparison.specs[position], self.comparison.panels[position])
        )

    @cached_property
    def notes(self) -> list[str]:
        in_two = ["two-step" in name for name, entry in zip(self.names, self.entries) if entry.converged]
        mixed = (
            "A two-step fit does not maximise its likelihood, so it ranks lower than it could. "
            "--estimation-method joint puts all on one footing."
        )
        return [*super().notes, *[mixed] * (any(in_two) and not all(in_two))]

    def fields(self) -> dict[str, Any]:
        return super().fields() | {"series": self.comparison.panels[0].names}
