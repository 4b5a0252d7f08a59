"""Each mechanism of the search has a window of real data on which it alone finds the highest maximum."""

import math

import numpy as np
import pytest

import archcli
from archcli.compiler import Procedure
from archcli.estimation.problem import Problem
from archcli.estimation.search import Search, kinks, scan, strategy
from archcli.estimation.search.scatter import Scatter
from archcli.estimation.search.starting import Starting
from archcli.estimation.warm import Refitter
from archcli.models.univariate import starts
from archcli.models.univariate.starts import SeriesStarts
from archcli.optimize import maximize
from archcli.optimize.bundle import Bundle
from archcli.optimize.iterate import Function
from archcli.optimize.iteration import Iteration
from archcli.optimize.line_search import LineSearch
from archcli.optimize.newton import Step
from archcli.optimize.scan import Grid
from tests.samples import DEM_GBP, FX, ROOT, SP500


def nothing(*arguments):
    return iter(())


def smooth_search(search, start, rivals=None):
    return maximize(search.objective, start, search.max_iterations)


def no_scan(objective, point, index):
    return Grid(point.theta[index : index + 1], 0.0, 0)


def window(series, first, rows):
    return series[first : first + rows]


def explosive(seed):
    h, found = 1.0, []
    for z in np.random.default_rng(seed).standard_t(8, 500) * 0.75**0.5:
        found.append(z * h**0.5)
        h = 0.01 + (0.15 * z * z + 0.88) * h
    return np.array(found)


# On a tenth of the days there is no trade.
IDLE = np.where(np.arange(150) % 10 == 0, 0.0, window(DEM_GBP, 1460, 150))
SPIKED = np.where(np.arange(1000) == 500, 40.0, window(FX["cd"], 213, 1000))
PAIR = np.column_stack([FX["cd"], FX["sf"]])
SECOND_ORDER, EGARCH, APARCH = {"arch": 2, "garch": 2}, {"family": "egarch"}, {"family": "aparch"}
# (what has the mechanism, its name, what takes its place, the data, the model)
CASES = [
    (Starting, "simpler_families", nothing, window(PAIR, 1560, 150), {"family": "bekk"}),
    (Starting, "grid", nothing, window(DEM_GBP, 1080, 500), EGARCH),
    (Starting, "extra", nothing, window(FX["dy"], 610, 500), {"ar": 1, "ma": 1}),
    (SeriesStarts, "_two_components", nothing, window(FX["cd"], 690, 1000), SECOND_ORDER),
    (Scatter, "thetas", nothing, window(FX["bp"], 460, 150), SECOND_ORDER),
    (SeriesStarts, "closest_nested", nothing, window(FX["cd"], 610, 250), SECOND_ORDER),
    (SeriesStarts, "other_nested", nothing, window(FX["cd"], 830, 250), SECOND_ORDER | EGARCH),
    (Starting, "faint", nothing, window(DEM_GBP, 1090, 250), EGARCH),
    (Search, "news_statistic", lambda *_: math.inf, window(SP500, 1930, 250), {"family": "gjr"}),
    (Starting, "probes", nothing, window(FX["cd"], 635, 250), {}),
    (Starting, "after_outlier", nothing, SPIKED, {"family": "gjr"}),
    (starts, "_NEAR_UNIT_ROOT", (), window(FX["dm"], 719, 250), {"ar": 1, "ma": 1}),
    (kinks, "_WIDE_RANGE", math.inf, explosive(924), {"family": "tgarch"}),
    (Starting, "on_zeros", nothing, IDLE, {"family": "riskmetrics", "dist": "skew-ged"}),
    (Starting, "at_least_powers", nothing, window(SP500, 4760, 150), APARCH),
    (strategy, "past_kinks", nothing, window(SP500, 3990, 500), {"family": "tgarch"}),
    (Search, "where_stable", nothing, window(FX["dy"], 730, 500), EGARCH),
    (scan, "_grid", no_scan, window(FX["sf"], 420, 500), APARCH),
    (scan, "_RUNNERS_UP", 0, window(FX["bp"], 1510, 150), APARCH),
    (Search, "local", smooth_search, window(DEM_GBP, 1380, 250), {"family": "vsgarch"}),
]


