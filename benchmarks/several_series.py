"""The pairs and triples of the torture run."""

from pathlib import Path

import numpy as np

from archcli.estimation.search import Search
from archcli.optimize import MultiStart

DATA = Path(__file__).parents[1] / "sample_data"
STARTS = 60
KINDS = ["pairs, 250 rows", "pairs, 500 rows", "pairs, 1000 rows", "pairs, whole", "pairs, simulated"]
KINDS += ["pairs, scaled", "triples, 500 rows", "triples, whole", "triples, simulated"]
MODELS = [{"family": "bekk"}] * 3 + [{"family": "bekk", "dist": "t"}, {"family": "bekk", "asymmetry": 1}]
MODELS += [{"family": name} for name in ("diagonal-bekk", "scalar-bekk", "diagonal-vech", "vech", "factor")]
MODELS += [
    {"family": "dcc", "estimation_method": "joint"},
    {"family": "go-garch", "estimation_method": "joint"},
]
MODELS += [{"family": "bivariate-egarch"}]


def _returns(name, which):
    return 100 * np.diff(np.log(np.loadtxt(DATA / name, delimiter=",", skiprows=1, usecols=which)), axis=0)


FX = _returns("fx.csv", range(1, 6))
STOCKS = np.column_stack([_returns("sp500.csv", 4), _returns("nasdaq.csv", 4)])


def simulated(n, rows, rng):
    """A BEKK with spillovers and t errors, in plain numpy."""
    while True:
        a = 0.3 * np.eye(n) + 0.08 * rng.normal(size=(n, n))
        b = 0.92 * np.eye(n) + 0.03 * rng.normal(size=(n, n))
        if abs(np.linalg.eigvals(np.kron(a, a) + np.kron(b, b))).max() < 0.995:
            break
    shared = rng.uniform(-0.2, 0.8)
    h, found = shared + (1 - shared) * np.eye(n), []
    m = 0.05 * h
    for z in rng.standard_normal((rows + 200, n)) * np.sqrt(6 / rng.chisquare(8, (rows + 200, 1))):
        found.append(e := np.linalg.cholesky(h) @ z)
        h = m + np.outer(e @ a, e @ a) + b.T @ h @ b
    return np.array(found[200:])


def case(number):
    rng = np.random.default_rng([2025, number])
    kind = KINDS[number % len(KINDS)]
    n = 2 if kind.startswith("pairs") else 3
    options = MODELS[rng.integers(len(MODELS) - (n > 2))]
    if kind.endswith("simulated"):
        return kind, simulated(n, rng.choice([500, 1000, 2500]), rng), options
    y = STOCKS if n == 2 and rng.random() < 0.25 else FX[:, rng.permutation(5)[:n]]
    rows = len(y) if kind.endswith("whole") else int(kind.split()[1]) if kind.endswith("rows") else 1000
    y = y[(first := rng.integers(len(y) - rows + 1)) : first + rows]
    return kind, y * 10.0 ** rng.integers(-4, 5, n) if kind.endswith("scaled") else y, options


def heavy_search(fit, rng):
    """Where full local searches end: from random starts, and from random points around the estimates."""
    objective, point = fit.covariances.objective, fit.covariances.point
    search = Search(objective, {}, None)
    starts = list(map(objective.theta, search.starts.scattered(STARTS, seed=1000 + rng.integers(10**9))))
    moves = rng.normal(size=(STARTS // 3, len(point.theta))) * (0.02 + 0.1 * abs(point.theta))
    starts += list(np.clip(point.theta + moves * objective.in_variance, objective.lower, objective.upper))
    found = MultiStart(search.local, fit.covariances.solution, is_rugged=True)
    ends = [search.local(start, found.rivals._replace(floor=-np.inf)) for start in starts]
    # Where a matrix turns singular or the filter is unstable there is no maximum, so only peaks count.
    is_bounded = not (fit.model.hazards.singular_days or fit.model.hazards.unstable_filter)
    return [x for x in ends if x.converged or (is_bounded and not x.is_degenerate)]
