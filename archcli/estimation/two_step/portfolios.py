"""Factor ARCH on given portfolios: a GARCH for each, then a regression for each series.

With the sample covariance S, the loadings L, and each portfolio's variance h and sample variance s, the
day's matrix is S + L diag(h - s) L'.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from archcli.cached import Cached, attribute
from archcli.errors import InputError
from archcli.estimation.covariance import Covariances
from archcli.estimation.problem import Problem
from archcli.estimation.result import Result, SeriesResult
from archcli.estimation.search.convergence import Convergence
from archcli.estimation.targets import STEP
from archcli.estimation.two_step.influences import Influence, Influences, of_least_squares
from archcli.estimation.two_step.least_squares import after_least_squares, last_influence
from archcli.estimation.two_step.margins import together
from archcli.findings import Finding
from archcli.models.least_squares import first_dependent
from archcli.models.multivariate.families.factor import GivenFactors
from archcli.models.multivariate.matrices import is_definite
from archcli.models.multivariate.model import SystemModel
from archcli.models.multivariate.portfolios import weights_of_portfolios
from archcli.models.parameters import NON_NEGATIVE
from archcli.spec.schema import MeanSpec, Regressor, Spec, VarianceSpec

_MARGIN = 0.5  # H stays definite down to this share of the least variance that a portfolio can reach
_HALVINGS = 30


class _Portfolio(NamedTuple):
    fit: SeriesResult
    names: dict[str, str]  # from the univariate ones to the system's

    @property
    def lowest(self) -> float:
        p = self.fit.parameters
        room = 1 - sum(beta for _, beta in p.lags("beta"))
        return _MARGIN * min(self.fit.variances.min(), p.omega / room if room > 0 else math.inf)

    @property
    def has_arch(self) -> bool:
        return not (self.fit.convergence.unidentified or self.fit.ignores_shocks)

    def convergence(self, number: int) -> Convergence:
        found, names = self.fit.convergence, self.names
        floors = ("omega",) * ("omega" in found.on_bound)
        return found._replace(
            on_bound=tuple(names[own] for own in found.on_bound if own in names),
            binding=tuple(f"{own} of portfolio {number}" for own in (*floors, *found.binding)),
            unidentified=tuple(names[own] for own in found.unidentified),
        )


def _design(r: np.ndarray, h: np.ndarray) -> np.ndarray:
    """A series' covariance with the portfolio is l h + c, so its slope on the return r is l + c / h."""
    return np.column_stack([r, r * h.mean() / h])


