"""One test's breaks in the variance: their table, their dummies, and what to beware of."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from archcli.data import abridged
from archcli.diagnostics.breaks import CRITICAL, LEAST_ROWS, MOST_PASSES, Breaks
from archcli.diagnostics.shuffling import has_fat_tails
from archcli.estimation.result import SeriesResult
from archcli.report.blocks import Block, Heading, Lines, Pairs, probability, table

COLUMNS = ("after", "date", "variance_before", "variance_after")
LIKE_GARCH = (  # the rates are from benchmarks/size_and_power.py
    "GARCH itself looks like breaks. On 2,000 days of a GARCH with no break, icss rejects 91% of the time "
    "and breaks 17% (alpha1 0.1, beta1 0.85), or 99.5% and 59% (0.08, 0.91). "
    "Add --family garch to test what GARCH leaves."
)
ABSORBED = (
    "GARCH itself looks like breaks, so a variance model takes up part of any real one, "
    "and tests on its standardised residuals can miss it."
)
_TITLES = {"breaks": "Sanso-Arago-Carrion kappa-2", "icss": "Inclan-Tiao ICSS"}
_MOST_SHOWN = 100
_STILL = 0.8  # the share of a stretch's values that repeat the one before


class BreaksPart:
    def __init__(self, fit: SeriesResult, found: Breaks):
        self.fit, self.found, self.name, self.count = fit, found, found.outcome.name, len(found.after)
        self.ends = [0, *found.after, fit.nobs]
        self.dates = [self._stamp(row) for row in found.after]
        # A break scales the variance at once; an additive dummy would move it there by degrees.
        self.dummies = [f"@after({date}):multiplicative" for date in self.dates]
        self.rows = list(zip(found.after, self.dates, found.variances, found.variances[1:]))

    def _stamp(self, row: int) -> str:
        return self.fit.sample.window(row, row + 1).first_stamp

    @property
    def levels(self) -> np.ndarray:
        """Each row's variance."""
        return np.repeat(self.found.variances, np.diff(self.ends))

    def fields(self) -> dict[str, Any]:
        breaks = [dict(zip(COLUMNS, row)) for row in self.rows]
        return {"count": self.count, "breaks": breaks, "dummies": self.dummies}

    @property
    def verdict(self) -> str:
        test = f"the {_TITLES[self.name].split()[-1]} test"
        if self.count:
            return f"At the 5% level {test} finds {self.count} break{'s' * (self.count > 1)} in the variance."
        if self.found.outcome.statistic > CRITICAL:
            return f"At the 5% level {test} rejects a constant variance, but no break survives a second look."
        return f"At the 5% level {test} finds no break in the variance."

    def notes(self, residuals: np.ndarray) -> Iterator[str]:
        # Within the stretches, since a break alone makes the whole sample's tails fat.
        levels = self.levels
        if self.name == "icss" and has_fat_tails(residuals[levels > 0] / np.sqrt(levels[levels > 0])):
            yield "The residuals have fat tails, so icss finds too many breaks. Prefer --test breaks."
        if not self.found.is_settled:
            yield f"After {MOST_PASSES} passes the dates of --test {self.name} still moved. They are rough."
        stretches, y = list(pairwise(self.ends)) if self.count else [], self.fit.actual
        if short := [self._stamp(start) for start, stop in stretches if stop - start < LEAST_ROWS]:
            yield (
                f"--test {self.name} leaves under {LEAST_ROWS} rows in the stretch from {abridged(short)}. "
                "That suggests an outlier, and is too few to estimate a dummy on."
            )
        long = (each for each in stretches if each[1] - each[0] >= LEAST_ROWS)
        if still := [self._stamp(a) for a, b in long if np.mean(np.diff(y[a:b]) == 0) >= _STILL]:
            yield (
                f"The series hardly moves in the stretch from {abridged(still)}, "
                "so a dummy would drive its variance to zero. Leave those rows out."
            )

    def blocks(self, series: str, null_distribution: str) -> list[Block]:
        outcome = self.found.outcome
        blocks: list[Block] = [
            Heading(f"Variance Break Test: {_TITLES[self.name]}"),
            Lines([series, "Null hypothesis: the variance is constant"]),
            Pairs(
                [("Statistic", outcome.statistic), ("Breaks", self.count)],
                [(null_distribution, probability(outcome.p_value)), ("5% critical value", CRITICAL)],
            ),
        ]
        if not self.count:
            return blocks
        start = "From obs." if self.fit.sample.dates is None else "From"
        rows = [
            [date, after, old, new, new / old if old else None]
            for after, date, old, new in self.rows[:_MOST_SHOWN]
        ]
        blocks.append(table([start, "Rows before", "Variance before", "Variance after", "Ratio"], rows))
        if self.count > _MOST_SHOWN:
            return [*blocks, Lines([f"These are the first {_MOST_SHOWN}; JSON and CSV have them all."])]
        # One to a line, since a terminal would break a longer one.
        flags = [f"--variance-x '{dummy}'" for dummy in self.dummies]
        lines = [*(f"{flag} \\" for flag in flags[:-1]), flags[-1]]
        return [
            *blocks,
            Lines(["To allow for them, add this to archcli fit, with the same data options:", *lines]),
        ]
