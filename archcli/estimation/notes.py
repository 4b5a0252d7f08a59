"""Everything that a reader must know before trusting a fit, in plain sentences."""

import math
from collections.abc import Iterator

import numpy as np

from archcli.errors import listed
from archcli.estimation.covariance import KINDS, ROUGH
from archcli.estimation.result import Fit
from archcli.models.build import covariance_kind
from archcli.models.constraints import limits, requirements
from archcli.models.polynomials import inverted_roots, polynomial

_MUCH_LARGER, _MANY_ZEROS, _OUTLIER = 2.0, 0.08, 25.0
_MATRICES = {
    "opg": "outer product of the scores is singular",
    "hessian": "Hessian is singular or not negative definite",
}


def notes_on(fit: Fit, std_errors: bool = True) -> list[str]:
    """`std_errors` is false for a report that shows none."""
    notes = [*fit.sample.notes, *_data(fit), *_search(fit), *_bounds(fit), *_long_run(fit), *_roots(fit)]
    if std_errors:
        return [*notes, *_held(fit), *_errors(fit)]
    return notes if fit.free or not fit.spec.fit else [*notes, *_held(fit)]


def _data(fit: Fit) -> Iterator[str]:
    spec, sample = fit.spec, fit.sample
    is_changed = any(spec.where(f"data.{key}").startswith("--") for key in ("scale", "transform"))
    if spec.fit and is_changed and spec.fit.get("label") != sample.label:
        yield (
            f"The saved parameters are in the units of {spec.fit.get('label')}, "
            f"and this series is {sample.label}. "
            "Unless the units agree, every number here is wrong; --refit estimates them again."
        )
    squares = fit.residuals**2
    largest = int(squares.argmax())
    others = (squares.sum() - squares[largest]) / max(fit.nobs - 1, 1)
    if fit.nobs >= 50 and squares[largest] > _OUTLIER**2 * others > 0:
        yield (
            f"The value at {sample.window(largest, largest + 1).first_stamp} ({fit.actual[largest]:.4g}) is "
            f"{math.sqrt(squares[largest] / others):.0f} times the usual size, and sways the fit. "
            "Check it for a bad price or a stock split."
        )


def _search(fit: Fit) -> Iterator[str]:
    verdict, zeros = fit.verdict, 1 - np.count_nonzero(fit.actual) / fit.nobs
    if zeros >= _MANY_ZEROS and fit.free:
        yield (
            f"{zeros:.0%} of the values are exactly zero, which no continuous distribution describes. "
            "That biases shape parameters, and can give the likelihood spikes."
        )
    if not verdict.converged:
        fix = (
            "Raise --max-iterations."
            if fit.spec.estimation.max_iterations
            else "Try a simpler model or other starting values."
        )
        yield (
            "The fit did not converge: these values are not a maximum of the likelihood, "
            f"so do not rely on them. {fix}"
        )
    if fit.ignores_shocks and fit.free and not verdict.unidentified:
        yield (
            "No shock reaches the variance: it only drifts from its presample value, "
            "so its forecasts are not to be trusted."
        )
    if verdict.met_instability:
        yield (
            "The likelihood is higher, but has no maximum, "
            "where a negative coefficient makes the filter amplify "
            "its own errors. "
            + (
                "This is the highest peak outside that region."
                if verdict.converged
                else "Try --family gjr, or more data."
            )
        )
    if verdict.has_rivals and verdict.converged and not verdict.unidentified:
        yield (
            "The likelihood has several peaks of similar height. This is the highest found, "
            "but a higher may exist."
        )
    if verdict.unidentified:
        ratio = verdict.arch_likelihood_ratio
        evidence = "" if ratio is None else f" (likelihood ratio {ratio:.2f} against a constant variance)"
        verb = "is" if len(verdict.unidentified) == 1 else "are"
        yield (
            f"There is no clear ARCH effect{evidence}, "
            f"so {listed(verdict.unidentified)} {verb} not identified, "
            "and persistence and the long-run variance are not reported. Consider --family constant."
        )


def _held(fit: Fit) -> Iterator[str]:
    parameters = fit.model.parameters
    held, measured = (
        [name for name in names if not parameters[name].unlisted] for names in (fit.held, fit.measured)
    )
    if not fit.free and any(parameters[name].default is None for name in fit.held):
        yield (
            "Every parameter is given, so the data were filtered and nothing was estimated. "
            "--refit estimates them."
        )
    elif held:
        yield f"Held, not estimated: {listed(held)}."
    curves = {name.rstrip("0123456789_") for name in fit.measured if parameters[name].unlisted}
    if measured or curves:
        names = [*measured, *(f"the {curve}" for curve in sorted(curves))]
        yield f"Measured from the sample first, and taken as known in the standard errors: {listed(names)}."
    if "curve" in curves:
        yield "The variances and the log likelihood leave each day out of its own curve."
    if fit.model.family.rough and any(x.name in fit.free for x in fit.model.blocks["mean"]):
        yield (
            "The likelihood is not smooth in the mean parameters, so they were found by a scan; "
            "their errors are rough."
        )


