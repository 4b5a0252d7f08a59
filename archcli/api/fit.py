from typing import Any

from archcli.api.inputs import fit_from, spec_from
from archcli.api.routing import routed
from archcli.report.fit import FitReport


@routed
def fit(data: Any = None, spec: Any = None, **options: Any) -> FitReport:
    """Estimate a model, such as `fit(returns, family="gjr", dist="t")`."""
    return FitReport(fit_from(data, spec_from(spec, options)))
