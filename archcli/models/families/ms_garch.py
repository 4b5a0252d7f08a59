from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from archcli.compiler import Value
from archcli.models.distributions.base import Distribution
from archcli.models.equations.markov import Chain
from archcli.models.equations.past import Past
from archcli.models.equations.polynomials import matrix_response
from archcli.models.families.abilities import ExtraSeries, ExtraStarts, ExtraTables, Mixture, Regimes
from archcli.models.families.base import Traits
from archcli.models.families.gjr import Gjr
from archcli.models.parameters import Parameter, Values

# A last regime of a day or two: (its long-run variance, news and memory), and the chances to enter and leave.
_BRIEF_REGIMES = (
    ((6.0, 0.005, 0.993), 0.02, 0.85),
    ((4.0, 0.3, 0.5), 0.15, 0.6),
    ((3.0, 0.09, 0.9), 0.85, 0.45),
    ((10.0, 0.35, 0.64), 0.25, 0.85),
    ((8.0, 0.8, 0.05), 0.02, 0.85),
)


class MsGarch(Regimes, ExtraTables, ExtraSeries, ExtraStarts):
    """Regimes are numbered by their mean variance, lowest first. p12 is the chance of going from 1 to 2."""

    name = "ms-garch"
    summary = (
        "h_k = omega_k + (alpha1_k + gamma1_k [e(-1) < 0]) e(-1)^2 + beta1_k h_k(-1) in regime k of a "
        "Markov chain; gamma1_k needs asymmetry: 1"
    )
    source = "Haas, Mittnik and Paolella (2004)"
    options = {"arch": 1, "asymmetry": 0, "garch": 1, "regimes": 2}
    ranges = {"arch": (1, 1), "asymmetry": (0, 1), "garch": (0, 1), "regimes": (2, 4)}
    numbered_rows = True
    traits = Traits(several_maxima=True)
    example = {"omega_1": 0.04, "alpha1_1": 0.08, "beta1_1": 0.75, "p12": 0.01, "p21": 0.02}
    example |= {"omega_2": 0.5, "alpha1_2": 0.15, "beta1_2": 0.7}
    regimes: int

    def check(self) -> None:
        self.chain, self.each = Chain(self.regimes, 1), Gjr(asymmetry=self.asymmetry, garch=self.garch)
        self.numbers = range(1, self.regimes + 1)
        self.states = dict.fromkeys([*self.chain.state_names.values(), *(f"h_{k}" for k in self.numbers)], 1)

    def parameters(self) -> list[Parameter]:
        # Each recursion runs on every day, so a beta above one would explode however rare its regime.
        each = [x._replace(bounds=(0.0, 1.0)) if x.role == "memory" else x for x in self.each.parameters()]
        own = [x._replace(name=f"{x.name}_{k}", label="") for k in self.numbers for x in each]
        return own + self.chain.parameters()

    def _regime(self, p: Values, k: int) -> Values:
        zeros = {"gamma1": 0.0, "beta1": 0.0}
        return Values(zeros | {x.name: p[f"{x.name}_{k}"] for x in self.each.parameters()})

    def predict(self, p: Values, past: Past) -> Mixture:
        h = [
            past.keep(f"h_{k}", self.each.equation(self._regime(p, k), past.with_level(f"h_{k}")))
            for k in self.numbers
        ]
        return Mixture(self.chain.prior(p, past), [h[path[0]] for path in self.chain.paths], is_sorted=False)

    def update(
        self, p: Values, past: Past, prediction: Mixture, e: Value, posterior: Sequence[Value]
    ) -> None:
        self.chain.keep(past, posterior)

    def first_states(self, p: Values, h: Value, shift: Value) -> dict[str, Value]:
        return self.chain.at_rest(p) | {f"h_{k}": h for k in self.numbers}

    def stationary_states(self, p: Values, errors: Distribution) -> dict[str, Value]:
        own = zip(self.numbers, self.persistences(p, errors))
        return self.chain.at_rest(p) | {f"h_{k}": p[f"omega_{k}"] / (1 - carried) for k, carried in own}

    def requirements(self, p: Values) -> dict[str, Value]:
        return self.chain.requirements(p)

    def positivity(self, p: Values) -> dict[str, Value]:
        tilted = (k for k in self.numbers if self.asymmetry)
        return {f"alpha1_{k} + gamma1_{k}": p[f"alpha1_{k}"] + p[f"gamma1_{k}"] for k in tilted}

    def _weights(self, p: Values, errors: Distribution) -> list[tuple[Value, Value]]:
        """Of each regime: on the mean of e(-1)^2, and on its own h(-1)."""
        down = errors.half_moments(2)[0] if self.asymmetry else 0.0
        return [(q.alpha1 + down * q.gamma1, q.beta1) for q in (self._regime(p, k) for k in self.numbers)]

    def persistences(self, p: Values, errors: Distribution) -> list[Value]:
        return [news + memory for news, memory in self._weights(p, errors)]

    def moves(self, p: Values, errors: Distribution) -> list[list[Value]]:
        chances, weights = self.chain.transitions(p), self._weights(p, errors)
        pairs = list(product(self.chain.regimes, repeat=2))
        return [
            [chances[j][later] * (weights[k][0] * (i == j) + weights[k][1] * (i == k)) for j, i in pairs]
            for later, k in pairs
        ]

    def persistence(self, p: Values, errors: Distribution) -> Value:
        return float(abs(np.linalg.eigvals(self.moves(p, errors))).max())

    def _responses(self, p: Values, errors: Distribution, first: np.ndarray, steps: int) -> np.ndarray:
        """E h, from the first day's E[h_k; regime j] and its chance of each regime."""
        intercepts = np.kron(np.eye(self.regimes), [[p[f"omega_{k}"]] for k in self.numbers])
        chances, moves = np.array(self.chain.transitions(p), float).T, np.array(self.moves(p, errors), float)
        both = np.block([[moves, intercepts @ chances], [np.zeros_like(intercepts.T), chances]])
        return np.eye(self.regimes).ravel() @ matrix_response(both, first, steps)[: len(moves)]

    def expected_variances(self, p: Values, errors: Distribution, first: Mixture, steps: int) -> np.ndarray:
        chances, h = (np.reshape(each, (self.regimes, -1)) for each in first[:2])
        return self._responses(p, errors, np.append(np.kron(chances.sum(1), h[:, 0]), chances.sum(1)), steps)

    def shock_effects(self, p: Values, errors: Distribution, steps: int) -> np.ndarray:
        first = np.kron(self.chain.shares(p), [news for news, _ in self._weights(p, errors)])
        return self._responses(p, errors, np.append(first, np.zeros(self.regimes)), steps)

    def long_run(self, p: Values, errors: Distribution, shift: float) -> float:
        intercepts = np.kron(self.chain.shares(p), [p[f"omega_{k}"] for k in self.numbers])
        means = np.linalg.solve(np.eye(len(intercepts)) - self.moves(p, errors), intercepts)
        return float(np.eye(self.regimes).ravel() @ means)

    def _start(self, regimes: Sequence[tuple[float, float, float]]) -> dict[str, float]:
        """From the long-run variance, the news and the memory of each."""
        starts = (self.each.start(news, memory) for _, news, memory in regimes)
        return {
            f"{name}_{k}": value * regime[0] ** (name == "omega")
            for k, regime, start in zip(self.numbers, regimes, starts)
            for name, value in start.items()
        }

    def start(self, news: float, memory: float) -> dict[str, float]:
        levels = np.geomspace(0.35, 3.0, self.regimes).tolist()
        return self._start([(level, news, memory) for level in levels]) | self.chain.start(news / 10)

    def extra_starts(self) -> list[dict[str, float]]:
        calm, last = [(level, 0.06, 0.9) for level in (0.5, 0.8, 1.1)[: self.regimes - 1]], self.regimes
        return [
            self._start([*calm, wild]) | {f"p1{last}": entering, f"p{last}1": leaving}
            for wild, entering, leaving in _BRIEF_REGIMES
        ]

    def renumbered(self, series: Mapping[str, np.ndarray]) -> dict[str, str]:
        order = np.argsort([series[f"h_{k}"].mean() for k in self.numbers], kind="stable").tolist()
        names = [x.name for x in self.each.parameters()]
        own = {f"{name}_{k}": f"{name}_{old + 1}" for k, old in enumerate(order, 1) for name in names}
        return own | self.chain.renumbered(order)

    def extra_tables(self, p: Values) -> list[tuple[list[str], list[list]]]:
        return self.chain.tables(p, {})

    def extra_series(self, p: Values, series: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        return self.chain.probabilities(series)
