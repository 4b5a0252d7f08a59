"""A model of one series, as the `Model` protocol wants it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from archcli.cached import attribute
from archcli.compiler import Loop, Value
from archcli.data import Sample
from archcli.models.days import Batches
from archcli.models.distributions.base import Distribution
from archcli.models.families.abilities import Guarded, Measured, Regimes, own_states, window_length
from archcli.models.model import ROWS_PER_PARAMETER, Before, Hazards, Run
from archcli.models.parameters import Values
from archcli.models.starts import Guess, Unknowns
from archcli.models.univariate.constraints import conditions
from archcli.models.univariate.filtered import SeriesFiltered
from archcli.models.univariate.moments import SeriesMoments
from archcli.models.univariate.paths import SeriesPaths, SeriesState, history_lengths, observed_path
from archcli.models.univariate.presample import Presample
from archcli.models.univariate.ratios import RATIOS
from archcli.models.univariate.regression import first_guess
from archcli.models.univariate.signs import harmful_terms
from archcli.models.univariate.special_steps import step_type
from archcli.models.univariate.starts import SeriesStarts
from archcli.models.univariate.step import Delays, Earlier, Step
from archcli.models.univariate.structure import CONVEXITY, Structure
from archcli.models.univariate.targeting import exact_convexity

Recursion = tuple[Distribution, Delays, Earlier]


class SeriesModel(Structure):
    n, margin, is_multivariate = 1, None, False

    @attribute
    def settings(self) -> dict[str, Any]:
        return self.family.settings

    @attribute
    def hazards(self) -> Hazards:
        family = self.family
        traits, is_long = family.traits, bool(window_length(family))
        return Hazards(
            traits.rough,
            traits.several_maxima,
            unstable_filter=family.in_logs,
            vanishing_days=not family.in_logs
            and bool(self.constraints == "none" or self.variance_regressors),
            free_regimes=isinstance(family, Regimes),
            long_memory=is_long,
            cancelling_roots=bool(self.mean.ar) + bool(self.mean.ma) + self.mean.fractional > 1,
            runaway_paths=family.in_logs and not traits.proportional_news,
        )

    @attribute
    def width(self) -> int:
        return self.has_return + len(self.measures)

    @attribute
    def lead(self) -> int:
        return self.mean.lead

    def rows_needed(self, free: int, measures: bool) -> int:
        lags = max((n for name, n in history_lengths(self).items() if name != "window"), default=0)
        fewest = self.family.fewest_rows if measures and isinstance(self.family, Measured) else 2
        return max(
            ROWS_PER_PARAMETER * (free + self.distribution.measured_freedom * measures), lags + 1, fewest
        )

    def _unit(self, name: str, p: Values, sizes: Sequence[Value]) -> tuple[Value, Value]:
        parameter = self.parameters[name]
        factor, shift = parameter.unit(p, sizes[0]) if parameter.unit else (1.0, 0.0)
        return (factor if parameter.regressor is None else factor / sizes[1 + parameter.regressor]), shift

    def in_data_units(
        self, standard: Mapping[str, Value], held: Mapping[str, Value], sizes: Sequence[Value]
    ) -> Values:
        known = Values({**held, **standard})
        units = ((name, *self._unit(name, known, sizes)) for name in standard)
        return self.complete(known | {name: factor * standard[name] + shift for name, factor, shift in units})

    def standardised(
        self, values: Mapping[str, Value], free: Sequence[str], sizes: Sequence[float]
    ) -> dict[str, Value]:
        known = Values(values)
        units = ((name, *self._unit(name, known, sizes)) for name in free)
        return {name: (values[name] - shift) / factor for name, factor, shift in units}

    def conditions(self, p: Values, sizes: Sequence[Value] = (), limit: Value = None) -> dict[str, Value]:
        p = Values(p)
        p.typical_size = sizes[0] if sizes else 1.0
        found = conditions(self, self.distribution(p), p.typical_size)
        if isinstance(self.family, Guarded) and self.constraints != "none":
            found |= self.family.guards(p)
        return found

    def usual_intercepts(self, p: Values, x: Sequence[Value], sizes: Sequence[Value]) -> dict[str, Value]:
        if self.constraints == "none" or own_states(self.family) or not self.has_effect("additive"):
            return {}
        effect, unit = self.effect("additive", p, x), self.family.scale(p).unit(sizes[0])
        names = self.shifted_intercepts(self.variance_columns)
        return {f"{name} plus the dummies of most days": (p[name] + effect) / unit for name in names}

    def may_turn_negative(self, p: Values, sample: Sample) -> bool:
        return bool(harmful_terms(self, p, sample.x[sample.lead :], float(sample.y.var())))

    def initial_state(self, p: Values, before: Before, loop: Loop) -> Recursion:
        errors = self.distribution(p)
        return errors, Delays(loop), Presample(self, errors, before).start()

    def predict(self, p: Values, state: Recursion, x: Sequence[Value]) -> Step:
        return step_type(self)(self, *state, x)

    def first_guess(self, sample: Sample, held: Mapping[str, float]) -> Guess:
        return first_guess(self, sample, held)

    def starts(self, unknowns: Unknowns) -> SeriesStarts:
        return SeriesStarts(self, unknowns)

    def filter(self, sample: Sample, p: Values, presample: float | None, run: Run) -> SeriesFiltered:
        return SeriesFiltered(self, sample, p, *run(self, sample, p))

    def resume(self, sample: Sample, p: Values, state: SeriesState) -> SeriesFiltered:
        series = observed_path(self, p, state, sample.observed[sample.lead :], sample.x[sample.lead :])
        return SeriesFiltered(self, sample, p, float(series.pop("loglik").sum()), series, state)

    def information(
        self, at: SeriesFiltered, moves: Iterable[tuple[SeriesFiltered, float]], days: np.ndarray
    ) -> np.ndarray:
        from archcli.models.univariate.information import information

        return information(at, moves, days)

    def is_block_diagonal(self, at: SeriesFiltered) -> bool:
        from archcli.models.univariate.information import is_symmetric

        return is_symmetric(at)

    def equations(self) -> list[list[str]]:
        if self.is_regression:
            return [[x.name for x in self.blocks["variance"]]]
        return [[x.name for x in self.blocks["mean"]]]

    def with_defaults(self, values: Mapping[str, float]) -> dict[str, float]:
        found = (self.family.without_data() if isinstance(self.family, Measured) else {}) | dict(values)
        missing = [name for name, x in self.parameters.items() if not (x.derive or name in found)]
        if missing == [CONVEXITY.name]:
            moments = self.moments(
                self.complete(found | {CONVEXITY.name: 1.0}), np.zeros(len(self.regressors))
            )
            found |= {CONVEXITY.name: ratio} if (ratio := exact_convexity(moments)) else {}
        return found

    def moments(self, p: Values, x: np.ndarray, variance: float | None = None) -> SeriesMoments:
        return SeriesMoments(self, p, x, variance)

    def shocks(self, p: Values) -> Distribution:
        return self.distribution(p)

    def paths(self, p: Values, state: SeriesState, count: int) -> SeriesPaths:
        return SeriesPaths(self, p, state, count, self.hazards.runaway_paths)

    def batches(self, count: int) -> Batches:
        return Batches(32_768, 32_768, 1)

    def with_shocks_of(self, state: SeriesState, saved: SeriesState) -> SeriesState:
        kept = {RATIOS: saved.history[RATIOS]} if RATIOS in saved.history else {}
        return state._replace(history={**state.history, **kept})

    def state_record(self, state: SeriesState) -> dict[str, Any]:
        return dict(state.history)

    def state_from(self, record: Mapping[str, Any]) -> SeriesState:
        lengths = history_lengths(self)
        history = {name: [float(value) for value in record[name][-n:]] for name, n in lengths.items()}
        if {name: sum(map(math.isfinite, values)) for name, values in history.items()} != lengths:
            raise ValueError
        if self.is_regression:
            history[RATIOS] = list(map(float, record.get(RATIOS, ())))
            if not all(0 < ratio < math.inf for ratio in history[RATIOS]):
                raise ValueError
        return SeriesState("history", history)
