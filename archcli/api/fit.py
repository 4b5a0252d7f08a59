import os
from typing import Any

from archcli.api.inputs import fit_from, spec_from
from archcli.api.routing import routed
from archcli.report.fit import FitReport


@routed
def fit(data: Any = None, spec: Any = None, *, wald: Any = None, lr: Any = None, **options: Any) -> FitReport:
    """Estimate a model, such as `fit(returns, family="gjr", dist="t", wald="gamma1 = 0")`."""
    chosen = spec_from(spec, options)
    source = (
        os.fspath(data) if isinstance(data, str | os.PathLike) else chosen.data.file if data is None else None
    )
    if wald is None and lr is None:
        return FitReport(fit_from(data, chosen), source=source)
    from archcli.api.checks import estimated_fit
    from archcli.report.restrictions import RestrictionTests

    found = estimated_fit(data, chosen)
    return FitReport(found, RestrictionTests(found, wald, lr), source)
