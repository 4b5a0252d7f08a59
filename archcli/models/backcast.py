"""The presample value of a product of residuals: its mean, or EViews' backcast from the first days."""

import numpy as np

from archcli.compiler import Loop, Value

DECAY = 0.7
ROWS = 120  # later weights are below 1e-18


class Average:
    """A short loop over the sample, which runs before the main one and is differentiated with it."""

    def __init__(self, lead: int, rule: str):
        self.is_backcast = rule == "backcast"
        self.loop = Loop("y", lead, ROWS if self.is_backcast else None)
        self.rows = self.loop.total(1.0)
        if self.is_backcast:
            self.weight = self.loop.state(1.0)
            self.loop.update(self.weight, self.weight * DECAY)

    def __call__(self, product: Value) -> Value:
        loop, mean = self.loop, self.loop.total(product) / self.rows
        if not self.is_backcast:
            return mean
        return loop.final(self.weight) * mean + (1 - DECAY) * loop.total(self.weight * product)


def average_products(residuals: np.ndarray, rule: str) -> np.ndarray:
    """`Average` of each product of two columns, on numbers: many series have too many to compile."""
    mean, first = residuals.T @ residuals / len(residuals), residuals[:ROWS]
    if rule != "backcast":
        return mean
    return DECAY ** len(first) * mean + (1 - DECAY) * (first.T * DECAY ** np.arange(len(first))) @ first
