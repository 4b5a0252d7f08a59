from collections.abc import Callable, Mapping
from itertools import accumulate

import numpy as np

from archcli.compiler import Value, sqrt, square
from archcli.data import Sample
from archcli.errors import InputError
from archcli.models.equations.past import Day, Past, Term
from archcli.models.equations.scales import LOG, VARIANCE, Scale
from archcli.models.families.abilities import Regressed
from archcli.models.families.measures import MeasureRegression
from archcli.models.least_squares import regress_in_full
from archcli.models.parameters import POSITIVE, Evidence, Parameter, Values, in_units, intercept_in_logs

_CENTRE = "root_quarticity_mean"
# As of days: one period, and the next longer ones of the calendar.
_SPANS = {"week": (1, 4, 13), "month": (1, 3, 12), "quarter": (1, 4), "year": (1,)}


class Har(MeasureRegression, Regressed):
    name = "har"
    summary = (
        "v = omega + har1 v(-1) + har5 m5 + har22 m22 + u; v is a realised variance, or with logs: true its "
        "log, and mN the mean of its last N values. A quarticity q adds harq1 (sqrt(q(-1)) - its mean) v(-1)"
    )
    source = "Corsi (2009); HARQ is from Bollerslev, Patton and Quaedvlieg (2016)"
    options = {"lags": (1, 5, 22), "logs": False, "realized": "realized", "quarticity": ""}
    by_period = {period: {"lags": lags} for period, lags in _SPANS.items()}
    most_lags = 260
    conventions = {"covariance": "robust"}
    example = {"omega": 0.1, "har1": 0.4, "har5": 0.3, "har22": 0.2, "sigma_u": 0.3}
    lags: tuple[int, ...]
    logs: bool
    quarticity: str

    def check(self) -> None:
        if self.logs and self.quarticity:
            raise InputError("HARQ is a regression in levels. Leave out logs, or --quarticity.")
        self.lead = self.lags[-1]

    @property
    def title_with_orders(self) -> str:
        return f"{'LOG-' * self.logs}HAR{'Q' * bool(self.quarticity)}({','.join(map(str, self.lags))})"

    def scale(self, p: Values) -> Scale:
        return LOG if self.logs else VARIANCE

    def parameters(self) -> list[Parameter]:
        v = "LOG(RV(-1))" if self.logs else "RV(-1)"
        slopes = [
            Parameter(f"har{n}", f"@MOVAV({v},{n})" if n > 1 else v, null=0.0, role="news", lag=n)
            for n in self.lags
        ]
        unit = intercept_in_logs([x.name for x in slopes]) if self.logs else in_units(2)
        if self.quarticity:
            slopes += [Parameter("harq1", "DRQ(-1)*RV(-1)", unit=in_units(-2), null=0.0, role="news")]
            slopes += [Parameter(_CENTRE, measured=True, unlisted=True)]
        # No table shows it: its square is far too autocorrelated for White's error to be right.
        size = Parameter("sigma_u", domain=POSITIVE, unit=None if self.logs else unit, unlisted=True)
        return [Parameter("omega", "C", unit=unit, role="level"), *slopes, size, *self.measured_parameters()]

    def _columns(self, v: Callable[[int], Value], interaction: Callable[[], Value]) -> dict[str, Value]:
        """`v` gives the measure at a lag."""
        sums = list(accumulate(map(v, range(1, self.lead + 1))))
        means = {f"har{n}": sums[n - 1] / n for n in self.lags}
        return {"omega": 1.0, **means} | ({"harq1": interaction()} if self.quarticity else {})

    def equation(self, p: Values, past: Past) -> Value:
        interaction = Term(
            lambda day: 0.0 if day.quarticity is None else (sqrt(day.quarticity) - p[_CENTRE]) * day.realized,
            lambda day: 0.0,
        )
        v = self.measure_term(p)
        columns = self._columns(lambda i: past(i).of(v), lambda: past(1).of(interaction))
        return sum(p[name] * column for name, column in columns.items()) + self._to_mean(p)

    def _to_mean(self, p: Values) -> Value:
        """In logs, the variance is the mean of a lognormal."""
        return square(p.sigma_u) / 2 if self.logs else 0.0

    def measurement(self, p: Values) -> tuple[Term, Value]:
        def mean(day: Day) -> Value:
            return day.level - self._to_mean(p)

        return Term(mean, mean), p.sigma_u

    def measure(self, evidence: Evidence) -> dict[str, float]:
        last = evidence.sample.observed[:, -1]
        return super().measure(evidence) | ({_CENTRE: float(np.sqrt(last).mean())} if self.quarticity else {})

    def without_data(self) -> dict[str, float]:
        return super().without_data() | ({_CENTRE: 0.0} if self.quarticity else {})

    def regressed(self, sample: Sample, residuals: np.ndarray, held: Mapping[str, float]) -> dict[str, float]:
        known = self.known(sample.observed.T)
        v, rows = known["realized"], slice(self.lead - 1, -1)
        columns = self._columns(
            lambda i: v[self.lead - i : -i],
            lambda: (np.sqrt(known["quarticity"][rows]) - held.get(_CENTRE, 0.0)) * v[rows],
        )
        values, errors = regress_in_full(v[self.lead :], columns, held)
        return values | {"sigma_u": float(np.sqrt(np.mean(errors**2)))}

    def start(self, news: float, memory: float) -> dict[str, float]:
        return {"sigma_u": 1.0}

    def formula(self, c: Callable[[str], str]) -> str:
        terms = [c(x.name) + f"*{x.label}" * (x.role == "news") for x in self.parameters() if x.label]
        note = ", where DRQ is @SQRT(RQ) less its mean" * bool(self.quarticity)
        return f"{'LOG(RV)' if self.logs else 'RV'} = {' + '.join(terms)}{note}"
