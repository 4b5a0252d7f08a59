"""What a reader must know before trusting a fit, as values. `report.notes` puts them into words."""

from typing import Literal, NamedTuple

Kind = Literal[
    # the data
    "other-units",
    "other-size",
    "other-state",
    "outlier",
    "many-zeros",
    "skipped-zeros",
    "rounded",
    "inliers",
    "flat-last-day",
    "measure-is-volatility",
    "out-of-range",
    "beyond-margins",
    "other-variance",
    # the search
    "not-converged",
    "no-maximum",
    "saved-not-converged",
    "ignores-shocks",
    "unstable-filter",
    "runaway",
    "kept-definite",
    "other-maxima",
    "search-cut",
    "no-arch",
    "no-arch-in-some",
    "constant-correlations",
    "rare-regime",
    "unordered-regimes",
    # the edge of the admissible region
    "on-bound",
    "idle",
    "binding",
    "imposed-constraints",
    "singular-matrix",
    "zero-matrix",
    "nearly-singular",
    "may-turn-indefinite",
    "may-turn-negative",
    "negative-but-sound",
    "amplifies",
    # the long run
    "unknown-persistence",
    "integrated",
    "explosive",
    "capped",
    "floored",
    "no-long-run",
    "long-memory",
    "random-walk",
    "quasi-optimal",
    "regimes",
    "regimes-together",
    "nonlinear",
    "slow-component",
    "quarticity",
    "no-unconditional-variance",
    "unstable-mean",
    "no-mean",
    # the method
    "filtered",
    "held",
    "measured",
    "targeted",
    "off-target",
    "quasi-likelihood",
    "held-out",
    "scanned",
    "composite",
    "least-squares-first",
    "given-portfolios",
    "hedged-portfolios",
    "shrunk-loadings",
    "flat-portfolios",
    # the standard errors
    "singular-information",
    "smoothed-hessian",
    "small-errors",
    "rare-days",
    "weakly-identified",
    "ridge",
    "cusp",
    "other-sandwich",
    "unlike-errors",
]


class Finding(NamedTuple):
    kind: Kind
    names: tuple[str, ...] = ()  # of parameters, conditions, series or dates
    values: tuple[float, ...] = ()
    detail: str = ""
