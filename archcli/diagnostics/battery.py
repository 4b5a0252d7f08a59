"""Every check of a fitted model, in one go."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from archcli.cached import attribute
from archcli.diagnostics.added_terms import AddedTerm, Alternative, added_term
from archcli.diagnostics.alternatives import usual_alternatives
from archcli.diagnostics.arch_effects import arch_test, check_lags
from archcli.diagnostics.bds import Bds, BdsSettings, bds, log_squares
from archcli.diagnostics.conditional_moments import ConditionalMoments, conditional_moments
from archcli.diagnostics.correlogram import Correlogram, correlogram, ljung_box
from archcli.diagnostics.distribution_fit import distances, errors_of, pearson, smooth_test
from archcli.diagnostics.freedom import mean_terms, variance_terms
from archcli.diagnostics.outcome import Outcome
from archcli.diagnostics.remaining import after_estimation, li_mak, sign_and_size_bias
from archcli.diagnostics.sensitivity import Sensitivity, sensitivity_of
from archcli.diagnostics.stability import nyblom
from archcli.diagnostics.stylised_facts import jarque_bera
from archcli.errors import InputError
from archcli.estimation.result import SeriesResult

FEWEST_ROWS = 50
BDS_ROWS = 50_000  # its time grows with the square of this
_OF_DISTRIBUTION = ("moment-skew", "moment-news")  # their means are those of the fitted one


class Plan(NamedTuple):
    lags: Sequence[int] = (10,)
    bds: BdsSettings = BdsSettings()
    alternatives: Sequence[Alternative] | None = None  # None for the usual ones
    with_distances: bool = False


class Battery:
    """Each group of tests is run when it is first asked for."""

    def __init__(self, fit: SeriesResult, plan: Plan):
        if fit.model.is_regression:
            raise InputError(
                f"these checks need a likelihood of returns, and {fit.model.family.name} is a regression of "
                "the realised variance. Judge it with backtest."
            )
        if fit.nobs < FEWEST_ROWS:
            raise InputError(
                f"the checks need at least {FEWEST_ROWS} observations, but the sample has {fit.nobs}. "
                "Use more data."
            )
        check_lags(fit.nobs, max(plan.lags))
        self.fit, self.plan, self.z = fit, plan, fit.std_residuals
        self.arma_terms, self.garch_terms = mean_terms(fit), variance_terms(fit)

    @attribute
    def sensitivity(self) -> Sensitivity:
        return sensitivity_of(self.fit)

    @attribute
    def correlograms(self) -> tuple[Correlogram, Correlogram]:
        lags = max(self.plan.lags)
        of_z = correlogram(self.z, lags, self.arma_terms, with_robust=True)
        return of_z, correlogram(self.z**2, lags, self.garch_terms)

    @attribute
    def serial(self) -> list[Outcome]:
        """The robust form holds even if the model leaves ARCH in z."""
        return [
            ljung_box(name, self.z, lags, self.arma_terms, is_robust)
            for lags in self.plan.lags
            for name, is_robust in (("ljung-box", False), ("ljung-box-robust", True))
        ]

    @attribute
    def remaining_arch(self) -> list[Outcome]:
        found = []
        for lags in self.plan.lags:
            portmanteau, *engle = after_estimation(
                self.sensitivity, errors_of(self.fit), arch_test(self.z, lags)
            )
            df = lags - self.garch_terms
            found += [portmanteau._replace(df=df if df > 0 else None), li_mak(self.sensitivity, lags), *engle]
        return found

    @attribute
    def bias(self) -> list[Outcome]:
        return sign_and_size_bias(self.sensitivity, self.fit.residuals)

    @attribute
    def distribution(self) -> list[Outcome]:
        fit = self.fit
        return [
            jarque_bera(fit.filtered.innovations),
            smooth_test(fit),
            pearson(fit),
            *(distances(fit) if self.plan.with_distances else ()),
        ]

    @attribute
    def stability(self) -> list[Outcome]:
        return nyblom(self.fit)

    @attribute
    def bds(self) -> list[Bds]:
        return bds(log_squares(self.z)[-BDS_ROWS:], self.plan.bds)

    @attribute
    def moments(self) -> ConditionalMoments:
        return conditional_moments(self.fit, self.sensitivity)

    @attribute
    def added(self) -> list[AddedTerm]:
        if self.plan.alternatives is not None:
            return [added_term(self.fit, each) for each in self.plan.alternatives]
        found = []
        for each in usual_alternatives(self.fit):
            with suppress(InputError):  # in this family the term does not nest
                found.append(added_term(self.fit, each))
        return found

    def on_dynamics(self) -> list[Outcome]:
        """The tests whose null leaves the distribution of z open."""
        return [
            *self.serial,
            *self.remaining_arch,
            *self.bias,
            *self.stability,
            *(each.outcome for each in self.bds),
            *(each.outcome for each in self.moments.every if each.outcome.name not in _OF_DISTRIBUTION),
            *(outcome for each in self.added for outcome in each.outcomes),
        ]

    def on_distribution(self) -> list[Outcome]:
        own = [each.outcome for each in self.moments.every if each.outcome.name in _OF_DISTRIBUTION]
        return [*own, *self.moments.joint, *self.distribution]

    def on_assumed_distribution(self) -> list[Outcome]:
        """Jarque-Bera is among them only if the model assumes normal errors."""
        is_normal = self.fit.model.distribution.name == "normal"
        return [each for each in self.on_distribution() if is_normal or each.name != "jarque-bera"]
