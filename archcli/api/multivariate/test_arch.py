from dataclasses import replace
from typing import Any

from archcli.api.multivariate.diagnose import diagnose
from archcli.api.multivariate.inputs import panels_from, system_spec
from archcli.diagnostics.multivariate.battery import Battery
from archcli.errors import InputError
from archcli.report.multivariate.tests import SystemTestsReport
from archcli.spec.schema import Spec
from archcli.spec.values import argument, lag_list


def test_arch(data: Any = None, spec: Any = None, *, lags: Any = 5, **options: Any) -> SystemTestsReport:
    """Test the least squares residuals of several series or, given a family, what its fit leaves."""
    chosen = system_spec(spec, options)
    if chosen.variance.family:
        return diagnose(data, spec, lags=lags, **options)
    if replace(chosen, data=Spec.data, mean=Spec.mean, calendar=Spec.calendar) != Spec():
        raise InputError(
            "without --family, a test of several series takes only their mean equation. Name a family."
        )
    orders = argument("lags", lag_list, lags)
    (chosen,), (panel,) = panels_from(data, [chosen])
    return SystemTestsReport(Battery(chosen, panel, orders, None))


test_arch.__test__ = False  # type: ignore[attr-defined]  # or pytest would collect it
