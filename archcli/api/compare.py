"""`archcli.compare`."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import filterfalse
from typing import Any, Literal, Unpack

from archcli.api.candidates import candidates
from archcli.api.command import OnData, command
from archcli.api.results import FitResult
from archcli.api.samples import common_samples, is_given_in_full, reader_of, source_from
from archcli.cached import attribute
from archcli.data import read_table
from archcli.errors import InputError
from archcli.estimation.estimate import estimate
from archcli.estimation.problem import note_search
from archcli.options.types import DataSource, Path, SpecSource
from archcli.options.usage import ignored, used
from archcli.report.studies.comparison import ComparisonReport
from archcli.spec.values import argument, choice, whole
from archcli.studies.comparison import CRITERIA, Comparison
from archcli.studies.workers import Progress, workers_from

_FEW = 6  # with more models than this, likelihood ratio tests must be asked for
_CRITERION = choice(*CRITERIA, bic="sc", sic="sc", schwarz="sc", hqc="hq")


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


@command
def compare(
    data: DataSource | None = None,
    spec: SpecSource | Sequence[SpecSource] | None = None,
    *,
    criterion: Literal["aic", "sc", "hq"] = "aic",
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
    workers = workers_from(jobs, scheduler)
    if any(each.estimation.covariance == "all" for each in specs):
        raise InputError(
            "compare shows one standard error a coefficient. "
            "Choose --covariance opg, hessian, robust, bw, information or hac."
        )
    reader = reader_of(data, specs)
    table = read_table(source_from(data, reader), reader.data)
    specs = [replace(each, data=replace(each.data, file=None)) for each in specs]
    comparison = Comparison(specs, common_samples(table, specs), ranked_by, workers, progress)
    for spec_fitted in filterfalse(is_given_in_full, specs):  # perhaps by workers, who keep no record
        note_search(spec_fitted)
        used("covariance")
    if len(specs) <= _FEW:
        ignored(f"since up to {_FEW} models are tested against each other anyway", "lr")
    return ComparisonResult(comparison, top, lr or len(specs) <= _FEW)
