"""A slow variable by period: its lags, and what a saved model keeps of it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from archcli.data.phrases import text_of


class Ingredient(NamedTuple):
    """One column of the variable's expression."""

    values: np.ndarray  # by period
    summands: np.ndarray | None  # by row, if those are sums


class Periods(NamedTuple):
    """`places` gives each row of the table its period."""

    numbers: np.ndarray
    values: np.ndarray
    places: np.ndarray
    labels: np.ndarray | None  # by row, if they and not the dates tell the periods
    ingredients: Mapping[str, Ingredient]
    reach: int  # their longest lag

    def lags(self, count: int) -> np.ndarray:
        """For each period and for the one after the last: its number, then the values before it."""
        earlier = np.append(self.values[::-1], np.full(count, np.nan))
        windows = np.lib.stride_tricks.sliding_window_view(earlier, count)[::-1]
        return np.column_stack([np.append(self.numbers, self.numbers[-1] + 1), windows])

    def lags_after(self, row: int, following: int | None, count: int) -> np.ndarray:
        """Those that the next day may have: of this row's period, and of the next.

        `following` is the table's next row, if it has one. Of labels, only that can tell.
        """
        place = self.places[row]
        later = place if following is None else self.places[following]
        is_told = self.labels is not None and following is not None
        return self.lags(count)[[later] if is_told else sorted({place, place + 1, later})]

    def record(self, row: int, count: int) -> dict[str, Any]:
        """What the rows after this one need."""
        place, later = self.places[row], slice(row + 1, None)
        kept = slice(max(place - count - self.reach, 0), place + 1)
        values = {}
        for name, (own, summands) in self.ingredients.items():
            own = own[kept].copy()
            if summands is not None:
                has_sum = not np.isnan(summands[self.places == place]).all()
                own[-1] -= np.nansum(summands[later][self.places[later] == place]) if has_sum else np.nan
            values[name] = [None if np.isnan(value) else value for value in own.tolist()]
        summed = [name for name, each in self.ingredients.items() if each.summands is not None]
        found = {"numbers": self.numbers[kept].tolist(), "values": values, "summed": summed}
        return found if self.labels is None else found | {"label": text_of(self.labels[row])}


def saved_periods(record: Mapping[str, Any]) -> dict[str, Any]:
    """A `Periods.record` from a file. It raises TypeError, ValueError or LookupError if it is none."""
    values = {str(k): [None if x is None else float(x) for x in own] for k, own in record["values"].items()}
    numbers = [int(record["numbers"][0]), *map(int, record["numbers"][1:])]
    return {
        "numbers": numbers,
        "values": values,
        "summed": list(record["summed"]),
        "label": str(record.get("label")),
    }
