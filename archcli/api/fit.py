"""`archcli.fit`."""

import os
from typing import Unpack

from archcli.api.command import OnMany, command
from archcli.api.inputs import fit_from, spec_and_mapper
from archcli.api.results import FitResult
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
    keyword is the flag of that name. With `all_columns` or `by`, the result is a table of many fits.
    """
    chosen, mapper = spec_and_mapper(spec, options)
    source = (
        chosen.data.file if data is None else os.fspath(data) if isinstance(data, str | os.PathLike) else None
    )
    if wald is None and lr is None:
        found, tests = fit_from(data, chosen, mapper), None
    else:
        from archcli.api.checks import estimated_fit
        from archcli.report.tests.restrictions import RestrictionTests

        tests = RestrictionTests(found := estimated_fit(data, chosen, mapper), wald, lr)
    if found.errors:
        used("covariance")
    return FitResult(found, tests, source)
