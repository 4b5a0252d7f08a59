"""The degrees of freedom that a fit takes from a portmanteau test, however its equations are spelled."""

from collections.abc import Callable, Sequence

import numpy as np

from archcli.estimation.result import SeriesResult
from archcli.models.equations.past import Day
from archcli.models.equations.scales import VARIANCE
from archcli.models.families.abilities import own_states, window_length
from archcli.models.parameters import Values

_STEP = 1e-4  # relative
_MOST_LAG = 100


def _rank(weights: Callable[[Values], np.ndarray], fit: SeriesResult, names: Sequence[str]) -> int:
    """In how many ways these parameters move the weights, which have no units."""
    if not names:
        return 0
    p, rows = fit.parameters, []
    with np.errstate(all="ignore"):
        unmoved = weights(p)
        for name in names:
            step = _STEP * max(abs(p[name]), 1e-3)
            move = np.nan_to_num(weights(Values(p | {name: p[name] + step})) - unmoved)
            rows += [move / np.linalg.norm(move)] if np.linalg.norm(move) > 1e-11 else []
    return int(np.linalg.matrix_rank(np.array(rows), 1e-3)) if rows else 0


def _lags_of_series(fit: SeriesResult) -> list[int]:
    """As `own_lags`, but also for a column that merely holds the series' earlier values."""
    y, lags = fit.sample.y, range(1, min(_MOST_LAG, fit.nobs // 2))
    tolerance = 1e-3 * y.std()

    def lag_of(column: np.ndarray) -> int:
        return next((k for k in lags if np.allclose(column[k:], y[:-k], 1e-3, tolerance)), 0)

    columns = zip(fit.model.regressors, fit.model.own_lags, fit.sample.x.T)
    return [0 if x.period else lag or lag_of(column) for x, lag, column in columns]


def mean_terms(fit: SeriesResult) -> int:
    """The AR and MA terms, and the weights that the regression puts on earlier returns and residuals."""
    model, own_lags, size = fit.model, _lags_of_series(fit), float(fit.residuals.std())
    mean, typical = model.mean, fit.sample.typical_x
    longest = max([mean.return_lags, mean.typed_lag("e", "z"), *own_lags])

    def regression(p: Values, moved: tuple[str, int] | None) -> float:
        def before(name: str, lag: int) -> float:
            return size**2 if name == "whole_variance" else size * (0.5 + ((name, lag) == moved))

        x = [before("return", lag) if lag else value for lag, value in zip(own_lags, typical)]
        return float(mean.regression(p, x, Day(VARIANCE, model.distribution(p), size**2), before)) / size

    def weights(p: Values) -> np.ndarray:
        moves = ((name, lag) for name in ("return", "residual") for lag in range(1, longest + 1))
        return np.array([regression(p, move) for move in moves]) - regression(p, None)

    free = [x for x in model.blocks["mean"] if x.name in fit.free]
    return sum(x.role in ("ar", "ma") for x in free) + _rank(weights, fit, [x.name for x in free])


def variance_terms(fit: SeriesResult) -> int:
    """The weights on the size of earlier shocks and on earlier variances."""
    model = fit.model
    free = [x for x in model.blocks["variance"] if x.name in fit.free]
    if own_states(model.family) or window_length(model.family):  # the equation does not show their weights
        return sum(x.role in ("news", "memory") and x.lag > 0 for x in free)

    def weights(p: Values) -> np.ndarray:
        moments = model.moments(p, fit.sample.typical_x)
        return np.append(moments.news_weights(float(fit.variances.mean())), moments.weights)

    return _rank(weights, fit, [x.name for x in free])
