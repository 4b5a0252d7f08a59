"""Wald tests, after a BEKK, that one series' shocks and variance do not reach another's variance."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations
from typing import NamedTuple

from archcli.diagnostics.outcome import Outcome
from archcli.diagnostics.restrictions import wald
from archcli.errors import InputError
from archcli.estimation.result import SystemResult
from archcli.models.multivariate.families.bekk import Bekk


class NoSpillover(NamedTuple):
    source: str | None  # both are None for the test of all directions at once
    target: str | None
    null: str
    outcome: Outcome


def spillover_tests(fit: SystemResult) -> Iterator[NoSpillover]:
    """Of the entries that were estimated, if the others are zero. There are none unless the fit converged."""
    family, names = fit.model.family, fit.sample.names
    if not (isinstance(family, Bekk) and fit.errors and fit.converged):
        return
    errors = fit.std_errors()
    # A later term that ended at zero is taken as absent, as it is in the standard errors.
    absent = [g.name for g in family.groups() if g.zeros and g.label in fit.convergence.zero]
    matrices = [name for name in family.lags if name not in absent]
    directions = {
        (names[i], names[j]): [f"{matrix}_{i + 1}_{j + 1}" for matrix in matrices]
        for i, j in permutations(range(family.n), 2)
    }
    every = [name for entries in directions.values() for name in entries]
    for (source, target), entries in [*directions.items(), ((None, None), every)]:
        free = [name for name in entries if name in fit.free]
        if free and not any(fit.parameters[name] for name in entries if name not in free):
            null = ", ".join(f"{name} = 0" for name in free)
            outcome = Outcome("wald", None, math.nan, len(free), math.nan)
            with suppress(InputError):  # a singular covariance, of which a note tells
                outcome = wald(fit, null).outcomes[-1] if all(errors[name] > 0 for name in free) else outcome
            yield NoSpillover(source, target, null, outcome)
