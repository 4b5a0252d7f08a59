"""Pieces that several reports share."""

from collections.abc import Mapping, Sequence

from archcli.data import Sample
from archcli.report.blocks import Cell, Fixed, Pair, Pairs


def sample_lines(sample: Sample, dropped: int = 0) -> list[str]:
    """`dropped` rows are lost from the start, as in a regression on lags."""
    adjusted, nobs = sample.adjusted or dropped > 0, sample.nobs - dropped
    first = sample.window(dropped, dropped + 1).first_stamp if dropped else sample.first_stamp
    return [
        f"Sample{' (adjusted)' * adjusted}: {first} {sample.last_stamp}",
        f"Included observations: {nobs}{' after adjustments' * adjusted}",
    ]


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


def told_apart(names: Sequence[str]) -> list[str]:
    """Names that come twice take their number."""
    return [name + f" #{i}" * (names.count(name) > 1) for i, name in enumerate(names, 1)]
