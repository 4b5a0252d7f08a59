"""The spillover table of Diebold and Yilmaz (2012), for each run of rows at once."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from archcli.errors import InputError, some

METHODS = ("generalized", "cholesky")
MOST_TERMS = 2000  # series times lags
MOST_SHARES = 5_000_000  # in the tables of all windows
MOST_WORK = 2e12  # multiplications, which take about a minute
_CELLS = 2**17  # of the cross products that are held at once
# A column is taken for a combination of the others if they leave less of its variance than this,
# and for a constant if it varies by less than this share of its level.
_UNEXPLAINED, _ROUNDING = 1e-10, 1e-13
_SQUARINGS, _DIVERGED = 40, 1e100


class Request(NamedTuple):
    lags: int
    horizon: int
    method: str
    window: int | None  # rows, with the lags


class Spillovers(NamedTuple):
    """In percent. Any leading axis runs over windows, and a window with no VAR is NaN."""

    table: np.ndarray  # row i receives from column j
    is_explosive: np.ndarray

    @property
    def received(self) -> np.ndarray:
        return self.table.sum(axis=-1) - self.table.diagonal(0, -2, -1)

    @property
    def given(self) -> np.ndarray:
        return self.table.sum(axis=-2) - self.table.diagonal(0, -2, -1)

    @property
    def net(self) -> np.ndarray:
        return self.given - self.received

    @property
    def total(self) -> np.ndarray:
        return self.received.mean(axis=-1)

    @property
    def pairwise(self) -> np.ndarray:
        """What row i gives to column j, less what it receives."""
        return self.table.swapaxes(-1, -2) - self.table


def _batch(size: int, width: int) -> int:
    """How many windows of `size` observations are taken at once."""
    return min(size, max(_CELLS // width**2, 1))


def _work(window: int, windows: int, n: int, request: Request) -> float:
    """In multiplications, roughly. A call of numpy counts as many, and some ten squarings show a VAR to be
    stable."""
    width, horizon = n * (request.lags + 1), request.horizon
    batches = -(-windows // _batch(window - request.lags, width))
    each_batch = window * width * (width + 50) + 2e5 * (horizon + 40)
    return batches * each_batch + windows * (12 * width**3 + horizon * width * (n**2 + 200))


def check_size(rows: int, n: int, request: Request) -> None:
    """From the counts alone, so that it can come before any fit."""
    lags, horizon, _, window = request
    width, var = n * (lags + 1), f"a VAR of {n} series with {lags} lag{'s' * (lags > 1)}"
    if n * lags > MOST_TERMS:
        raise InputError(
            f"{var} has {n * lags:,} terms in each equation, and the most is {MOST_TERMS:,}. "
            "Use fewer --lags, or choose fewer series with --column."
        )
    if rows < (fewest := width + lags + 1):
        raise InputError(
            f"{var} needs at least {fewest:,} rows, and the series share {rows:,}. "
            "Use more rows, fewer --lags or fewer series."
        )
    if window and not fewest <= window <= rows:
        raise InputError(
            f"--window must be from {fewest:,} rows, which {var} needs, to the {rows:,} that the series "
            f"share, not {window:,}. Change it{', or use fewer --lags' * (window < fewest)}."
        )
    windows = rows - window + 1 if window else 0
    if windows * n**2 > MOST_SHARES:
        raise InputError(
            f"{windows:,} windows of {n} series are too many: the most is {MOST_SHARES // n**2:,}. "
            "Use fewer series, or fewer rows with --from, --to or --frequency."
        )
    work = _work(rows, 1, n, request) + (_work(window, windows, n, request) if window else 0)
    if work > MOST_WORK:
        raise InputError(
            f"{var}, over {horizon} steps{f' and {windows:,} windows' * bool(windows)}, is about "
            f"{work / MOST_WORK:,.1f} times the most work that is allowed. "
            "Use fewer --lags, series or rows, or a shorter --horizon."
        )


def _moments(values: np.ndarray, lags: int, window: int) -> Iterator[np.ndarray]:
    """Each window's cross products about its means, a few windows at a time. Columns run from the oldest
    lag to today.

    Neighbours share a core of rows, and each adds its own on either side. Nothing is subtracted as the window
    moves, so an outlier leaves no trace once it has passed. Rows are measured from one in the core, so a
    large mean costs no digits.
    """
    values = np.ldexp(values, -np.frexp(abs(values).max(axis=0))[1])  # no square overflows
    n, size = values.shape[1], window - lags
    rows = sliding_window_view(values.ravel(), width := n * (lags + 1))[::n]
    windows, step = len(rows) - size + 1, _batch(size, width)
    for first in range(0, windows, step):
        count = min(step, windows - first)
        core, origin = rows[first + count - 1 : first + size], rows[first + count - 1]
        sums = np.zeros((count, width + 1, width + 1))
        for part in np.array_split(core, 1 + core.size // (16 * _CELLS)):
            part = _measured(part, origin)
            sums[0] += part.T @ part
        sums[1:] = sums[0]
        before = _measured(rows[first : first + count - 1][::-1], origin)
        after = _measured(rows[first + size : first + size + count - 1], origin)
        for own, added in ((sums[-2::-1], before), (sums[1:], after)):
            products = np.einsum("ti,tj->tij", added, added)
            own += products.cumsum(axis=0, out=products)
        totals = sums[:, -1, :-1]
        moments = sums[:, :-1, :-1] - np.einsum("ti,tj->tij", totals, totals / size)
        which, constant = np.nonzero(moments.diagonal(0, 1, 2) <= size * (_ROUNDING * origin) ** 2)
        moments[which, constant] = moments[which, :, constant] = 0
        yield moments


def _measured(rows: np.ndarray, origin: np.ndarray) -> np.ndarray:
    """With a last column of ones, whose cross products are the sums."""
    found = np.ones((len(rows), len(origin) + 1))
    np.subtract(rows, origin, out=found[:, :-1])
    return found


def _factors(moments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The Cholesky factors of those that are not singular, and which those are."""
    try:
        factors = np.linalg.cholesky(moments)
    except np.linalg.LinAlgError:  # it does not say for which
        factors = np.zeros_like(moments)
        for factor, each in zip(factors, moments):
            with suppress(np.linalg.LinAlgError):
                factor[:] = np.linalg.cholesky(each)
    is_regular = (factors.diagonal(0, 1, 2) ** 2 > _UNEXPLAINED * moments.diagonal(0, 1, 2)).all(axis=1)
    return factors[is_regular], is_regular


