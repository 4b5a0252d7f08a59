"""Where local searches start. Each kind of model fills in what it knows."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from archcli.models.parameters import Values

SHORT_SAMPLE = 2500  # rows, up to which minor maxima and cusps are worth searching for
FEW_ROWS = 200  # below which they are many, and cheap to search for
Changes = Mapping[str, float]  # in standard units
Relabelling = Mapping[str, tuple[str, float]]  # the parameter whose value each takes, and with what sign


class Guess(NamedTuple):
    values: dict[str, float]  # of the mean parameters, and any others that are known; in the data's units
    residuals: np.ndarray
    sizes: list[float]  # of a typical residual of each series, then of each regressor
    variance: float  # before the sample, for the rules that take it as given
    limit: float = 0.0  # a constant of the conditions that symbols cannot compute
    backcasts: Sequence[float] = ()  # of the model's `backcast_states`


class Start(NamedTuple):
    """A parameter that neither names starts at zero."""

    standard: Changes
    values: Mapping[str, float]  # in the data's units; these come first
    shrinkage: Mapping[str, float] = {}  # factors on top of both


class Peak(NamedTuple):
    """A local maximum, as the evidence for ARCH needs it."""

    loglik: float
    p: Values
    theta: np.ndarray
    outer: np.ndarray  # the sum of the outer products of the scores
    series: Mapping[str, np.ndarray]  # the outputs of each day's step


class Unknowns(NamedTuple):
    guess: Guess
    free: Sequence[str]  # the parameters to find
    held: Mapping[str, float]
    given: Mapping[str, float]  # the user's starting values


class Starts:
    def __init__(self, unknowns: Unknowns):
        self.guess, self.free, self.held, self.given = unknowns

    def first(self) -> Iterable[list[Start]]:
        """As `candidates`."""
        return self.candidates({})

    def candidates(self, changes: Changes) -> Iterable[list[Start]]:
        """Lists in order of preference. A search takes the best of the first that has a finite likelihood."""
        raise NotImplementedError

    def grid(self) -> list[Start]:
        """For when the maximum is in doubt."""
        raise NotImplementedError

    def simpler_families(self) -> Iterable[tuple[Any, Callable[[Values], Start]]]:
        """Models to fit first, each with the way from its estimates to the same process in this one."""
        return ()

    def extra(self) -> Iterable[Start]:
        """Near the other local maxima that this kind of model is known to have."""
        return ()

    def faint(self) -> Iterable[Start]:
        """Near the maxima that chance makes where there is little ARCH."""
        return ()

    def explosive(self) -> Iterable[Start]:
        """Near the maxima at which only the sign of the news moves a variance that drifts ever faster."""
        return ()

    def after_outlier(self) -> Iterable[Start]:
        return ()

    def probes(self, last: Values) -> Iterable[Start]:
        """A few that would find a higher maximum than that of the last, nearly equal, sample."""
        return self.grid()

    def scattered(self, count: int, seed: int = 0) -> Iterable[Start]:
        return ()

    def closest_nested(self) -> Iterable[Changes]:
        """Special cases that are always fitted, since a model must not end below one that it nests."""
        return ()

    def other_nested(self) -> Iterable[Changes]:
        return ()

    def without_news(self) -> tuple[Changes, Changes] | None:
        """The values that leave a constant variance, if it is nested, and a start for the rest."""
        return None

    def loglik_without_news(self, p: Values) -> float | None:
        """Where it needs no search."""
        return None

    def relabelled(self, p: Values, series: Mapping[str, np.ndarray]) -> Relabelling:
        """Where parameters can swap places or signs with no effect: how convention has them."""
        return {}

    def has_gross_outlier(self) -> bool:
        """By the residuals of the first guess, for when no fit can tell."""
        return False

    def evidence(self, peak: Peak) -> float:
        """About the rise in the log likelihood that news brings. If it is low, other maxima are common.

        It is minus infinity for data that can give any model many maxima.
        """
        raise NotImplementedError

    def is_identified(self, p: Values, ratio: float | None) -> bool:
        """Whether the weights on the past mean anything, given the likelihood ratio against no news."""
        raise NotImplementedError
