"""`archcli.fit`."""

import os
from typing import Unpack

from archcli.api.command import OnMany, command
from archcli.api.inputs import fit_from, spec_and_mapper
from archcli.api.results import FitResult
from archcli.api.samples import is_given_in_full
from archcli.estimation.result import Result
from archcli.options.own import FitFiles, Splitting
from archcli.options.types import DataSource, SpecSource, Texts
from archcli.options.usage import used


class Options(OnMany, Splitting, FitFiles):
    pass


@command
def fit(
    data: DataSource | None = None,
    spec: SpecSource | None = None,
    *,
    wald: Texts | None = None,
    lr: Texts | None = None,
    **options: Unpack[Options],
) -> FitResult:
    """Estimate a model, such as `fit(returns, family="gjr", dist="t", wald="gamma1 = 0")`.

    `data` is a path, an array or a pandas object, and `spec` a path, a mapping or an earlier result. Each
    keyword is the flag of that name. With `all_columns` or `by`, the result is a table of many fits. With
    `split`, it is a `SplitResult`.
    """
    chosen, mapper = spec_and_mapper(spec, options)
    source = (
        chosen.data.file if data is None else os.fspath(data) if isinstance(data, str | os.PathLike) else None
    )
    has_tests = wald is not None or lr is not None

    def result(found: Result) -> FitResult:
        if found.errors:
            used("covariance")
        if not has_tests:
            return FitResult(found, None, source)
        from archcli.report.tests.restrictions import RestrictionTests

        return FitResult(found, RestrictionTests(found, wald, lr), source)

    # A saved model that only filters has no use for the split of the spec that it came from.
    if chosen.estimation.split and ("split" in options or not (chosen.fit and is_given_in_full(chosen))):
        from archcli.api.split import split_fit

        return split_fit(data, chosen, mapper, result)
    if not has_tests:
        return result(fit_from(data, chosen, mapper))
    from archcli.api.checks import estimated_fit

    return result(estimated_fit(data, chosen, mapper))
