"""One model's out-of-sample forecasts beside what happened."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from archcli.studies.backtest.matrices import Matrices


class Design(NamedTuple):
    """How the forecasts were made."""

    window: int  # rows; the first window, if it expands
    expanding: bool = False
    refit_every: int = 1
    horizon: int = 1
    cumulative: bool = False  # rows are about the sum of the returns over the horizon, not its last step
    var: tuple[float, ...] = (1.0, 5.0)  # in percent; none if a realised variance is all that is forecast
    method: str = "auto"
    tail_percent: float | None = None  # of evt
    matrices: bool | None = None  # keep the means and the covariance matrix of several series too


def column_names(percents: Sequence[float]) -> list[str]:
    tails = [f"{kind}_{percent:g}" for percent in percents for kind in ("var", "es")]
    return ["origin", "date", "actual", "mean", "variance", *tails]


class Track(NamedTuple):
    """`columns` holds at least `column_names`, one entry a forecast; NaN where there is no forecast.

    `origin` and `date` are text and the rest are arrays. A column `proxy` stands in for the true
    variance; without one, the squared return does.
    """

    name: str
    columns: Mapping[str, Any]
    refits: int = 0
    failures: Sequence[str] = ()  # the origins whose fit failed
    notes: Sequence[str] = ()
    converged: bool = True  # false if some forecast had no converged parameters to use
    repaired: int = 0  # fits out of turn, since the filter had collapsed or exploded
    unstable: int = 0  # rows where it had, and no fit helped
    matrices: Matrices | None = None

    @property
    def proxy(self) -> np.ndarray:
        return self.columns["proxy"] if "proxy" in self.columns else self.columns["actual"] ** 2
