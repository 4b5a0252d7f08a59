from dataclasses import replace
from typing import Any

from archcli.api.multivariate.inputs import grid_of_specs, panels_from
from archcli.errors import InputError
from archcli.estimation.saved import for_refit
from archcli.report.multivariate.comparison import SystemComparisonReport
from archcli.spec.values import argument, choice
from archcli.studies.comparison import CRITERIA
from archcli.studies.multivariate.comparison import SystemComparison
from archcli.studies.workers import Progress, workers_from

_AXES = ("family", "dist", "arch", "garch", "asymmetry", "ar", "estimation_method")
_FEW = 6  # with more models than this, likelihood ratio tests must be asked for


def compare(
    data: Any = None,
    spec: Any = None,
    *,
    criterion: str = "aic",
    lr: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> SystemComparisonReport:
    """Rank a list of specs, or a grid such as `compare(returns, family="ccc,dcc,bekk", dist="normal,t")`."""
    criterion = argument(
        "criterion", choice(*CRITERIA, bic="sc", sic="sc", schwarz="sc", hqc="hq"), criterion
    )
    workers = workers_from(jobs, scheduler)
    # A saved model is estimated afresh: with its values held, it would pay no penalty for them.
    specs = [
        replace(for_refit(x), start=x.start) if x.fit else x for x in grid_of_specs(spec, options, _AXES)
    ]
    if any(each.estimation.covariance == "all" for each in specs):
        raise InputError(
            "compare gives one standard error a coefficient. Choose --covariance opg, hessian or robust."
        )
    comparison = SystemComparison(*panels_from(data, specs), criterion, workers, progress)
    return SystemComparisonReport(comparison, lr or len(specs) <= _FEW)
