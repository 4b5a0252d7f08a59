from dataclasses import replace
from typing import Any

import numpy as np

from archcli.api.inputs import refuse_without_data
from archcli.api.multivariate.inputs import fit_from, system_spec
from archcli.estimation.multivariate.notes import notes_on
from archcli.estimation.saved import recorded
from archcli.forecasting.multivariate.outset import given_system, series_names
from archcli.models.multivariate.dynamics import Dynamics
from archcli.report.multivariate.properties import SystemPropertiesReport
from archcli.report.parts import saved_fit_notes


def properties(data: Any = None, spec: Any = None, **options: Any) -> SystemPropertiesReport:
    """What a system implies. Without data, the spec or `set` gives every parameter but the constants."""
    chosen = system_spec(spec, options)
    if data is not None or chosen.data.file is not None:
        fit = fit_from(data, chosen, std_errors=False)
        return SystemPropertiesReport(
            fit.dynamics, fit.panel.names, notes_on(fit, False), fit.verdict.converged
        )
    refuse_without_data(options, but=("column", "columns"))
    if not any(name.lower().startswith("mu_") for name in chosen.parameters):
        chosen = replace(chosen, mean=replace(chosen.mean, constant=False))
    system, values = given_system(chosen)
    x, converged = np.zeros(len(system.every_regressor)), True
    if chosen.fit:
        x = recorded(chosen, "regressor_means", lambda means: np.array(means, dtype=float).reshape(x.shape))
        converged = recorded(chosen, "converged", bool)
    notes = saved_fit_notes(converged, "these")
    return SystemPropertiesReport(
        Dynamics(system, values, x), series_names(chosen, system.n), notes, converged
    )
