"""Pieces that several reports share."""

from collections.abc import Mapping, Sequence

from archcli.data import Sample
from archcli.models.model import Model
from archcli.report.blocks import Cell, Fixed, Pair, Pairs

_ORDERS = ("arch", "asymmetry", "garch")


def sample_lines(sample: Sample, dropped: int = 0) -> list[str]:
    """`dropped` rows are lost from the start, as in a regression on lags."""
    adjusted, nobs = sample.adjusted or dropped > 0, len(sample.y) - sample.lead - dropped
    first = sample.window(dropped, dropped + 1).first_stamp if dropped else sample.first_stamp
    return [
        f"Sample{' (adjusted)' * adjusted}: {first} {sample.last_stamp}",
        f"Included observations: {nobs}{' after adjustments' * adjusted}",
    ]


def lags_name(kind: str, lags: Sequence[int]) -> list[str]:
    return [f"{kind}({lags[-1] if len(lags) == lags[-1] else list(lags)})"] if lags else []


def family_name(name: str, settings: Mapping[str, object]) -> str:
    orders = ",".join(str(settings[key]) for key in _ORDERS if key in settings)
    return name.upper() + f"({orders})" * bool(orders)


def model_name(model: Model) -> str:
    """Such as `AR(1)-GJR(1,1,1), t errors`; the orders are arch, asymmetry, garch."""
    mean, family = model.mean, model.family
    parts = [*lags_name("AR", mean.ar), *lags_name("MA", mean.ma)]
    parts.append(family_name(family.name, family.settings) + "-M" * bool(mean.in_mean))
    return f"{'-'.join(parts)}, {model.distribution.name} errors"


def regression_summary(values: Mapping[str, float | None], *more: Pair) -> Pairs:
    """The foot of an EViews estimation table; `more` goes under the log likelihood."""
    durbin_watson: list[tuple[str, Cell]] = [("Durbin-Watson stat", values["durbin_watson"])]
    left = [
        ("R-squared", Fixed(values["r_squared"], 6)),
        ("Adjusted R-squared", Fixed(values["adj_r_squared"], 6)),
        ("S.E. of regression", values["se_regression"]),
        ("Sum squared resid", values["ssr"]),
        ("Log likelihood", values["loglik"]),
    ]
    right = [
        ("Mean dependent var", values["mean_dependent"]),
        ("S.D. dependent var", values["sd_dependent"]),
        ("Akaike info criterion", values["aic"]),
        ("Schwarz criterion", values["sc"]),
        ("Hannan-Quinn criter.", values["hq"]),
    ]
    return Pairs([*left, *more], [*right, *durbin_watson]) if more else Pairs([*left, *durbin_watson], right)


def saved_fit_notes(converged: bool, what: str) -> list[str]:
    return [f"The saved fit did not converge, so do not rely on {what}."] * (not converged)


def told_apart(names: Sequence[str]) -> list[str]:
    """Names that come twice take their number."""
    return [name + f" #{i}" * (names.count(name) > 1) for i, name in enumerate(names, 1)]
