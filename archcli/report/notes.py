"""Findings in plain sentences."""

from collections.abc import Callable, Collection

from archcli.data.phrases import counted
from archcli.errors import listed, some
from archcli.estimation.findings import findings_of
from archcli.estimation.result import Result
from archcli.findings import Finding, Kind

_MOST_APART = 4  # parameters or conditions that get a sentence each
_LARGEST_RATIO = 100
_MATRICES = {
    "opg": "outer product of the scores is singular",
    "hessian": "Hessian is singular or not negative definite",
    "information": "expected information is singular",
}


def _not_converged(found: Finding) -> str:
    fixes = {"capped": "Raise --max-iterations.", "": "Try a simpler model or other starting values."}
    fixes["negative"] = "With negative coefficients it may have no peak at all. Add --constraints positive."
    fixes["regressors"] = (
        "A negative effect can take one day's variance to zero, where the likelihood has no peak. "
        "Use a :multiplicative effect, or --family egarch."
    )
    fix = fixes.get(
        found.detail, f"This likelihood has spikes where a matrix turns singular. Use {found.detail}."
    )
    which = f" of {some([repr(name) for name in found.names])}" if found.names else ""
    return (
        f"The fit{which} did not converge: these values are not a maximum of the likelihood, so do not "
        f"rely on them. {fix}"
    )


def _no_maximum(found: Finding) -> str:
    why = "it keeps rising where the coefficients make the filter amplify its own errors"
    if found.detail == "collapsing":
        why = "it rises without limit as a regime collapses on a few equal values, such as zero returns"
    if found.names:
        why = f"it rises without limit as the variance at {found.names[0]} falls towards zero"
    fixes = {
        "noninvertible": "The moving average is not invertible there. Use fewer MA terms.",
        "negative": "Negative coefficients allow that. Add --constraints positive.",
        "regressors": "A negative effect allows that. Use a :multiplicative effect, or --family egarch.",
        "collapsing": "Drop those rows, or use --family garch.",
        "zeros": "Values that are exactly zero allow that. Drop those rows, or use a simpler model.",
    }
    return (
        f"The fit did not converge, since the likelihood has no maximum: {why}. So do not rely on these "
        f"values. {fixes.get(found.detail, 'Use a simpler model, or more data.')}"
    )


def _runaway(found: Finding) -> str:
    where = f"{'negative' if found.detail else 'the'} coefficients let a variance fall towards zero"
    if found.detail == "noninvertible":
        where = "the moving average is not invertible"
    if found.detail == "collapsing":
        where = "a regime collapses on a few equal values, such as zero returns"
    if found.detail == "amplifying":
        where = "the filter amplifies its own errors"
    return f"The likelihood is higher, but has no maximum, where {where}. This is the highest proper peak."


def _no_arch(found: Finding) -> str:
    evidence = "".join(
        f" (likelihood ratio {ratio:.2f} against a constant variance)" for ratio in found.values
    )
    return (
        f"There is no clear ARCH effect{evidence}, so {_are(found)} not identified, "
        "and persistence and the long-run variance are not reported. Consider --family constant."
    )


def _other_variance(found: Finding) -> str:
    ratio, is_of_measure = found.values
    cause = ", as when a measure misses the night" * bool(is_of_measure and ratio > 1)
    return (
        f"The returns' variance is {ratio:.2f} times the fitted one{cause}. So normal intervals, VaR and "
        "option prices are off. For the first two, --method bootstrap or evt allows for that."
    )


def _on_bound(found: Finding) -> list[str]:
    pairs = list(zip(found.names, found.values))
    if len(pairs) <= _MOST_APART:
        return [
            f"{name} is on its bound ({value:.6g}), so it has no standard error." for name, value in pairs
        ]
    return [
        f"On a bound, so with no standard error: {some([f'{name} ({value:.6g})' for name, value in pairs])}."
    ]


def _binding(found: Finding) -> list[str]:
    names = found.names if len(found.names) <= _MOST_APART else [some(found.names)]
    return [f"A constraint binds: {name} is at its lower bound of zero." for name in names]


