"""What a forecast is asked to give."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from archcli.models.model import Model

METHODS = ("auto", "analytic", "simulation", "bootstrap", "cornish-fisher", "evt")
MOST_HORIZON = 10_000
_PATHS, _LONG_MEMORY_PATHS = 50_000, 10_000  # each of the latter carries its own long window
_MOST_DRAWS = 50_000_000  # by default; longer horizons take fewer paths


def level_cautions(level: float) -> Iterator[str]:
    if level < 50:
        yield (
            f"--level is the coverage, so these intervals miss {100 - level:g}% of the time. "
            f"For intervals that miss {level:g}% of the time, use --level {100 - level:g}."
        )


class Request(NamedTuple):
    level: float = 95.0  # of the interval and the bands, in percent
    var: tuple[float, ...] = (1.0, 5.0)  # tail probabilities, in percent
    paths: int | None = None
    seed: int = 0
    method: str = "auto"
    cumulative: bool = False  # add the mean, VaR and ES of the returns summed up to each step
    bands: bool = False  # add quantiles of the volatility
    weights: tuple[float, ...] | None = None  # of a portfolio of several series
    tail: float = 10.0  # the percent of the residuals to which evt fits its tail
    system: int | None = None  # the series against which the others' CoVaR and MES are taken

    @property
    def uses_residuals(self) -> bool:
        """In place of the errors' distribution."""
        return self.method in ("bootstrap", "evt")

    @property
    def probabilities(self) -> np.ndarray:
        """The ends of the interval, then each VaR."""
        outside = (100 - self.level) / 2
        return np.array([outside, 100 - outside, *self.var]) / 100

    def paths_for(self, model: Model, steps: int) -> int:
        """Of one series."""
        usual = _LONG_MEMORY_PATHS if model.hazards.long_memory else _PATHS
        return self.paths or min(usual, _MOST_DRAWS // steps)

    def columns(
        self,
        mean: np.ndarray,
        variance: np.ndarray,
        of_return: np.ndarray,
        cumulative: np.ndarray,
        tails: Mapping[str, np.ndarray],
    ) -> dict[str, np.ndarray]:
        """`tails` holds quantiles and shortfalls by probability and step, for "means" and any "totals"."""

        def risks(prefix: str, centre: str) -> dict[str, np.ndarray]:
            return {
                f"{prefix}{kind}_{percent:g}": tails[centre][k, i]
                for i, percent in enumerate(self.var, 2)
                for k, kind in enumerate(("var", "es"))
            }

        columns = {"mean": mean, "variance": variance, "volatility": np.sqrt(variance)}
        columns |= {"return_variance": of_return, "cumulative_variance": cumulative}
        columns |= {"lower": tails["means"][0, 0], "upper": tails["means"][0, 1], **risks("", "means")}
        if self.cumulative:
            columns |= {"cumulative_mean": mean.cumsum(), **risks("cumulative_", "totals")}
        return columns

    def cautions(self, paths: int | None) -> Iterator[str]:
        """`paths` is None if nothing was simulated."""
        yield from level_cautions(self.level)
        if (highest := max(self.var, default=0)) > 50:
            yield (
                f"The VaR at {highest:g}% is a quantile of gains. "
                f"For a loss with {highest:g}% confidence, use --var {100 - highest:g}."
            )
        if (lowest := min(self.var, default=1)) < 0.1:
            yield (
                f"--var is in percent, so {lowest:g} means 1 in {100 / lowest:,.0f}. "
                f"For 1 in {1 / lowest:,.0f}, use --var {100 * lowest:g}."
            )
        if shares := [percent for percent in self.var if 0.5 < percent < 1]:  # 0.5 is a usual tail
            share = max(shares)
            yield (
                f"--var is a tail probability in percent, so {share:g} means 1 in {100 / share:.0f}. "
                f"For a loss with {100 * share:g}% confidence, use --var {100 - 100 * share:g}."
            )
        if paths and self.farthest * paths < 50:
            yield "Fewer than 50 paths lie beyond the farthest quantile, so it is rough. Raise --paths."

    @property
    def farthest(self) -> float:
        """The least probability beyond any of the quantiles."""
        return float(min(self.probabilities.min(), 1 - self.probabilities.max()))
