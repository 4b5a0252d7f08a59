"""A market and a portfolio, with EGARCH variances and a beta that moves."""

from collections.abc import Iterator

import numpy as np

from archcli.compiler import Value, exp, log
from archcli.errors import InputError
from archcli.models.multivariate.families.base import START_GRID, Family, Matrices, State
from archcli.models.multivariate.groups import Group
from archcli.models.multivariate.matrices import array, each, scalar
from archcli.models.multivariate.shocks import Expected
from archcli.models.parameters import ANYWHERE, MOST_PERSISTENCE, NON_NEGATIVE, Role, Values

_ROLES: dict[str, Role] = {
    "alpha_m": "level",
    "delta_m": "memory",
    "theta_m": "asymmetry",
    "gamma_m": "news",
    "lambda0": "level",
    "lambda1": "news",
    "lambda2": "news",
    "lambda3": "news",
    "lambda4": "memory",
    "alpha_p": "level",
    "delta_p": "memory",
    "theta_p": "asymmetry",
    "gamma_p": "news",
    "theta_pm": "asymmetry",
    "gamma_pm": "news",
}
_MEMORY = [name for name, role in _ROLES.items() if role == "memory"]
_STEADYING = ("gamma_m", "gamma_p", "lambda1")  # if negative, they make the filter amplify its errors
_STABLE = dict.fromkeys(_STEADYING, NON_NEGATIVE)
_STABLE |= dict.fromkeys(_MEMORY, (-MOST_PERSISTENCE, MOST_PERSISTENCE))


class BivariateEgarch(Family):
    """The state is the market's log variance, the beta, and the portfolio's own log variance."""

    name = "bivariate-egarch"
    title = "Bivariate EGARCH"
    summary = "e2 = beta e1 + own shock; both shocks are EGARCH, and beta is an AR(1) in z1 z2, z1 and z2"
    source = "Braun, Nelson and Sunier (1995); Handbook (6.14) to (6.18)"
    several_maxima = in_logs = True
    only_n = 2

    def check(self) -> None:
        if self.n != self.only_n:
            raise InputError(
                f"bivariate-egarch takes two series, not {self.n}. Give the market first, then the portfolio."
            )

    def groups(self) -> list[Group]:
        fields: dict[str, dict] = {f"lambda{i}": {"unit": lambda s: s[1:] / s[:1]} for i in range(4)}
        fields["alpha_m"] = {"shift": lambda s: 2 * each(log, s[:1]), "memory": "delta_m"}
        fields["alpha_p"] = {"shift": lambda s: 2 * each(log, s[1:]), "memory": "delta_p"}
        return [
            Group(name, name.upper(), role=role, stable=_STABLE.get(name, ANYWHERE), **fields.get(name, {}))
            for name, role in _ROLES.items()
        ]

    @property
    def state_sizes(self) -> list[int]:
        return [1, 1, 1]

    def begin(self, p: Values, presample: np.ndarray) -> State:
        hedged = array([-p.lambda0.item(), 1.0])
        before = [scalar(log(presample[0, 0])), p.lambda0, scalar(log(hedged @ presample @ hedged))]
        return self.advance(p, before, Expected(presample))

    def covariance(self, p: Values, state: State) -> np.ndarray:
        market, beta, own = exp(state[0].item()), state[1].item(), exp(state[2].item())
        return array([market, beta * market, beta * market, beta * beta * market + own]).reshape(2, 2)

    def advance(self, p: Values, state: State, shock: Expected) -> State:
        (z_m, z_p), (size_m, size_p) = shock.z[:, None], shock.size[:, None]
        market, beta, own = state
        from_market = p.theta_pm * z_m + p.gamma_pm * size_m
        return [
            p.alpha_m + p.delta_m * (market - p.alpha_m) + p.theta_m * z_m + p.gamma_m * size_m,
            p.lambda0
            + p.lambda4 * (beta - p.lambda0)
            + (p.lambda1 * z_p + p.lambda2) * z_m
            + p.lambda3 * z_p,
            p.alpha_p + p.delta_p * (own - p.alpha_p) + p.theta_p * z_p + p.gamma_p * size_p + from_market,
        ]

    def persistences(self, p: Values) -> list[Value]:
        return [sign * p[name].item() for name in _MEMORY for sign in (1, -1)]

    def starts(self, covariance: np.ndarray) -> Iterator[Matrices]:
        (market, shared), (_, total) = covariance
        own = total - shared**2 / market
        levels = {"alpha_m": np.log(market), "alpha_p": np.log(own), "lambda0": shared / market}
        for news, past in START_GRID[:3]:
            start = dict.fromkeys(_ROLES, 0.0) | levels | {"lambda1": 0.3 * news * np.sqrt(own / market)}
            start |= dict.fromkeys(_MEMORY, news + past)
            yield start | dict.fromkeys(("gamma_m", "gamma_p"), 2 * news)

    def random_start(self, covariance: np.ndarray, rng: "np.random.Generator") -> Matrices:
        start = next(self.starts(covariance))
        start |= {name: 1 - 10 ** rng.uniform(-2.3, 0.25) for name in _MEMORY}
        return start | {name: start[name] * 10 ** rng.uniform(-0.7, 0.5) for name in _STEADYING}

    def formulas(self) -> list[str]:
        return [
            "RESID(1) = @SQRT(HM)*ZM; RESID(2) = BETA*RESID(1) + @SQRT(HP)*ZP; S = ABS(Z) - E(ABS(Z))",
            "LOG(HM) = ALPHA_M + DELTA_M*(LOG(HM(-1)) - ALPHA_M) + THETA_M*ZM(-1) + GAMMA_M*SM(-1)",
            "BETA = LAMBDA0 + LAMBDA4*(BETA(-1) - LAMBDA0) + LAMBDA1*ZM(-1)*ZP(-1) + LAMBDA2*ZM(-1)"
            " + LAMBDA3*ZP(-1)",
            "LOG(HP) = ALPHA_P + DELTA_P*(LOG(HP(-1)) - ALPHA_P) + THETA_P*ZP(-1) + GAMMA_P*SP(-1)"
            " + THETA_PM*ZM(-1) + GAMMA_PM*SM(-1)",
        ]
