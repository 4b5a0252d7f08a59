"""Stretches of rows from the workers, joined into tracks."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from archcli.data import Sample, abridged
from archcli.errors import InputError
from archcli.studies.backtest.matrices import Matrices
from archcli.studies.backtest.rolling import (
    FAILED,
    FILTERED,
    REPAIRED,
    UNCONVERGED,
    UNSTABLE,
    Roller,
    Row,
    Stretch,
)
from archcli.studies.backtest.track import Design, Track, column_names
from archcli.studies.monitor import Monitor, Work
from archcli.studies.workers import Workers

RESIDUALS = "squared-residuals"


def common_ends(samples: Sequence[Sample], design: Design, first: int = 0) -> list[np.ndarray]:
    """For each sample, its rows up to each origin that all the samples have, with the same target.

    No target has an observation number below `first`.
    """
    window, horizon = design.window, design.horizon
    shortest = min(sample.nobs for sample in samples)
    if window + horizon > shortest:
        raise InputError(
            f"a window of {window} and a horizon of {horizon} need {window + horizon} observations, "
            f"but the sample has {shortest}. Lower --window."
        )
    base = max(int(sample.numbers[-1]) for sample in samples) + 1
    keys = [s.numbers[window - 1 : -horizon] * base + s.numbers[window - 1 + horizon :] for s in samples]
    shared = reduce(np.intersect1d, keys)
    ends = [window + np.flatnonzero(np.isin(own, shared) & (own % base >= first)) for own in keys]
    if not len(ends[0]):
        raise InputError("these models have no origin in common. Lower --window, or test them one by one.")
    return ends


class _Collector:
    """`proxy` runs over the sample's rows, or is RESIDUALS, or None for squared returns."""

    def __init__(self, roller: Roller, proxy: np.ndarray | str | None):
        self.roller, self.has_residual_proxy = roller, isinstance(proxy, str)
        self.rows: list[Row] = []
        self.has_forecast = False
        self.last_good: dict[str, float] | None = None
        sample, ends, horizon = roller.sample, roller.ends, roller.design.horizon
        stamps = np.array(sample.stamps(), object)
        self.known = {"origin": stamps[ends - 1], "date": stamps[ends - 1 + horizon]}
        self.known["actual"] = self._at_targets(sample.y[sample.lead :])
        self.proxy = self._at_targets(proxy) if isinstance(proxy, np.ndarray) else None

    def _at_targets(self, values: np.ndarray) -> np.ndarray:
        design = self.roller.design
        steps = np.lib.stride_tricks.sliding_window_view(values, design.horizon, axis=0)
        return (steps.sum(axis=-1) if design.cumulative else steps[..., -1])[self.roller.ends]

    def matrices(self, part: slice) -> Matrices | None:
        data, n = self.roller.data, self.roller.model.n
        if not self.roller.design.matrices:
            return None
        moments = np.array([row.moments or [math.nan] * (n + n * n) for row in self.rows[part]], float)
        actual = self._at_targets(data.observed[data.lead :])[part]
        return Matrices(data.names, actual, moments[:, :n], moments[:, n:].reshape(-1, n, n))

    def add(self, stretch: Stretch) -> Track:
        """It gives the new rows alone."""
        first, rows = len(self.rows), [Row(*row) for row in stretch.rows]
        if self.last_good is not None:  # which the worker could not know
            for i in range(stretch.unaided):
                rows[i] = self.roller.with_parameters(first + i, self.last_good, rows[i].remarks)
        self.rows += rows
        self.has_forecast |= any(np.isfinite(row.numbers[0]) for row in rows)
        self.last_good = stretch.last_good or self.last_good
        part = slice(first, len(self.rows))
        return Track(self.roller.name, self.columns(part), matrices=self.matrices(part))

    @np.errstate(over="ignore")
    def columns(self, part: slice) -> dict[str, Any]:
        columns = {name: values[part] for name, values in self.known.items()}
        *numbers, logliks = np.array([row.numbers for row in self.rows[part]]).T
        columns |= dict(zip(column_names(self.roller.design.var)[3:], numbers))
        if self.has_residual_proxy:
            columns["proxy"] = (columns["actual"] - columns["mean"]) ** 2
        elif self.proxy is not None:
            columns["proxy"] = self.proxy[part]
        statuses = [UNSTABLE if row.is_astray else row.status for row in self.rows[part]]
        return columns | {"loglik": logliks, "status": statuses}

    def track(self) -> Track:
        roller, origins = self.roller, self.known["origin"]
        due = list(filter(roller.is_due, range(len(self.rows))))
        failures = [origins[i] for i in due if self.rows[i].status in (FAILED, UNCONVERGED)]
        converged = all(row.status != UNCONVERGED for row in self.rows)
        columns = self.columns(slice(None))
        repaired, unstable = (np.array(columns["status"]) == status for status in (REPAIRED, UNSTABLE))
        notes = [*self._instability(columns, repaired, unstable), *self._notes(failures, len(due))]
        counts = int(repaired.sum()), int(unstable.sum())
        return Track(
            roller.name,
            columns,
            len(due) + counts[0],
            failures,
            notes,
            converged,
            *counts,
            self.matrices(slice(None)),
        )

    def _instability(
        self, columns: dict[str, Any], repaired: np.ndarray, unstable: np.ndarray
    ) -> Iterator[str]:
        def where(rows: np.ndarray) -> str:
            return f"{rows.sum()} of {len(rows)} forecasts (for {abridged(columns['date'][rows].tolist())})"

        if repaired.any():
            yield (
                f"The filter collapsed or exploded between refits in {where(repaired)}, so those windows "
                "were refitted out of turn; their status is 'repaired'."
            )
        if unstable.any():
            fix = "Lengthen --window, or try another family" if self.roller.estimates else "Check the values"
            yield (
                f"The filter collapsed or exploded in {where(unstable)}, whose status is 'unstable': the "
                "variance is far from the window's own. The summary scores those that have a number, so "
                f"do not rely on it. {fix}."
            )

    def _notes(self, failures: Sequence[str], refits: int) -> Iterator[str]:
        statuses = [row.status for row in self.rows]
        if self.roller.spec.parameters and set(statuses) == {FILTERED}:
            yield (
                "Every parameter is given, so nothing was estimated; values that came from these same data "
                "flatter the model. --refit estimates them in each window."
            )
        if failures:
            kept = "; such a window keeps the last good parameters" * (FAILED in statuses)
            yield f"{len(failures)} of {refits} fits did not converge, the first at {failures[0]}{kept}."
        if count := statuses.count(UNCONVERGED):
            yield f"The first {count} rows had no converged parameters to use, so do not rely on them."
        kinds: dict[str, list[tuple[str, str]]] = {}
        for origin, row in zip(self.known["origin"], self.rows):
            for remark in dict.fromkeys(row.remarks):
                kinds.setdefault(re.sub(r" -?\d[\d.:T-]*", "", remark), []).append((origin, remark))
        for (origin, remark), *more in kinds.values():
            others = f" and {len(more)} more" * bool(more)
            yield f"At the origin {origin}{others}, {remark[0].lower()}{remark[1:]}"


