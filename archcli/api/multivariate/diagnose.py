from typing import Any

from archcli.api.multivariate.inputs import fit_from, system_spec
from archcli.diagnostics.multivariate.battery import Battery
from archcli.report.multivariate.tests import SystemTestsReport
from archcli.spec.values import argument, lag_list


def diagnose(data: Any = None, spec: Any = None, *, lags: Any = 10, **options: Any) -> SystemTestsReport:
    """Fit a system and test what it leaves."""
    orders = argument("lags", lag_list, lags)
    fit = fit_from(data, system_spec(spec, options), std_errors=False)
    return SystemTestsReport(Battery(fit.spec, fit.panel, orders, fit))
