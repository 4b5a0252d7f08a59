"""A model's properties in plain sentences."""

import math
from collections.abc import Iterator

from archcli.errors import listed
from archcli.findings import Finding
from archcli.models.families.abilities import HiddenVariance, Regimes, window_length
from archcli.report.notes import sentences
from archcli.studies.properties.implied import LOCAL, SIMULATED, Implied
from archcli.studies.properties.long_run import PATHS, STEPS


def answer(holds: bool | None) -> str:
    return "not known" if holds is None else "yes" if holds else "no"


def positivity(implied: Implied) -> str:
    family = implied.model.family
    is_theirs = implied.is_positive and family.garch and family.positivity(implied.moments.p)
    return "yes (Nelson-Cao)" if is_theirs else answer(implied.is_positive)


def conclusions(implied: Implied) -> Iterator[str]:
    if implied.broken:
        verb = "is" if len(implied.broken) == 1 else "are"
        yield f"The variance may turn negative, since {listed(implied.broken)} {verb} below zero."
    if implied.dies_out:
        yield (
            "With no intercept, a simulated variance shrinks to zero: use this model to filter, "
            "not to simulate."
        )
    elif implied.is_strictly_stationary is False:
        yield "The process is not stationary: its variance wanders off. Try --constraints stationary."
    elif implied.has_moment[2] is False:
        strict = "strictly stationary, but its" if implied.is_strictly_stationary else "one whose"
        yield f"The process is {strict} unconditional variance is infinite."
        if implied.model.family.in_logs and implied.moments.errors.has_heavy_tails:
            yield (
                "Errors with tails heavier than exponential do that to any log variance; "
                "--dist ged avoids it."
            )
    elif implied.has_moment[4] is False:
        yield "The fourth moment is infinite, so a sample's kurtosis and correlogram of squares never settle."
    elif implied.has_moment[4]:
        yield "The process is stationary, with a finite fourth moment."
    elif not implied.broken:
        yield "Theory does not settle whether the fourth moment is finite."
    if not math.isnan(half_life := implied["half_life"].value):
        yield f"Half of a shock to the variance is gone after {half_life:.1f} observations."


def _on_lebaron(implied: Implied) -> Iterator[str]:
    mean, method = implied.model.mean, implied["lebaron_50_variance"].method
    if method is None:
        yield "The variance has no long-run percentiles. Give the data, for LeBaron's autocorrelation."
        return
    if method == SIMULATED:
        yield "The percentiles of the variance are the model's own. Give the data, for those of the fit."
    if mean.ar or mean.ma or mean.fractional or mean.typed or any(implied.model.own_lags):
        yield "LeBaron's autocorrelation leaves out what the other terms of the mean add to it."


def caveats(implied: Implied, has_sample: bool) -> Iterator[str]:
    methods = {each.method for each in implied.quantities.values()}
    simulated = {name.split("_")[0] for name, each in implied.quantities.items() if each.method == SIMULATED}
    if simulated - {"lyapunov"}:
        yield f"Simulated moments come from {PATHS} paths of {STEPS:,} steps."
        if implied["half_life"].value > STEPS / 64:
            yield "Shocks fade so slowly that those paths are too short: do not rely on the simulated values."
        if simulated - {"lyapunov", "lebaron"} and not implied.has_moment[8]:
            yield (
                "The eighth moment may be infinite, "
                "so a simulated kurtosis or autocorrelation may be far too low."
            )
    if SIMULATED in methods:
        yield "The error beside a simulated value is that of the simulation, not of the estimates."
    if implied.moments.limit:
        yield from sentences(Finding(implied.moments.limit))
    if LOCAL in methods:
        yield "The equation is not linear, so persistence and half-life are slopes near its steady level."
    if window_length(implied.model.family):
        yield "With long memory there is no half-life, and persistence is that of the truncated sum."
    if isinstance(implied.model.family, Regimes):
        yield from sentences(Finding("regimes-together"))
    elif implied.model.has_hidden_state and not isinstance(implied.model.family, HiddenVariance):
        yield "Persistence and half-life are those of the ARCH part, apart from the hidden state."
    if implied.model.regressors:
        yield f"The regressors are held at {'their sample means' if has_sample else 'zero'}."
    if implied.moments.typical_variance is None and not implied.model.has_hidden_state:
        yield (
            f"With no long-run level, the news impact curve starts from a variance of {implied.variance:.6g}."
        )
    if implied.model.mean.lebaron:
        yield from _on_lebaron(implied)
    if implied.aggregate and not implied["aggregate_beta1"].method:
        yield "Weak GARCH coefficients need a first-order equation in h and a finite fourth moment."
