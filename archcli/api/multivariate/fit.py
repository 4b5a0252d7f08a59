from functools import partial
from typing import Any

from archcli.api.multivariate.inputs import fit_from, system_spec
from archcli.errors import InputError
from archcli.estimation.multivariate.estimate import Mapper
from archcli.models.multivariate.registry import family_named
from archcli.report.multivariate.fit import SystemFitReport
from archcli.spec.schema import Spec


def mapper_from(spec: Spec, jobs: Any, scheduler: Any) -> Mapper:
    """Workers share out the univariate fits of the margins."""
    if jobs is None and scheduler is None:
        return map
    from archcli.studies.workers import ordered_map, workers_from

    if not family_named(str(spec.variance.family)).has_margins:
        raise InputError("--jobs and --scheduler share out the margins of ccc, dcc or adcc. Leave them out.")
    return partial(ordered_map, workers=workers_from(jobs, scheduler))


def fit(
    data: Any = None,
    spec: Any = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> SystemFitReport:
    """Estimate a system, such as `fit(returns, family="dcc", dist="t")`."""
    chosen = system_spec(spec, options)
    return SystemFitReport(fit_from(data, chosen, mapper_from(chosen, jobs, scheduler)))
