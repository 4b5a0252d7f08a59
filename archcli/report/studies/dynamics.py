"""The properties that are no plain list: roots, the ARMA form, a distribution, LeBaron's autocorrelation."""

import math
from collections.abc import Iterator, Mapping
from itertools import count, takewhile
from typing import Any

from archcli.report.blocks import Block, Cell, Heading, Lines, table
from archcli.studies.properties.implied import PERCENTILES, Implied, Quantity

PREFIXES = ("root_", "arma_", "stationary_", "lebaron_")  # of their quantities
_MOST_ROOTS, _MOST_TERMS = 6, 3  # in the table


def shown_error(each: Quantity) -> Cell:
    error = each.std_error if math.isnan(each.simulation_error) else each.simulation_error
    return "" if math.isnan(error) else error


def values_of(group: Mapping[str, Quantity]) -> dict[str, float]:
    return {name: each.value for name, each in group.items()}


class Dynamics:
    def __init__(self, implied: Implied):
        self.implied = implied
        self.roots = [
            {name: implied[f"root_{k}_{name}"] for name in ("modulus", "half_life", "period")}
            for k in self._numbers("root_{}_modulus")
        ]
        self.lebaron = {
            at: {name: implied[f"lebaron_{at}_{name}"] for name in ("variance", "autocorrelation")}
            for at in PERCENTILES
            if implied[f"lebaron_{at}_variance"].method
        }
        self.arma: dict[str, Any] = {}
        if (intercept := implied["arma_intercept"]).method:
            self.arma = {"intercept": intercept.value, "ar": self._lags("ar"), "ma": self._lags("ma")}
        self.stationary = {
            name.removeprefix("stationary_"): each.value
            for name, each in implied.quantities.items()
            if name.startswith("stationary_")
        }
        self.law = "normal" if implied.model.family.in_logs else "inverse gamma"

    def _numbers(self, name: str) -> Iterator[int]:
        """Those from 1 that give a quantity in this name."""
        return takewhile(lambda k: self.implied[name.format(k)].method, count(1))

    def _lags(self, kind: str) -> list[float]:
        return [self.implied[f"arma_{kind}_{k}"].value for k in self._numbers(f"arma_{kind}_{{}}")]

    def fields(self) -> dict[str, Any]:
        law = {"name": self.law, "of": self.implied.moments.scale.symbol}
        return {
            "roots": list(map(values_of, self.roots)),
            "arma_of_squares": self.arma or None,
            "diffusion_distribution": {**law, **self.stationary} if self.stationary else None,
            "lebaron": [{"percentile": at, **values_of(each)} for at, each in self.lebaron.items()] or None,
        }

    def roots_table(self) -> list[Block]:
        """One root says no more than persistence does."""
        if len(self.roots) < 2:
            return []
        headings, rows = ["Root", "Modulus", "Std. Error", "Half-life"], []
        shown = self.roots[:_MOST_ROOTS]
        cycles = any(root["period"].method for root in shown)
        for k, (modulus, half_life, period) in enumerate(map(dict.values, shown), 1):
            row = [k, modulus.value, shown_error(modulus), half_life.value]
            rows.append(row + [period.value if period.method else ""] * cycles)
        blocks: list[Block] = [
            Heading("Roots of the Variance Equation"),
            table(headings + ["Period"] * cycles, rows),
        ]
        if len(shown) < len(self.roots):
            blocks.append(Lines([f"The JSON and the CSV have all {len(self.roots)} roots"]))
        return blocks

    def arma_lines(self) -> list[Block]:
        if not self.arma:
            return []
        intercept, ar, ma = self.arma.values()
        if len(ar + ma) > _MOST_TERMS:
            return [Lines([f"e^2 is an ARMA({len(ar)},{len(ma)}), whose terms are in the JSON and the CSV"])]

        def terms(name: str, weights: list[float]) -> str:
            pairs = enumerate(weights, 1)
            return "".join(f" {'-' if c < 0 else '+'} {abs(c):.6g} {name}(-{k})" for k, c in pairs if c)

        return [Lines([f"e^2 = {intercept:.6g}{terms('e^2', ar)} + v{terms('v', ma)}, v = e^2 - h"])]

    def stationary_lines(self) -> list[str]:
        if not self.stationary:
            return ["It has no stationary distribution"]
        first, second, *degrees = self.stationary.items()
        sizes = " and ".join(f"{name} {value:.4g}" for name, value in (first, second))
        lines = [f"In the long run {self.implied.moments.scale.symbol} is {self.law}, with {sizes}"]
        return lines + [
            f"Its returns are then Student's t, with {n:.4g} degrees of freedom" for _, n in degrees
        ]

    def lebaron_table(self) -> list[Block]:
        rows = [
            [at, h.value, weight.value, shown_error(weight)]
            for at, (h, weight) in zip(self.lebaron, map(dict.values, self.lebaron.values()))
        ]
        headings = ["Percentile of the variance", "Variance", "Correlation", "Std. Error"]
        return [Heading("LeBaron's Autocorrelation of Returns"), table(headings, rows)] if rows else []