def _bounds(fit: Fit) -> Iterator[str]:
    model, is_ours = fit.model, False
    for name in fit.verdict.on_bound:
        parameter = model.parameters[name]
        is_ours |= limits(model, parameter) != parameter.domain
        yield f"{name} is on its bound ({fit.parameters[name]:.6g}), so it has no standard error."
    for name in fit.verdict.binding:
        is_ours |= name not in requirements(model, fit.moments.errors)
        yield f"A constraint binds: {name} is at its lower bound of zero."
    if is_ours and not fit.verdict.unidentified:
        yield (
            "The other standard errors take that as given. "
            "--like eviews fits without such constraints, as EViews does."
        )


def _long_run(fit: Fit) -> Iterator[str]:
    moments, statistics, family = fit.moments, fit.statistics, fit.model.family
    if fit.verdict.unidentified:
        return
    if math.isnan(moments.persistence):
        yield (
            "The equation mixes several days or the series itself, "
            "so persistence and the long-run variance are not known."
        )
    elif moments.persistence == 1:
        yield "Persistence is one: shocks to the variance never die out, and there is no long-run variance."
    elif moments.decay >= 1:
        yield (
            "Persistence is at or above one: the variance does not revert, and there is no long-run variance."
        )
    elif statistics["long_run_volatility"] is None:
        yield "These parameters imply no positive long-run variance."
    elif family.window_length:
        yield (
            "With long memory, shocks fade at no fixed rate, so there is no half-life. Persistence and the "
            f"long-run volatility are those of the sum cut at {family.window_length} lags."
        )
    elif family.unit_root:
        yield "The series has a random walk in it; the long-run volatility is the residuals', roughly."
        if family.arch:
            yield (
                "The filter is quasi-optimal: if ARCH acts on the unseen disturbances, "
                "it overstates the alphas."
            )
    elif family.hidden:
        yield "Persistence and half-life are those of the ARCH part; the regimes have their own durations."
    elif not moments.linear:
        yield (
            "The equation is not linear, so the long-run volatility is the level that is expected to repeat "
            "itself, and persistence is the slope there. Both are approximations."
        )
    elif statistics["unconditional_variance"] is None:
        reason = "is infinite or out of reach" if moments.has_closed_form else "has no closed form"
        yield (
            f"The unconditional variance {reason} for this model; "
            f"the long-run volatility is that at the mean of {moments.scale.symbol}."
        )


def arma_roots(fit: Fit) -> dict[str, np.ndarray]:
    mean, p = fit.model.mean, fit.parameters
    parts = (("AR", mean.ar, -1.0), ("MA", mean.ma, 1.0))
    return {
        kind: inverted_roots(polynomial(((i, p[f"{kind.lower()}{i}"]) for i in lags), sign))
        for kind, lags, sign in parts
        if lags
    }


def _roots(fit: Fit) -> Iterator[str]:
    for kind, roots in arma_roots(fit).items():
        if max(abs(roots)) >= 1:
            yield f"The {kind} process is {'nonstationary' if kind == 'AR' else 'noninvertible'}."


def _errors(fit: Fit) -> Iterator[str]:
    if fit.covariances is None:
        return
    shown = KINDS if covariance_kind(fit.spec) == "all" else (fit.covariance_kind,)
    for kind in dict.fromkeys("opg" if kind == "opg" else "hessian" for kind in shown):
        if singular := fit.covariances[kind].singular:
            yield (
                f"The {_MATRICES[kind]}: the data do not identify {listed(singular)}, "
                "whose standard errors are therefore NA. Hold or drop one."
            )
    if shown != ("opg",):
        if fit.covariances.is_smoothed:
            yield (
                "Kinks make the Hessian erratic in the mean parameters; "
                "it is averaged over two standard errors."
            )
        return
    opg, robust = fit.std_errors("opg"), fit.std_errors(ROUGH)
    ratios = {
        name: robust[name] / opg[name] for name in fit.free if opg[name] > 0 and math.isfinite(robust[name])
    }
    worst = max(ratios, key=lambda name: ratios[name], default=None)
    if worst and ratios[worst] > _MUCH_LARGER and fit.verdict.converged:
        yield (
            f"Robust standard errors are up to {ratios[worst]:.1f} times these (for {worst}), "
            "so these are too small. Use --covariance robust."
        )