def _ratio(value: float, bound: str, digits: int) -> str:
    """A huge one comes of dividing by next to nothing, so its digits mean nothing."""
    most = _LARGEST_RATIO * 10 ** (1 - digits)
    return f"over {most:,}" if value > most else f"{bound}{value:.{digits}f}"


def _are(found: Finding) -> str:
    return f"{some(found.names)} {'is' if len(found.names) == 1 else 'are'}"


def _of(found: Finding) -> str:
    return f" of '{found.detail}'" * bool(found.detail)


# A text may use {names}, {detail} and the values by position.
_SENTENCES: dict[Kind, str | Callable[[Finding], str | list[str]]] = {
    "other-units": lambda found: (
        f"The saved parameters are in the units of {found.names[0]}, and this series is {found.names[1]}. "
        "Unless the units agree, every number here is wrong; --refit estimates them again."
    ),
    "other-size": lambda found: (
        f"The values{_of(found)} have a size of {found.values[0]:.2g}, where the parameters expect about "
        f"{found.values[1]:.2g}. If they are in other units (decimals for percent, or the reverse), every "
        "number here is wrong: convert them with --scale, or --refit."
    ),
    "other-state": (
        "On their own the rows lead to a variance of {0:.4g} at {names}, where the saved state has {1:.4g}, "
        "which is used. If any of them has been corrected, give the whole file."
    ),
    "outlier": lambda found: (
        f"The value{_of(found)} at {found.names[0]} ({found.values[0]:.4g}) is "
        f"{_ratio(found.values[1], '', 0)} times the usual size, and sways the fit. Check it for a bad price "
        "or a stock split."
    ),
    "many-zeros": lambda found: (
        f"{found.values[0]:.0%} of the values{_of(found)} are exactly zero, which no continuous distribution "
        "describes. That biases shape parameters, and can give the likelihood spikes."
    ),
    "skipped-zeros": (
        "The filter passes over {0} of the days, whose return or residual is exactly zero. That suits days "
        "without trade. If rounding made the zeros, it leaves omega too high and sigma too low."
    ),
    "rounded": (
        "The returns look rounded, so the filter takes {0} residuals to be of any size up to {1:.2g}. If "
        "some of the zeros are days without trade, that biases the estimates: drop those rows."
    ),
    "inliers": (
        "{0:.1%} of the residuals are next to zero, more than chance gives. Their logs are outliers, which "
        "bias the estimates and the variances. Drop days without trade, with --where."
    ),
    "flat-last-day": (
        "The last residual, at {names}, is next to zero. The filter takes its log for a sharp fall in the "
        "variance, so a forecast from here may be far too low."
    ),
    "measure-is-volatility": (
        "phi is {0:.2f}, where a variance gives about 1, so '{names}' may be a volatility. If so, square it, "
        "as in --realized 'rv^2'."
    ),
    "other-variance": _other_variance,
    "out-of-range": lambda found: (
        f"The fitted variance lies outside the range of the realised variance on {found.values[0]} of the "
        f"rows, first at {found.names[0]}. There the mean stands in for it, except in the regression."
    ),
    "beyond-margins": (
        "Under their margins, {0} of the residuals have a probability below 1e-15, so the copula takes them "
        "at that limit. Give the margins fatter tails, such as --dist t."
    ),
    "not-converged": _not_converged,
    "no-maximum": _no_maximum,
    "saved-not-converged": "The saved fit did not converge, so do not rely on these results.",
    "ignores-shocks": (
        "No shock reaches the variance: it only drifts from its presample value, "
        "so its forecasts are not to be trusted."
    ),
    "unstable-filter": lambda found: (
        "The likelihood is higher, but has no maximum, where a negative coefficient makes the filter "
        "amplify its own errors. "
        + (
            "This is the highest peak outside that region."
            if found.values[0]
            else f"Try --family {found.detail}, or more data."
        )
    ),
    "runaway": _runaway,
    "kept-definite": (
        "With free coefficients the likelihood rises towards a singular or explosive covariance, and has no "
        "maximum there. This is the highest peak at which each coefficient matrix is a sum of BEKK terms, "
        "which keeps every covariance matrix positive definite. The standard errors take that as given."
    ),
    "other-maxima": "The likelihood has several peaks. This is the highest found, but a higher may exist.",
    "search-cut": (
        "With so many parameters or rows, the search left out {0} of its usual starts, so it may have missed "
        "a higher peak. Fewer series make it surer."
    ),
    "no-arch": _no_arch,
    "no-arch-in-some": (
        "There is no clear ARCH effect, so the data identify neither {names} nor the persistence."
    ),
    "constant-correlations": (
        "No shock clearly moves the correlations, so {names} is not identified. Consider --family ccc."
    ),
    "on-bound": _on_bound,
    "idle": "With {detail} at zero, {names} means nothing and has no standard error.",
    "binding": _binding,
    "imposed-constraints": (
        "The other standard errors take that as given. "
        "--like eviews fits without such constraints, as EViews does."
    ),
    "singular-matrix": lambda found: (
        f"{_are(found)} singular, on the edge of the positive semi-definite matrices. "
        "The standard errors take that as given."
    ),
    "zero-matrix": lambda found: f"{_are(found)} zero, on a bound, so the entries have no standard errors.",
    "nearly-singular": "The covariance matrix is nearly singular on {0} of {1} days, first at {names}.",
    "may-turn-indefinite": lambda found: (
        "Every covariance matrix in the sample is positive definite, but nothing keeps later ones so"
        + (f" ({listed(found.names)} is not positive semi-definite)" if found.names else "")
        + ". A forecast or a simulation that meets one that is not will stop."
    ),
    "may-turn-negative": lambda found: (
        f"{_are(found)} negative. The variance is positive on every day of the sample, but nothing keeps "
        "it so later: a forecast or a simulation that meets a negative one will stop."
    ),
    "amplifies": (
        "With {names} above one, the filter amplifies its presample value all through the sample, so this "
        "peak is an accident of that value. Add --constraints positive."
    ),
    "negative-but-sound": lambda found: (
        f"{_are(found)} negative, but the other lags outweigh that, so no shock can make the variance "
        "negative."
    ),
    "unknown-persistence": (
        "The equation mixes several days or the series itself, "
        "so persistence and the long-run variance are not known."
    ),
    "integrated": (
        "Persistence is one: shocks to the {detail} never die out, and there is no long-run {detail}."
    ),
    "explosive": (
        "Persistence is at or above one: the {detail} does not revert, and there is no long-run {detail}."
    ),
    "capped": (
        "Persistence sits on its cap, just below one. A half-life or a long-run level would come from the "
        "cap and not from the data, so none is given."
    ),
    "floored": (
        "The intercept sits on its floor. A long-run level would come from the floor and not from the data, "
        "so none is given."
    ),
    "no-long-run": "These parameters imply no positive long-run variance.",
    "long-memory": (
        "With long memory, shocks fade at no fixed rate, so there is no half-life. Persistence and the "
        "long-run volatility are those of the sum cut at {0} lags."
    ),
    "random-walk": "The series has a random walk in it; the long-run volatility is the residuals', roughly.",
    "quasi-optimal": (
        "The filter is quasi-optimal: if ARCH acts on the unseen disturbances, it overstates the alphas."
    ),
    "regimes": "Persistence and half-life are those of the ARCH part; the regimes have their own durations.",
    "regimes-together": (
        "Persistence, half-life and the long-run volatility are those of all the regimes together."
    ),
    "unordered-regimes": "With the given values, the regimes are not numbered from the calmest up.",
    "rare-regime": (
        "Regime {names} holds only about {0:.0f} days, so its parameters rest on a few outliers. "
        "Consider fewer regimes, or --dist t."
    ),
    "slow-component": (
        "Persistence and half-life are those of g. The long-run figures hold '{names}' at its mean."
    ),
    "quarticity": (
        "In HARQ the weight on the last value moves with the quarticity, so there is no one persistence or "
        "long-run level."
    ),
    "weakly-identified": (
        "{detail} is within two standard errors of 0, where {names} would mean nothing. So neither the "
        "estimate nor the standard error of {names} means much."
    ),
    "ridge": (
        "{names} do much the same work, so their standard errors can be too small: in simulations of a "
        "few thousand rows, some 95% intervals held the truth only 70 to 85% of the time. Test with --lr."
    ),
    "no-mean": (
        "With {names} at or above 0.5 the series is not stationary and has no mean: the constant is only "
        "the level that it starts from."
    ),
    "nonlinear": (
        "The equation is not linear, so the long-run volatility is the level that is expected to repeat "
        "itself, and persistence is the slope there. Both are approximations."
    ),
    "no-unconditional-variance": (
        "The unconditional variance {detail} for this model; "
        "the long-run volatility is that at the mean of {names}."
    ),
    "unstable-mean": "The {names} is {detail}.",
    "filtered": (
        "Every parameter is given, so the data were filtered and nothing was estimated. "
        "--refit estimates them."
    ),
    "held": "Held, not estimated: {names}.",
    "measured": "Measured from the sample first, and taken as known in the standard errors: {names}.",
    "targeted": "Measured from the sample first: {names}. The standard errors allow for that step.",
    "off-target": "The model's variance misses the target by {0:+.1%}, since no fit met it exactly.",
    "quasi-likelihood": (
        "The log likelihood is a quasi-likelihood of {detail}, so neither it "
        "nor a criterion can be set beside that of another family or mean."
    ),
    "held-out": "The variances and the log likelihood leave each day out of its own curve.",
    "scanned": (
        "The likelihood is not smooth in the mean parameters, so they were found by a scan; "
        "their errors are rough."
    ),
    "composite": lambda found: (
        f"The second step maximised a composite likelihood over {counted(int(found.values[0]), 'pair')} of "
        "series. The log likelihood shown is the full one, at those estimates."
    ),
    "least-squares-first": (
        "The mean is from least squares, with White's standard errors, and the rest from its residuals. The "
        "log likelihood is that at these estimates, below its maximum."
    ),
    "given-portfolios": (
        "The weights W are given, and M follows from the sample covariance, so neither has standard errors."
    ),
    "hedged-portfolios": (
        "The portfolios are too closely correlated for the constant covariance that this model gives them. "
        "So each is taken net of its regression on the earlier ones, as the weights W show; the loadings "
        "and the later factors then have no standard errors."
    ),
    "shrunk-loadings": (
        "To keep every covariance matrix positive definite, the loadings were moved {0:.0%} of the way to "
        "the series' ordinary betas on the portfolios. So they have no standard errors."
    ),
    "flat-portfolios": (
        "Portfolio {names} has no clear ARCH effect to find loadings from, so they are the series' ordinary "
        "betas on it, with no standard errors."
    ),
    "singular-information": lambda found: (
        f"The {_MATRICES[found.detail]}: the data do not identify {some(found.names)}, "
        "whose standard errors are therefore NA. Hold or drop one."
    ),
    "smoothed-hessian": (
        "Kinks make the Hessian erratic in the mean parameters; it is averaged over two standard errors."
    ),
    "small-errors": lambda found: (
        f"Robust standard errors are {_ratio(found.values[0], 'up to ', 1)} times these "
        f"(for {found.names[0]}), so these are too small. Use --covariance {found.detail}."
    ),
    "cusp": (
        "The scores of the mean are erratic here, as at a cusp, so the standard errors of the mean are rough."
    ),
    "rare-days": (
        "A dummy fits a few observations ({names}) too closely for them to show their own spread, so the "
        "standard errors take that from the model."
    ),
    "other-sandwich": (
        "These robust errors are not EViews' Bollerslev-Wooldridge ones. For those, use --covariance bw."
    ),
    "unlike-errors": (
        "These standard errors differ from those of {detail}, which lets every parameter vary, "
        "even one that is on a constraint or not identified."
    ),
}


def sentences(found: Finding) -> list[str]:
    wording = _SENTENCES[found.kind]
    if isinstance(wording, str):
        return [wording.format(*found.values, names=some(found.names or [""]), detail=found.detail)]
    return [text] if isinstance(text := wording(found), str) else text


def saved_fit_notes(converged: bool) -> list[str]:
    """For a command that filters no data with its saved model."""
    return [] if converged else sentences(Finding("saved-not-converged"))


def notes_on(fit: Result, std_errors: bool = True, without: Collection[Kind] = ()) -> list[str]:
    """`std_errors` is false for a report that shows none."""
    found = (each for each in findings_of(fit, std_errors) if each.kind not in without)
    return [*fit.sample.notes, *(sentence for each in found for sentence in sentences(each))]
