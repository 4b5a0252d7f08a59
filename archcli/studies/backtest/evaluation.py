"""The verdict on one or more tracks that share their rows."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from archcli.cached import attribute
from archcli.diagnostics.outcome import SIZE
from archcli.errors import InputError, listed
from archcli.forecasting.hedging import hedges
from archcli.studies.backtest import accuracy, coverage
from archcli.studies.backtest.selection import Contest, Selection
from archcli.studies.backtest.track import Design, Track

_OTHER_UNITS = 3.0  # a proxy this many times the squared errors, or this fraction, measures something else
_LARGE_MEAN = 0.05
_FEW_ROWS = 100


class Evaluation:
    """Every model is judged on the rows where all have a forecast.

    A loss that is too large for a float, as after a filter explodes, is infinite.
    """

    def __init__(self, tracks: Sequence[Track], design: Design, contest: Contest):
        self.tracks, self.design, self.contest = tracks, design, contest
        self.usable = np.logical_and.reduce([np.isfinite(track.columns["variance"]) for track in tracks])
        self.scored = self.usable & np.logical_and.reduce([np.isfinite(track.proxy) for track in tracks])
        if not self.usable.any():
            reasons = " ".join(note for track in tracks for note in track.notes)
            raise InputError(f"no origin gave a forecast. {reasons}")
        if not self.scored.any():
            raise InputError("the proxy has no value on any of the forecasts' dates. Check --proxy.")

    @attribute
    @np.errstate(all="ignore")
    def models(self) -> list[dict[str, Any]]:
        return [self._judged(track) for track in self.tracks]

    def _judged(self, track: Track) -> dict[str, Any]:
        proxy, variance = track.proxy[self.scored], track.columns["variance"][self.scored]
        actual, mean = (track.columns[name][self.usable] for name in ("actual", "mean"))
        losses = {name: loss(proxy, variance) for name, loss in accuracy.LOSSES.items()} | self._of_matrices(
            track
        )
        return {
            "name": track.name,
            "nobs": len(actual),
            "refits": track.refits,
            "failed_refits": len(track.failures),
            "repaired_rows": track.repaired,
            "unstable_rows": track.unstable,
            "var": [self._tail(track, percent) for percent in self.design.var],
            "losses": {name: accuracy.average(each) for name, each in losses.items()},
            "mincer_zarnowitz": accuracy.mincer_zarnowitz(proxy, variance, self.design.horizon),
            "forecast_evaluation": {
                "mean": accuracy.forecast_evaluation(actual, mean),
                "variance": accuracy.forecast_evaluation(proxy, variance),
            },
            **self._hedges(track),
        }

    def _of_matrices(self, track: Track) -> dict[str, np.ndarray]:
        losses = track.matrices.losses() if track.matrices else {}
        return {name: each[self.usable] for name, each in losses.items()}

    def _hedges(self, track: Track) -> dict[str, Any]:
        if not track.matrices:
            return {}
        names, actual, _, covariances = track.matrices
        return {"hedges": list(hedges(names, actual[self.usable], [(slice(None), covariances[self.usable])]))}

    def _tail(self, track: Track, percent: float) -> dict[str, Any]:
        names = ("actual", "variance", f"var_{percent:g}", f"es_{percent:g}")
        actual, variance, var, es = (track.columns[name][self.usable] for name in names)
        rate, hits = percent / 100, actual < var
        apart = slice(None, None, self.design.horizon)  # the tests need forecasts that do not overlap
        excess = ((es - actual) / np.sqrt(variance))[apart][(hits & ~np.isnan(es))[apart]]
        return {
            "percent": percent,
            "breaches": int(hits.sum()),
            "expected": rate * len(hits),
            "rate": float(hits.mean()),
            "quantile_loss": accuracy.average(accuracy.quantile_loss(actual, var, rate)),
            "traffic_light": coverage.traffic_light(hits[apart], rate),
            "tests": [*coverage.var_checks(hits[apart], rate, var[apart]), coverage.shortfall_check(excess)],
        }

    def _losses(self, track: Track) -> dict[str, np.ndarray]:
        """Those that rank models as the true variance would, however noisy the proxy (Patton 2011)."""
        columns, usable, scored = track.columns, self.usable, self.scored
        pair = track.proxy[scored], columns["variance"][scored]
        return (
            {name: accuracy.LOSSES[name](*pair) for name in ("mse", "qlike")}
            | {
                f"var_{p:g}": accuracy.quantile_loss(
                    columns["actual"][usable], columns[f"var_{p:g}"][usable], p / 100
                )
                for p in self.design.var
            }
            | self._of_matrices(track)
        )

    @attribute
    @np.errstate(all="ignore")
    def comparisons(self) -> list[dict[str, Any]]:
        losses = [(track.name, self._losses(track)) for track in self.tracks]
        return [
            {"first": first, "second": second, "loss": name}
            | accuracy.diebold_mariano(ours[name] - theirs[name], self.design.horizon)
            for (first, ours), (second, theirs) in combinations(losses, 2)
            for name in ours
        ]

    @attribute
    @np.errstate(all="ignore")
    def selection(self) -> Selection | None:
        if not self.tracks[1:]:
            return None
        losses = np.transpose([self._losses(track)[self.contest.loss] for track in self.tracks])
        return Selection([track.name for track in self.tracks], losses, self.contest, self.design.horizon)

    def _disputed(self) -> Iterator[str]:
        """The tests that only their textbook p-value rejects at 5%."""
        for model in self.models:
            for tail in model["var"]:
                for test in tail["tests"]:
                    if test.p_value < SIZE < test.simulated_p_value:
                        yield f"{test.name} at {tail['percent']:g}%"

    @np.errstate(all="ignore")
    def notes(self) -> list[str]:
        return list(self._notes())

    def _notes(self) -> Iterator[str]:
        track, horizon = self.tracks[0], self.design.horizon
        if horizon > 1 and self.design.var:
            yield (
                f"Forecasts {horizon} steps ahead overlap, so the tests of VaR and ES and the traffic light "
                f"use one row in {horizon}. Breaches and losses count every row."
            )
        if (tested := len(self.usable[self.usable][::horizon])) < _FEW_ROWS:
            yield f"The tests rest on {tested} forecast{'s' * (tested > 1)}, too few to detect most faults."
        if disputed := list(dict.fromkeys(self._disputed())):
            yield (
                f"For {listed(disputed)}, the textbook p-value is below 5% and the simulated one is not. "
                "With so few breaches, trust the simulated one."
            )
        if self.selection:
            yield from self.selection.notes()
        shortfalls = [each.columns[f"es_{p:g}"][self.usable] for each in self.tracks for p in self.design.var]
        if np.isnan(shortfalls).any():
            yield "The test of ES leaves out the rows that have no ES."
        if lost := int((~self.usable).sum()):
            yield f"The summary leaves out {lost} of {len(self.usable)} rows, which lack a forecast."
        if lost := int((self.usable & ~self.scored).sum()):
            yield f"The proxy is missing on {lost} of {self.usable.sum()} dates, which the losses leave out."
        proxy = track.proxy[self.scored]
        if zeros := int((proxy == 0).sum()):
            yield (
                f"The proxy is zero on {zeros} of {len(proxy)} dates, which the log squared loss leaves out."
            )
        if not self.design.var:  # there is no return
            return
        actual, mean = (track.columns[name][self.scored] for name in ("actual", "mean"))
        squared_error = accuracy.average((actual - mean) ** 2)
        if "proxy" not in track.columns:
            if accuracy.average(mean**2) > _LARGE_MEAN * squared_error:
                yield (
                    "The mean is far from zero, so squared returns overstate the variance. "
                    "Use --proxy squared-residuals."
                )
        elif squared_error and not 1 / _OTHER_UNITS < (ratio := proxy.mean() / squared_error) < _OTHER_UNITS:
            yield (
                f"The proxy averages {ratio:.3g} times the squared forecast error, "
                "so it is probably in other "
                "units, and the losses mislead. For an annualised volatility, use --proxy implied_COLUMN."
            )
