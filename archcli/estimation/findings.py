"""Everything that a reader must know before trusting a result."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from archcli.data import SavedState
from archcli.errors import InputError
from archcli.estimation.problem import result_at
from archcli.estimation.result import FINDING_ERRORS, Result
from archcli.estimation.saved import is_kept_definite, recorded
from archcli.findings import Finding
from archcli.models.model import RETURNS
from archcli.models.parameters import limits

_MANY_ZEROS, _OUTLIER, _APART = 0.08, 25.0, 0.01
# From so many rows on: how many times smaller, and larger, data may be than the model expects.
_RATIOS = {30: (6, 6), 5: (8, 10), 3: (12, 12), 2: (20, 15), 1: (40, 20)}


def findings_of(fit: Result, std_errors: bool = True) -> list[Finding]:
    """`std_errors` is false for a report that shows none."""
    found = [*_data(fit), *_search(fit), *_bounds(fit), *fit.remarks, *fit.filtered.findings()]
    if is_kept_definite(fit):
        found = [each for each in found if each != Finding("may-turn-indefinite")]
    found += fit.filtered.cautions() if fit.free else ()
    found += fit.moments.findings(not fit.convergence.unidentified)
    if std_errors or (fit.spec.fit and not fit.free):
        found += _method(fit)
    if std_errors and fit.errors:
        with FINDING_ERRORS:
            found += _errors(fit)
    return found


def _errors(fit: Result) -> Iterator[Finding]:
    like, found = fit.spec.estimation.like, fit.convergence
    assert fit.errors
    remarks = fit.errors.findings(fit.covariance_kinds, fit.robust_kind)
    yield from (each for each in remarks if each.kind != "cusp" or not found.no_maximum)
    yield from _weakly_identified(fit)
    if fit.robust_kind != "robust" and "robust" in fit.covariance_kinds:
        yield Finding("other-sandwich")
    if like and (found.on_bound or found.binding or found.unidentified):
        yield Finding("unlike-errors", detail=like)


def _weakly_identified(fit: Result) -> Iterator[Finding]:
    needs = {name: fit.model.parameters[name].idle_without for name in fit.free}
    for needed in filter(None, dict.fromkeys(needs.values())):
        if abs(fit.parameters[needed]) < 2 * fit.std_errors()[needed]:
            yield Finding("weakly-identified", tuple(x for x in needs if needs[x] == needed), detail=needed)
    for name in fit.free:
        if (other := fit.model.parameters[name].trades_with) in needs:
            yield Finding("ridge", (other, name))


def _data(fit: Result) -> Iterator[Finding]:
    spec, sample = fit.spec, fit.sample
    is_changed = any(spec.is_set_by_flag(f"data.{key}") for key in ("scale", "transform"))
    if spec.fit and is_changed and spec.fit.get("label") != sample.label:
        yield Finding("other-units", (str(spec.fit.get("label")), sample.label))
    elif not fit.free:
        yield from _sizes(fit, 0 if not sample.saved or sample.saved.rows == fit.nobs else sample.saved.rows)
    if sample.saved and sample.saved.record and sample.saved.rows:
        yield from _join(fit, sample.saved)
    actual, squares = (each.reshape(fit.nobs, -1).T for each in (fit.actual, fit.residuals**2))
    names = sample.names if fit.model.n > 1 else [""]
    for name, y, e2, zeros in zip(names, actual, squares, sample.zeros):
        largest = int(e2.argmax())
        others = (e2.sum() - e2[largest]) / max(fit.nobs - 1, 1)
        if fit.nobs >= 50 and fit.model.has_return and e2[largest] > _OUTLIER**2 * others > 0:
            day = sample.window(largest, largest + 1).first_stamp
            yield Finding("outlier", (day,), (y[largest], math.sqrt(e2[largest] / others)), name)
        if zeros >= _MANY_ZEROS and fit.free:
            yield Finding("many-zeros", (), (zeros,), name)


def _join(fit: Result, saved: SavedState) -> Iterator[Finding]:
    """The rows that a saved model has seen may lead elsewhere than its state: they are few, or corrected."""
    seen = result_at(fit.spec, fit.model, fit.parameters, fit.sample.window(0, saved.rows).on_its_own())
    states = seen.filtered.state, fit.model.state_from(saved.record or {})
    own, kept = (np.array(fit.moments.variances_in(state)) for state in states)
    if (gaps := np.nan_to_num(abs(own / kept - 1))).max() > _APART:
        yield Finding("other-state", (seen.sample.last_stamp,), (own[gaps.argmax()], kept[gaps.argmax()]))


def _sizes(fit: Result, first: int) -> Iterator[Finding]:
    """Series that from this row on are far smaller or larger than given parameters lead one to expect, now
    or in the long run. The fewer the rows, the more of that is chance."""
    moments, expected, nobs = fit.moments, [], fit.nobs - first
    with suppress(InputError), np.errstate(all="ignore"):
        if moments.has_long_run and not moments.limit:
            expected.append(moments.variances_in(moments.fresh_state(None)))
        if fit.spec.fit:
            expected.append(moments.variances_in(recorded(fit.spec, "state", fit.model.state_from)))
    if not expected:
        return
    small, large = next(limits for rows, limits in _RATIOS.items() if nobs >= rows)
    values, residuals = (
        np.sqrt(np.mean(x[first:].reshape(nobs, -1) ** 2, 0)) for x in (fit.actual, fit.residuals)
    )
    if not fit.model.has_return:
        values = residuals = np.sqrt([fit.sample.y[fit.sample.lead + first :].mean()])
    for series, y, e, sizes in zip(fit.sample.series, values, residuals, np.sqrt(expected).T):
        name = series.name * (fit.model.n > 1)
        is_unit_free = series.transform.endswith("returns") and fit.spec.fit  # with the saved scale
        if 0 < y < sizes.min() / small and not (is_unit_free and nobs < max(_RATIOS)):
            yield Finding("other-size", (), (y, sizes.min()), name)
        elif e > sizes.max() * large:
            yield Finding("other-size", (), (e, sizes.max()), name)


def _search(fit: Result) -> Iterator[Finding]:
    found, model = fit.convergence, fit.model
    if fit.is_unconverged_copy:
        yield Finding("saved-not-converged")
    elif not found.converged:
        most = fit.spec.estimation.max_iterations
        cause = (
            "capped"
            if most and (found.iterations >= most or found.failed or found.no_maximum)
            else model.hazards.instead
        )
        if not cause and model.may_turn_negative(fit.parameters, fit.sample):
            cause = "negative" if model.constraints == "none" else "regressors" * bool(model.variance_columns)
        if found.no_maximum and not model.is_multivariate and cause != "capped":
            calmest = int(fit.variances.argmin())
            day = (fit.sample.window(calmest, calmest + 1).first_stamp,) * (found.no_maximum == "vanishing")
            cause = cause or "negative" * (model.constraints == "none")
            cause = found.no_maximum if found.no_maximum in ("noninvertible", "collapsing") else cause
            yield Finding("no-maximum", day, detail=cause or "zeros" * bool(day and fit.actual[calmest] == 0))
        else:
            yield Finding("not-converged", found.failed, detail=cause)
    if fit.ignores_shocks and fit.free and not found.unidentified:
        yield Finding("ignores-shocks")
    if found.met_instability and not (found.no_maximum and not model.is_multivariate):
        yield Finding("unstable-filter", values=(found.converged,), detail="dcc" if model.n > 1 else "gjr")
    if found.ran_off and found.converged:
        is_plain = found.ran_off == "vanishing" and not model.hazards.vanishing_days
        yield Finding("runaway", detail="" if is_plain else found.ran_off)
    if found.kept_definite:
        yield Finding("kept-definite")
    if found.has_other_maxima and found.converged and not found.unidentified:
        yield Finding("other-maxima")
    if found.starts_left_out:
        yield Finding("search-cut", values=(found.starts_left_out,))
    if not found.unidentified:
        return
    if not model.is_multivariate:
        ratio = found.arch_likelihood_ratio
        yield Finding("no-arch", found.unidentified, () if ratio is None else (ratio,))
        return
    of_correlations = {x.name for x in model.blocks["variance"] if model.margin}
    if names := tuple(name for name in found.unidentified if name not in of_correlations):
        yield Finding("no-arch-in-some", names)
    if names := tuple(name for name in found.unidentified if name in of_correlations):
        yield Finding("constant-correlations", names)


def _bounds(fit: Result) -> Iterator[Finding]:
    found, model = fit.convergence, fit.model
    if found.on_bound:
        yield Finding("on-bound", found.on_bound, tuple(fit.parameters[name] for name in found.on_bound))
    for name, zero in model.idle(fit.parameters).items():
        if name in fit.free:
            yield Finding("idle", (name,), detail=zero)
    if found.binding:
        yield Finding("binding", found.binding)
    if found.singular:
        yield Finding("singular-matrix", found.singular)
    if found.zero:
        yield Finding("zero-matrix", found.zero)
    is_imposed = any(
        limits(x, model.constraints) != x.domain for x in map(model.parameters.get, found.on_bound) if x
    )
    if found.binding and not is_imposed:
        is_imposed = not set(found.binding) <= set(_unconstrained(model).conditions(fit.parameters))
    if is_imposed and not found.unidentified:
        yield Finding("imposed-constraints")


def _unconstrained(model: Any) -> Any:
    return replace(
        model, constraints="none", **({"margin": _unconstrained(model.margin)} if model.margin else {})
    )


def _method(fit: Result) -> Iterator[Finding]:
    parameters, held = fit.model.parameters, fit.held
    if not fit.free and any(parameters[name].default is None for name in held):
        yield Finding("filtered")
    elif shown := tuple(name for name in held if not parameters[name].unlisted):
        yield Finding("held", shown)
    points = (name for name in fit.measured if parameters[name].unlisted and name[-1].isdigit())
    curves = sorted({name.rstrip("0123456789_") for name in points})
    targets = fit.filtered.influences() if fit.measured and fit.free else {}
    if counted := tuple(name for name in fit.measured if name in targets):
        yield Finding("targeted", counted)
    listed = [name for name in fit.measured if not parameters[name].unlisted and name not in targets]
    if (listed or curves) and fit.model.estimator != "portfolios first":  # its weights are given
        yield Finding("measured", (*listed, *(f"the {curve}" for curve in curves)))
    if "curve" in curves:
        yield Finding("held-out")
    if fit.model.likelihood_of != RETURNS and not fit.model.is_regression:
        yield Finding("quasi-likelihood", detail=fit.model.likelihood_of)
    elif any(x.name in fit.free for x in fit.model.blocks["mean"]):
        if fit.model.estimator == "least squares first":
            yield Finding("least-squares-first")
        elif fit.model.hazards.rough:
            yield Finding("scanned")
    if fit.convergence.pairs:
        yield Finding("composite", values=(fit.convergence.pairs,))