def _stretch(rollers: Sequence[Roller], part: tuple[int, range]) -> Stretch:
    return rollers[part[0]].run(part[1])


def roll(
    rollers: Sequence[Roller],
    proxies: Sequence[np.ndarray | str | None],
    workers: Workers,
    monitor: Monitor,
    show: Callable[[Track], None],
) -> list[Track]:
    """`show` gets each stretch as it becomes final."""
    collectors = [_Collector(*pair) for pair in zip(rollers, proxies)]
    parts = [(i, rows) for i, roller in enumerate(rollers) for rows in roller.stretches()]
    waiting = (collectors[i] for i, _ in parts)
    unshown: list[Track] = []

    def receive(stretch: Sequence) -> None:
        unshown.append(next(waiting).add(Stretch(*stretch)))
        # A run that gives no forecast at all ends in an error, and must have written nothing.
        if any(each.has_forecast for each in collectors):
            while unshown:
                show(unshown.pop(0))

    def identity() -> Iterator[Any]:
        for each, proxy in zip(rollers, proxies):
            data = each.data
            yield from (each.spec, each.design, each.request, each.ends, proxy)
            yield from (data.variables, data.observed, data.x, data.numbers, data.dates)

    monitor.run(Work("Backtest", partial(_stretch, rollers), parts, identity), workers, receive)
    return [collector.track() for collector in collectors]