class _TwoSteps(Cached):
    """It stands for its own standard errors, which are found when first wanted."""

    def __init__(self, problem: Problem):
        self.problem, self.system = problem, cast(SystemModel, problem.model)
        self.family, self.guess = (
            cast(GivenFactors, self.system.family),
            problem.model.first_guess(problem.sample, problem.held),
        )
        self.e = e = self.guess.residuals
        self.covariance = e.T @ e / len(e)
        self.weights = weights_of_portfolios(self.family.given, problem.sample.names)
        if found := first_dependent(e @ self.weights, 1e-6):
            raise InputError(f"portfolio {found[0] + 1} is zero, or a mix of the earlier ones. Change it.")
        self.portfolios = [self._fit(k) for k in range(self.family.factors)]
        # Two portfolios have a constant covariance, for which their variances must always leave room.
        self.are_hedged = self.family.factors > 1 and not self._stays_definite(self._betas())
        if self.are_hedged:
            root = np.linalg.cholesky(self.weights.T @ self.covariance @ self.weights)
            self.weights = np.linalg.solve(root / root.diagonal(), self.weights.T).T
            self.portfolios[1:] = map(self._fit, range(1, self.family.factors))
        betas = self._betas()
        moves = np.column_stack([self._move(k, x.fit.variances) for k, x in enumerate(self.portfolios)])
        self.share = self._largest_share(betas, moves)
        self.loadings = betas + self.share * moves

    def _fit(self, k: int) -> _Portfolio:
        """With the regressors of the mean, which explain none of it, so that its errors allow for them."""
        problem, system, family = self.problem, self.system, self.family
        is_free = [set(names) <= set(problem.free) for names in zip(*system.equations())]
        constant = system.constant and is_free[0]
        x = system.design(problem.sample)[:, is_free][:, int(constant) :]
        weights, r = self.weights[:, k], self.e @ self.weights[:, k]
        names = {name: f"{name}_{k + 1}" for name in family.lags}
        names |= {"nu": "nu"} if system.has_t_errors and not k else {}
        presample = system.presample if problem.presample is None else problem.presample * (weights @ weights)
        spec = Spec(
            mean=MeanSpec(constant, regressors=tuple(Regressor(f"x{i}") for i in range(x.shape[1]))),
            variance=VarianceSpec("garch", options=(("arch", family.arch), ("garch", family.garch))),
            distribution="t" if "nu" in names else "normal",
            estimation=replace(
                problem.spec.estimation,
                method="two-step",
                presample=presample,
                covariance=None,
                like=None,
                constraints=system.constraints,
            ),
            start={own: problem.starts[name] for own, name in names.items() if name in problem.starts},
            parameters={name: problem.held[name] for name in names if name in problem.held},
            bounds=dict.fromkeys(family.lags, NON_NEGATIVE) if system.constraints != "none" else {},
        )
        return _Portfolio(
            after_least_squares(Problem(spec, problem.sample.part([0], r, x)), map, True), names
        )

    def _betas(self) -> np.ndarray:
        """The slopes of the series on the portfolios together. As loadings they keep H definite."""
        across = self.covariance @ self.weights
        return np.linalg.solve(self.weights.T @ across, across.T).T

    def _unexposed(self) -> np.ndarray:
        """It takes out of a change in the loadings whatever would change those of the portfolios."""
        return np.eye(self.system.n) - self._betas() @ self.weights.T

    def _move(self, k: int, variances: np.ndarray) -> np.ndarray:
        """From the betas to the loadings on one factor. Without ARCH nothing tells the two apart."""
        slopes = np.linalg.lstsq(_design(self.e @ self.weights[:, k], variances), self.e)[0][0]
        return self._unexposed() @ slopes * self.portfolios[k].has_arch

    def _matrix_at(self, loadings: np.ndarray, variances: list[float]) -> np.ndarray:
        usual = (self.weights.T @ self.covariance @ self.weights).diagonal()
        return self.covariance + (loadings * (variances - usual)) @ loadings.T

    def _stays_definite(self, loadings: np.ndarray) -> bool:
        return is_definite(self._matrix_at(loadings, [each.lowest for each in self.portfolios]))

    def _largest_share(self, betas: np.ndarray, moves: np.ndarray) -> float:
        if self._stays_definite(betas + moves):
            return 1.0
        share = 0.0
        for step in 0.5 ** np.arange(1, _HALVINGS):
            share += step * self._stays_definite(betas + (share + step) * moves)
        return float(share)

    def values(self) -> dict[str, float]:
        m = self._matrix_at(self.loadings, [each.fit.parameters.omega for each in self.portfolios])
        found = self.system.named({"m": m, "loading": self.loadings, "weight": self.weights})
        own = {name: x.fit.parameters[key] for x in self.portfolios for key, name in x.names.items()}
        return self.guess.values | found | own

    def _of_loadings(self, k: int, garch: Influence) -> dict[str, np.ndarray]:
        """Each day moves the regressions themselves, and by way of the GARCH their regressor."""
        fit = self.portfolios[k].fit
        design = _design(self.e @ self.weights[:, k], fit.variances)
        inverse = np.linalg.pinv(design)
        rows = self._unexposed() @ (self.e - design @ (inverse @ self.e)).T * inverse[0]
        at = self._move(k, fit.variances)
        for days, (objective, theta) in zip(garch.days.T, garch.moved):
            rows += np.outer((self._move(k, objective.series(theta)["variance"]) - at) / STEP, days)
        # A series that is itself a portfolio has known loadings.
        sizes = np.sqrt(self.covariance.diagonal() / fit.variances.mean())
        varies = np.linalg.norm(rows, axis=1) > 1e-7 * sizes
        return {f"loading_{i + 1}_{k + 1}": rows[i] for i in np.flatnonzero(varies)}

    @attribute
    @np.errstate(all="ignore")
    def influences(self) -> Influences:
        rows = {name: row for name, row, _ in of_least_squares(self.problem, self.e)}
        for k, (fit, names) in enumerate(self.portfolios[: 1 if self.are_hedged else None]):
            garch = last_influence(cast(Covariances, fit.covariances))
            rows |= {names[own]: row for own, row in garch.rows(names).items()}
            if self.share == 1 and self.portfolios[k].has_arch and not self.are_hedged:
                rows |= self._of_loadings(k, garch)
        lacking = dict.fromkeys(self.system.family_groups[0].cells, math.nan)
        return Influences(list(self.system.parameters), rows, variances=lacking)

    def std_errors(self, kind: str) -> dict[str, float]:
        return self.influences.std_errors(kind)

    def matrix(self, kind: str, names: Sequence[str] = ()) -> np.ndarray | None:
        return self.influences.matrix(kind, names)

    def findings(self, kinds: Sequence[str], robust: str) -> Iterator[Finding]:
        yield Finding("given-portfolios")

    def remarks(self) -> Iterator[Finding]:
        if self.are_hedged:
            yield Finding("hedged-portfolios")
        if self.share < 1:
            yield Finding("shrunk-loadings", values=(1 - self.share,))
        if flat := tuple(str(k) for k, each in enumerate(self.portfolios, 1) if not each.has_arch):
            yield Finding("flat-portfolios", flat)


def on_portfolios(problem: Problem, mapper: Any, std_errors: bool) -> Result:
    if any(x.name in problem.held for x in problem.model.blocks["variance"]):
        raise InputError(
            "in two steps a factor's parameters follow from its portfolio, so none can be held. Give "
            "weights with --option portfolios=..., test with --wald, or use --estimation-method joint."
        )
    problem.check_length()
    steps = _TwoSteps(problem)
    every = {f"portfolio {k}": each.convergence(k) for k, each in enumerate(steps.portfolios, 1)}
    return replace(
        problem.at(steps.values()),
        free=problem.free,
        convergence=together(list(every.values()), list(every)),
        errors=steps if std_errors else None,
        measured=problem.measured,
        remarks=tuple(steps.remarks()),
    )
