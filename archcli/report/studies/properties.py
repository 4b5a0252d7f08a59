"""What a model implies."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from archcli.cached import attribute
from archcli.estimation.result import SeriesResult
from archcli.findings import Kind
from archcli.report.base import Figure, Report
from archcli.report.blocks import Block, Cell, Fixed, Heading, Lines, table
from archcli.report.notes import notes_on, saved_fit_notes
from archcli.report.parts import sample_lines
from archcli.report.records import Records, as_objects, from_columns
from archcli.report.studies.dynamics import PREFIXES, Dynamics, shown_error, values_of
from archcli.report.studies.implications import answer, caveats, conclusions, positivity
from archcli.studies.properties.implied import Implied, Quantity
from archcli.studies.properties.long_run import news_impact

_MAIN = {
    "persistence": "Persistence",
    "half_life": "Half-life",
    "unconditional_variance": "Unconditional variance",
    "kurtosis": "Kurtosis",
    "tail_index": "Moments are finite below order",
    "lyapunov": "Lyapunov exponent",
}
_AGGREGATE = {"variance": "Variance", "kurtosis": "Kurtosis", "persistence": "Persistence"}
_AGGREGATE |= {name: f"Weak GARCH {name}" for name in ("omega", "alpha1", "beta1")}
# The fit's words on its long-run figures do not describe the ones given here.
_RETOLD: set[Kind] = {
    "long-memory",
    "random-walk",
    "regimes",
    "nonlinear",
    "no-unconditional-variance",
    "capped",
    "floored",
}
_DIFFUSION = {name: name for name in ("intercept", "speed", "volatility", "correlation")}


class PropertiesReport(Report):
    """A saved model has no `fit`, but `has_sample`."""

    def __init__(self, implied: Implied, fit: SeriesResult | None, converged: bool, has_sample: bool):
        self.implied, self.fit, self.model, self.converged = implied, fit, implied.model, converged
        self._lags = {str(k): str(k) for k in range(1, implied.lags + 1)}
        self._dynamics = Dynamics(implied)
        fitted = notes_on(fit, without=_RETOLD) if fit else saved_fit_notes(converged)
        self.notes = [*fitted, *caveats(implied, has_sample)]

    def news_impact(self, z: np.ndarray) -> dict[str, np.ndarray]:
        """Empty if a hidden state takes part."""
        implied = self.implied
        if self.model.has_hidden_state:
            return {}
        with np.errstate(all="ignore"):
            start = None if implied.moments.typical_variance else implied.variance
            return dict(zip(("z", "shock", "variance"), (z, *news_impact(implied.moments, start, z))))

    @attribute
    def _curve(self) -> dict[str, np.ndarray]:
        return self.news_impact(np.arange(-4.0, 5.0))

    def _group(self, prefix: str, names: Mapping[str, str]) -> dict[str, Quantity]:
        return {name: self.implied[prefix + name] for name in names}

    def _every(self) -> Iterator[tuple[str, Quantity]]:
        yield from self._group("", _MAIN).items()
        yield from (item for item in self.implied.quantities.items() if item[0] not in _MAIN)

    def fields(self) -> dict[str, Any]:
        implied, how = self.implied, self.implied.aggregate

        def values(prefix: str, names: Mapping[str, str]) -> dict[str, float]:
            return values_of(self._group(prefix, names))

        return {
            "model": self.model.name,
            "parameters": dict(implied.moments.p),
            "converged": self.converged,
            **values("", _MAIN),
            "moments_exist": implied.has_moment,
            "positive": implied.is_positive,
            "strictly_stationary": implied.is_strictly_stationary,
            "covariance_stationary": implied.has_moment[2],
            "autocorrelations_squared": list(values("autocorrelation_", self._lags).values()),
            "news_impact": as_objects(from_columns(self._curve)),
            "aggregate": how
            and {"periods": how.periods, **values("aggregate_", _AGGREGATE), "stock": how.is_stock},
            "diffusion": values("diffusion_", _DIFFUSION) if implied["diffusion_speed"].method else None,
            "details": {
                name: each._asdict() | {"infinite": math.isinf(each.value)} for name, each in self._every()
            },
            "verdict": " ".join(conclusions(implied)),
            **self._dynamics.fields(),
        }

    def records(self) -> Records:
        implied = self.implied
        rows: list[list] = [
            [name, *each._replace(method="infinite" if math.isinf(each.value) else each.method)]
            for name, each in self._every()
        ]
        facts = {f"moment_{order}_exists": exists for order, exists in implied.has_moment.items()}
        facts |= {"positive": implied.is_positive, "strictly_stationary": implied.is_strictly_stationary}
        rows += [[name, value, None, None, None] for name, value in facts.items()]
        curve = zip(self._curve.get("z", ()), self._curve.get("variance", ()))
        rows += [[f"news_impact_{z:+.0f}", value, None, None, None] for z, value in curve]
        rows.sort(key=lambda row: row[0].startswith(PREFIXES))  # scripts find the others by position
        return ["property", *Quantity._fields], rows

    def _table(self, heading: str, prefix: str, names: Mapping[str, str]) -> list[Block]:
        def row(label: str, each: Quantity) -> list[Cell]:
            value = "-Infinite" if each.value == -math.inf else each.value
            return [label, value, shown_error(each), each.method or ""]

        group = self._group(prefix, names)
        if prefix and not any(each.method for each in group.values()):
            return [Lines(["Not defined for this model."])]
        rows = [
            row(names[name], each)
            for name, each in group.items()
            if each.method or (not prefix and name in list(_MAIN)[:4])
        ]
        return [table([heading, "Value", "Std. Error", "Method"], rows)]

    def _diffusion(self) -> list[Block]:
        if not self.implied["diffusion_speed"].method:
            return []
        level = self.implied.moments.scale.symbol
        noise = "volatility dW" if self.model.family.in_logs else f"volatility*{level} dW"
        lines = [f"d({level}) = (intercept - speed*{level}) dt + {noise}"]
        lines.append("Time is in observations; the correlation is that of W with returns")
        lines += self._dynamics.stationary_lines()
        return [Heading("Diffusion Limit"), Lines(lines), *self._table("Parameter", "diffusion_", _DIFFUSION)]

    def blocks(self) -> list[Block]:
        implied, fit = self.implied, self.fit
        header = [f"Dependent Variable: {fit.sample.label}", *sample_lines(fit.sample)] if fit else []
        shown = [x.name for block in ("variance", "distribution") for x in self.model.blocks[block]]
        header.append(", ".join(f"{name} = {implied.moments.p[name]:.6g}" for name in shown))
        facts = [["Variance always positive", positivity(implied)]]
        facts += [["Strictly stationary", answer(implied.is_strictly_stationary)]]
        facts += [[f"Finite moment of order {k}", answer(exists)] for k, exists in implied.has_moment.items()]
        blocks: list[Block] = [
            Heading(f"Properties of {self.model.name}"),
            Lines(header),
            *self._table("Of the residuals", "", _MAIN),
            table(["Condition", "Holds"], facts),
            *self._dynamics.roots_table(),
            Heading("Autocorrelations of Squared Residuals"),
            *self._dynamics.arma_lines(),
            *self._table("Lag", "autocorrelation_", self._lags),
        ]
        if self._curve:
            rows = [[Fixed(z, 0), *rest] for z, *rest in zip(*self._curve.values())]
            blocks += [
                Heading("News Impact Curve"),
                table(["Standard deviations", "Shock", "Next variance"], rows),
            ]
        if how := implied.aggregate:
            blocks += [
                Heading(f"{'One in Every' if how.is_stock else 'Sums of'} {how.periods} Residuals"),
                *self._table("Property", "aggregate_", _AGGREGATE),
            ]
        blocks += [*self._diffusion(), *self._dynamics.lebaron_table()]
        return [*blocks, Heading("Conclusion"), Lines(list(conclusions(implied)))]

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.properties import draw_properties

        correlations = np.array([each.value for each in self._group("autocorrelation_", self._lags).values()])
        curve, label = self.news_impact(np.linspace(-4, 4, 161)), self.fit.sample.label if self.fit else ""
        draw_properties(figure, self.model.name, curve, correlations, label)
