from typing import Any

from archcli.api.candidates import afresh
from archcli.api.compare import FEW, check_covariance, criterion_from
from archcli.api.multivariate.inputs import grid_of_specs, panels_from
from archcli.report.multivariate.comparison import SystemComparisonReport
from archcli.studies.multivariate.comparison import SystemComparison
from archcli.studies.workers import Progress, workers_from

_AXES = ("family", "dist", "arch", "garch", "asymmetry", "ar", "estimation_method")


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
    criterion, workers = criterion_from(criterion), workers_from(jobs, scheduler)
    specs = list(map(afresh, grid_of_specs(spec, options, _AXES)))
    check_covariance(specs)
    comparison = SystemComparison(*panels_from(data, specs), criterion, workers, progress)
    return SystemComparisonReport(comparison, lr or len(specs) <= FEW)
