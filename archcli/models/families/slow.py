"""The ability of a family whose variance has a factor that moves once a week, a month or a quarter."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from archcli.cached import attribute
from archcli.compiler import Value
from archcli.data import Sample
from archcli.data.preparation.slow_sources import USUAL_LAGS, period_name
from archcli.errors import InputError
from archcli.models.families.base import Family
from archcli.models.parameters import Values
from archcli.spec.schema import Regressor

FEWEST_PERIODS = 10


class SlowComponent(Family):
    """The factor follows the last `lags` periods of the variable `midas`. The equation runs without it.

    The data settle a `period` and `lags` that are `auto` and 0; without data they are a month's.
    A parameter's `regressor` is a place among the `columns`.
    """

    options: ClassVar[dict[str, Any]] = {"midas": "realized", "period": "auto", "lags": 0}
    ranges = {"lags": (0, 520)}
    midas: str
    period: str
    lags: int

    def __init__(self, **chosen: Any):
        period = period_name(chosen.get("period", "auto")) or "month"
        super().__init__(
            **chosen | {"period": period, "lags": chosen.get("lags") or USUAL_LAGS.get(period, 36)}
        )

    def check(self) -> None:
        if self.lags < 2:
            raise InputError("the weights need two lags or more. Raise 'lags'.")

    @property
    def title_with_orders(self) -> str:
        return f"{super().title_with_orders} on {self.midas}"

    @attribute
    def columns(self) -> tuple[Regressor, ...]:
        """The number of the day's period, then the lags."""
        return tuple(Regressor(self.midas, lag, period=self.period) for lag in range(self.lags + 1))

    def component(self, p: Values, x: Sequence[Value]) -> Value:
        """`x` holds the lags."""
        raise NotImplementedError

    def component_lines(self) -> list[str]:
        """For a table's header."""
        raise NotImplementedError

    def period_starts(self, sample: Sample) -> np.ndarray:
        numbers = sample.x[sample.lead :, -len(self.columns)]
        return np.flatnonzero(np.diff(numbers, prepend=np.nan))

    def by_period(self, sample: Sample, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The lags of each, and its mean of these values. There must be enough to estimate from."""
        if len(starts := self.period_starts(sample)) < FEWEST_PERIODS:
            raise InputError(
                f"after the {self.lags} periods ({self.period}) that supply lags, the sample has "
                f"{len(starts)}, and the long-run component needs {FEWEST_PERIODS}. Use more data, or lower "
                "--option lags."
            )
        return sample.x[sample.lead + starts, -self.lags :], period_means(values, starts)

    def variance_ratio(self, sample: Sample, factors: np.ndarray, variances: np.ndarray) -> float | None:
        """Across periods, the share of the variation in the log of the variance that is the factor's."""
        starts = self.period_starts(sample)
        total = float(np.log(period_means(variances, starts)).var())
        return float(np.log(factors[starts]).var()) / total if total else None


def period_means(values: np.ndarray, starts: np.ndarray) -> np.ndarray:
    return np.add.reduceat(values, starts) / np.diff(starts, append=len(values))
