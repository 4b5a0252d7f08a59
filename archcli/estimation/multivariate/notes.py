"""Everything that a reader must know before trusting a system's fit, in plain sentences."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from archcli.errors import listed
from archcli.estimation.covariance import Covariances
from archcli.estimation.multivariate.result import SystemFit
from archcli.models.multivariate.autoregression import largest_root
from archcli.models.multivariate.build import is_composite
from archcli.models.multivariate.likelihood import factored_groups
from archcli.models.multivariate.matrices import is_definite

_NEARLY_SINGULAR = 1e-6  # the share of a variance that the other series leave unexplained
_MUCH_LARGER = 2.0
_MOST_NAMES = 8


def some(names: Sequence[object]) -> str:
    spare = len(names) - _MOST_NAMES
    return listed([*names[:_MOST_NAMES], f"{spare} more"] if spare > 1 else names)


def notes_on(fit: SystemFit, std_errors: bool = True) -> list[str]:
    """`std_errors` is false for a report that shows none."""
    notes = [*fit.panel.notes, *_search(fit), *_bounds(fit), *_definiteness(fit), *_long_run(fit)]
    return [*notes, *_method(fit), *_errors(fit)] if std_errors else notes


def _search(fit: SystemFit) -> Iterator[str]:
    verdict, failed = fit.verdict, [f"'{fit.panel.names[i]}'" for i in fit.estimates.failed]
    if not verdict.converged:
        fix = "Try a simpler model or other starting values."
        if not fit.system.family.is_definite:
            fix = (
                f"This likelihood has spikes where a matrix turns singular. Use {fit.system.family.instead}."
            )
        yield (
            f"The fit{f' of {some(failed)}' if failed else ''} did not converge: "
            "these values are not a maximum "
            "of the likelihood, so do not rely on them. "
            + ("Raise --max-iterations." if fit.spec.estimation.max_iterations else fix)
        )
    if own := [name for name in verdict.unidentified if name != "b"]:
        yield f"There is no clear ARCH effect, so the data identify neither {some(own)} nor the persistence."
    if "b" in verdict.unidentified:
        yield "No shock clearly moves the correlations, so b is not identified. Consider --family ccc."


def _bounds(fit: SystemFit) -> Iterator[str]:
    verdict = fit.verdict
    if verdict.on_bound:
        values = [f"{name} ({fit.parameters[name]:.6g})" for name in verdict.on_bound]
        yield f"On a bound, so with no standard error: {some(values)}."
    if verdict.binding:
        yield f"A constraint binds: {some(verdict.binding)} is at its lower bound of zero."
    if singular := fit.estimates.singular:
        yield (
            f"{listed(singular)} {'is' if len(singular) == 1 else 'are'} singular, "
            "on the edge of the positive "
            "semi-definite matrices. The standard errors take that as given."
        )


def _definiteness(fit: SystemFit) -> Iterator[str]:
    system, pivots = fit.system, fit.filtered.least_pivots
    if pivots.min() < _NEARLY_SINGULAR:
        days = np.flatnonzero(pivots < _NEARLY_SINGULAR)
        yield (
            f"The covariance matrix is nearly singular on {len(days)} of {fit.nobs} days, "
            f"first at {fit.panel.first.stamps()[days[0]]}."
        )
    p, kept = fit.filtered.p, factored_groups(system, fit.held)
    loose = [
        g.label
        for g in system.family_groups
        if g.form == "definite" and g not in kept and _is_indefinite(p[g.name])
    ]
    if "g" in p and min(system.family.conditions(p, system.family.limit(p)).values()) < -1e-6:
        loose.append("the intercept of Q")
    if loose or not system.family.is_definite or system.constraints == "none":
        cause = f" ({listed(loose)} is not positive semi-definite)" if loose else ""
        yield (
            "Every covariance matrix in the sample is positive definite, "
            f"but nothing keeps later ones so{cause}. "
            "A forecast or a simulation that meets one that is not will stop."
        )


def _is_indefinite(matrix: np.ndarray) -> bool:
    return bool(matrix.any()) and not is_definite(matrix + 1e-300 * np.eye(len(matrix)), -1e-9)


def _long_run(fit: SystemFit) -> Iterator[str]:
    if fit.dynamics.persistence >= 1:
        yield (
            f"Persistence is {'one' if fit.dynamics.persistence == 1 else 'above one'}: "
            "forecasts do not revert, and there is no long-run covariance."
        )
    if largest_root(fit.system, fit.filtered.p) >= 1:
        yield "The VAR is nonstationary."


def _method(fit: SystemFit) -> Iterator[str]:
    system = fit.system
    if not fit.free and any(system.parameters[name].default is None for name in fit.held):
        yield (
            "Every parameter is given, so the data were filtered and nothing was estimated. "
            "--refit estimates them."
        )
    elif fit.held:
        yield f"Held, not estimated: {some(fit.held)}."
    if is_composite(system) and fit.estimates.pairs:
        yield (
            f"The second step maximised a composite likelihood over {fit.estimates.pairs} pairs of series. "
            "The log likelihood shown is the full one, at those estimates."
        )


def _errors(fit: SystemFit) -> Iterator[str]:
    errors = fit.estimates.errors
    if not (isinstance(errors, Covariances) and fit.verdict.converged):
        return
    kinds = ("opg", "hessian") if fit.covariance_kind == "all" else (fit.covariance_kind,)
    if singular := list(dict.fromkeys(name for kind in kinds for name in errors[kind].singular)):
        yield (
            f"The information matrix is singular: the data do not identify {some(singular)}, "
            "so their standard errors are NA."
        )
    if kinds == ("opg",):
        opg, robust = fit.std_errors("opg"), fit.std_errors("robust")
        ratios = {
            name: robust[name] / opg[name]
            for name in fit.free
            if opg[name] > 0 and math.isfinite(robust[name])
        }
        if ratios and ratios[worst := max(ratios, key=lambda name: ratios[name])] > _MUCH_LARGER:
            yield (
                f"Robust standard errors are up to {ratios[worst]:.1f} times these (for {worst}), "
                "so these are too small. Use --covariance robust."
            )
