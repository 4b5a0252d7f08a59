"""Every test of a system, by topic."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from archcli.data import Sample
from archcli.diagnostics.arch_effects import arch_test
from archcli.diagnostics.multivariate.dependence import (
    arch_lm,
    causality,
    common_arch,
    engle_sheppard,
    portmanteau,
    robust_portmanteau,
    tse,
)
from archcli.diagnostics.outcome import Outcome
from archcli.errors import InputError, some
from archcli.estimation.result import SystemResult
from archcli.estimation.two_step.margins import FirstStep
from archcli.models.multivariate.build import system_model
from archcli.models.multivariate.families.base import SMALL
from archcli.models.multivariate.filtered import decorrelated
from archcli.models.multivariate.matrices import correlation
from archcli.spec.schema import EstimationSpec, Spec, VarianceSpec

_ROWS_PER_REGRESSOR = 3


class Tested(NamedTuple):
    topic: str
    outcome: Outcome
    series: tuple[str, ...] = ()  # none for a test of all; the cause comes first
    weight: float | None = None  # of a common ARCH test


class SystemBattery:
    """Without a fit, the tests for ARCH are on least squares residuals. With one, on what it leaves.

    The tests of constant correlation and of causality describe the data: each series is first standardised by
    a univariate fit, of the model's own margins or else of GARCH(1,1).
    """

    def __init__(self, spec: Spec, sample: Sample, lags: Sequence[int], fit: SystemResult | None):
        self.sample, self.lags, self.fit, self.n = sample, lags, fit, len(sample.series)
        self.tested: list[Tested] = []
        self.notes: list[str] = []
        if sample.nobs < (needed := max(4 * max(lags) + 10, _ROWS_PER_REGRESSOR * self.n, 30)):
            raise InputError(
                f"tests of {self.n} series at {max(lags)} lags need at least {needed} observations, "
                f"but the sample has {sample.nobs}. Lower --lags or use more data."
            )
        variance = VarianceSpec("ccc", spec.variance.regressors if fit else ())
        if fit and fit.model.margin:
            own = fit.model.family.options.keys() - {"margins"}
            options = tuple(pair for pair in spec.variance.options if pair[0] not in own)
            variance = replace(spec.variance, family="ccc", options=options)
        mean = replace(spec.mean, in_mean=None, weights=None)
        self.spec = Spec(mean=mean, variance=variance, estimation=EstimationSpec(method="two-step"))
        self.system = system_model(self.spec, self.n)
        self.residuals = self.system.first_guess(sample, {}).residuals
        with np.errstate(all="ignore"):
            self._on_dynamics()
            if self.n > 1:
                self._on_data()
            if not fit:  # last, so that no other row moves
                ar = len(self.system.ar)
                self._add("serial", [robust_portmanteau(self.residuals, each, ar) for each in lags])

    def _add(self, topic: str, outcomes: Sequence[Outcome], *series: int) -> None:
        names = tuple(self.sample.names[i] for i in series)
        self.tested += [Tested(topic, outcome, names) for outcome in outcomes]

    def _on_dynamics(self) -> None:
        fit, entries = self.fit, self.n * (self.n + 1) // 2
        own = fit.std_residuals if fit else self.residuals / self.residuals.std(axis=0)
        white = fit.filtered.innovations if fit else decorrelated(own, correlation(own.T @ own))
        self.kurtosis = float(np.mean(np.mean(white**4, axis=0) / np.mean(white**2, axis=0) ** 2))
        for lags in self.lags:
            if _ROWS_PER_REGRESSOR * entries * lags <= self.sample.nobs:
                self._add("arch", [arch_lm(white, lags)])
            else:
                self.notes.append(
                    f"The multivariate LM test at {lags} lags would have {entries * lags:,} regressors for "
                    f"{self.sample.nobs} observations, so it is left out. Lower --lags."
                )
            self._add("arch", [portmanteau("portmanteau-squared", white**2, lags)])
            if fit and self.n > 1:
                self._add("arch", [engle_sheppard("engle-sheppard-remaining", white, lags)])
        self._add(
            "serial", [portmanteau("portmanteau", white, lags, len(self.system.ar)) for lags in self.lags]
        )
        for i in range(self.n):
            self._add(
                "each", [arch_test(own[:, i], lags).lm._replace(name="lm-series") for lags in self.lags], i
            )

    def _on_data(self) -> None:
        is_small = self.n <= SMALL
        margins = list(map(FirstStep(self.spec, self.system, self.sample, {}, {}, is_small), range(self.n)))
        if failed := [
            f"'{name}'" for name, each in zip(self.sample.names, margins) if not each.convergence.converged
        ]:
            self.notes.append(
                f"The univariate fit of {some(failed)} did not converge, "
                "so do not rely on the tests of constant correlation and of causality."
            )
        z = np.column_stack([margin.shocks for margin in margins])
        white = decorrelated(z / np.sqrt(np.mean(z**2, axis=0)), correlation(z.T @ z))
        self._add("constancy", [engle_sheppard("engle-sheppard", white, lags) for lags in self.lags])
        if not is_small:
            self.notes.append(
                "Tse's test and the tests of pairs (common ARCH, "
                f"causality in variance) take at most {SMALL} series."
            )
            return
        if self.sample.nobs >= _ROWS_PER_REGRESSOR * (self.system.size + self.n * (self.n - 1) // 2):
            self._add("constancy", [tse(margins)])
        else:
            self.notes.append("There are too few observations for Tse's test, so it is left out.")
        for pair in combinations(range(self.n), 2):
            names = tuple(self.sample.names[i] for i in pair)
            for lags in self.lags:
                outcome, weight = common_arch(self.residuals[:, pair], lags)
                self.tested.append(Tested("common", outcome, names, weight))
        for i, j in permutations(range(self.n), 2):
            self._add("causality", [causality(z[:, i], z[:, j], lags) for lags in self.lags], i, j)
