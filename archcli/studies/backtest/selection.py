"""Which of several models forecast best: the model confidence set, and superior predictive ability."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from archcli.cached import attribute
from archcli.errors import listed
from archcli.studies.backtest.resampling import Bootstrap, mean_block

SIZE = 0.10
_FEWEST = 10  # forecasts
_TIE = 1e-5  # of a loss's spread; two searches for one maximum differ by less
_TINY = 1e-12  # the least standard error, in units of the largest difference


class Contest(NamedTuple):
    loss: str
    bootstrap: Bootstrap


def _unit(x: np.ndarray) -> np.ndarray:
    """Of each column, so that no square overflows."""
    return np.maximum(abs(x).max(axis=0), 1e-300)


def confidence_set(losses: np.ndarray, bootstrap: Bootstrap) -> np.ndarray:
    """Hansen, Lunde and Nason's (2011) p-value of each column, by the range statistic."""
    means, count = losses.mean(axis=0), losses.shape[1]
    draws = bootstrap.means(losses - means)
    errors = np.empty((count, count))
    for i in range(count):
        unit = _unit(gaps := draws[:, [i]] - draws)
        errors[i] = unit * np.maximum(np.sqrt(((gaps / unit) ** 2).mean(axis=0)), _TINY)
    ratios, left, order = (means[:, None] - means) / errors, list(range(count)), []
    while left:
        order.append(left.pop(ratios[np.ix_(left, left)].max(axis=1).argmax()))
    # From the last survivor back, so that each set adds only one model's pairs to the range.
    p_values, ranges = np.ones(count), np.zeros(len(draws))
    for place in reversed(range(count - 1)):
        i, rest = order[place], order[place + 1 :]
        ranges = np.maximum(ranges, (abs(draws[:, [i]] - draws[:, rest]) / errors[i, rest]).max(axis=1))
        p_values[place] = np.mean(ranges > ratios[i, rest].max())
    return np.maximum.accumulate(p_values)[np.argsort(order)]


def superior_ability(losses: np.ndarray, bootstrap: Bootstrap) -> float:
    """Hansen's (2005) consistent p-value, that no column beats the first.

    As in arch, each resample is studentised by its own errors.
    """
    gains = losses[:, :1] - losses[:, 1:]
    if not gains.size:
        return 1.0
    gains = gains / _unit(gains)
    means = gains.mean(axis=0)
    errors, resampled = (np.maximum(each, _TINY) for each in bootstrap.errors(gains - means))
    is_poor = means / errors < -math.sqrt(2 * math.log(math.log(len(gains))))
    draws = (bootstrap.means(gains - means) + means * is_poor) / resampled
    return float(np.mean(draws.max(axis=1) >= (means / errors).max()))


class Selection:
    """`losses` has a column for each model. Tied models are tested as one, and share their p-value."""

    def __init__(self, names: Sequence[str], losses: np.ndarray, contest: Contest, horizon: int):
        self.names, self.losses, self.contest, self.horizon = names, losses, contest, horizon
        self.block, self.is_short = mean_block(len(losses)), len(losses) < _FEWEST
        self.groups: dict[int, list[int]] = {}  # of the models with finite losses, by the first of each
        for i in np.flatnonzero(np.isfinite(abs(losses).sum(axis=0))).tolist():
            own = losses[:, i]
            spread = abs(own - np.median(own))
            slack = _TIE * (spread + np.median(spread))
            first = next((j for j in self.groups if (abs(own - losses[:, j]) <= slack).all()), i)
            self.groups.setdefault(first, []).append(i)

    @attribute
    @np.errstate(all="ignore")
    def mcs(self) -> list[dict[str, Any]]:
        found: dict[int, float] = {}
        if self.groups and not self.is_short:
            p_values = confidence_set(self.losses[:, list(self.groups)], self.contest.bootstrap)
            found = {i: p for group, p in zip(self.groups.values(), p_values.tolist()) for i in group}
        return [
            {"name": name, "p_value": found.get(i, math.nan), "included": found.get(i, 0) > SIZE}
            | ({"included": None} if self.is_short else {})
            for i, name in enumerate(self.names)
        ]

    @attribute
    @np.errstate(all="ignore")
    def spa(self) -> dict[str, Any]:
        p_value = math.nan
        if 0 in self.groups and not self.is_short:
            p_value = superior_ability(self.losses[:, list(self.groups)], self.contest.bootstrap)
        return {"benchmark": self.names[0], "p_value": p_value}

    def notes(self) -> Iterator[str]:
        tests = "the model confidence set and the SPA test"
        if self.is_short:
            yield f"With fewer than {_FEWEST} forecasts, {tests} are left out."
            return
        tested = {i for group in self.groups.values() for i in group}
        if lost := [f"({i + 1})" for i in range(len(self.names)) if i not in tested]:
            yield f"The loss is infinite for {listed(lost)}, which {tests} leave out."
        for group in self.groups.values():
            if group[1:]:
                numbers = listed([f"({i + 1})" for i in group])
                yield f"Models {numbers} have the same losses, so {tests} count them as one."
        if self.horizon > 1 and 2 * self.horizon > self.block:
            yield (
                f"The bootstrap's blocks of {self.block} rows are short for forecasts {self.horizon} steps "
                f"ahead, which overlap, so {tests} may reject too often. Use more forecasts."
            )
