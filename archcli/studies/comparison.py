"""Many models on one sample."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from archcli.cached import attribute
from archcli.data import Sample
from archcli.diagnostics.nesting import Estimate, Filter, LikelihoodRatio, estimate_of, likelihood_ratio
from archcli.errors import InputError
from archcli.estimation.estimate import estimate
from archcli.estimation.findings import findings_of
from archcli.estimation.result import Result, information_criteria
from archcli.findings import Finding
from archcli.models.model import RETURNS
from archcli.spec.schema import Spec
from archcli.studies.backtest.accuracy import LOSSES, average
from archcli.studies.workers import Progress, Workers, ordered_map

CRITERIA = ("aic", "sc", "hq")
IN_SAMPLE_LOSSES = ("mse", "hmse", "hmae", "qlike", "log_squared")

_TOLD = (
    "runaway",
    "may-turn-negative",
    "amplifies",
    "unstable-filter",
    "rare-days",
    "cusp",
    "unlike-errors",
    "skipped-zeros",
    "rounded",
    "inliers",
    "other-variance",
)


class Entry(NamedTuple):
    """One candidate. If it could not be fitted it has an `error` and no `estimate`."""

    position: int  # among the candidates
    estimate: Estimate | None = None
    criteria: dict[str, float] = {}  # it is not ranked by one that it lacks
    std_errors: dict[str, float] = {}
    persistence: float | None = None
    estimated: int | None = None
    covariance: str | None = None
    on_bound: bool = False
    error: str | None = None
    findings: tuple[Finding, ...] = ()  # those that bear on a comparison
    nobs: int = 0
    loglik: float | None = None  # what the criteria are built on
    variances: np.ndarray | None = None
    proxy: np.ndarray | None = None  # what they are to match: the squared residuals, or else the measure

    @property
    def converged(self) -> bool:
        return self.estimate is not None and self.estimate.converged


def _fitted(specs: Sequence[Spec], samples: Sequence[Sample], position: int) -> Entry:
    try:
        fit = estimate(specs[position], samples[position])
    except InputError as error:
        return Entry(position, error=str(error))
    entry = as_entry(fit, position)
    if (loglik := fit.filtered.loglik_returns) is None:
        return entry
    # Only that part of the likelihood can be set beside another model's.
    count = fit.estimated - sum(fit.model.parameters[name].role == "measurement" for name in fit.free)
    return entry._replace(
        loglik=loglik, estimated=count, criteria=information_criteria(loglik, count, fit.nobs)
    )


def as_entry(fit: Result, position: int) -> Entry:
    return Entry(
        position,
        estimate_of(fit),
        fit.criteria,
        fit.std_errors(),
        None if fit.convergence.unidentified else fit.moments.persistence,
        fit.estimated,
        fit.covariance_kind,
        bool(fit.convergence.on_bound or fit.convergence.binding or fit.convergence.singular),
        findings=tuple(found for found in findings_of(fit) if found.kind in _TOLD),
        nobs=fit.nobs,
        loglik=fit.loglik,
        variances=fit.variances,
        proxy=fit.residuals**2 if fit.model.has_return else fit.sample.y[fit.sample.lead :],
    )


def _data_of(entry: Entry) -> tuple | None:
    """What its likelihood is of. The residuals behind a quasi-likelihood follow from its values too."""
    if entry.estimate is None:
        return None
    model, p = entry.estimate.model, entry.estimate.parameters
    if model.likelihood_of == RETURNS or model.is_regression:
        return (model.likelihood_of,)
    given = (x for x in model.parameters.values() if x.measured or x in model.blocks["mean"])
    return model.likelihood_of, *(f"{p[x.name]:.8g}" for x in given)


def _without_unlike_likelihoods(entries: list[Entry]) -> list[Entry]:
    """Where they are of different data, only those of the returns rank their models."""
    kinds = list(map(_data_of, entries))
    if len(set(kinds) - {None}) == 1:
        return entries
    return [
        x if kind == (RETURNS,) else x._replace(loglik=None, criteria={}) for x, kind in zip(entries, kinds)
    ]


class Nested(NamedTuple):
    small: int  # positions in the ranking
    large: int
    test: LikelihoodRatio


class Comparison:
    """`entries` has the best first, then those that did not converge, then those that failed."""

    def __init__(
        self,
        specs: Sequence[Spec],
        samples: Sequence[Sample],
        criterion: str,
        workers: Workers,
        progress: Progress | None = None,
    ):
        self.specs, self.samples, self.criterion = specs, samples, criterion
        entries = list(ordered_map(partial(_fitted, specs, samples), range(len(specs)), workers, progress))
        if all(entry.error for entry in entries):
            raise InputError(f"no model could be fitted. The first says: {entries[0].error}")
        self.losses = IN_SAMPLE_LOSSES if criterion in IN_SAMPLE_LOSSES else ()
        self.yardstick: Entry | None = None  # whose proxy every loss uses
        entries = _without_unlike_likelihoods(entries)
        if self.losses:
            entries = self._with_losses(entries)
        elif not any(x.criteria for x in entries):
            raise InputError(
                "these likelihoods are of different data, since the residuals differ, so they cannot be "
                "ranked. Rank the variances with --criterion qlike."
            )
        self.entries = sorted(entries, key=lambda x: (not x.converged, x.criteria.get(criterion, np.inf)))

    @np.errstate(all="ignore")
    def _with_losses(self, entries: list[Entry]) -> list[Entry]:
        """One proxy serves all, or a loss would rank their means too. It is that of the closest mean."""
        sizes = {x.position: float(x.proxy.sum()) for x in entries if x.converged and x.proxy is not None}
        if not sizes:
            return entries
        self.yardstick = entries[min(sizes, key=sizes.__getitem__)]
        proxy = self.yardstick.proxy

        def losses(variances: np.ndarray | None) -> dict[str, float]:
            if proxy is None or variances is None:
                return {}
            return {name: average(LOSSES[name](proxy, variances)) for name in self.losses}

        return [x._replace(criteria=x.criteria | losses(x.variances)) for x in entries]

    def ranks(self, criterion: str) -> list[int | None]:
        values = {
            i: x.criteria[criterion]
            for i, x in enumerate(self.entries)
            if x.converged and criterion in x.criteria
        }
        ranks = {i: rank for rank, i in enumerate(sorted(values, key=values.__getitem__), 1)}
        return list(map(ranks.get, range(len(self.entries))))

    @attribute
    def nested(self) -> list[Nested]:
        """Each pair in which one model nests the other with no third in between."""
        filters = [
            Filter(x.estimate, self.samples[x.position]) for x in self.entries if x.converged and x.estimate
        ]
        places = [i for i in range(len(filters)) if self.entries[i].loglik is not None]
        tests = {
            (i, j): test for i in places for j in places if (test := likelihood_ratio(filters[i], filters[j]))
        }
        return [
            Nested(i, j, test)
            for (i, j), test in tests.items()
            if not any((i, k) in tests and (k, j) in tests for k in places)
        ]
