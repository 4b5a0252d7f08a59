"""`archcli.compare`."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import filterfalse
from typing import Any, Literal, Unpack

from archcli.api.arguments.candidates import candidates
from archcli.api.arguments.samples import common_samples, is_given_in_full, reader_of, source_from
from archcli.api.command import OnData, command
from archcli.api.results import FitResult
from archcli.cached import attribute
from archcli.data import read_table
from archcli.errors import InputError, some
from archcli.estimation.estimate import estimate
from archcli.estimation.problem import note_search
from archcli.models.registry import is_multivariate
from archcli.models.univariate.build import series_model
from archcli.options.types import DataSource, Path, SpecSource
from archcli.options.usage import ignored, used
from archcli.report.studies.comparison import ComparisonReport
from archcli.spec.schema import Spec
from archcli.spec.values import argument, choice, whole
from archcli.studies.comparison import CRITERIA, IN_SAMPLE_LOSSES, Comparison
from archcli.studies.workers import Progress, workers_from

_FEW = 6  # with more models than this, likelihood ratio tests must be asked for
_LOSSES = [name.replace("_", "-") for name in IN_SAMPLE_LOSSES]
_CRITERION = choice(*CRITERIA, *_LOSSES, bic="sc", sic="sc", schwarz="sc", hqc="hq")


class ComparisonResult(ComparisonReport):
    """The result of `archcli.compare`. It can stand for its best model as the spec of another call."""

    @attribute
    def best(self) -> FitResult:
        """The fit of the winner."""
        position = self.entries[0].position
        best = FitResult(estimate(self.comparison.specs[position], self.comparison.samples[position]))
        best.inputs = self.inputs
        return best

    def saved_model(self) -> dict[str, Any]:
        """What `save` writes, as plain data."""
        return self.best.saved_model()

    def save(self, path: Path) -> None:
        """Write the best model as YAML."""
        self.best.save(path)


class Options(OnData, total=False):
    save: Path
    series: Path


def _check_comparable(specs: Sequence[Spec], criterion: str) -> None:
    by_loss, models = criterion in _LOSSES, []
    if is_multivariate(specs[0].variance.family):
        if by_loss:
            raise InputError(
                f"--criterion {criterion} judges the variance of one series, and would ignore the "
                "covariances. Rank by aic, sc or hq, or use backtest --matrices."
            )
        return
    for spec in specs:
        with suppress(InputError):  # it will be a failed row
            models.append(series_model(spec))
    proxies = {"the returns" if x.has_return else f"'{x.measures[0].text}'" for x in models}
    if by_loss and len(proxies) > 1:
        raise InputError(
            f"these models are of different data ({some(sorted(proxies))}), so no loss can rank them. "
            "Name the returns with --column, or fit the models apart."
        )
    if (
        not by_loss
        and len(kinds := {x.likelihood_of for x in models}) > 1
        and any(x.is_regression for x in models)
    ):
        raise InputError(
            f"these likelihoods are of different data ({some(sorted(kinds))}), so they cannot be ranked. "
            "Rank the variances with --criterion qlike, or judge their forecasts with backtest."
        )


@command
def compare(
    data: DataSource | None = None,
    spec: SpecSource | Sequence[SpecSource] | None = None,
    *,
    criterion: Literal["aic", "sc", "hq", "mse", "hmse", "hmae", "qlike", "log-squared"] = "aic",
    top: int | None = None,
    lr: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> ComparisonResult:
    """Rank a list of specs, or a grid such as `compare(returns, family="garch,gjr", arch=[1, 2])`."""
    ranked_by = argument("criterion", _CRITERION, criterion)
    top = None if top is None else argument("top", whole(0, 10_000), top)
    specs = candidates(spec, options)
    _check_comparable(specs, ranked_by)
    workers = workers_from(jobs, scheduler)
    if any(each.estimation.covariance == "all" for each in specs):
        raise InputError(
            "compare shows one standard error a coefficient. "
            "Choose --covariance opg, hessian, robust, bw, information or hac."
        )
    reader = reader_of(data, specs)
    table = read_table(source_from(data, reader), reader.data)
    specs = [replace(each, data=replace(each.data, file=None)) for each in specs]
    comparison = Comparison(
        specs, common_samples(table, specs), ranked_by.replace("-", "_"), workers, progress
    )
    for spec_fitted in filterfalse(is_given_in_full, specs):  # perhaps by workers, who keep no record
        note_search(spec_fitted)
        used("covariance")
    if len(specs) <= _FEW:
        ignored(f"since up to {_FEW} models are tested against each other anyway", "lr")
    return ComparisonResult(comparison, top, lr or len(specs) <= _FEW)