@pytest.mark.parametrize("owner, name, without, y, model", CASES, ids=[case[1] for case in CASES])
def test_without_it_the_fit_ends_lower(monkeypatch, owner, name, without, y, model):
    whole = archcli.fit(y, **model)
    monkeypatch.setattr(owner, name, without)
    assert whole.converged
    assert whole.loglik > archcli.fit(y, **model).loglik + (0.005 if name == "past_kinks" else 0.1)


def test_a_mixtures_own_starts_find_a_peak_that_scattered_ones_find_only_by_luck(monkeypatch):
    y, model = window(FX["sf"], 610, 150), {"family": "arch", "dist": "normal-mixture"}
    monkeypatch.setattr(Scatter, "thetas", nothing)
    whole = archcli.fit(y, **model)
    monkeypatch.setattr(Starting, "other_shapes", nothing)
    assert whole.converged and whole.loglik > archcli.fit(y, **model).loglik + 0.1


def test_a_restart_reaches_the_end_of_a_long_ridge(monkeypatch):
    y = window(FX["sf"], 1170, 150)
    whole = archcli.fit(y, family="nagarch")
    monkeypatch.setattr(Search, "restarted", lambda search, best: best)
    short = archcli.fit(y, family="nagarch")
    assert whole.converged and not short.converged
    assert whole.loglik > short.loglik


@pytest.fixture
def evaluations(monkeypatch):
    """Those of one fit, which Python runs, so that a part of the optimiser can be replaced."""
    count, evaluate = [0], Function.evaluate

    def counted(*arguments):
        count[0] += 1
        evaluate(*arguments)

    def of(y, **model):
        count[0] = 0
        return archcli.fit(y, **model), count[0]

    monkeypatch.setattr(Procedure, "compiled", Procedure.interpreted)
    monkeypatch.setattr(Function, "evaluate", counted)
    return of


def test_the_bundle_settles_on_a_kink(evaluations, monkeypatch):
    y = window(SP500, 3000, 1000)
    (whole, few) = evaluations(y, **EGARCH)
    assert whole.converged and abs(whole.fit.residuals).min() < 1e-7
    monkeypatch.setattr(Bundle, "add", nothing)
    assert evaluations(y, **EGARCH)[1] > 2 * few


SAVERS = [
    (Step, "adapt", nothing, window(FX["dm"], 1000, 250), {"dist": "t"}),
    (Iteration, "_has_joined", lambda _: False, window(FX["dm"], 1000, 250), {}),
    (LineSearch, "_extend", nothing, np.append(window(SP500, 0, 999), 0) + 60 * (np.arange(1000) == 500), {}),
]


@pytest.mark.parametrize("owner, name, without, y, model", SAVERS, ids=[case[1] for case in SAVERS])
def test_without_it_the_same_peak_takes_more_evaluations(
    evaluations, monkeypatch, owner, name, without, y, model
):
    whole, few = evaluations(y, **model)
    monkeypatch.setattr(owner, name, without)
    other, many = evaluations(y, **model)
    assert whole.loglik > other.loglik - 1e-6 and many > 1.1 * few


def test_probes_take_a_refit_from_the_last_maximum_to_a_higher_one(monkeypatch):
    before, after = (archcli.fit(window(DEM_GBP, first, 500)).fit for first in (920, 930))

    def refitted():
        refit = Refitter(Problem(before.spec, before.sample))
        refit(before.sample)
        return refit(after.sample).loglik

    assert refitted() == pytest.approx(after.loglik, abs=1e-6)
    monkeypatch.setattr(SeriesStarts, "probes", nothing)
    assert refitted() < after.loglik - 1


def test_prices_taken_for_returns_get_starts_with_other_means():
    """The likelihood has a peak wherever the mean meets a level at which prices stayed for a while."""
    prices = np.loadtxt(ROOT / "sample_data/fx.csv", delimiter=",", skiprows=1, usecols=2)[:600]
    held = [archcli.fit(prices, set={"mu": mu}).loglik for mu in np.linspace(prices.min(), prices.max(), 15)]
    assert archcli.fit(prices).loglik > max(held)