def _shares(slopes: np.ndarray, root: np.ndarray, request: Request) -> np.ndarray:
    """`root` is the Cholesky factor of the residuals' covariance, or a multiple of it."""
    n, response = root.shape[1], root
    if request.method == "generalized":
        covariance = root @ root.mT
        response = covariance / np.sqrt(covariance.diagonal(0, 1, 2))[:, None]
    squares, recent = response**2, np.zeros(slopes.mT.shape)
    for _ in range(1, request.horizon):
        recent = np.concatenate((recent[:, n:], response), axis=1)
        response = slopes @ recent
        squares += response**2
    return 100 * (squares / squares.sum(axis=2, keepdims=True))


def _is_explosive(slopes: np.ndarray) -> np.ndarray:
    """Whether the powers of the companion matrix fail to die out. Eigenvalues would take longer than all
    the rest."""
    count, n, terms = slopes.shape
    power = np.tile(np.eye(terms, k=n), (count, 1, 1))
    power[:, -n:] = slopes
    found, undecided = np.ones(count, bool), np.arange(count)
    for _ in range(_SQUARINGS // 2):
        power = power @ power
        power = power @ power
        norms = np.einsum("tij,tij->t", power, power)
        found[undecided[norms < 1]] = False  # no eigenvalue exceeds a norm
        if not (is_open := (norms >= 1) & (norms < _DIVERGED)).any():
            break
        power, undecided = power[is_open], undecided[is_open]
    return found


def rolling_spillovers(values: np.ndarray, request: Request, window: int) -> Spillovers:
    """`values` has a column for each series."""
    n, windows = values.shape[1], len(values) - window + 1
    found, first = Spillovers(np.full((windows, n, n), np.nan), np.zeros(windows, bool)), 0
    for moments in _moments(values, request.lags, window):
        # The factor of the lags and today together holds both the regression and its residuals.
        factors, is_regular = _factors(moments)
        slopes = np.linalg.solve(factors[:, :-n, :-n].mT, factors[:, -n:, :-n].mT).mT.copy()
        own, first = first + np.flatnonzero(is_regular), first + len(moments)
        with np.errstate(over="ignore", invalid="ignore"):  # an explosive VAR may overflow
            found.table[own] = _shares(slopes, factors[:, -n:, -n:].copy(), request)
            found.is_explosive[own] = _is_explosive(slopes)
    found.table[~np.isfinite(found.table).all(axis=(1, 2))] = np.nan
    return found


def spillovers(values: np.ndarray, names: Sequence[str], what: str, request: Request) -> Spillovers:
    """Of the whole sample. `what` says what the values are, for an error."""
    found = Spillovers(*(each[0] for each in rolling_spillovers(values, request, len(values))))
    if np.isfinite(found.total):
        return found
    if found.is_explosive:
        raise InputError("the VAR is explosive, and its forecasts overflow. Use a shorter --horizon.")
    raise _singular(next(_moments(values, request.lags, len(values)))[0], names, what)


def _singular(moments: np.ndarray, names: Sequence[str], what: str) -> InputError:
    """It names the series of the combination that has no variance."""
    if (spread := np.sqrt(moments.diagonal())).all():
        weights = abs(np.linalg.eigh(moments / np.outer(spread, spread))[1][:, 0])
        cause = "follows exactly from its own lags"
    else:
        weights, cause = np.arange(len(spread)) == spread.argmin(), "is constant"
    by_series = weights.reshape(-1, len(names)).max(axis=0)
    culprits = [f"'{name}'" for name, weight in zip(names, by_series) if weight > 1e-3 * by_series.max()]
    if culprits[1:]:
        cause = "are collinear: one follows exactly from the rest, or from their lags"
    return InputError(
        f"there is no VAR of the {what}, since {some(culprits)} {cause}. "
        f"Leave {'one' if culprits[1:] else 'it'} out with --column."
    )
