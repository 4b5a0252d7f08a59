"""A hidden Markov chain whose last few regimes matter: Hamilton's filter and Kim's smoother."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from archcli.cached import Cached, attribute
from archcli.compiler import Kernel, Loop, Program, Value, maximum, where_less
from archcli.models.equations.past import Past
from archcli.models.parameters import Parameter, Values

_LEAST_CHANCE = 1e-10  # so that every regime can be reached and the long-run shares exist


class Chain(Cached):
    """A path lists regimes from today backwards; a state is a path less its oldest regime."""

    def __init__(self, regimes: int, lags: int):
        self.regimes = range(regimes)
        # The last path is the highest regime after the lowest ones, which has the largest variance.
        self.paths = sorted(
            product(self.regimes, repeat=lags + 1), key=lambda path: (path[0], -sum(path[1:]))
        )
        states = product(self.regimes, repeat=lags)
        self.state_names = {state: "regimes_" + "".join(str(k + 1) for k in state) for state in states}
        self._moves = [(i, j) for i in self.regimes for j in self.regimes if i != j]

    def parameters(self) -> list[Parameter]:
        return [Parameter(f"p{i + 1}{j + 1}", domain=(_LEAST_CHANCE, 1.0)) for i, j in self._moves]

    def start(self, leaving: float) -> dict[str, float]:
        return {f"p{i + 1}{j + 1}": leaving * 0.1 ** (abs(i - j) - 1) for i, j in self._moves}

    def renumbered(self, order: Sequence[int]) -> dict[str, str]:
        """The old name of each parameter, given the old place of each regime."""
        return {f"p{i + 1}{j + 1}": f"p{order[i] + 1}{order[j] + 1}" for i, j in self._moves}

    def transitions(self, p: Values) -> list[list[Value]]:
        rows = [[p[f"p{i + 1}{j + 1}"] if i != j else 0.0 for j in self.regimes] for i in self.regimes]
        return [[1 - sum(row) if i == j else row[j] for j in self.regimes] for i, row in enumerate(rows)]

    def requirements(self, p: Values) -> dict[str, Value]:
        return {
            f"the chance of staying in regime {i + 1}": row[i] for i, row in enumerate(self.transitions(p))
        }

    def shares(self, p: Values) -> list[Value]:
        """The long-run probabilities, by Grassmann, Taksar and Heyman's elimination, which never
        subtracts.
        """
        moves = self.transitions(p)
        for last in reversed(self.regimes[1:]):
            for i in range(last):
                moves[i][last] = moves[i][last] / sum(moves[last][:last])
                for j in range(last):
                    moves[i][j] = moves[i][j] + moves[i][last] * moves[last][j]
        weights: list[Value] = [1.0]
        for j in self.regimes[1:]:
            weights.append(sum(weight * moves[i][j] for i, weight in enumerate(weights)))
        return [weight / sum(weights) for weight in weights]

    def tables(self, p: Values, columns: Mapping[str, Sequence[float]]) -> list[tuple[list[str], list[list]]]:
        """The transitions; then for each regime the `columns`, its share of the time and its duration."""
        numbers, moves = [str(k + 1) for k in self.regimes], self.transitions(p)
        durations = [1 / (1 - row[k]) for k, row in enumerate(moves)]
        return [
            (
                ["From regime", *(f"To {k}" for k in numbers)],
                [[k, *(round(chance, 9) for chance in row)] for k, row in zip(numbers, moves)],
            ),
            (
                ["Regime", *columns, "Share of time", "Expected duration"],
                list(map(list, zip(numbers, *columns.values(), self.shares(p), durations))),
            ),
        ]

    def at_rest(self, p: Values) -> dict[str, Value]:
        shares, moves, found = self.shares(p), self.transitions(p), {}
        for state, name in self.state_names.items():
            found[name] = shares[state[-1]]
            for later, earlier in zip(state, state[1:]):
                found[name] = found[name] * moves[earlier][later]
        return found

    def prior(self, p: Values, past: Past) -> list[Value]:
        moves = self.transitions(p)
        return [past.before(self.state_names[path[1:]]) * moves[path[1]][path[0]] for path in self.paths]

    def _sum(self, chances: Sequence[Value], part: slice, wanted: tuple[int, ...]) -> Value:
        return sum(chance for path, chance in zip(self.paths, chances) if path[part] == wanted)

    def keep(self, past: Past, posterior: Sequence[Value]) -> None:
        for state, name in self.state_names.items():
            past.keep(name, self._sum(posterior, slice(-1), state))
        for i, chance in enumerate(posterior):
            past.keep(f"posterior {i}", chance)

    def days(self, series: Mapping[str, np.ndarray]) -> list[float]:
        """How many the filter gives to each regime."""
        totals = [float(series[f"posterior {i}"].sum()) for i in range(len(self.paths))]
        return [self._sum(totals, slice(1), (k,)) for k in self.regimes]

    @attribute
    def _smoother(self) -> Kernel:
        loop = Loop("posterior", reverse=True)
        posterior = [loop.column(i) for i in range(len(self.paths))]
        smoothed = {state: loop.state(-1.0) for state in self.state_names}  # negative on the last day
        ratios = {
            state: where_less(
                chance, 0.0, 1.0, chance / maximum(self._sum(posterior, slice(-1), state), 1e-300)
            )
            for state, chance in smoothed.items()
        }
        joint = [chance * ratios[path[:-1]] for path, chance in zip(self.paths, posterior)]
        for state, chance in smoothed.items():
            loop.update(chance, self._sum(joint, slice(1, None), state))
        rows = [self._sum(chances, slice(1), (k,)) for chances in (posterior, joint) for k in self.regimes]
        return Kernel(Program([], [], [], loop, rows))

    def probabilities(self, series: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        table = np.column_stack([series[f"posterior {i}"] for i in range(len(self.paths))])
        rows = self._smoother.bind({"posterior": table})([]).rows[:, ::-1]
        return dict(zip((f"{kind}_{k + 1}" for kind in ("filtered", "smoothed") for k in self.regimes), rows))
