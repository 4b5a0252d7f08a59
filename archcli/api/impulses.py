"""The arguments of `archcli.properties` that ask for volatility impulse responses."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from archcli.api.samples import table_of
from archcli.data import Sample, edge_row
from archcli.errors import InputError, some
from archcli.estimation.result import SystemResult
from archcli.forecasting.multivariate import MOST_CELLS
from archcli.forecasting.origin import saved_origin
from archcli.forecasting.request import MOST_HORIZON
from archcli.models.build import build_model
from archcli.models.multivariate.moments import SystemMoments
from archcli.models.parameters import Values
from archcli.spec import values
from archcli.spec.schema import Spec
from archcli.spec.values import argument, comma_list, whole
from archcli.studies.properties.impulses import Impulse, impulse


class Shock:
    """Without a date it falls on the day after the sample or, with no sample either, on a long-run day."""

    def __init__(self, spec: Spec, date: Any, size: Any, horizon: Any):
        self.spec, self.notes, self.row = spec, list[str](), 0
        self.date = None if date is None else argument("shock", values.text, date)
        self.horizon = argument("horizon", whole(1, MOST_HORIZON), 100 if horizon is None else horizon)
        self.size = (
            None
            if size is None
            else np.array([argument("shock_size", values.number, x) for x in comma_list(size)])
        )

    def check(self, names: Sequence[str]) -> None:
        family, n = build_model(self.spec, n=len(names)).family, len(names)
        if not getattr(family, "is_linear", False):
            raise InputError(
                f"{family.title_with_orders} is not linear in H and e e', so it has no impulse responses in "
                "closed form. Use a bekk with no asymmetry, a vech, factor or go-garch."
            )
        if self.size is not None and len(self.size) != n:
            raise InputError(
                f"--shock-size needs {n} numbers, one for each of {some(names)}. Separate them with commas."
            )
        if self.horizon * n**2 > MOST_CELLS:
            raise InputError(f"{n} series allow at most {MOST_CELLS // n**2:,} steps. Lower --horizon.")

    def check_on(self, sample: Sample) -> None:
        self.check(sample.names)
        if self.date is None:
            return
        number = edge_row(self.date, "--shock", table := table_of(sample), self.notes) + 1
        self.row = int(np.searchsorted(sample.numbers, number))
        if self.row == sample.nobs or edge_row(self.date, "--to", table, []) < sample.numbers[0]:
            raise InputError(
                f"--shock {self.date} lies outside the sample, {sample.first_stamp} to {sample.last_stamp}. "
                "Choose a day within it."
            )
        if (found := sample.stamps()[self.row]) != self.date:
            self.notes.append(
                f"The first observation from --shock {self.date} on is {found}, so that is used."
            )

    def impulse(self, moments: SystemMoments, p: Values, fit: SystemResult | None) -> Impulse:
        system, x, residuals = moments.system, moments.x, None
        if fit and self.date:
            day, state = fit.sample.stamps()[self.row], fit.filtered.state_before(self.row)
            x, residuals = fit.sample.x[fit.sample.lead + self.row], fit.residuals[self.row]
        elif self.date:
            raise InputError("--shock names a day of the data. Name the file, or give --shock-size alone.")
        elif fit or self.spec.fit:
            whole = fit.filtered.state if fit else saved_origin(self.spec, system, p).state
            day, state = "the day after the sample", whole.family
        elif moments.resting_state is not None:
            day, state = "a day at the long-run covariance", moments.resting_state
        else:
            raise InputError("this model has no long-run covariance for a shock to meet. Give it data.")
        found = impulse(system, p, day, state, x, self.horizon, residuals, self.size)
        if not np.isfinite(found.responses).all():
            raise InputError("the responses overflow, or the day's matrix is not definite. Lower --horizon.")
        return found
