"""`fit --split`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Self

from archcli.api.arguments.inputs import rows_for
from archcli.api.arguments.samples import is_given_in_full, table_of
from archcli.api.results import FitResult
from archcli.errors import InputError, listed
from archcli.estimation.estimate import Mapper
from archcli.estimation.result import Result
from archcli.files import recording_inputs
from archcli.options.usage import is_given
from archcli.report.studies.split import SplitReport
from archcli.spec.schema import Spec
from archcli.studies.split import Split, starts_of

_OF_THE_WHOLE = {"save": "the saved model", "report": "the report's diagnostics and properties"}


class SplitResult(SplitReport, FitResult):
    """The result of `archcli.fit` with `split`. Its estimates and methods are those of the whole sample.

    `fits` holds the fit of the whole sample and then those of the `parts`. `test` is that of no change.
    """

    fits: Sequence[FitResult]

    def __init__(self, split: Split, fits: Sequence[FitResult], remarks: Sequence[str]):
        FitResult.__init__(self, split.whole, fits[0].tests, fits[0].source)
        SplitReport.__init__(self, split, fits, remarks)

    @property
    def parts(self) -> Sequence[FitResult]:
        """The fit of each part, in order."""
        return self.fits[1:]

    def summary(self) -> Self:
        """The table of all the fits."""
        return self


def split_fit(data: Any, spec: Spec, mapper: Mapper, result: Callable[[Result], FitResult]) -> SplitResult:
    """`result` adds to one fit the tests that were asked for."""
    if is_given_in_full(spec):
        raise InputError(
            f"{spec.where('estimation.split')}every parameter is given, so the parts have nothing to "
            "estimate. Add --refit."
        )
    if spec.estimation.covariance == "all":
        raise InputError("--split shows one standard error a coefficient. Choose another --covariance.")
    # The dates belong to these rows, so no saved model keeps them.
    dates, spec = spec.estimation.split or (), replace(spec, estimation=replace(spec.estimation, split=None))
    sample, notes = rows_for(data, spec), list[str]()
    split = Split(spec, sample, starts_of(dates, sample, table_of(sample), notes), mapper)
    if files := [text for name, text in _OF_THE_WHOLE.items() if is_given(name)]:
        notes.append(f"The fit to the whole sample gives {listed(files)}. For a part, use --from and --to.")
    fits = list(map(result, split.fits))
    with recording_inputs() as inputs:  # those of the call
        for fit in fits:
            fit.inputs = inputs
    return SplitResult(split, fits, notes)
