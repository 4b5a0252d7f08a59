"""`archcli.fit`."""

import os
from typing import Unpack

from archcli.api.arguments.inputs import NEEDS_SEVERAL, fit_from, refuse, spec_and_mapper
from archcli.api.arguments.samples import is_given_in_full
from archcli.api.command import OnMany, command
from archcli.api.results import FitResult
from archcli.data import Sample
from archcli.errors import InputError
from archcli.estimation.result import Result
from archcli.models.registry import is_multivariate
from archcli.options.own import FitFiles, Splitting
from archcli.options.types import DataSource, Numbers, SpecSource, Texts
from archcli.options.usage import used
from archcli.spec import values
from archcli.spec.values import argument


class Options(OnMany, Splitting, FitFiles):
    pass


@command
def fit(
    data: DataSource | None = None,
    spec: SpecSource | None = None,
    *,
    wald: Texts | None = None,
    lr: Texts | None = None,
    hedge: bool = False,
    system: str | int | None = None,
    var: Numbers | None = None,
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
    if not is_multivariate(chosen.variance.family):
        refuse(NEEDS_SEVERAL, hedge=hedge, system=system)
    if system is None:
        refuse("gives the levels of CoVaR and MES here. Add --system, or use forecast.", var=var)
    percents = argument("var", values.percents, (1, 5) if var is None else var)

    def check(sample: Sample) -> int | None:
        """It gives the position of any `system`."""
        if hedge and len(sample.names) < 2:
            raise InputError("--hedge sets one series against another. Add a --column.")
        if system is None:
            return None
        from archcli.api.arguments.requests import system_from

        return system_from(system, chosen, sample.names)

    def studies(found: Result) -> list:
        if not hedge and system is None:
            return []
        from archcli.forecasting.systemic import Systemic
        from archcli.report.multivariate.fit_studies import Hedges, SystemicRisk

        risk = [] if (at := check(found.sample)) is None else [SystemicRisk(found, Systemic(at, percents))]
        return [Hedges(found), *risk] if hedge else risk

    def result(found: Result) -> FitResult:
        if found.errors:
            used("covariance")
        if not has_tests:
            return FitResult(found, None, source, studies(found))
        from archcli.report.tests.restrictions import RestrictionTests

        return FitResult(found, RestrictionTests(found, wald, lr), source, studies(found))

    # A saved model that only filters has no use for the split of the spec that it came from.
    if chosen.estimation.split and ("split" in options or not (chosen.fit and is_given_in_full(chosen))):
        from archcli.api.runs.split import split_fit

        return split_fit(data, chosen, mapper, result)
    if not has_tests:
        return result(fit_from(data, chosen, mapper, check=check))
    from archcli.api.arguments.checks import estimated_fit

    return result(estimated_fit(data, chosen, mapper, check=check))
