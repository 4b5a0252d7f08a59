"""What a search found out, besides the estimates."""

import math
from itertools import compress
from typing import NamedTuple

from archcli.estimation.objective import Objective
from archcli.models.starts import Starts
from archcli.optimize import Solution


class Convergence(NamedTuple):
    converged: bool = True
    iterations: int = 0
    on_bound: tuple[str, ...] = ()  # parameters
    binding: tuple[str, ...] = ()  # conditions
    unidentified: tuple[str, ...] = ()  # parameters, for lack of ARCH
    arch_likelihood_ratio: float | None = None  # against a constant variance, where that was in doubt
    has_other_maxima: bool = False  # other starts ended elsewhere, so a higher one may have been missed
    starts_left_out: int = 0  # they would have cost too much
    met_instability: bool = False  # the likelihood is higher where the filter is unstable
    ran_off: str = ""  # it is higher elsewhere, with no maximum, because of this `Objective.degeneracy`
    singular: tuple[str, ...] = ()  # the matrices that ended on the edge of the semi-definite ones
    zero: tuple[str, ...] = ()  # those that ended at zero, where the likelihood is flat in them
    kept_definite: bool = False  # the free search found no peak as high, so this is of `Model.kept_definite`
    failed: tuple[str, ...] = ()  # in two steps, the series whose own fit did not converge
    pairs: int = 0  # the terms of a composite likelihood
    no_maximum: str = ""  # if it did not converge because there is none: the `Objective.degeneracy`


def judge(
    objective: Objective, starts: Starts, solution: Solution, without_news: float | None
) -> Convergence:
    """What this solution shows by itself. `without_news` is the log likelihood of a constant variance."""
    theta = solution.point.theta
    p, at_limit = objective.parameters(theta), (theta <= objective.lower) | (theta >= objective.upper)
    without_news = starts.loglik_without_news(p) or without_news
    ratio = None if without_news is None else max(2 * (solution.value - without_news), 0.0)
    # Without ARCH the variance is constant for any beta, so the usual z-statistic of beta means nothing.
    idle = () if starts.is_identified(p, ratio) else objective.model.blocks["variance"]
    return Convergence(
        solution.converged and math.isfinite(solution.value),
        solution.iterations,
        tuple(compress(objective.free, at_limit)),
        tuple(compress(objective.condition_names, solution.active)) if objective.condition_names else (),
        tuple(x.name for x in idle if x.needs_news and x.name in objective.free),
        ratio,
    )
