"""What the checks of a fit found, and what to try next, in plain sentences."""

from collections.abc import Iterator, Sequence

from archcli.diagnostics.battery import Battery
from archcli.diagnostics.outcome import SIZE, Outcome
from archcli.diagnostics.stylised_facts import shape
from archcli.errors import listed
from archcli.models.families.abilities import HiddenVariance
from archcli.models.univariate.model import SeriesModel

_SPOILT_BY_THE_FILTER = ("li-mak", "joint-bias", "moments-all")
_NEXT_DISTRIBUTION = {
    "normal": "ged",
    "t": "ged",
    "ged": "t",
    "skew-t": "jsu",
    "semiparametric": "normal-mixture",
}


class _Findings:
    def __init__(self, outcomes: Sequence[Outcome]):
        self.outcomes = outcomes

    def least(self, name: str) -> float:
        """The smallest p-value over the lags, times their number."""
        values = [each.p_value for each in self.outcomes if each.name == name and each.p_value >= 0]
        return min(values) * len(values) if values else 1.0

    def rejects(self, name: str) -> bool:
        return self.least(name) < SIZE


def _distribution(battery: Battery, found: _Findings) -> Iterator[str]:
    name = battery.fit.model.distribution.name
    if not (found.rejects("goodness-of-fit") or (name == "normal" and found.rejects("jarque-bera"))):
        return
    skewness, kurtosis = shape(battery.fit.filtered.innovations)
    found_shape = f"(skewness {skewness:.2f}, kurtosis {kurtosis:.2f})"
    is_skewed = found.rejects("moment-skew") and "skew" not in battery.fit.parameters
    better = "skew-t" if is_skewed else "t" if name == "normal" and kurtosis > 3 else None
    better = better or _NEXT_DISTRIBUTION.get(name, "semiparametric")
    if isinstance(family := battery.fit.model.family, HiddenVariance) and better not in family.distributions:
        yield f"The {name} distribution is rejected {found_shape}. Other families take more kinds of --dist."
        return
    keep = f", or keep it with --covariance {battery.fit.robust_kind}" * (name == "normal")
    yield f"The {name} distribution is rejected {found_shape}: try --dist {better}{keep}."


def _rejections(battery: Battery, found: _Findings) -> Iterator[str]:
    family, flags = battery.fit.model.family, {each.term: each.flag for each in battery.added}
    if found.rejects("ljung-box") and found.rejects("ljung-box-robust"):  # ARCH misleads one, skew the other
        yield f"The residuals are serially correlated: try {flags.get('ar', 'more AR or MA terms')}."
    if found.rejects("li-mak"):
        more = flags.get("arch", "--family garch" if not family.arch else "more lags")
        yield f"ARCH effects remain (Li-Mak): try {more}, or another family."
    if found.rejects("joint-bias"):
        freer = ("aparch", "pnp") if family.asymmetry else ("gjr", "egarch")
        other = "--family " + " or ".join(name for name in freer if name != family.name)
        yield f"The sign or size of the last shock still predicts the variance: try {other}."
    yield from _distribution(battery, found)
    if found.rejects("nyblom"):
        own = [
            x.name.removeprefix("nyblom-")
            for x in found.outcomes
            if x.name.startswith("nyblom-") and x.rejects
        ]
        which = f" ({listed(own)} most of all)" if own else ""
        yield (
            f"The parameters are not constant{which}: split the sample with --from and --to, or add a dummy."
        )
    if found.rejects("bds"):
        yield "Some dependence is left in ln z^2 (BDS): compare other families."
    if found.rejects("moments-all"):
        failed = [x.label for x in battery.moments.conditions if x.outcome.p_value < SIZE / 5]
        yield f"The moment conditions fail jointly{f', above all on {listed(failed[:3])}' if failed else ''}."
    wanted = [
        each.flag
        for each in battery.added
        if found.rejects(each.outcomes[-1 if each.outcomes[-1].df else 0].name)
    ]
    if wanted:
        yield f"The LM tests favour {listed(wanted)}; add one at a time."


def on_hidden_state(model: SeriesModel) -> list[str]:
    """For p-values that are not simulated."""
    if isinstance(model.family, HiddenVariance):
        return [
            "The Kalman filter is only the best linear one, so it leaves ARCH in z even where the model is "
            "true. Tests on z^2 and joint moment tests then nearly always reject. Use --bootstrap 499."
        ]
    rough = "With a hidden state z need not be independent, so the tests are rough. Use --bootstrap 499."
    return [rough] * model.has_hidden_state


def advice(battery: Battery, outcomes: Sequence[Outcome], is_simulated: bool) -> list[str]:
    """It follows the joint and the robust forms, so that one stray row among fifty raises no alarm."""
    if isinstance(battery.fit.model.family, HiddenVariance) and not is_simulated:
        outcomes = [each for each in outcomes if each.name not in _SPOILT_BY_THE_FILTER]
    sentences = list(_rejections(battery, _Findings(outcomes)))
    if not sentences:
        return ["None of the joint tests rejects the model at the 5% level, so it can be used as it is."]
    return [*sentences, "Each is at the 5% level; among this many tests, one may reject by chance."]
