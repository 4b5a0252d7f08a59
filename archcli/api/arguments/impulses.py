"""The arguments of `archcli.properties` that ask for volatility impulse responses."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from archcli.api.arguments.samples import table_of
from archcli.data import Sample, edge_row, in_order_of, numeric_form
from archcli.errors import InputError, some
from archcli.estimation.result import SystemResult
from archcli.forecasting.multivariate import MOST_CELLS
from archcli.forecasting.origin import saved_origin
from archcli.forecasting.request import MOST_HORIZON
from archcli.models.build import build_model
from archcli.models.multivariate.moments import SystemMoments
from archcli.models.parameters import Values
from archcli.spec import values
from archcli.spec.keys import portfolio_weights
from archcli.spec.schema import Spec
from archcli.spec.values import argument, whole
from archcli.studies.properties.impulses import Impulse, impulse


class Shock:
    """Without a date it falls on the day after the sample or, with no sample either, on a long-run day."""

    def __init__(self, spec: Spec, date: Any, size: Any, horizon: Any):
        self.spec, self.notes, self.row = spec, list[str](), 0
        self.date = None if date is None else argument("shock", values.text, date)
        self.horizon = argument("horizon", whole(1, MOST_HORIZON), 100 if horizon is None else horizon)
        self.given = None if size is None else argument("shock_size", portfolio_weights, size)
        self.size: np.ndarray | None = None

    def check(self, names: Sequence[str]) -> None:
        family, n = build_model(self.spec, n=len(names)).family, len(names)
        if not getattr(family, "is_linear", False):
            raise InputError(
                f"{family.title_with_orders} is not linear in H and e e', so it has no impulse responses in "
                "closed form. Use a bekk with no asymmetry, a vech, factor or go-garch."
            )
        if (given := self.given) is not None:
            if len(given.values) != n:
                raise InputError(
                    f"--shock-size needs {n} numbers, one for each of {some(names)}. "
                    "Separate them with commas."
                )
            self.size = np.take(given.values, in_order_of(names, given.labels or names, "the shocks"))
        if self.horizon * n**2 > MOST_CELLS:
            raise InputError(f"{n} series allow at most {MOST_CELLS // n**2:,} steps. Lower --horizon.")

    def check_on(self, sample: Sample) -> None:
        self.check(sample.names)
        if self.date is None:
            return
        table, numbers = table_of(sample), sample.numbers + sample.background.offset
        stamps = sample.stamps()
        years = {stamp[:4] for stamp in stamps} if table.dates is not None else set()
        is_named = self.date in years or self.date in stamps
        if is_number := self.date.isdecimal() and len(self.date) < 8 and not is_named:
            first = last = int(self.date) - sample.background.offset
        else:
            first, last = (
                edge_row(self.date, "--shock", table, []) + 1,
                edge_row(self.date, "--to", table, []),
            )
        self.row = int(np.searchsorted(sample.numbers, first))
        if self.row == sample.nobs or last < sample.numbers[0]:
            ends = (numbers[0], numbers[-1]) if is_number else (sample.first_stamp, sample.last_stamp)
            raise InputError(
                f"--shock {self.date} lies outside the sample, {ends[0]} to {ends[1]}. "
                "Choose a day within it."
            )
        found = stamps[self.row]
        if is_number and years and numeric_form(np.array([float(self.date)]), ("yyyy",)):
            self.notes.append(
                f"--shock {self.date} is no year of the sample, so it counts observations and gives {found}."
            )
        elif self.date != found and not (is_number and int(self.date) == numbers[self.row]):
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
        if system.covariance_regressors and not self.date:
            self.notes.append(
                "The shock meets a covariance matrix in which the regressors are at their means."
            )
        found = impulse(system, p, day, state, x, self.horizon, residuals, self.size)
        if not np.isfinite(found.responses).all():
            raise InputError("the responses overflow, or the day's matrix is not definite. Lower --horizon.")
        return found
