from dataclasses import replace
from typing import Any

from archcli.api.inputs import fit_from, spec_from
from archcli.api.routing import routed
from archcli.diagnostics.arch_effects import arch_test
from archcli.report.arch_effects import ArchTestReport
from archcli.spec.schema import VarianceSpec
from archcli.spec.values import argument, lag_list


@routed
def test_arch(data: Any = None, spec: Any = None, *, lags: Any = 5, **options: Any) -> ArchTestReport:
    """Test the residuals of the mean equation or, given a variance model, its standardised residuals."""
    orders, chosen = argument("lags", lag_list, lags), spec_from(spec, options)
    after_fit = chosen.variance != VarianceSpec()
    fit = fit_from(data, chosen if after_fit else replace(chosen, variance=VarianceSpec("constant")))
    residuals = fit.std_residuals if after_fit else fit.residuals
    return ArchTestReport(fit, [arch_test(residuals, order) for order in orders], after_fit)


test_arch.__test__ = False  # type: ignore[attr-defined]  # or pytest would collect it from users' test files
