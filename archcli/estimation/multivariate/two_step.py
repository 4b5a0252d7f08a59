"""Margins first; then sample moments for the matrices, and a likelihood for the few parameters left."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

import numpy as np

from archcli.errors import InputError
from archcli.estimation.covariance import Covariances
from archcli.estimation.multivariate.composite import Composite
from archcli.estimation.multivariate.joint import Search
from archcli.estimation.multivariate.margins import Margin
from archcli.estimation.multivariate.result import Estimates
from archcli.estimation.multivariate.sandwich import Sandwich
from archcli.estimation.multivariate.verdict import judged
from archcli.estimation.result import Verdict
from archcli.models.multivariate.matrices import is_definite
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values


def targeted(system: System, shocks: np.ndarray, held: Mapping[str, float]) -> dict[str, float]:
    targets = system.family.targets(shocks)
    groups = [group for group in system.family_groups if group.name in targets]
    return {name: held.get(name, value) for g in groups for name, value in g.named(targets[g.name]).items()}


def second_step(
    system: System,
    margins: Sequence[Margin],
    held: Mapping[str, float],
    starts: Mapping[str, float],
    presample: float,
    most_iterations: int | None,
) -> Estimates:
    shocks = np.column_stack([margin.shocks for margin in margins])
    values = {name: value for margin in margins for name, value in margin.values.items()}
    values |= targeted(system, shocks, held)
    matrices = Values({group.name: group.packed(values) for group in system.family_groups if group.shape})
    if "r" in matrices and not is_definite(matrices.r, 1e-10):
        raise InputError(
            "the correlation matrix r is not positive definite. "
            "Remove a series that copies the others, or change the held correlations."
        )
    scalars = [group.name for group in system.family_groups if not group.shape]
    fixed = {name: held[name] for name in scalars if name in held}
    estimated = {name for margin in margins for name in margin.free} | set(scalars) - set(fixed)
    estimated |= {name for g in system.family_groups if g.name == "r" for name in g.cells if name not in held}
    verdicts, last = [margin.verdict._replace(iterations=0) for margin in margins], None
    if len(fixed) < len(scalars):
        objective = Composite(system, shocks, matrices, fixed, presample)
        given = {name: starts[name] for name in objective.free if name in starts}
        search = Search(cast(Any, objective), {}, given, most_iterations)
        summit = search.run(np.eye(objective.model.n))
        verdicts.append(judged(objective, summit, search.without_news))
        pinned = np.isin(objective.free, verdicts[-1].on_bound + verdicts[-1].unidentified)
        last = Covariances(cast(Any, objective), summit, pinned)
        values |= dict(zip(objective.free, summit.point.theta.tolist()))
    values = system.complete(values | fixed)
    verdict = Verdict(
        all(each.converged for each in verdicts),
        verdicts[-1].iterations if last else max(margin.verdict.iterations for margin in margins),
        tuple(name for each in verdicts for name in each.on_bound),
        tuple(name for each in verdicts for name in each.binding),
        tuple(name for each in verdicts for name in each.unidentified),
    )
    free = tuple(name for name in system.parameters if name in estimated)
    has_errors = bool(free) and margins[0].sensitivity is not None
    return Estimates(
        values,
        free,
        verdict,
        Sandwich(system, values, free, margins, last) if has_errors else None,
        failed=tuple(i for i, margin in enumerate(margins) if not margin.verdict.converged),
        pairs=len(cast(Composite, last.objective).subsets) if last else 0,
    )
