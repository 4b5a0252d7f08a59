from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from archcli.api.candidates import candidates
from archcli.api.inputs import reader_of, source_from
from archcli.api.routing import routed
from archcli.data import read_table
from archcli.errors import InputError
from archcli.report.comparison import ComparisonReport
from archcli.spec.schema import Spec
from archcli.spec.values import argument, choice, whole
from archcli.studies.comparison import CRITERIA, Comparison, common_samples
from archcli.studies.workers import Progress, workers_from

FEW = 6  # with more models than this, likelihood ratio tests must be asked for


def criterion_from(given: Any) -> str:
    return argument("criterion", choice(*CRITERIA, bic="sc", sic="sc", schwarz="sc", hqc="hq"), given)


def check_covariance(specs: Sequence[Spec]) -> None:
    if any(each.estimation.covariance == "all" for each in specs):
        raise InputError(
            "compare shows one standard error a coefficient. Choose --covariance opg, hessian or robust."
        )


@routed
def compare(
    data: Any = None,
    spec: Any = None,
    *,
    criterion: str = "aic",
    top: int | None = None,
    lr: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> ComparisonReport:
    """Rank a list of specs, or a grid such as `compare(returns, family="garch,gjr", arch=[1, 2])`."""
    criterion = criterion_from(criterion)
    top = None if top is None else argument("top", whole(0, 10_000), top)
    specs = candidates(spec, options)
    workers = workers_from(jobs, scheduler)
    check_covariance(specs)
    reader = reader_of(data, specs)
    table = read_table(source_from(data, reader), reader.data)
    specs = [replace(each, data=replace(each.data, file=None)) for each in specs]
    comparison = Comparison(specs, common_samples(table, specs), criterion, workers, progress)
    return ComparisonReport(comparison, top, lr or len(specs) <= FEW)
