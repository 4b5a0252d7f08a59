"""Option prices, one row a strike."""

from typing import Any

import numpy as np

from archcli.errors import InputError
from archcli.forecasting.pricing import OptionPrices
from archcli.report.base import Figure, Report
from archcli.report.blocks import Block, Fixed, Heading, Lines, table
from archcli.report.forecast import Context
from archcli.report.records import Records, as_objects, from_columns

_PRICES = {"call": "Call", "put": "Put", "std_error": "Std. Error"}
_PRICES |= {"black_scholes_call": "B-S Call", "black_scholes_put": "B-S Put"}


class OptionReport(Report):
    """`columns` holds one array for each column of the CSV."""

    def __init__(self, prices: OptionPrices, context: Context):
        self.prices, self.context, self.fit, self.columns = prices, context, context.past, prices.columns
        self.converged, self.notes = context.converged, [*context.notes, *prices.notes]
        self.expiry = None if context.dates is None else context.dates[-1]

    def fields(self) -> dict[str, Any]:
        prices, terms, context = self.prices, self.prices.terms, self.context
        return {
            "series": context.names[0],
            "model": prices.origin.model.name,
            "origin": context.origin or None,
            "converged": self.converged,
            "horizon": prices.horizon,
            "expiry": self.expiry,
            "periods_per_year": context.periods_per_year,
            **{name: getattr(terms, name) for name in ("years", "spot", "forward", "rate", "dividend")},
            "returns": {"kind": "log" if prices.returns.is_log else "simple", "scale": prices.returns.scale},
            "paths": prices.paths,
            "seed": prices.request.seed,
            "martingale_correction": prices.correction,
            "black_scholes_volatility": prices.volatility,
            "options": as_objects(self.records()),
        }

    def records(self) -> Records:
        return from_columns(self.columns)

    @property
    def _steps(self) -> str:
        return f"{self.prices.horizon} step{'s' * (self.prices.horizon > 1)}"

    def _header(self) -> list[Block]:
        prices, terms, context = self.prices, self.prices.terms, self.context
        scale = prices.returns.scale
        unit = {100.0: "in percent", 1.0: "as fractions"}.get(scale, f"times {scale:g}")
        lines = [
            f"Model: {prices.origin.model.name}, of {'log' if prices.returns.is_log else 'simple'} "
            f"returns {unit}",
            *[f"Origin: {context.origin}"] * bool(context.origin),
            f"Expiry: {f'{self.expiry}, ' * bool(self.expiry)}after {self._steps} at "
            f"{context.periods_per_year:g} a year",
            f"Spot: {terms.spot:.7g}; rate {terms.rate:g}% and dividend {terms.dividend:g}% a year",
            f"Method: risk-neutral simulation ({prices.paths:,} paths, seed {prices.request.seed})",
            f"Black-Scholes (B-S): at the model's expected volatility, {prices.volatility:.4g}% a year",
        ]
        asset = f" on the price behind {context.label}" * bool(context.label)
        return [Heading(f"European options{asset}"), Lines(lines)]

    def _blocks_for(self, format: str) -> list[Block]:
        return self._header() if format == "xlsx" else self.blocks()

    def blocks(self) -> list[Block]:
        decimals = max(6 - int(np.floor(np.log10(self.prices.terms.spot))), 0)
        rows = [
            [
                f"{row['strike']:.10g}",
                *(Fixed(row[name], decimals) for name in _PRICES),
                Fixed(row["implied_volatility"], 2),
            ]
            for row in as_objects(self.records())
        ]
        return [*self._header(), table(["Strike", *_PRICES.values(), "Implied Vol. %"], rows)]

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.smile import draw_smile

        if np.isnan(self.columns["implied_volatility"]).all():
            raise InputError("no strike has an implied volatility to draw. Choose a --strike near the spot.")
        prices = self.prices
        title = f"{self.context.label or 'Options'}: {prices.origin.model.name}, {self._steps} to expiry"
        draw_smile(figure, title, self.columns, prices.volatility, prices.terms.forward)
