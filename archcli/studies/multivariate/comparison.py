"""Several systems on one sample."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial

from archcli.diagnostics.nesting import Estimate, LikelihoodRatio
from archcli.diagnostics.outcome import chi_square
from archcli.errors import InputError
from archcli.estimation.multivariate.estimate import estimate_system
from archcli.estimation.multivariate.panel import Panel
from archcli.models.multivariate.build import build_system
from archcli.spec.schema import Spec
from archcli.studies.comparison import Comparison, Entry, Nested
from archcli.studies.workers import Progress, Workers


def _fitted(specs: Sequence[Spec], panels: Sequence[Panel], position: int) -> Entry:
    try:
        fit = estimate_system(specs[position], panels[position])
    except InputError as error:
        return Entry(position, error=str(error))
    return Entry(
        position,
        Estimate(fit.spec, fit.parameters, fit.free, fit.loglik, fit.verdict.converged),
        criteria=fit.criteria,
        std_errors=fit.std_errors(),
        persistence=fit.dynamics.persistence,
        estimated=len(fit.free),
        covariance=fit.covariance_kind,
        on_bound=bool(fit.verdict.on_bound or fit.verdict.binding or fit.estimates.singular),
    )


class SystemComparison(Comparison):
    def __init__(
        self,
        specs: Sequence[Spec],
        panels: Sequence[Panel],
        criterion: str,
        workers: Workers,
        progress: Progress | None = None,
    ):
        self.panels = panels
        samples = [
            replace(each.first, name=", ".join(each.names), label=each.label, notes=tuple(each.notes))
            for each in panels
        ]
        super().__init__(specs, samples, criterion, workers, progress)

    def task(self) -> Callable[[int], Entry]:
        return partial(_fitted, self.specs, self.panels)

    @cached_property
    def nested(self) -> list[Nested]:
        """Pairs that differ only in the family. There is none for ccc in dcc, where the null leaves b
        unidentified and the ratio is not chi-square."""
        found = [x.estimate for x in self.entries if x.converged and x.estimate]
        systems = [build_system(each.spec, len(self.panels[0].samples)) for each in found]
        tests = []
        for i, (small, below) in enumerate(zip(found, systems)):
            for j, (large, above) in enumerate(zip(found, systems)):
                is_alike = (
                    replace(below, family=above.family) == above
                    and below.family.settings == above.family.settings
                )
                is_alike &= small.spec.parameters == large.spec.parameters
                df = len(large.free) - len(small.free)
                if is_alike and type(below.family) in above.family.nests and df > 0:
                    on_edge = any(group.form == "definite" for group in above.family.groups()[1:])
                    warning = "the null lies on the edge of the larger model, so the probability is too high."
                    outcome = chi_square("lr", None, max(2 * (large.loglik - small.loglik), 0.0), df)
                    test = LikelihoodRatio(
                        outcome=outcome, restriction=below.family.name, warning=warning if on_edge else None
                    )
                    tests.append(Nested(i, j, test))
        return tests
