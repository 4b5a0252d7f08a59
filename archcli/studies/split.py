"""One model on a sample and on each of its parts, and the likelihood ratio test of no change."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from archcli.cached import attribute
from archcli.data import Sample, Table, edge_row
from archcli.diagnostics.nesting import why_no_ratio
from archcli.diagnostics.outcome import Outcome, chi_square
from archcli.errors import InputError
from archcli.estimation.estimate import Mapper, estimate, filtered
from archcli.estimation.result import Result
from archcli.spec.schema import Spec

_ROUNDING = 1e-6  # of the statistic


def starts_of(dates: Sequence[str], sample: Sample, table: Table, notes: list[str]) -> list[int]:
    """The first estimation row of each later part, in order."""
    found: dict[int, str] = {}
    for date in dict.fromkeys(dates):
        start = int(np.searchsorted(sample.numbers - 1, edge_row(date, "--split", table, notes)))
        if not 0 < start < sample.nobs:
            raise InputError(
                f"--split {date} leaves no rows {'from it on' if start else 'before it'}: the sample runs "
                f"from {sample.first_stamp} to {sample.last_stamp}. Choose a point within it."
            )
        if start in found:
            raise InputError(f"--split {found[start]} and --split {date} start the same part. Leave one out.")
        found[start] = date
    return sorted(found)


def _idle(whole: Result, part: Sample) -> list[str]:
    """The estimated coefficients of regressors that are zero throughout a part."""
    if whole.model.is_multivariate:  # which refuses such a regressor
        return []
    is_zero = [not column.any() for column in part.x[part.lead :].T]
    columns = {name: whole.model.parameters[name].regressor for name in whole.free}
    return [name for name, column in columns.items() if column is not None and is_zero[column]]


def _check_variation(whole: Result, part: Sample) -> None:
    """A typed equation does not say which parameter goes with a regressor, so each of those must vary."""
    columns = [(x.name, column) for x, column in zip(part.variables, part.observed.T)]
    declared = len(whole.spec.mean.regressors) + len(whole.spec.variance.regressors)
    columns += [(x.label, column) for x, column in zip(whole.model.regressors, part.x.T)][declared:]
    for name, column in columns:
        if part.nobs > 1 and not np.ptp(column[part.lead :]):
            raise InputError(f"'{name}' is constant (always {column[-1]:g}). Use another column.")


class Split:
    """`fits` has the whole sample first. `idle` has, for each part, the coefficients that it cannot show.

    A part takes its lags from the rows before it and has a presample of its own, as under `--from`.
    """

    def __init__(self, spec: Spec, sample: Sample, starts: Sequence[int], mapper: Mapper = map):
        self.whole = estimate(spec, sample, mapper)
        if not self.whole.free:
            raise InputError("--split compares estimates, but every parameter is held. Hold fewer.")
        windows = [sample.window(*rows) for rows in pairwise([0, *starts, sample.nobs])]
        samples = [replace(x, notes=(), adjusted=x.adjusted and not i) for i, x in enumerate(windows)]
        self.idle = [_idle(self.whole, part) for part in samples]
        self.parts = [self._fitted(part, idle, mapper) for part, idle in zip(samples, self.idle)]
        self.fits = [self.whole, *self.parts]

    def _fitted(self, part: Sample, idle: Sequence[str], mapper: Mapper) -> Result:
        """At the whole sample's value, an idle coefficient keeps the models nested."""
        spec, held = self.whole.spec, {name: self.whole.parameters[name] for name in idle}
        data = replace(spec.data, first=part.first_stamp, last=part.last_stamp)
        try:
            _check_variation(self.whole, part)
            return estimate(replace(spec, data=data, parameters={**spec.parameters, **held}), part, mapper)
        except InputError as error:
            raise InputError(
                f"--split: for the part from {part.first_stamp} to {part.last_stamp}, "
                f"{str(error).removesuffix('.')}, or move the split."
            ) from None

    @attribute
    def targets(self) -> list[str]:
        """The parameters that are sample moments. They differ between the parts, so they count."""
        whole = self.whole
        return [name for name in whole.measured if name in whole.filtered.influences()]

    @property
    def is_nested(self) -> bool:
        """Not if each part has knots, a curve or a density of its own."""
        return len(self.targets) == len(self.whole.measured)

    @attribute
    def test(self) -> Outcome:
        """It has no p-value unless the fits are maxima of nested models."""
        whole, *parts = (len(fit.free) + len(self.targets) for fit in self.fits)
        statistic = 2 * (sum(fit.loglik for fit in self.parts) - self.whole.loglik)
        found = chi_square("lr", None, 0.0 if abs(statistic) < _ROUNDING else statistic, sum(parts) - whole)
        is_valid = found.statistic >= 0 and self.is_nested and all(fit.converged for fit in self.fits)
        return found if is_valid and not why_no_ratio(self.whole.model) else found._replace(p_value=math.nan)

    @attribute
    def restart(self) -> float:
        """How much of the statistic comes from the parts' presamples, at the whole sample's estimates."""
        whole = self.whole
        try:
            parts = [filtered(whole.spec, whole.model, whole.parameters, fit.sample) for fit in self.parts]
        except InputError:  # those estimates cannot start there
            return math.nan
        return 2 * (sum(fit.loglik for fit in parts) - whole.loglik)
